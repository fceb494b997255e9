#include <algorithm>

#include "barywave/study/studies.hpp"
#include "core/fail.hpp"
#include "core/machine.hpp"
#include "core/names.hpp"
#include "core/ranks.hpp"
#include "study/estimates.hpp"
#include "study/finished_run.hpp"

namespace barywave {
namespace {

/// The settings of the successive levels.
class Ladder {
 public:
  Ladder(const CaseSource& source, const ConvergePlan& plan)
      : source_(source), first_refine_(source.load().mesh.refine) {
    for (const Variation& variation : plan.along) {
      std::vector<double>& values = along_.emplace_back(variation.key, std::vector<double>()).second;
      for (const std::string& text : variation.values) {
        char* end = nullptr;
        values.push_back(std::strtod(text.c_str(), &end));
        if (*end != '\0' || !(values.back() > 0))
          bad_input("--vary {}: '{}' is not a plain number above zero.", variation.key, text);
      }
      if (values.size() < 2 || values.size() != along_[0].second.size())
        bad_input("--vary {}: give two values or more, and as many for every key.", variation.key);
    }
    for (int level = 1; level < listed(); ++level) {
      if (size(level) > size(level - 1) / 1.1)
        bad_input("--vary {}: the values must rise, or fall, by a tenth or more each time.", along_[0].first);
    }
  }

  int listed() const { return along_.empty() ? 3 : count_of(along_[0].second); }

  double size(int level) const {
    if (along_.empty()) return std::pow(0.5, level);
    const double ratio = value(0, level) / value(0, 0);
    return value(0, 1) < value(0, 0) ? ratio : 1 / ratio;
  }

  std::vector<std::string> settings(int level) const {
    if (along_.empty()) return {fmt::format("mesh.refine={}", first_refine_ + level)};
    std::vector<std::string> result(along_.size());
    for (int k = 0; k < count_of(along_); ++k)
      result[k] = fmt::format("{}={:.12g}", along_[k].first, value(k, level));
    return result;
  }

  Case load(int level) const {
    std::vector<std::string> overrides = settings(level);
    // The time step must shrink with the cells, or its error would hide from the extrapolation.
    overrides.emplace_back("solver.local_stepping=false");
    return source_.load(overrides);
  }

 private:
  /// Past its end a list goes on by its last ratio; whole numbers stay whole.
  double value(int key, int level) const {
    const std::vector<double>& values = along_[key].second;
    const int last = count_of(values) - 1;
    if (level <= last) return values[level];
    const double next = values[last] * std::pow(values[last] / values[last - 1], level - last);
    return values[last] > values[0] && values[last] == std::round(values[last]) ? std::round(next) : next;
  }

