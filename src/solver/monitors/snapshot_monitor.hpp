// Writes E and H in all cells to VTK files at regular intervals of simulated time, for viewing in ParaView.
#pragma once

#include "io/results/snapshots.hpp"
#include "solver/monitors/monitor.hpp"

namespace barywave {

class SnapshotMonitor final : public Monitor {
 public:
  /// `folder` is null on the ranks that write no files. `interval` is in seconds.
  SnapshotMonitor(Instrumentation& instrumentation, const Space& space, OutputFolder* folder,
                  double interval);

  void sample(const Engine& engine, int copy, const Recording& recording) override;
  void report(const Recording& recording, Results& results) override;
  void serialize(Archive& archive) override { archive(times_); }

 private:
  const Space& space_;
  double interval_;
  int e_sampler_;
  int b_sampler_;
  std::vector<std::vector<double>> times_;  ///< of the snapshots so far, for each excitation
  std::unique_ptr<SnapshotWriter> writer_;  ///< null without a folder
};

}  // namespace barywave
