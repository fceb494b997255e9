#include "physics/thin_layers/footprints.hpp"

#include <algorithm>

namespace barywave {
namespace {

Vec3 in_plan(const Vec3& point) { return {point.x(), point.y(), 0}; }

}  // namespace

Footprints::Footprints(std::vector<ThinSolid> solids, const Box& model) : solids_(std::move(solids)) {
  constexpr double relative_inset = 1e-6;
  model_ = Box(model.min() + relative_inset * model.sizes(), model.max() - relative_inset * model.sizes());
  std::vector<Box> segment_boxes;
  for (int solid = 0; solid < count_of(solids_); ++solid) {
    const std::vector<Vec3>& outline = solids_[solid].outline;
    Box& box = boxes_.emplace_back();
    for (int k = 0; k < count_of(outline); k += 2) {
      segments_.emplace_back(solid, k);
      segment_boxes.push_back(Box(in_plan(outline[k])).extend(in_plan(outline[k + 1])));
      box.extend(segment_boxes.back());
    }
    box.min().z() = solids_[solid].bottom;
    box.max().z() = solids_[solid].top;
  }
  solid_index_ = BoxIndex(boxes_);
  segment_index_ = BoxIndex(segment_boxes);
}

Vec3 Footprints::within_model(const Vec3& point) const {
  Vec3 nearest = point.cwiseMax(model_.min()).cwiseMin(model_.max());
  nearest.z() = point.z();
  return nearest;
}

std::vector<int> Footprints::near(const Box& box) const {
  if (solids_.empty()) return {};
  std::vector<int> found = solid_index_.near(Box(within_model(box.min()), within_model(box.max())), 0);
  std::ranges::sort(found);
  return found;
}

// A ray from an inner point crosses the outline an odd number of times.
bool Footprints::covers(int solid, const Vec3& point) const {
  const Vec3 start = in_plan(within_model(point));
  const Box& box = boxes_[solid];
  if (!box.contains(Vec3(start.x(), start.y(), box.min().z()))) return false;
  bool is_inside = false;
  for (const int k : segment_index_.near(Box(start, Vec3(box.max().x(), start.y(), 0)), 0)) {
    if (segments_[k].first != solid) continue;
    const Vec3& a = solids_[solid].outline[segments_[k].second];
    const Vec3& b = solids_[solid].outline[segments_[k].second + 1];
    if ((a.y() > start.y()) == (b.y() > start.y())) continue;
    if (a.x() + (b.x() - a.x()) * (start.y() - a.y()) / (b.y() - a.y()) > start.x()) is_inside = !is_inside;
  }
  return is_inside;
}

bool Footprints::has_outline_in(const Box& box) const {
  return !segment_index_.near(Box(in_plan(within_model(box.min())), in_plan(within_model(box.max()))), 0)
              .empty();
}

}  // namespace barywave
