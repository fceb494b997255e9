// For the planar engine: records the voltage all over the signal conductor while the first excitation's pulse
// passes, as the frames of an animation.
#pragma once

#include "physics/planar/signal_surface.hpp"
#include "solver/monitors/monitor.hpp"

namespace barywave {

class ConductorVoltageMonitor final : public Monitor {
 public:
  ConductorVoltageMonitor(EngineCoupling& coupling, const Space& space, const SignalSurface& surface);

  void sample(const Engine& engine, int copy, const Recording& recording) override;
  void report(const Recording& recording, Results& results) override;
  void serialize(Archive& archive) override { archive(frames_.times, frames_.voltages); }

 private:
  ConductorVoltages frames_;
  int sampler_;
};

}  // namespace barywave
