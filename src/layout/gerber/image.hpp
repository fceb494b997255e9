// What a Gerber file, or a block or a macro in it, has drawn: shapes that add to or erase the earlier ones.
#pragma once

#include "layout/layout.hpp"

namespace barywave::gerber {

/// Counts the corners that one file generates, so that repetition cannot exhaust the memory.
class CornerBudget {
 public:
  /// Throws an InputError beyond the limit. The count is a double because products of counts can be huge.
  void spend(double corners);

 private:
  double spent_ = 0;
};

double corners_in(const Polygons& polygons);
/// How many corners take as much memory as a pad or a net's point with these names.
double label_cost(const std::string& net, const std::string& pad);

/// Consecutive shapes of the same polarity. They may overlap.
struct Level {
  bool dark = true;
  Polygons shapes;
};

struct Image {
  std::vector<Level> levels;
  /// The centre lines of the strokes and the contours of the regions. Only kept for a board's outline.
  std::vector<std::vector<Vec2>> lines;
  std::vector<Pad> pads;
  std::vector<NetPoint> net_points;

  void add(Polygon shape, bool dark);
  /// Adds a transformed copy of a block. Unless `dark`, its polarities are reversed.
  void add(const Image& block, const Eigen::Affine2d& placement, bool dark);
  /// What a copy costs of the `CornerBudget`.
  double corners() const;
};

/// The area that is dark in the end.
Polygons flattened(std::vector<Level> levels);

}  // namespace barywave::gerber
