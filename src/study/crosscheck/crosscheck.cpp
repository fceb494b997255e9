// `barywave crosscheck`: runs one case on two engines, and compares their scalar results and S-parameters.
#include <algorithm>

#include "barywave/study/studies.hpp"
#include "core/errors.hpp"
#include "model/key_location.hpp"
#include "model/keywords.hpp"
#include "solver/finished_run.hpp"
#include "solver/results/result_files.hpp"
#include "study/convergence/estimates.hpp"
#include "study/study_run_options.hpp"

namespace barywave {
namespace {

/// An S entry may differ by this many tolerances, since it gathers the error of phase along a whole line.
constexpr double s_allowance = 3;

/// Records a disagreement for each resonance of `own` that `other` lacks. One that is near an end of the band
/// is excused, since the other engine may have it just outside.
void compare_resonances(const Results& own, const Results& other, double tolerance, Crosscheck& check) {
  if (!own.resonances || !other.resonances) return;
  for (const Resonance& resonance : *own.resonances) {
    const auto near = [&](double frequency) {
      return std::abs(frequency / resonance.frequency - 1) <= tolerance;
    };
    if (std::ranges::any_of(*other.resonances, near, &Resonance::frequency) ||
        near(own.frequencies.front()) || near(own.frequencies.back()))
      continue;
    check.remarks.push_back(fmt::format("Only {} has a resonance within the tolerance of {}.", own.engine,
                                        format_with_si_prefix(resonance.frequency, "Hz", 6)));
    check.agree = false;
  }
}

Crosscheck compare_runs(const Results& first, const Results& second, double tolerance) {
  Crosscheck check{second.engine, tolerance, true, {}, {}, {}, second.s, second.lines, second.cuts};
  const std::map<std::string, double> second_scalars = matched_scalars(second, first);
  for (const auto& [key, value] : figures_of(first)) {
    if (!second_scalars.contains(key)) continue;
    Difference difference{value, second_scalars.at(key), true};
    difference.agree = std::abs(difference.relative()) <= tolerance;
    // Frequencies are judged below, where one that has crossed the band's end is allowed for.
    check.agree = check.agree && (difference.agree || key.ends_with(".frequency"));
    check.figures[key] = difference;
  }
  compare_resonances(first, second, tolerance, check);
  compare_resonances(second, first, tolerance, check);
  if (!first.s.empty()) {
    check.s_difference = (flattened(first.s) - flattened(second.s)).cwiseAbs().maxCoeff();
    check.s_tolerance = s_allowance * tolerance;
    check.agree = check.agree && *check.s_difference <= check.s_tolerance;
  }
  if (check.figures.empty() && check.remarks.empty())
    bad_input(
        "the case gives no scalar result to compare. Add a port, a probe or [resonances], or widen the "
        "band.");
  return check;
}

FinishedRun run_on_engine(Case description, EngineType engine, const RunOptions& options, bool with_notes,
                          Workspace& workspace) {
  description.solver.engine = engine;
  const RunOptions run_options = study_run_options(options, keyword(engine), with_notes);
  return run_to_end(description, run_options, workspace, "engine-" + keyword(engine));
}

}  // namespace

Results crosscheck(const Case& description, const CrosscheckPlan& plan, const RunOptions& options) {
  if (!(plan.tolerance > 0)) bad_input("--tolerance: must be above zero.");
  if (plan.first == plan.second) bad_input("--engines: name two different engines.");
  if (description.solver.steps)
    bad_input("{}: the engines' steps differ in length. Leave the key out.",
              key_location(description, "solver.steps"));
  Workspace workspace(options);
  OutputFolder* folder = workspace.folder();
  FinishedRun first = run_on_engine(description, plan.first, options, /*with_notes=*/true, workspace);
  const Results second =
      run_on_engine(description, plan.second, options, /*with_notes=*/false, workspace).results;
  for (std::string& warning : first.results.warnings)
    warning = fmt::format("{}: {}", first.results.engine, warning);
  for (const std::string& warning : second.warnings)
    first.results.warnings.push_back(fmt::format("{}: {}", second.engine, warning));
  workspace.add_remarks_to(first.results);
  first.results.crosscheck = compare_runs(first.results, second, plan.tolerance);
  if (folder && !second.s.empty()) write_touchstone(second.engine, second, *folder);
  if (folder) write_results(first.resolved, first.results, *folder);
  return std::move(first.results);
}

}  // namespace barywave
