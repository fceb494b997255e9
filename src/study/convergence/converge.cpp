#include <algorithm>

#include "analysis/network.hpp"
#include "barywave/study/studies.hpp"
#include "core/errors.hpp"
#include "core/machine.hpp"
#include "core/mpi.hpp"
#include "core/names.hpp"
#include "solver/finished_run.hpp"
#include "solver/results/port_references.hpp"
#include "study/convergence/estimates.hpp"
#include "study/failures.hpp"

namespace barywave {
namespace {

/// The smallest solver.settle that a case may have.
constexpr double finest_settle = 1e-7;

/// Below this solver.settle, the round-off of single precision is no longer negligible beside it.
constexpr double finest_settle_in_single = 1e-5;

/// The values that one key takes on the levels, all in the unit of the first.
struct LevelValues {
  std::string key;
  std::vector<double> values{};
  std::string unit{};  ///< empty for bare numbers
};

LevelValues parse_level_values(const Variation& variation) {
  LevelValues list{variation.key};
  for (std::string text : variation.values) {
    std::erase_if(text, [](char c) { return c == '"' || c == '\''; });
    char* end = nullptr;
    double value = std::strtod(text.c_str(), &end);
    const std::string unit(trimmed(end));
    const std::optional<Quantity> quantity = quantity_of_unit(unit);
    if (!(value > 0) || !std::isfinite(value) || (!unit.empty() && !quantity))
      bad_input("--vary {}: '{}' is not a number above zero, with or without a unit.", variation.key, text);
    if (list.values.empty()) list.unit = unit;
    if (quantity != quantity_of_unit(list.unit))
      bad_input("--vary {}: give all values units of one kind, or give none a unit.", variation.key);
    if (quantity) value = parse_quantity(text, *quantity) / parse_quantity("1 " + list.unit, *quantity);
    list.values.push_back(value);
  }
  return list;
}

/// The settings of the successive levels.
class RefinementLevels {
 public:
  RefinementLevels(const CaseSource& source, const ConvergePlan& plan)
      : source_(source), first_refine_(source.load().mesh.refine) {
    for (const Variation& variation : plan.along) {
      const std::vector<double>& values = along_.emplace_back(parse_level_values(variation)).values;
      if (values.size() < 2 || values.size() != along_[0].values.size())
        bad_input("--vary {}: give two values or more, and as many for every key.", variation.key);
    }
    for (int level = 1; level < listed(); ++level) {
      if (size(level) > size(level - 1) / 1.1)
        bad_input("--vary {}: the values must rise, or fall, by a tenth or more each time.", along_[0].key);
    }
  }

  int listed() const { return along_.empty() ? 3 : count_of(along_[0].values); }

  double size(int level) const {
    if (along_.empty()) return std::pow(0.5, level);
    const double ratio = value(0, level) / value(0, 0);
    return value(0, 1) < value(0, 0) ? ratio : 1 / ratio;
  }

  std::vector<std::string> settings(int level) const {
    if (along_.empty()) return {fmt::format("mesh.refine={}", first_refine_ + level)};
    std::vector<std::string> result(along_.size());
    for (int k = 0; k < count_of(along_); ++k)
      result[k] = fmt::format("{}={:.12g}{}", along_[k].key, value(k, level), along_[k].unit);
    return result;
  }

  Case load(int level) const {
    std::vector<std::string> overrides = settings(level);
    // The time step must shrink with the cells, or its error would hide from the extrapolation.
    overrides.emplace_back("solver.local_stepping=false");
    Case description = source_.load(overrides);
    description.solver.settle = settle_.value_or(description.solver.settle);
    if (settle_ && *settle_ < finest_settle_in_single) description.solver.precision = Precision::float64;
    return description;
  }

  /// Replaces solver.settle on all levels, and chooses the precision that it needs.
  void set_settle(double settle) { settle_ = settle; }

