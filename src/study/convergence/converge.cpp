// The mesh convergence study, `barywave converge`. It runs a case on ever finer meshes, extrapolates the
// results to zero cell size (Richardson extrapolation), and judges their error bars against the user's
// tolerance.
#include <algorithm>

#include "analysis/mixed_mode.hpp"
#include "analysis/network.hpp"
#include "barywave/study/studies.hpp"
#include "core/errors.hpp"
#include "core/machine.hpp"
#include "core/mpi.hpp"
#include "core/names.hpp"
#include "solver/finished_run.hpp"
#include "solver/results/port_references.hpp"
#include "solver/results/result_files.hpp"
#include "study/convergence/estimates.hpp"
#include "study/convergence/refinement_levels.hpp"
#include "study/failures.hpp"
#include "study/study_run_options.hpp"

namespace barywave {
namespace {

/// The smallest solver.settle that a case may have.
constexpr double finest_settle = 1e-7;

/// The most levels that a study may have.
constexpr int most_levels = 11;

/// solver.settle is lowered if the error of stopping the runs would be more than the tolerance divided by the
/// first of these. It is then chosen to make that error the tolerance divided by the second, or less.
constexpr double least_tolerance_to_truncation = 2;
constexpr double wanted_tolerance_to_truncation = 10;

/// The memory for the next level is estimated from the last level's, which is taken to be at least this much.
constexpr double least_bytes_per_cell = 700;

/// A level is run only if it is expected to needed_bytes no more than this fraction of the usable memory.
constexpr double usable_memory_fraction = 0.9;

/// The study stops if the number of cells grew by less than this factor on the last level.
constexpr double least_cell_growth = 1.05;

/// Throws an InputError if there is nothing to converge, or if `--figure` names a result that the case lacks.
void check_chosen_results(const ConvergePlan& plan, const Results& results) {
  std::vector<std::string> known;
  for (const auto& entry : figures_of(results)) known.push_back(entry.first);
  if (!results.s.empty()) known.emplace_back("s");
  if (known.empty())
    bad_input(
        "the case gives no scalar result to converge. Add a port, a probe or [resonances], or widen the "
        "band.");
  for (const std::string& figure : plan.figures) {
    if (std::ranges::count(known, figure) == 0)
      bad_input("--figure: the case gives no '{}'. {}", figure, suggestion(figure, known));
  }
}

/// Whether the tolerance applies to the result with this key.
bool is_chosen(const ConvergePlan& plan, const std::string& key) {
  return plan.figures.empty() || std::ranges::count(plan.figures, key) > 0;
}

/// A test of an estimate. `scale` is what its error is relative to: the value itself, or 1 for S.
using EstimateTest = std::function<bool(const Estimate& estimate, double scale)>;

/// The keys of the chosen results whose estimates fail a test, or that have no estimate.
std::vector<std::string> keys_failing(const Convergence& convergence, const ConvergePlan& plan,
                                      const EstimateTest& passes) {
  std::vector<std::string> keys;
  for (const auto& [key, estimate] : convergence.figures) {
    if (is_chosen(plan, key) && !passes(estimate, std::abs(estimate.value))) keys.push_back(key);
  }
  if (convergence.s_estimate && is_chosen(plan, "s") && !passes(*convergence.s_estimate, 1))
    keys.emplace_back("s");
  for (const std::string& key : plan.figures) {
    if (key != "s" && !convergence.figures.contains(key)) keys.push_back(key);
  }
  return keys;
}

std::vector<std::string> keys_outside_tolerance(const Convergence& convergence, const ConvergePlan& plan) {
  return keys_failing(convergence, plan, [&](const Estimate& estimate, double scale) {
    return estimate.error <= plan.tolerance.value_or(infinity) * scale;
  });
}

/// Runs the levels, and keeps what they have given so far.
class ConvergenceStudy {
 public:
  ConvergenceStudy(RefinementLevels& refinement, const ConvergePlan& plan, const RunOptions& options,
                   Workspace& workspace)
      : refinement_(refinement), plan_(plan), options_(options), workspace_(workspace) {}

  /// Stops at the last level, when the tolerance is met, when a level fails, or when the next is not
  /// feasible.
  void run_levels() {
    run_first_level();
    const int most = plan_.levels.value_or(plan_.tolerance ? most_levels : refinement_.default_count());
    for (int level = 1; level < most; ++level) {
      if (level >= 2 && !is_worth_running(level)) return;
      attempt(setting(level), [&](const RunOptions& options) { run_level(level, options); });
      if (failure) return;
      if (plan_.tolerance && level >= 2 && keys_outside_tolerance(estimate(), plan_).empty()) return;
    }
  }

