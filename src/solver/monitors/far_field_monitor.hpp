// The near-to-far-field transform. It takes running Fourier transforms of E and H on a Huygens surface around
// the structure, and gives the radiation pattern, directivity, gain and efficiency from the equivalent
// currents.
#pragma once

#include "physics/probes/huygens_surface.hpp"
#include "solver/monitors/monitor.hpp"
#include "solver/monitors/running_dft.hpp"

namespace barywave {

/// It reports every excitation at each frequency, except for a search for resonances.
class FarFieldMonitor final : public Monitor {
 public:
  FarFieldMonitor(Instrumentation& instrumentation, HuygensSurface surface, std::vector<double> frequencies);

  void sample(const Engine& engine, int copy, const Recording& recording) override;
  void report(const Recording& recording, Results& results) override;
  std::vector<RunningDft*> running_transforms() override { return {&e_, &h_}; }
  void serialize(Archive& archive) override { archive(e_, h_); }

 private:
  /// The far field from the phasors on the surface's edges and faces.
  FarField far_field_at(double frequency, const Eigen::VectorXcd& e, const Eigen::VectorXcd& h,
                        const Recording& recording) const;

  std::vector<double> frequencies_;
  HuygensSurface surface_;
  RunningDft e_;
  RunningDft h_;
};

}  // namespace barywave
