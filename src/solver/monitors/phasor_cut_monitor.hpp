// The frequency-domain field monitor for one entry of `output.cuts`. It gives the phasors of E, of H and of
// the surface current on metal, on a plane, for the first excitation.
#pragma once

#include "solver/monitors/monitor.hpp"
#include "solver/monitors/running_dft.hpp"

namespace barywave {

class PhasorCutMonitor final : public Monitor {
 public:
  /// Throws an InputError, which starts with `where`, if the plane misses the model.
  PhasorCutMonitor(Instrumentation& instrumentation, const CutRequest& request, const Space& space,
                   const std::string& where);

  void sample(const Engine& engine, int copy, const Recording& recording) override;
  void report(const Recording& recording, Results& results) override;
  std::vector<RunningDft*> running_transforms() override;
  void serialize(Archive& archive) override;

 private:
  std::vector<double> frequencies_;
  // These have an entry for each of E, H and J that exists on the plane.
  std::vector<PhasorCut> pictures_;  ///< the polygons, without values
  std::vector<RunningDft> transforms_;
};

}  // namespace barywave
