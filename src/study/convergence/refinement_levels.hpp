// The sequence of ever finer cases that a convergence study runs. By default each level raises `mesh.refine`
// by one, which halves the cells. With `--vary`, the levels follow the user's lists of values instead.
#pragma once

#include "barywave/study/studies.hpp"

namespace barywave {

/// The values that one key takes on the levels, all in the unit of the first.
struct LevelValues {
  std::string key;
  std::vector<double> values{};
  std::string unit{};  ///< empty for bare numbers
};

/// Levels are counted from 0, the coarsest.
class RefinementLevels {
 public:
  /// Throws an InputError unless the lists of `variations` describe a refinement.
  RefinementLevels(const CaseSource& source, const std::vector<Variation>& variations);

  /// The number of levels to run if the user sets neither a number nor a tolerance.
  int default_count() const;

  /// The size of a level's cells, relative to those of level 0.
  double relative_size(int level) const;

  /// The overrides that make a level, such as "mesh.refine=2".
  std::vector<std::string> settings(int level) const;

  Case load(int level) const;

  /// Replaces solver.settle on all levels, and chooses the precision that it needs.
  void set_settle(double settle) { settle_ = settle; }

 private:
  /// The value of the key with this index. Past its end a list continues with its last ratio, and counts stay
  /// whole numbers.
  double value(int key, int level) const;

  CaseSource source_;
  int first_refine_;
  std::vector<LevelValues> varied_keys_;
  std::optional<double> settle_;
};

}  // namespace barywave
