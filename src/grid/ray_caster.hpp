// Ray casting along the coordinate axes. It finds where a line crosses the model's surfaces and which media
// lie between the crossings, which is how the model is sampled onto the grid.
#pragma once

#include "grid/boundary_triangles.hpp"

namespace barywave {

/// The surfaces and media along an infinite line that is parallel to an axis.
struct Ray {
  struct Crossing {
    double coordinate;  ///< along the axis
    const BoundaryTriangle* triangle;
  };

  std::vector<Crossing> crossings;  ///< in ascending order
  std::vector<int> media;           ///< before, between and after the crossings; -1 is the outside

  /// Divides the interval [from, to] at the crossings, and calls `visit(start, end, medium)` for each part.
  template <class Visit>
  void for_each_part(double from, double to, const Visit& visit) const {
    for (std::size_t k = 0; k < media.size(); ++k) {
      const double start = k == 0 ? from : std::max(from, crossings[k - 1].coordinate);
      const double end = k == crossings.size() ? to : std::min(to, crossings[k].coordinate);
      if (end > start) visit(start, end, media[k]);
    }
  }
};

/// Keeps the triangles sorted into a square array of bins for each axis, so that a ray tests only a few.
class RayCaster {
 public:
  explicit RayCaster(std::vector<BoundaryTriangle> triangles);

  const std::vector<BoundaryTriangle>& triangles() const { return triangles_; }

  /// Casts the ray along `axis` through a point. The ray should not lie in the plane of a triangle, because
  /// it could then be taken to pass on either side.
  Ray cast(int axis, const Vec3& through) const;

 private:
  int bin_along(int axis, double coordinate) const;

  std::vector<BoundaryTriangle> triangles_;
  Box bounds_;
  int bins_per_side_;
  /// For the rays along each axis: the indices of the triangles whose bounding boxes overlap each bin.
  std::array<Adjacency<int, int>, 3> triangles_by_bin_;
};

/// Calls `visit(first cell, ray)` for the ray through the centres of each row of cells along an axis.
void cast_through_cell_rows(const RayCaster& caster, const Grid& grid, int axis,
                            const std::function<void(const Index3& first_cell, const Ray& ray)>& visit);

/// The index along an axis of the first cell whose centre lies beyond a coordinate. It is also the index of
/// the grid line nearest to that coordinate.
int first_cell_beyond(const Grid& grid, int axis, double coordinate);

}  // namespace barywave
