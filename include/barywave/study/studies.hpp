#pragma once

#include <memory>

#include "barywave/study/run.hpp"

/// Studies that run one case several times.
namespace barywave {

/// The arguments of `load_case`.
struct CaseSource {
  std::filesystem::path file;
  std::vector<std::string> overrides;
  std::optional<std::string> text{};  ///< in place of the file's

  /// With further overrides.
  Case load(const std::vector<std::string>& more = {}) const;
};

/// A dotted key of the case, and the values that it takes, each as for an override.
struct Variation {
  std::string key;
  std::vector<std::string> values;
};

struct ConvergePlan {
  /// How many levels; with a tolerance, the most. Default: three, or as many as `along` has values.
  std::optional<int> levels;
  /// Refine until every error bar is under this share of its figure, and that of S under this amount.
  std::optional<double> tolerance;
  /// The figures that the tolerance applies to; "s" is the S-matrix. Default: all.
  std::vector<std::string> figures;
  /// Keys that change together in place of mesh.refine. The first is a cell size if it falls, a count if it
  /// rises.
  std::vector<Variation> along;
};

/// What a study had finished when one of its runs failed. The InputError or RunError that `converge` or
/// `sweep` then throws can also be caught as this class. The study's files have been written, with the
/// failure marked.
class IncompleteStudy {
 public:
  std::shared_ptr<const Results> results;  ///< from `converge`: those of the finest level that finished
  std::shared_ptr<const Sweep> sweep;  ///< from `sweep`: all points, of which the failed ones have an `error`
};

/// Refines and extrapolates. Returns the finest level's results, with `convergence` filled in. If a level
/// after the first fails, the error is also an IncompleteStudy.
Results converge(const CaseSource& source, const ConvergePlan& plan = {}, const RunOptions& options = {});

struct CrosscheckPlan {
  EngineType first = EngineType::dsi;
  EngineType second = EngineType::yee;
  double tolerance =
      0.01;  ///< relative, for each figure; an entry of S may differ by three times this amount
};

/// Runs two engines. Returns the first one's results, with `crosscheck` filled in.
Results crosscheck(const Case& description, const CrosscheckPlan& plan = {}, const RunOptions& options = {});

/// One run for each combination of the values. If a run fails, the others are still made, and the error that
/// is thrown at the end is also an IncompleteStudy.
Sweep sweep(const CaseSource& source, const std::vector<Variation>& variations,
            const RunOptions& options = {});

}  // namespace barywave