  /// The extrapolation of the levels so far. A coarse level may group its ports differently from the finest,
  /// so S is first renormalised to the finest level's groups.
  Convergence estimate() {
    const PortGroups groups = nearly_equal_ports(finest.resolved.ports, finest.results.ports);
    for (Results& level : results_)
      renormalise(level, with_shared_references(finest.resolved.ports, level.ports, groups));
    return extrapolate_levels(levels_, results_, finest.resolved.solver);
  }

  /// Separates the error of approximating curved surfaces by flat facets from the error of the fields. To do
  /// so it repeats the second level with the first level's facets. It does nothing unless the refinement
  /// follows curves.
  void separate_faceting(Convergence& convergence) {
    const MeshSettings mesh = refinement_.load(0).mesh;
    if (failure || !plan_.along.empty() || finest.curves != Curves::known || !mesh.follow_curves ||
        mesh.refine != 0)
      return;
    Case faceted = refinement_.load(1);
    faceted.mesh.follow_curves = false;
    attempt(setting(1) + " mesh.follow_curves=false", [&](const RunOptions& options) {
      const RunOptions run_options =
          study_run_options(options, "with the first level's facets", /*with_notes=*/false);
      const FinishedRun repeated = run_to_end(faceted, run_options, workspace_, name_prefix_ + "faceted");
      split_faceting(repeated.results, finest.results, convergence);
    });
  }

  FinishedRun finest;  ///< the last level that finished
  std::vector<std::string> warnings;
  std::optional<RunFailure> failure;
  std::string failed_setting;  ///< of the run that failed

 private:
  std::string setting(int level) const {
    return fmt::format("{}", fmt::join(refinement_.settings(level), " "));
  }

  /// If this level fails there is nothing to keep, so its error passes to the caller.
  void run_first_level() {
    tighten_settle(is_chosen(plan_, "s") ? truncation_error_in_s : truncation_error_in_scalar);
    run_level(0, options_);
    check_chosen_results(plan_, finest.results);
    // Only a run shows whether there is a Q, which needs a far tighter stop criterion than the other results.
    const auto is_chosen_q = [&](const auto& entry) {
      return entry.first.ends_with(".q") && is_chosen(plan_, entry.first);
    };
    if (std::ranges::none_of(figures_of(finest.results), is_chosen_q)) return;
    const bool was_tightened = tighten_settle(truncation_error_in_q);
    if (!was_tightened) return;
    levels_.clear();
    results_.clear();
    warnings.clear();
    name_prefix_ = "level-for-q-";
    run_level(0, options_);
  }

  /// Lowers solver.settle if the error of stopping a run, which is `error_per_settle` times it, would take up
  /// too much of the tolerance. Returns whether it did.
  bool tighten_settle(double error_per_settle) {
    const double settle = refinement_.load(0).solver.settle;
    const double tolerance_per_settle = least_tolerance_to_truncation * error_per_settle;
    if (!plan_.tolerance || tolerance_per_settle * settle <= *plan_.tolerance) return false;
    const double finest_tolerance = tolerance_per_settle * finest_settle;
    if (finest_tolerance > *plan_.tolerance)
      bad_input("--tolerance: {:g} is finer than a run can settle. The finest for these results is {:g}.",
                *plan_.tolerance, finest_tolerance);
    const double wanted_settle =
        *plan_.tolerance / (wanted_tolerance_to_truncation * std::max(error_per_settle, 1.0));
    refinement_.set_settle(std::max(wanted_settle, finest_settle));
    const Solver solver = refinement_.load(0).solver;
    workspace_.note(fmt::format("To reach the tolerance, the levels run with solver.settle = {:g}{}.",
                                solver.settle,
                                solver.precision == Precision::float64 ? ", in double precision" : ""));
    return true;
  }

  void run_level(int level, const RunOptions& options) {
    const Stopwatch watch;
    const RunOptions run_options = study_run_options(options, setting(level), /*with_notes=*/level == 0);
    finest = run_to_end(refinement_.load(level), run_options, workspace_,
                        name_prefix_ + std::to_string(level + 1));
    results_.push_back(finest.results);
    levels_.push_back(
        {setting(level), refinement_.relative_size(level), finest.results.cells, watch.seconds()});
    if (!finest.results.settled)
      warnings.push_back(
          fmt::format("The level {} did not settle, which the error bars leave out.", setting(level)));
  }

  /// Runs `task`, and records its failure in place of throwing it.
  void attempt(const std::string& run_setting, const std::function<void(const RunOptions&)>& task) {
    failure = failure_of(options_, task);
    if (failure) failed_setting = run_setting;
  }

  /// Whether the level would add cells, and would fit in memory.
  bool is_worth_running(int level) {
    const auto cells = static_cast<double>(levels_[level - 1].cells);
    const double growth = cells / static_cast<double>(levels_[level - 2].cells);
    const double needed_bytes =
        std::max(peak_memory() - memory_at_start_, least_bytes_per_cell * cells) * growth;
    const bool fits = min_over_ranks(needed_bytes > usable_memory_fraction * usable_memory() ? 0 : 1) == 1;
    if (growth < least_cell_growth) {
      warnings.push_back(fmt::format("Stopped before {}: the setting hardly adds cells.", setting(level)));
    } else if (!fits) {
      warnings.push_back(fmt::format("Stopped before {}, which would need about {} of memory.",
                                     setting(level), format_with_si_prefix(needed_bytes, "B", 3)));
    }
    return fits && growth >= least_cell_growth;
  }

