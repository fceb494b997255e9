// A shell of triangles seen as smooth pieces between sharp edges, with the size of facet that each place
// needs.
#pragma once

#include "cad/stl/shell.hpp"
#include "core/box_index.hpp"

namespace barywave {

class SmoothSurface {
 public:
  /// Facets of the sizes that it gives turn by `facet_angle`, unless there would be more than `most_facets`.
  /// Angles are in radians. The shell must outlive this.
  SmoothSurface(const Shell& shell, double sharp_angle, double facet_angle, int most_facets);

  struct Foot {
    Vec3 point;
    double size;  ///< the length that edges should have there
  };

  /// The nearest point among the triangles that face roughly along `normal`. `reach` is the scale of the
  /// search.
  Foot nearest(const Vec3& point, const Vec3& normal, double reach) const;
  /// The nearest point on a sharp edge.
  Vec3 nearest_on_edges(const Vec3& point, double reach) const;

  const std::vector<int>& sharp_sides() const { return sharp_sides_; }
  double size_on(int triangle) const { return sizes_[triangle]; }

 private:
  const Shell& shell_;
  std::vector<int> sharp_sides_;  ///< one of each pair of twins
  std::vector<double> sizes_;     ///< by triangle
  BoxIndex triangle_index_;
  BoxIndex edge_index_;
};

}  // namespace barywave
