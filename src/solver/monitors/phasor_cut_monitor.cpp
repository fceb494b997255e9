#include "solver/monitors/phasor_cut_monitor.hpp"

#include "core/errors.hpp"
#include "solver/monitors/plane_cuts.hpp"

namespace barywave {
namespace {

/// The plane is raised by this fraction of the model's size, so that it cuts cells even if it was given on a
/// plane of nodes. At the top of the model it is lowered instead.
constexpr double phasor_cut_offset = 1e-6;

}  // namespace

PhasorCutMonitor::PhasorCutMonitor(Instrumentation& instrumentation, const CutRequest& request,
                                   const Space& space, const std::string& where)
    : frequencies_(request.frequencies) {
  const int axis = to_int(request.axis);
  const Box& bounds = space.properties().bounds_without_absorbers;
  const double offset = phasor_cut_offset * bounds.sizes()[axis];
  const bool is_at_top = request.at > bounds.max()[axis] - offset;
  const double level = is_at_top ? request.at - offset : request.at + offset;
  const bool is_outside = bounds.min()[axis] > level || bounds.max()[axis] < level;
  for (const auto& [quantity, cut] : {std::pair{"E", space.cut(axis, level, Field::e)},
                                      {"H", space.cut(axis, level, Field::h)},
                                      {"J", space.surface_currents(axis, request.at)}}) {
    if (cut.polygons.empty() || is_outside) continue;
    // E comes first. The stencils of H and J read the magnetic flux.
    const Field field = pictures_.empty() ? Field::e : Field::b;
    pictures_.push_back({quantity, 0, picture_of(cut), {}});
    pictures_.back().cut.level = request.at;
    transforms_.emplace_back(instrumentation, field, component_stencils(cut), frequencies_);
  }
  if (pictures_.empty())
    bad_input("{}.at: the plane misses the model, which spans {} to {}. Move it.", where,
              space.properties().unit.text(bounds.min()), space.properties().unit.text(bounds.max()));
}

void PhasorCutMonitor::sample(const Engine& engine, int copy, const Recording& recording) {
  if (recording.excitation_index() > 0) return;
  for (RunningDft& transform : transforms_) transform.sample(engine, copy, recording);
}

void PhasorCutMonitor::report(const Recording& recording, Results& results) {
  if (recording.excitation_index() > 0) return;
  for (std::size_t k = 0; k < transforms_.size(); ++k) {
    const Eigen::MatrixXcd values = transforms_[k].phasors(recording);
    for (int column = 0; column < values.cols(); ++column) {
      PhasorCut& picture = results.phasor_cuts.emplace_back(pictures_[k]);
      picture.frequency = frequencies_[column];
      picture.values.assign(values.col(column).begin(), values.col(column).end());
      for (int row = 0; row < values.rows(); row += 3)
        picture.cut.strength.push_back(static_cast<float>(values.col(column).segment<3>(row).norm()));
    }
  }
}

std::vector<RunningDft*> PhasorCutMonitor::running_transforms() {
  std::vector<RunningDft*> result;
  result.reserve(transforms_.size());
  for (RunningDft& transform : transforms_) result.push_back(&transform);
  return result;
}

void PhasorCutMonitor::serialize(Archive& archive) {
  for (RunningDft& transform : transforms_) archive(transform);
}

}  // namespace barywave
