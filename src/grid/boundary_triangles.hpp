#pragma once

#include "grid/grid.hpp"
#include "hodge/domain.hpp"

namespace barywave {

/// A triangle of a wall, or of the border between two media.
struct BoundaryTriangle {
  enum class Kind { border, metal, magnetic };

  std::array<Vec3, 3> corners;
  std::array<int, 2> media;  ///< on its two sides, in no order; -1 is the outside
  Kind kind = Kind::border;
  Face face = Face::none;
  bool on_curve = false;         ///< known to stand for a curved surface
  const Sheet* sheet = nullptr;  ///< its admittance, if it has one

  bool is_sheet() const { return kind != Kind::border && media[0] >= 0 && media[1] >= 0; }
  Box bounds() const { return Box(corners[0]).extend(corners[1]).extend(corners[2]); }
  Vec3 normal() const { return (corners[1] - corners[0]).cross(corners[2] - corners[0]).normalized(); }
  /// The axis that it is normal to, within `slack`; -1 for none.
  int axis(double slack = 0) const;
};

/// All that a grid needs of a tagged mesh. The cells do not matter, so they may be tangled.
std::vector<BoundaryTriangle> boundary_triangles_of(const Domain& domain);

/// What a line along an axis meets, from end to end.
struct Ray {
  struct Crossing {
    double at;
    const BoundaryTriangle* facet;
  };

  std::vector<Crossing> crossings;
  std::vector<int> media;  ///< before, between and after them

  /// Calls `visit(from, to, medium)` for each part of a stretch.
  template <class Visit>
  void for_each_part(double from, double to, const Visit& visit) const {
    for (std::size_t k = 0; k < media.size(); ++k) {
      const double start = std::max(from, k == 0 ? from : crossings[k - 1].at),
                   end = std::min(to, k == crossings.size() ? to : crossings[k].at);
      if (end > start) visit(start, end, media[k]);
    }
  }
};

class RayCaster {
 public:
  explicit RayCaster(std::vector<BoundaryTriangle> facets);

  const std::vector<BoundaryTriangle>& facets() const { return facets_; }
  /// The line along `axis` through a point. Keep it off planes of facets, where the answer could go either
  /// way.
  Ray cast(int axis, const Vec3& through) const;

 private:
  int bin_along(int axis, double coordinate) const;

  std::vector<BoundaryTriangle> facets_;
  Box bounds_;
  int bins_;
  std::array<Adjacency<int, int>, 3> binned_;
};

}  // namespace barywave
