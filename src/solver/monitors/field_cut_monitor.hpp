// The field plots that every report has: the root mean square of |E| over the first excitation, on two planes
// through the middle of the model.
#pragma once

#include "solver/field_samplers.hpp"
#include "solver/monitors/monitor.hpp"

namespace barywave {

class FieldCutMonitor final : public Monitor {
 public:
  FieldCutMonitor(EngineCoupling& coupling, const Space& space);

  void sample(const Engine& engine, int copy, const Recording& recording) override;
  void report(const Recording& recording, Results& results) override;
  void serialize(Archive& archive) override { archive(sums_of_squares_, sample_count_, last_sampled_step_); }

 private:
  // These three have an entry for each plane.
  std::vector<FieldCut> cuts_;
  std::vector<SampledStencils> components_;
  std::vector<Vector> sums_of_squares_;  ///< of Ex, Ey and Ez in each polygon in turn
  int sample_count_ = 0;
  std::int64_t last_sampled_step_ = 0;
};

}  // namespace barywave
