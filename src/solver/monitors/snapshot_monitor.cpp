#include "solver/monitors/snapshot_monitor.hpp"

#include <numeric>

#include "solver/field_samplers.hpp"

namespace barywave {
namespace {

std::vector<int> indices_below(int count) {
  std::vector<int> indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

}  // namespace

SnapshotMonitor::SnapshotMonitor(Instrumentation& instrumentation, const Space& space, OutputFolder* folder,
                                 double interval)
    : space_(space),
      interval_(interval),
      e_sampler_(add_sampler(instrumentation.coupling, Field::e, indices_below(space.properties().edges))),
      b_sampler_(add_sampler(instrumentation.coupling, Field::b, indices_below(space.properties().faces))),
      times_(instrumentation.excitations.size()) {
  if (folder != nullptr) writer_ = std::make_unique<SnapshotWriter>(*folder, space.drawing());
}

// A snapshot is taken at the end of the batch that is nearest to the time at which it is due.
void SnapshotMonitor::sample(const Engine& engine, int copy, const Recording& recording) {
  std::vector<double>& times = times_[recording.excitation_index()];
  const double due_time = (count_of(times) + 1) * interval_;
  if (recording.time() + recording.batch_times().step / 2 < due_time) return;
  // All ranks take part in reading the fields, though only one writes them.
  const Vector e = engine.read(e_sampler_, copy);
  const Vector b = engine.read(b_sampler_, copy);
  if (writer_) writer_->add(recording.excitation_index(), times.size(), space_.cell_fields(e, b));
  times.push_back(recording.time());
}

void SnapshotMonitor::report(const Recording& recording, Results&) {
  const std::vector<double>& times = times_[recording.excitation_index()];
  if (writer_ && !times.empty()) writer_->list(recording.excitation_index(), times);
}

}  // namespace barywave
