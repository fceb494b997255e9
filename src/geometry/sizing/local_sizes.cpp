#include "geometry/sizing/local_sizes.hpp"

#include "core/distance.hpp"
#include "core/ids.hpp"

namespace barywave {
namespace {

/// The cell size grows by this fraction of the distance from a source.
constexpr double size_growth_rate = 0.35;
constexpr std::size_t sources_in_leaf = 4;
/// A segment is halved while it is longer than this many of the narrowest gaps beside it.
constexpr double longest_piece_in_gaps = 2;
/// Halves whose sizes agree to this ratio lie along a uniform gap, and are joined again.
constexpr double uniform_size_ratio = 1.05;
/// Ends closer than this are one point. It is ten times OpenCASCADE's own tolerance.
constexpr double meeting_tolerance = 1e-6;

/// For segments that do not cross.
double distance_between(const Segment3d& a, const Segment3d& b) {
  return std::min({distance_to_segment(a[0], b[0], b[1]), distance_to_segment(a[1], b[0], b[1]),
                   distance_to_segment(b[0], a[0], a[1]), distance_to_segment(b[1], a[0], a[1])});
}

/// Whether the projection of one straight curve onto another overlaps it in more than a point.
bool projects_onto(const std::vector<Vec3>& line, const std::vector<Vec3>& other) {
  constexpr double rounding = 1e-6;
  const auto fraction = [&](int end) {
    return (line[end] - other[0]).dot(other[1] - other[0]) / (other[1] - other[0]).squaredNorm();
  };
  return std::min(fraction(0), fraction(1)) < 1 - rounding && std::max(fraction(0), fraction(1)) > rounding;
}

/// There is no gap between curves that meet, or between straight ones that do not face each other, as at a
/// step in a strip's width.
bool may_have_gap(const std::vector<Vec3>& a, const std::vector<Vec3>& b) {
  for (const Vec3& end : {a.front(), a.back()}) {
    if (std::min((end - b.front()).norm(), (end - b.back()).norm()) < meeting_tolerance) return false;
  }
  return a.size() > 2 || b.size() > 2 || projects_onto(a, b) || projects_onto(b, a);
}

Box segment_bounds(const Segment3d& segment) { return Box(segment[0]).extend(segment[1]); }

BoxIndex index_of_sources(const std::vector<SizeSource>& sources) {
  std::vector<Box> boxes;
  boxes.reserve(sources.size());
  for (const SizeSource& source : sources) boxes.push_back(segment_bounds(source.segment));
  return BoxIndex(boxes);
}

class GapFinder {
 public:
  GapFinder(const std::vector<SizingCurve>& curves, const GapRule& gap_rule, double cells_in_gap)
      : curves_(curves),
        gap_rule_(gap_rule),
        cells_in_gap_(cells_in_gap),
        pieces_(pieces_of(curves)),
        index_(index_of_sources(pieces_)) {}

  std::vector<SizeSource> sources() const {
    std::vector<SizeSource> result;
    for (const SizeSource& piece : pieces_) {
      if (curves_[piece.curve].largest) add_sources(piece.segment, piece.curve, result);
    }
    return result;
  }

 private:
  static std::vector<SizeSource> pieces_of(const std::vector<SizingCurve>& curves) {
    std::vector<SizeSource> pieces;
    for (int curve = 0; curve < count_of(curves); ++curve) {
      const std::vector<Vec3>& points = curves[curve].points;
      for (std::size_t k = 1; k < points.size(); ++k)
        pieces.push_back({{points[k - 1], points[k]}, 0, curve});
    }
    return pieces;
  }

  /// The narrowest gap beside a part of a curve, up to `widest`.
  double gap_beside(const Segment3d& segment, int curve, double widest) const {
    // The search starts near the segment and widens, since the widest gap may span many other curves.
    constexpr double first_reach = 1.0 / 64;
    constexpr double widening = 4;
    double gap = widest;
    double reach = first_reach * widest / widening;
    while (reach < gap) {
      reach *= widening;
      for (const int k : index_.near(segment_bounds(segment), std::min(reach, gap))) {
        const SizeSource& other = pieces_[k];
        const double distance = distance_between(segment, other.segment);
        if (distance < gap && may_have_gap(curves_[curve].points, curves_[other.curve].points))
          gap = std::min(gap, gap_rule_(curve, other.curve, distance));
      }
    }
    return gap;
  }

