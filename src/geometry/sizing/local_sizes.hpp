// The cell size along each part of a model's curves, from the local gap to the neighbouring curves. A curve
// that comes close to another in one place gets small cells only there. Lengths are in the model's unit.
#pragma once

#include <functional>
#include <optional>
#include <span>

#include "core/box_index.hpp"

namespace barywave {

using Segment3d = std::array<Vec3, 2>;

/// A curve of the model, as the sizing sees it.
struct SizingCurve {
  std::vector<Vec3> points;  ///< a polyline; only a straight curve has as few as two points
  /// The cells along it are at most this large, and are made to resolve its gaps. It is absent for a curve
  /// that needs no small cells itself.
  std::optional<double> largest{};
  /// The cells beside a short curve may be this many times as large as its own edges.
  double size_beside = 1;
};

/// A segment along which the cells have a given size.
struct SizeSource {
  Segment3d segment;
  double size = 0;
  int curve = -1;  ///< the index of the curve that it lies on, if any
};

/// Given the indices of two curves and their distance, returns the width of the gap between them that the
/// cells must resolve, or infinity if there is none.
using GapRule = std::function<double(int curve, int other, double distance)>;

std::vector<SizeSource> size_along_curves(const std::vector<SizingCurve>& curves, const GapRule& gap_rule,
                                          double cells_in_gap);

/// The cell size at any point: that of the sources, growing with the distance from them, up to a maximum.
class SizeField {
 public:
  SizeField(std::vector<SizeSource> sources, double largest);

  double operator()(const Vec3& point) const;

  /// About how many triangles of these sizes fill a plane area.
  double triangles_in(double area) const;

 private:
  /// A node of a binary tree over the sources. The children of node k are the nodes 2k + 1 and 2k + 2, which
  /// have the two halves of its sources.
  struct SourceGroup {
    Box box;
    double smallest = infinity;
  };

  void build_tree(std::size_t node, std::span<SizeSource> sources);
  void lower_size(std::size_t node, std::span<const SizeSource> sources, const Vec3& point,
                  double& size) const;

  std::vector<SizeSource> sources_;
  std::vector<SourceGroup> tree_;
  double largest_;
};

}  // namespace barywave