 private:
  /// Past its end a list goes on by its last ratio; whole numbers stay whole.
  double value(int key, int level) const {
    const std::vector<double>& values = along_[key].values;
    const int last = count_of(values) - 1;
    if (level <= last) return values[level];
    const double next = values[last] * std::pow(values[last] / values[last - 1], level - last);
    const bool is_count =
        along_[key].unit.empty() && values[last] > values[0] && values[last] == std::round(values[last]);
    return is_count ? std::round(next) : next;
  }

  CaseSource source_;
  int first_refine_;
  std::vector<LevelValues> along_;
  std::optional<double> settle_;
};

void check_chosen_figures(const ConvergePlan& plan, const Results& results) {
  std::vector<std::string> known;
  for (const auto& entry : figures_of(results)) known.push_back(entry.first);
  if (!results.s.empty()) known.emplace_back("s");
  if (known.empty())
    bad_input(
        "the case gives no figure to converge. Add a port, a probe or [resonances], or widen the band.");
  for (const std::string& figure : plan.figures) {
    if (std::ranges::count(known, figure) == 0)
      bad_input("--figure: the case gives no '{}'. {}", figure, suggestion(figure, known));
  }
}

bool is_chosen(const ConvergePlan& plan, const std::string& key) {
  return plan.figures.empty() || std::ranges::count(plan.figures, key) > 0;
}

/// The chosen figures whose estimates are not `good`, given the size that their errors are measured by.
template <class Good>
std::vector<std::string> failing(const Convergence& convergence, const ConvergePlan& plan, const Good& good) {
  std::vector<std::string> keys;
  const auto judge = [&](const std::string& key, const Estimate& estimate, double scale) {
    if (is_chosen(plan, key) && !good(estimate, scale)) keys.push_back(key);
  };
  for (const auto& [key, estimate] : convergence.figures) judge(key, estimate, std::abs(estimate.value));
  if (convergence.s_estimate) judge("s", *convergence.s_estimate, 1);
  for (const std::string& key : plan.figures) {
    if (key != "s" && !convergence.figures.contains(key)) keys.push_back(key);
  }
  return keys;
}

std::vector<std::string> missing_tolerance(const Convergence& convergence, const ConvergePlan& plan) {
  return failing(convergence, plan, [&](const Estimate& e, double scale) {
    return e.error <= plan.tolerance.value_or(infinity) * scale;
  });
}

/// Runs the levels, and keeps what they have given so far.
class ConvergenceStudy {
 public:
  ConvergenceStudy(RefinementLevels& ladder, const ConvergePlan& plan, const RunOptions& options,
                   Workspace& workspace)
      : ladder_(ladder), plan_(plan), options_(options), workspace_(workspace) {}

  void run_levels() {
    run_first_level();
    const int most = plan_.levels.value_or(plan_.tolerance ? 11 : ladder_.listed());
    for (int level = 1; level < most; ++level) {
      if (level >= 2 && !is_worth_running(level)) return;
      if (!attempt(setting(level), [&](const RunOptions& own) { run_level(level, own); })) return;
      if (plan_.tolerance && level >= 2 && missing_tolerance(estimate(), plan_).empty()) return;
    }
  }

  /// The limits from the levels so far. A coarse level may group its ports differently from the finest, so
  /// S is first brought to the finest level's groups.
  Convergence estimate() {
    const PortGroups groups = nearly_equal_ports(finest.resolved, finest.results.ports);
    for (Results& level : results_)
      renormalise(level, with_shared_references(finest.resolved, level.ports, groups));
    return estimate_limits(levels_, results_, finest.resolved.solver);
  }

  /// Repeats the second level with the first level's facets, where that tells the two kinds of error apart.
  void separate_faceting(Convergence& convergence) {
    const MeshSettings mesh = ladder_.load(0).mesh;
    if (failure || !plan_.along.empty() || finest.curves != Curves::known || !mesh.follow_curves ||
        mesh.refine != 0)
      return;
    Case faceted = ladder_.load(1);
    faceted.mesh.follow_curves = false;
    attempt(setting(1) + " mesh.follow_curves=false", [&](const RunOptions& own) {
      const RunOptions part = part_options(own, "with the first level's facets", false);
      split_faceting(run_to_end(faceted, part, workspace_, name_prefix_ + "faceted").results, finest.results,
                     convergence);
    });
  }