  void add_sources(const Segment3d& segment, int curve, std::vector<SizeSource>& result) const {
    const double widest = curves_[curve].largest.value_or(0) * cells_in_gap_;
    const double gap = gap_beside(segment, curve, widest);
    const double length = (segment[1] - segment[0]).norm();
    // Beyond this many pieces, a segment is taken to have its narrowest gap all along.
    constexpr double most_pieces = 1e5;
    if (gap == widest || length < longest_piece_in_gaps * gap || length > most_pieces * gap) {
      result.push_back({segment, gap / cells_in_gap_, curve});
      return;
    }
    const Vec3 middle = (segment[0] + segment[1]) / 2;
    const std::size_t first = result.size();
    add_sources({segment[0], middle}, curve, result);
    add_sources({middle, segment[1]}, curve, result);
    const auto is_uniform = [&](const SizeSource& part) {
      return part.size < uniform_size_ratio * gap / cells_in_gap_;
    };
    if (!std::ranges::all_of(std::span(result).subspan(first), is_uniform)) return;
    result.resize(first);
    result.push_back({segment, gap / cells_in_gap_, curve});
  }

  const std::vector<SizingCurve>& curves_;
  const GapRule& gap_rule_;
  double cells_in_gap_;
  std::vector<SizeSource> pieces_;  ///< the segments of all curves, without sizes
  BoxIndex index_;
};

}  // namespace

std::vector<SizeSource> size_along_curves(const std::vector<SizingCurve>& curves, const GapRule& gap_rule,
                                          double cells_in_gap) {
  return GapFinder(curves, gap_rule, cells_in_gap).sources();
}

SizeField::SizeField(std::vector<SizeSource> sources, double largest)
    : sources_(std::move(sources)), largest_(largest) {
  build_tree(0, sources_);
}

void SizeField::build_tree(std::size_t node, std::span<SizeSource> sources) {
  SourceGroup group;
  for (const SizeSource& source : sources) {
    group.box.extend(segment_bounds(source.segment));
    group.smallest = std::min(group.smallest, source.size);
  }
  tree_.resize(std::max(tree_.size(), node + 1));
  tree_[node] = group;
  if (sources.size() <= sources_in_leaf) return;
  int axis = 0;
  group.box.sizes().maxCoeff(&axis);
  const std::size_t half = sources.size() / 2;
  std::ranges::nth_element(
      sources, sources.begin() + count_of(sources) / 2, {},
      [&](const SizeSource& source) { return source.segment[0][axis] + source.segment[1][axis]; });
  build_tree(2 * node + 1, sources.first(half));
  build_tree(2 * node + 2, sources.subspan(half));
}

// Branch and bound: a group is skipped if even its smallest source could not matter from its nearest corner.
void SizeField::lower_size(std::size_t node, std::span<const SizeSource> sources, const Vec3& point,
                           double& size) const {
  if (sources.size() <= sources_in_leaf) {
    for (const SizeSource& source : sources)
      size = std::min(size, source.size + size_growth_rate * distance_to_segment(point, source.segment[0],
                                                                                 source.segment[1]));
    return;
  }
  const auto bound = [&](std::size_t side) {
    const SourceGroup& group = tree_[2 * node + 1 + side];
    return group.smallest + size_growth_rate * group.box.exteriorDistance(point);
  };
  const std::array<double, 2> bounds = {bound(0), bound(1)};
  const std::array halves = {sources.first(sources.size() / 2), sources.subspan(sources.size() / 2)};
  const std::size_t nearer = bounds[1] < bounds[0] ? 1 : 0;
  for (const std::size_t side : {nearer, 1 - nearer}) {
    if (bounds[side] < size) lower_size(2 * node + 1 + side, halves[side], point, size);
  }
}

double SizeField::operator()(const Vec3& point) const {
  double size = largest_;
  lower_size(0, sources_, point, size);
  return size;
}

// Each source adds the integral of the triangles' density over its two sides.
double SizeField::triangles_in(double area) const {
  const double triangles_per_square = 4 / std::sqrt(3.0);
  double squares = area / square(largest_);
  for (const SizeSource& source : sources_) {
    const double length = (source.segment[1] - source.segment[0]).norm();
    squares += 2 * length / size_growth_rate * std::max(1 / source.size - 1 / largest_, 0.0);
  }
  return triangles_per_square * squares;
}

}  // namespace barywave