  CaseSource source_;
  int first_refine_;
  std::vector<std::pair<std::string, std::vector<double>>> along_;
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

/// The chosen figures whose estimates are not `good`, given the size that their errors are measured by.
template <class Good>
std::vector<std::string> failing(const Convergence& convergence, const ConvergePlan& plan, const Good& good) {
  std::vector<std::string> keys;
  const auto judge = [&](const std::string& key, const Estimate& estimate, double scale) {
    if ((plan.figures.empty() || std::ranges::count(plan.figures, key) > 0) && !good(estimate, scale))
      keys.push_back(key);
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

struct Climb {
  std::vector<Level> levels;
  std::vector<Results> results;
  FinishedRun finest;
  std::vector<std::string> warnings;
};

Climb climb(const Ladder& ladder, const ConvergePlan& plan, const RunOptions& options, Workspace& workspace) {
  const int most = plan.levels.value_or(plan.tolerance ? 11 : ladder.listed());
  const double memory_at_start = peak_memory();
  Climb done;
  for (int level = 0; level < most; ++level) {
    const std::string setting = fmt::format("{}", fmt::join(ladder.settings(level), " "));
    if (level >= 2) {
      const double growth = static_cast<double>(done.levels[level - 1].cells) /
                            static_cast<double>(done.levels[level - 2].cells);
      const double need =
          std::max(peak_memory() - memory_at_start, 700.0 * static_cast<double>(done.levels.back().cells)) *
          growth;
      if (least_over_ranks(need > 0.9 * usable_memory() ? 0 : 1) == 0 || growth < 1.05) {
        done.warnings.push_back(
            growth < 1.05 ? fmt::format("Stopped before {}: the setting hardly adds cells.", setting)
                          : fmt::format("Stopped before {}, which would need about {} of memory.", setting,
                                        with_prefix(need, "B", 3)));
        break;
      }
    }
    const Stopwatch watch;
    done.finest = run_to_end(ladder.load(level), part_options(options, setting, level == 0), workspace,
                             fmt::format("level-{}", level + 1));
    const Results& results = done.results.emplace_back(done.finest.results);
    done.levels.push_back({setting, ladder.size(level), results.cells, watch.seconds()});
    if (level == 0) check_chosen_figures(plan, results);
    if (!results.settled)
      done.warnings.push_back(
          fmt::format("The level {} did not settle, which the error bars leave out.", setting));
    if (plan.tolerance && level >= 2 &&
        missing_tolerance(estimate_limits(done.levels, done.results, done.finest.resolved.solver), plan)
            .empty())
      break;
  }
  return done;
}

void add_verdicts(const ConvergePlan& plan, Curves curves, Convergence& convergence,
                  std::vector<std::string>& warnings) {
  if (const auto keys = failing(convergence, plan, [](const Estimate& e, double) { return e.asymptotic; });
      !keys.empty()) {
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

void write_extrapolated_s(Results results, OutputFolder& folder) {
  if (!results.convergence || !results.convergence->s_estimate) return;
  results.s = results.convergence->s;
  for (PortResult& port : results.ports) {
    if (port.reference == port.z0)
      port.reference = results.convergence->figures.at("ports." + port.name + ".z0").value;
  }
  write_touchstone("extrapolated", results, folder);
}

}  // namespace

Results converge(const CaseSource& source, const ConvergePlan& plan, const RunOptions& options) {
  if (plan.levels && (*plan.levels < 2 || *plan.levels > 11))
    bad_input("--levels: must be from 2 to 11; an observed order needs 3.");
  if (plan.tolerance && !(*plan.tolerance > 0)) bad_input("--tolerance: must be above zero.");
  const Ladder ladder(source, plan);
  const Case first = ladder.load(0);
  if (first.solver.steps || first.solver.time_step)
    bad_input("{}: solver.steps and solver.time_step cannot hold for all levels. Leave them out.",
              source.file.string());
  if (plan.tolerance && *plan.tolerance < (plan.figures.empty() ? 2 : 0.1) * first.solver.settle) {
    bad_input("--tolerance: {:g} is finer than the runs settle. Add --set solver.settle={:g}.",
              *plan.tolerance, *plan.tolerance / 10);
  }
  Workspace workspace(options);

  Climb done = climb(ladder, plan, options, workspace);
  Results& results = done.finest.results;
  Convergence convergence = estimate_limits(done.levels, done.results, first.solver);
  if (plan.along.empty() && done.finest.curves == Curves::known && first.mesh.follow_curves &&
      first.mesh.refine == 0) {
    Case faceted = ladder.load(1);
    faceted.mesh.follow_curves = false;
    split_faceting(run_to_end(faceted, part_options(options, "with the first level's facets", false),
                              workspace, "level-faceted")
                       .results,
                   results, convergence);
  }
  std::ranges::copy(done.warnings, std::back_inserter(results.warnings));
  add_verdicts(plan, done.finest.curves, convergence, results.warnings);
  results.convergence = std::move(convergence);
  if (OutputFolder* folder = workspace.folder()) {
    write_extrapolated_s(results, *folder);
    write_results(done.finest, *folder);
  }
  return std::move(results);
}

}  // namespace barywave
