#include "solver/monitors/field_cut_monitor.hpp"

#include "solver/monitors/plane_cuts.hpp"

namespace barywave {
namespace {

/// A plane is moved off the middle by this fraction of the model's size, since a sheet or a plane of nodes
/// often lies exactly there.
constexpr double middle_cut_offset = 1e-6;

/// A plane that is nearer to the origin than this fraction of the model's size is labelled as lying at zero.
constexpr double middle_cut_zero_tolerance = 1e-3;

/// The gap between samples grows by one batch for every so many samples, so that a long run costs few more.
constexpr int samples_per_added_batch = 200;

/// One cut across the longest side of the model, and one across the shorter of the other two, which shows the
/// largest area.
std::vector<PlaneCut> middle_cuts(const Space& space) {
  const Box& box = space.properties().bounds_without_absorbers;
  // These factors only break ties between sides of nearly equal length.
  const Eigen::Array3d bias_for_longest(1, 1.02, 1.04);
  const Eigen::Array3d bias_for_shortest(1.02, 1, 1.04);
  int longest = 0;
  (box.sizes().array() * bias_for_longest).maxCoeff(&longest);
  Eigen::Array3d other_sizes = box.sizes().array() * bias_for_shortest;
  other_sizes[longest] = infinity;
  int shortest = 0;
  other_sizes.minCoeff(&shortest);

  std::vector<PlaneCut> cuts;
  for (const int axis : {longest, shortest}) {
    const double middle = box.center()[axis];
    const double size = box.sizes()[axis];
    PlaneCut cut = space.cut(axis, middle + middle_cut_offset * size, Field::e);
    cut.level = std::abs(middle) < middle_cut_zero_tolerance * size ? 0 : middle;
    if (!cut.polygons.empty()) cuts.push_back(std::move(cut));
  }
  return cuts;
}

}  // namespace

FieldCutMonitor::FieldCutMonitor(EngineCoupling& coupling, const Space& space) {
  for (const PlaneCut& cut : middle_cuts(space)) {
    cuts_.push_back(picture_of(cut));
    components_.emplace_back(coupling, Field::e, component_stencils(cut));
    sums_of_squares_.emplace_back(Vector::Zero(3 * count_of(cut.polygons)));
  }
}

void FieldCutMonitor::sample(const Engine& engine, int copy, const Recording& recording) {
  if (recording.excitation_index() > 0) return;
  // While the random sources of a search for resonances are on, their near fields would hide the modes.
  if (recording.excitation->kind == PulseExcitation::Kind::resonances && !recording.energy_at_pulse_end)
    return;
  const int steps_to_skip = sample_count_ * recording.schedule.steps_per_batch / samples_per_added_batch;
  if (recording.steps < last_sampled_step_ + steps_to_skip) return;
  for (std::size_t k = 0; k < cuts_.size(); ++k)
    sums_of_squares_[k] += components_[k].read(engine, copy).cwiseAbs2();
  last_sampled_step_ = recording.steps;
  ++sample_count_;
}

void FieldCutMonitor::report(const Recording& recording, Results& results) {
  if (recording.excitation_index() > 0) return;
  for (std::size_t k = 0; k < cuts_.size(); ++k) {
    FieldCut& cut = results.cuts.emplace_back(cuts_[k]);
    for (Eigen::Index row = 0; row < sums_of_squares_[k].size(); row += 3) {
      const double mean_square = sums_of_squares_[k].segment<3>(row).sum() / std::max(sample_count_, 1);
      cut.strength.push_back(static_cast<float>(std::sqrt(mean_square)));
    }
  }
}

}  // namespace barywave