  RefinementLevels& refinement_;
  const ConvergePlan& plan_;
  const RunOptions& options_;
  Workspace& workspace_;
  double memory_at_start_ = peak_memory();
  std::string name_prefix_ = "level-";  ///< of the runs in the checkpoint
  std::vector<Level> levels_;
  std::vector<Results> results_;
};

/// Records whether the tolerance is met, and warns where the error bars cannot be trusted.
void judge_convergence(const ConvergePlan& plan, Curves curves, Convergence& convergence,
                       std::vector<std::string>& warnings) {
  const std::vector<std::string> keys =
      keys_failing(convergence, plan, [](const Estimate& estimate, double) { return estimate.asymptotic; });
  if (!keys.empty() && convergence.levels.size() > 1) {
    warnings.push_back(
        fmt::format("The levels are not yet in the asymptotic range for {}, so those error bars are wide "
                    "guesses. Add a level, "
                    "or start finer.",
                    fmt::join(keys, ", ")));
  }
  if (plan.along.empty() && curves == Curves::unknown) {
    warnings.emplace_back(
        "A first-order mesh file does not say where its surfaces curve. The extrapolated value is that of "
        "its flat "
        "facets.");
  }
  convergence.tolerance = plan.tolerance;
  const std::vector<std::string> missed = keys_outside_tolerance(convergence, plan);
  convergence.tolerance_met = !plan.tolerance || missed.empty();
  if (plan.tolerance && !missed.empty())
    warnings.push_back(
        fmt::format("The tolerance {:g} is not met by {}.", *plan.tolerance, fmt::join(missed, ", ")));
}

/// Writes the Touchstone files of the extrapolated S, which is referred to the extrapolated port impedances.
void write_extrapolated_s(const FinishedRun& finest, OutputFolder& folder) {
  Results results = finest.results;
  if (!results.convergence || !results.convergence->s_estimate) return;
  results.s = results.convergence->s;
  const PortGroups groups = nearly_equal_ports(finest.resolved.ports, results.ports);
  for (PortResult& port : results.ports) {
    const auto estimate = results.convergence->figures.find("ports." + port.name + ".z0");
    if (estimate == results.convergence->figures.end()) continue;
    const double extrapolated_z0 = estimate->second.value;
    for (double& impedance : port.z0_spectrum) impedance *= extrapolated_z0 / port.z0;
    port.z0 = extrapolated_z0;
  }
  results.ports = with_shared_references(finest.resolved.ports, results.ports, groups);
  results.mixed_mode_s = to_mixed_mode(results);
  write_touchstone("extrapolated", results, folder);
}

}  // namespace

Results converge(const CaseSource& source, const ConvergePlan& plan, const RunOptions& options) {
  if (plan.levels && (*plan.levels < 2 || *plan.levels > most_levels))
    bad_input("--levels: must be from 2 to {}; an observed order needs 3.", most_levels);
  if (plan.tolerance && !(*plan.tolerance > 0)) bad_input("--tolerance: must be above zero.");
  RefinementLevels refinement(source, plan.along);
  const Case first = refinement.load(0);
  if (first.solver.steps || first.solver.time_step)
    bad_input("{}: solver.steps and solver.time_step cannot hold for all levels. Leave them out.",
              source.file.string());
  Workspace workspace(options);

  ConvergenceStudy study(refinement, plan, options, workspace);
  study.run_levels();
  Convergence convergence = study.estimate();
  study.separate_faceting(convergence);
  Results& results = study.finest.results;
  workspace.add_remarks_to(results);
  std::ranges::copy(study.warnings, std::back_inserter(results.warnings));
  judge_convergence(plan, study.finest.curves, convergence, results.warnings);
  if (study.failure) {
    convergence.failure = {study.failed_setting, study.failure->message};
    results.warnings.push_back(
        fmt::format("The study is incomplete, because the run with {} failed.", study.failed_setting));
  }
  results.convergence = std::move(convergence);
  if (OutputFolder* folder = workspace.folder()) {
    write_extrapolated_s(study.finest, *folder);
    write_results(study.finest.resolved, results, *folder,
                  study.failure ? Checkpoint::keep : Checkpoint::remove);
  }
  if (!study.failure) return std::move(results);
  const std::string message =
      fmt::format("the run with {} failed: {}", study.failed_setting, study.failure->message);
  throw_incomplete({message, study.failure->is_bad_input},
                   {std::make_shared<Results>(std::move(results)), nullptr});
}

}  // namespace barywave
