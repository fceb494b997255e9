#pragma once

#include "physics/probes/huygens_surface.hpp"
#include "solver/monitors/monitors.hpp"

/// Fields at single frequencies, by running Fourier sums.
namespace barywave {

/// The transforms of some stencils' worth of one field, over that of the drive's pulse, for each drive that
/// is heard.
class Phasors {
 public:
  /// Each row of the result is a stencil.
  Phasors(Instrumentation& rig, Field field, const std::vector<Stencil>& stencils,
          std::vector<double> frequencies);

  void sample(const Engine& engine, int copy, const Recording& recording);
  /// A column for each frequency.
  Eigen::MatrixXcd of(const Recording& recording) const;
  void serialize(Archive& archive) { archive(sums_, last_); }

 private:
  Field field_;
  SampledStencils stencils_;
  std::vector<double> frequencies_;
  std::vector<Eigen::MatrixXcd> sums_;
  std::vector<Vector> last_;
};

class FarFieldMonitor final : public Monitor {
 public:
  FarFieldMonitor(Instrumentation& rig, const Case& description, const Space& space);

  void sample(const Engine& engine, int copy, const Recording& recording) override;
  void report(const Recording& recording, Results& results) override;
  void serialize(Archive& archive) override { archive(e_, h_); }

 private:
  std::vector<double> frequencies_;
  HuygensSurface shell_;
  Phasors e_, h_;
};

/// E, H and the current on metal, on one of the case's cuts, for the first drive.
class PhasorCutMonitor final : public Monitor {
 public:
  PhasorCutMonitor(Instrumentation& rig, const CutRequest& request, const Space& space,
                   const std::string& where);

  void sample(const Engine& engine, int copy, const Recording& recording) override;
  void report(const Recording& recording, Results& results) override;
  void serialize(Archive& archive) override;

 private:
  std::vector<double> frequencies_;
  std::vector<PhasorCut> pictures_;
  std::vector<Phasors> phasors_;
};

}  // namespace barywave
