#include "layout/gerber/pad_centres.hpp"

#include <algorithm>
#include <map>

#include "layout/gerber/area_index.hpp"

namespace barywave::excellon {
namespace {

/// Covers the rounding of both files, at a resolution as coarse as a thousandth of an inch.
constexpr double centring_tolerance = 40e-6;
/// The pad of a mounting hole can be this wide.
constexpr double widest_pad = 12e-3;

/// Nothing if the three points lie on a circle that is too large for a pad.
std::optional<Vec2> centre_through(const Vec2& a, const Vec2& b, const Vec2& c) {
  const Vec2 u = b - a;
  const Vec2 v = c - a;
  if (cross(u, v) == 0) return std::nullopt;
  const Vec2 to_centre = left_of(v.squaredNorm() * u - u.squaredNorm() * v) / (2 * cross(u, v));
  if (to_centre.norm() > widest_pad / 2) return std::nullopt;
  return a + to_centre;
}

/// A round pad that a track or a thermal spoke joins is no island, but arcs of it remain.
void add_arc_centres(const Contour& contour, std::vector<Vec2>& centres) {
  constexpr std::size_t corners_in_arc = 7;
  constexpr double relative_roundness = 2e-3;
  if (contour.size() < corners_in_arc) return;
  for (std::size_t start = 0; start < contour.size(); start += corners_in_arc / 2) {
    const auto corner = [&](std::size_t k) -> const Vec2& { return contour[(start + k) % contour.size()]; };
    const auto centre = centre_through(corner(0), corner(corners_in_arc / 2), corner(corners_in_arc - 1));
    if (!centre) continue;
    if (!centres.empty() && (*centre - centres.back()).norm() < centring_tolerance) continue;
    const double radius = (corner(0) - *centre).norm();
    double deviation = 0;
    for (std::size_t k = 1; k < corners_in_arc; ++k)
      deviation = std::max(deviation, std::abs((corner(k) - *centre).norm() - radius));
    if (deviation < relative_roundness * radius) centres.push_back(*centre);
  }
}

/// The centre of a lone pad or clearance of any usual shape. That of a pad with its track would mislead, and
/// is recognised by a centroid that is not the middle of its bounds.
std::optional<Vec2> centre_if_symmetric(const Contour& contour) {
  const Box2 box = bounds_of(contour);
  if (box.sizes().maxCoeff() > widest_pad) return std::nullopt;
  Vec2 moment = Vec2::Zero();
  for (std::size_t k = 0; k < contour.size(); ++k) {
    const Vec2 a = contour[k] - box.center();
    const Vec2 b = contour[(k + 1) % contour.size()] - box.center();
    moment += cross(a, b) * (a + b) / 6;
  }
  if (moment.norm() >= centring_tolerance * std::abs(signed_area(contour))) return std::nullopt;
  return box.center();
}

std::vector<Vec2> feature_centres(const Layout& layout) {
  std::vector<Vec2> centres;
  for (const LayoutLayer& layer : layout.layers) {
    for (const Contour& contour : contours_of(layer.polygons)) {
      if (const std::optional<Vec2> centre = centre_if_symmetric(contour)) centres.push_back(*centre);
      add_arc_centres(contour, centres);
    }
  }
  for (const Pad& pad : layout.pads) centres.push_back(pad.position);
  for (const NetPoint& point : layout.net_points) centres.push_back(point.position);
  return centres;
}

/// At most `count` of the points, evenly spread over the list.
std::vector<Vec2> sample_of(std::span<const Vec2> points, std::size_t count) {
  count = std::min(count, points.size());
  std::vector<Vec2> sample(count);
  for (std::size_t k = 0; k < count; ++k) sample[k] = points[k * points.size() / count];
  return sample;
}

}  // namespace

PadCentres::PadCentres(const Layout& layout) {
  std::map<std::pair<double, double>, std::size_t> centre_in_cell;
  std::vector<Box> boxes;
  for (const Vec2& point : feature_centres(layout)) {
    const Vec2 cell = (point / (centring_tolerance / 4)).array().round();
    const auto [entry, is_new] = centre_in_cell.try_emplace({cell.x(), cell.y()}, centres_.size());
    if (is_new) {
      centres_.push_back(point);
      features_.push_back(0);
      boxes.push_back(gerber::flat_box(point, point));
    }
    ++features_[entry->second];
  }
  index_ = BoxIndex(boxes);
}

std::size_t PadCentres::features_at(const Vec2& point) const {
  std::size_t count = 0;
  for (const int centre : index_.near(gerber::flat_box(point, point), centring_tolerance))
    count += features_[centre];
  return count;
}

std::size_t PadCentres::hits(std::span<const Vec2> points, const Vec2& offset) const {
  return std::ranges::count_if(points, [&](const Vec2& point) { return features_at(point + offset) > 0; });
}

OffsetFit PadCentres::best_offset(std::span<const Vec2> points) const {
  // Several points are tried, since some holes lie within planes and have no centre. Each offset is first
  // judged on a sample, and only the best are judged on all points.
  constexpr std::size_t anchors = 6;
  constexpr std::size_t sample_size = 16;
  constexpr std::size_t finalists = 64;
  struct Candidate {
    Vec2 offset;
    std::pair<std::size_t, std::size_t> score;  ///< the points on a centre, and the features at them
  };
  const auto judge = [&](std::span<const Vec2> some, const Vec2& offset) {
    Candidate candidate{offset, {0, 0}};
    for (const Vec2& point : some) {
      const std::size_t features = features_at(point + offset);
      if (features > 0) ++candidate.score.first;
      candidate.score.second += features;
    }
    return candidate;
  };
  const std::vector<Vec2> sample = sample_of(points, sample_size);
  std::vector<Candidate> candidates;
  for (const Vec2& anchor : sample_of(points, anchors))
    for (const Vec2& centre : centres_) candidates.push_back(judge(sample, centre - anchor));
  if (candidates.empty()) return {};
  std::ranges::stable_sort(candidates, std::greater(), &Candidate::score);
  std::vector<Candidate> best;
  for (const Candidate& candidate : candidates) {
    const auto is_same = [&](const Candidate& other) {
      return (other.offset - candidate.offset).norm() < 3 * centring_tolerance;
    };
    if (std::ranges::none_of(best, is_same)) best.push_back(judge(points, candidate.offset));
    if (best.size() == finalists) break;
  }
  std::ranges::stable_sort(best, std::greater(), &Candidate::score);
  // The median over all points is less affected by the rounding of the coordinates than one point is.
  std::vector<double> along_x;
  std::vector<double> along_y;
  for (const Vec2& point : points) {
    const Vec2 moved = point + best[0].offset;
    for (const int centre : index_.near(gerber::flat_box(moved, moved), centring_tolerance)) {
      along_x.push_back(centres_[centre].x() - point.x());
      along_y.push_back(centres_[centre].y() - point.y());
    }
  }
  if (along_x.empty()) return {};
  std::ranges::sort(along_x);
  std::ranges::sort(along_y);
  const Vec2 median(along_x[along_x.size() / 2], along_y[along_y.size() / 2]);
  return {median, best[0].score.first, best.size() == 1 || best[1].score < best[0].score};
}

}  // namespace barywave::excellon