  FinishedRun finest;
  std::vector<std::string> warnings;
  std::optional<RunFailure> failure;
  std::string failed_setting;

 private:
  std::string setting(int level) const { return fmt::format("{}", fmt::join(ladder_.settings(level), " ")); }

  /// If this level fails there is nothing to keep, so its error passes to the caller.
  void run_first_level() {
    tighten_settle(is_chosen(plan_, "s") ? unsettled_in_s : unsettled_in_figure);
    run_level(0, options_);
    check_chosen_figures(plan_, finest.results);
    // Only a run shows whether there is a Q, which needs far better settling than the other figures.
    const auto is_chosen_q = [&](const auto& figure) {
      return figure.first.ends_with(".q") && is_chosen(plan_, figure.first);
    };
    if (std::ranges::none_of(figures_of(finest.results), is_chosen_q) || !tighten_settle(unsettled_in_q))
      return;
    levels_.clear();
    results_.clear();
    warnings.clear();
    name_prefix_ = "level-for-q-";
    run_level(0, options_);
  }

  /// Lowers solver.settle where what it leaves unsettled, `share` times itself, would fill over half of the
  /// tolerance. Returns whether it did.
  bool tighten_settle(double share) {
    const double settle = ladder_.load(0).solver.settle;
    if (!plan_.tolerance || 2 * share * settle <= *plan_.tolerance) return false;
    if (2 * share * finest_settle > *plan_.tolerance)
      bad_input("--tolerance: {:g} is finer than a run can settle. The finest for these figures is {:g}.",
                *plan_.tolerance, 2 * share * finest_settle);
    ladder_.set_settle(std::max(*plan_.tolerance / (10 * std::max(share, 1.0)), finest_settle));
    const Solver solver = ladder_.load(0).solver;
    workspace_.note(fmt::format("To reach the tolerance, the levels run with solver.settle = {:g}{}.",
                                solver.settle,
                                solver.precision == Precision::float64 ? ", in double precision" : ""));
    return true;
  }

  void run_level(int level, const RunOptions& options) {
    const Stopwatch watch;
    finest = run_to_end(ladder_.load(level), part_options(options, setting(level), level == 0), workspace_,
                        name_prefix_ + std::to_string(level + 1));
    results_.push_back(finest.results);
    levels_.push_back({setting(level), ladder_.size(level), finest.results.cells, watch.seconds()});
    if (!finest.results.settled)
      warnings.push_back(
          fmt::format("The level {} did not settle, which the error bars leave out.", setting(level)));
  }

  bool attempt(const std::string& run_setting, const std::function<void(const RunOptions&)>& task) {
    failure = failure_of(options_, task);
    if (failure) failed_setting = run_setting;
    return !failure;
  }

  /// Whether the level would add cells, and would fit in memory.
  bool is_worth_running(int level) {
    constexpr double least_bytes_per_cell = 700, usable_share = 0.9, least_growth = 1.05;
    const auto cells = static_cast<double>(levels_[level - 1].cells);
    const double growth = cells / static_cast<double>(levels_[level - 2].cells);
    const double need = std::max(peak_memory() - memory_at_start_, least_bytes_per_cell * cells) * growth;
    const bool fits = least_over_ranks(need > usable_share * usable_memory() ? 0 : 1) == 1;
    if (growth < least_growth) {
      warnings.push_back(fmt::format("Stopped before {}: the setting hardly adds cells.", setting(level)));
    } else if (!fits) {
      warnings.push_back(fmt::format("Stopped before {}, which would need about {} of memory.",
                                     setting(level), with_prefix(need, "B", 3)));
    }
    return fits && growth >= least_growth;
  }

