#pragma once

#include "physics/huygens.hpp"
#include "study/listeners.hpp"

/// Fields at single frequencies, by running Fourier sums.
namespace barywave {

/// The transforms of some taps' worth of one field, over that of the drive's pulse, for each drive that is
/// heard.
class Phasors {
 public:
  /// Each row of the result is a tap.
  Phasors(Rig& rig, Field field, const std::vector<Tap>& taps, std::vector<double> frequencies);

  void hear(const Engine& engine, int copy, const Recording& recording);
  /// A column for each frequency.
  Eigen::MatrixXcd of(const Recording& recording) const;
  void keep(Archive& archive) { archive(sums_, last_); }

 private:
  Field field_;
  GaugedTaps taps_;
  std::vector<double> frequencies_;
  std::vector<Eigen::MatrixXcd> sums_;
  std::vector<Vector> last_;
};

class FarFieldListener final : public Listener {
 public:
  FarFieldListener(Rig& rig, const Case& description, const Space& space);

  void hear(const Engine& engine, int copy, const Recording& recording) override;
  void report(const Recording& recording, Results& results) override;
  void keep(Archive& archive) override { archive(e_, h_); }

 private:
  std::vector<double> frequencies_;
  HuygensShell shell_;
  Phasors e_, h_;
};

/// E, H and the current on metal, on one of the case's cuts, for the first drive.
class PhasorCutListener final : public Listener {
 public:
  PhasorCutListener(Rig& rig, const CutRequest& request, const Space& space, const std::string& where);

  void hear(const Engine& engine, int copy, const Recording& recording) override;
  void report(const Recording& recording, Results& results) override;
  void keep(Archive& archive) override;

 private:
  std::vector<double> frequencies_;
  std::vector<PhasorCut> pictures_;
  std::vector<Phasors> phasors_;
};

}  // namespace barywave
