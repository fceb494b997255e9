// Studies that run one case several times: convergence studies, crosschecks of two engines, and sweeps.
#pragma once

#include <memory>

#include "barywave/study/run.hpp"

namespace barywave {

/// Where a case comes from. Studies take this in place of a `Case`, because they load it again with other
/// overrides for each run.
struct CaseSource {
  std::filesystem::path file;          ///< The case file.
  std::vector<std::string> overrides;  ///< Each is "dotted.key=value", as for `load_case`.
  /// If set, it is parsed in place of the file's contents, as by `parse_case`.
  std::optional<std::string> text{};

  /// Loads the case with `overrides` and then `more`. Throws an InputError as `load_case` does.
  Case load(const std::vector<std::string>& more = {}) const;
};

/// A key of the case that a study varies.
struct Variation {
  std::string key;                  ///< A dotted key, such as "parameters.width".
  std::vector<std::string> values;  ///< Its values, each written as in an override.
};

/// The refinement levels of a convergence study, and when it stops.
struct ConvergePlan {
  /// The number of levels, from 2 to 11. The default is three, or the number of values in `along`. With a
  /// `tolerance` it is the maximum number, and the default is 11.
  std::optional<int> levels;
  /// If set, refinement goes on until the error bar of each result is below this fraction of the result, and
  /// the error bar of S is below this absolute amount.
  std::optional<double> tolerance;
  /// The results that the tolerance applies to, as keys of `figures_of`, or "s" for the S-matrix. If empty,
  /// it applies to all.
  std::vector<std::string> figures;
  /// Keys that change together from level to level, in place of mesh.refine. The first key measures the
  /// refinement: it is taken as a cell size if its values fall, and as a number of cells if they rise.
  std::vector<Variation> along;
};

/// The results that a study had finished when one of its runs failed. The InputError or RunError that
/// `converge` or `sweep` then throws can also be caught as this class. The study's files have been written by
/// then, with the failure marked in them.
class IncompleteStudy {
 public:
  /// From `converge`: the results of the finest level that finished. Otherwise null.
  std::shared_ptr<const Results> results;
  /// From `sweep`: all points, of which the failed ones have an `error`. Otherwise null.
  std::shared_ptr<const Sweep> sweep;
};

/// Runs a case on successively finer meshes, and extrapolates its results to zero cell size (Richardson
/// extrapolation). Returns the results of the finest level, with `convergence` filled in. A tolerance that is
/// not met is reported there and as a warning.
///
/// Throws an InputError or a RunError. If a level after the first fails, that error is also an
/// IncompleteStudy.
Results converge(const CaseSource& source, const ConvergePlan& plan = {}, const RunOptions& options = {});

/// The two engines of a crosscheck, and how closely they must agree.
struct CrosscheckPlan {
  EngineType first = EngineType::dsi;   ///< The engine whose results are returned.
  EngineType second = EngineType::yee;  ///< It must differ from `first`.
  /// The relative difference that is allowed in each scalar result. An entry of S may differ by three times
  /// this amount, as an absolute difference.
  double tolerance = 0.01;
};

/// Runs a case on two engines. Returns the results of the first, with `crosscheck` filled in. Disagreement is
/// reported there, and is not an error. Throws an InputError or a RunError.
Results crosscheck(const Case& description, const CrosscheckPlan& plan = {}, const RunOptions& options = {});

/// Makes one run for each combination of the values, with the last key changing fastest. There may be up to
/// 10000 runs.
///
/// Throws an InputError before the first run if any combination is not a valid case. If a run fails, the
/// others are still made (except on several MPI ranks), and the InputError or RunError that is thrown at the
/// end is also an IncompleteStudy.
Sweep sweep(const CaseSource& source, const std::vector<Variation>& variations,
            const RunOptions& options = {});

}  // namespace barywave