  RefinementLevels& ladder_;
  const ConvergePlan& plan_;
  const RunOptions& options_;
  Workspace& workspace_;
  double memory_at_start_ = peak_memory();
  std::string name_prefix_ = "level-";  ///< of the runs in the checkpoint
  std::vector<Level> levels_;
  std::vector<Results> results_;
};

void add_verdicts(const ConvergePlan& plan, Curves curves, Convergence& convergence,
                  std::vector<std::string>& warnings) {
  if (const auto keys = failing(convergence, plan, [](const Estimate& e, double) { return e.asymptotic; });
      !keys.empty() && convergence.levels.size() > 1) {
    warnings.push_back(
        fmt::format("The levels are not yet in the asymptotic range for {}, so those error bars are wide "
                    "guesses. Add a level, "
                    "or start finer.",
                    fmt::join(keys, ", ")));
  }
  if (plan.along.empty() && curves == Curves::unknown) {
    warnings.emplace_back(
        "A first-order mesh file does not say where its surfaces curve. The limit is that of its flat "
        "facets.");
  }
  convergence.tolerance = plan.tolerance;
  const std::vector<std::string> missed = missing_tolerance(convergence, plan);
  convergence.tolerance_met = !plan.tolerance || missed.empty();
  if (plan.tolerance && !missed.empty())
    warnings.push_back(
        fmt::format("The tolerance {:g} is not met by {}.", *plan.tolerance, fmt::join(missed, ", ")));
}

/// The extrapolated S is referred to the limits of the ports' impedances.
void write_extrapolated_s(const FinishedRun& finest, OutputFolder& folder) {
  Results results = finest.results;
  if (!results.convergence || !results.convergence->s_estimate) return;
  results.s = results.convergence->s;
  const PortGroups groups = nearly_equal_ports(finest.resolved, results.ports);
  for (PortResult& port : results.ports) {
    const auto limit = results.convergence->figures.find("ports." + port.name + ".z0");
    if (limit == results.convergence->figures.end()) continue;
    for (double& impedance : port.z0_spectrum) impedance *= limit->second.value / port.z0;
    port.z0 = limit->second.value;
  }
  results.ports = with_shared_references(finest.resolved, results.ports, groups);
  write_touchstone("extrapolated", results, folder);
}

}  // namespace

Results converge(const CaseSource& source, const ConvergePlan& plan, const RunOptions& options) {
  if (plan.levels && (*plan.levels < 2 || *plan.levels > 11))
    bad_input("--levels: must be from 2 to 11; an observed order needs 3.");
  if (plan.tolerance && !(*plan.tolerance > 0)) bad_input("--tolerance: must be above zero.");
  RefinementLevels ladder(source, plan);
  const Case first = ladder.load(0);
  if (first.solver.steps || first.solver.time_step)
    bad_input("{}: solver.steps and solver.time_step cannot hold for all levels. Leave them out.",
              source.file.string());
  Workspace workspace(options);

  ConvergenceStudy study(ladder, plan, options, workspace);
  study.run_levels();
  Convergence convergence = study.estimate();
  study.separate_faceting(convergence);
  Results& results = study.finest.results;
  workspace.add_remarks_to(results);
  std::ranges::copy(study.warnings, std::back_inserter(results.warnings));
  add_verdicts(plan, study.finest.curves, convergence, results.warnings);
  if (study.failure) {
    convergence.failure = {study.failed_setting, study.failure->message};
    results.warnings.push_back(
        fmt::format("The study is incomplete, because the run with {} failed.", study.failed_setting));
  }
  results.convergence = std::move(convergence);
  if (OutputFolder* folder = workspace.folder()) {
    write_extrapolated_s(study.finest, *folder);
    write_results(study.finest, *folder, study.failure ? Checkpoint::keep : Checkpoint::remove);
  }
  if (!study.failure) return std::move(results);
  const std::string message =
      fmt::format("the run with {} failed: {}", study.failed_setting, study.failure->message);
  throw_incomplete({message, study.failure->is_bad_input},
                   {std::make_shared<Results>(std::move(results)), nullptr});
}

}  // namespace barywave
