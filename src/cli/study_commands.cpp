#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/job.hpp"
#include "core/errors.hpp"
#include "core/ids.hpp"
#include "core/names.hpp"
#include "io/report/study_report.hpp"
#include "model/keywords.hpp"

namespace barywave {
namespace {

constexpr int disagreement_status = 4;

struct StudyJob {
  Job job;
  std::vector<std::string> variations;
  std::optional<int> levels;
  std::string tolerance;
  std::vector<std::string> figures;
  std::string engines = "dsi,yee";
};

/// "KEY=A,B,C". A comma inside brackets or quotes belongs to its value.
Variation parse_variation(const std::string& text) {
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos) bad_input("--vary {}: write it as KEY=A,B,C.", text);
  Variation variation{std::string(trimmed(text.substr(0, equals))), {""}};
  int depth = 0;
  char quote = 0;
  for (const char c : text.substr(equals + 1)) {
    if (quote == 0 && (c == '[' || c == '{' || c == '(')) ++depth;
    if (quote == 0 && (c == ']' || c == '}' || c == ')')) --depth;
    if (c == '"' || c == '\'') quote = quote == 0 ? c : quote == c ? '\0' : quote;
    if (c == ',' && depth == 0 && quote == 0) {
      variation.values.emplace_back();
    } else {
      variation.values.back() += c;
    }
  }
  for (std::string& value : variation.values) value = std::string(trimmed(value));
  return variation;
}

std::vector<Variation> variations_of(const StudyJob& study) {
  std::vector<Variation> result(study.variations.size());
  std::ranges::transform(study.variations, result.begin(), parse_variation);
  return result;
}

std::optional<double> parse_tolerance(const std::string& text) {
  if (text.empty()) return std::nullopt;
  char* end = nullptr;
  const double value = std::strtod(text.c_str(), &end);
  if (end == text.c_str() || (*end != '\0' && trimmed(end) != "%"))
    bad_input("--tolerance {}: write it like 0.001 or 0.1%.", text);
  return *end == '\0' ? value : value / 100;
}

void print_convergence(Job& job, const Results& results, const RunOptions& options) {
  for (const Rows& rows : convergence_tables(results)) fmt::print("\n{}", plain_table(rows));
  fmt::print("\n");
  job.warn(results.warnings);
  job.finish(options);
}

void converge_case(StudyJob& study) {
  const RunOptions options = study.job.options();
  const ConvergePlan plan{study.levels, parse_tolerance(study.tolerance), study.figures,
                          variations_of(study)};
  try {
    const Results results = converge(study.job.source(), plan, options);
    print_convergence(study.job, results, options);
    if (results.convergence && !results.convergence->tolerance_met)
      throw CLI::RuntimeError(disagreement_status);
  } catch (const IncompleteStudy& incomplete) {
    print_convergence(study.job, *incomplete.results, options);
    throw;
  }
}

void crosscheck_case(StudyJob& study) {
  const std::vector<std::string> names = parse_variation("=" + study.engines).values,
                                 known = keywords(choices_of(EngineType()));
  if (names.size() != 2) bad_input("--engines {}: name two, as in dsi,yee.", study.engines);
  const auto engine = [&](const std::string& name) {
    if (index_of(known, name) == count_of(known))
      bad_input("--engines: '{}' is not an engine. {}", name, suggestion(name, known));
    return static_cast<EngineType>(index_of(known, name));
  };
  const RunOptions options = study.job.options();
  const CrosscheckPlan plan{engine(names[0]), engine(names[1]),
                            parse_tolerance(study.tolerance).value_or(CrosscheckPlan().tolerance)};
  const Results results = crosscheck(study.job.load(), plan, options);
  const Crosscheck check = results.crosscheck.value_or(Crosscheck());
  fmt::print("\n{}\n{}\n", plain_table(crosscheck_table(results, check)), crosscheck_verdict(results, check));
  study.job.warn(results.warnings);
  study.job.finish(options);
  if (!check.agree) throw CLI::RuntimeError(disagreement_status);
}

void print_sweep(Job& job, const Sweep& result, const RunOptions& options) {
  fmt::print("\n{}\n", plain_table(sweep_table(result)));
  for (const SweepPoint& point : result.points) {
    if (point.error) fmt::print("{} failed: {}\n", point.folder, *point.error);
  }
  for (const SweepPoint& point : result.points) {
    for (const std::string& warning : point.warnings) job.warn({point.folder + ": " + warning});
  }
  job.finish(options);
}

void sweep_case(StudyJob& study) {
  const RunOptions options = study.job.options();
  try {
    print_sweep(study.job, sweep(study.job.source(), variations_of(study), options), options);
  } catch (const IncompleteStudy& incomplete) {
    print_sweep(study.job, *incomplete.sweep, options);
    throw;
  }
}

}  // namespace

void add_study_commands(CLI::App& program) {
  const auto study = std::make_shared<StudyJob>();
  const auto add_vary = [&](CLI::App* command, const std::string& help) {
    study->job.add_to(*command);
    return command->add_option("--vary", study->variations, help)
        ->type_name("KEY=A,B,C")
        ->allow_extra_args(false);
  };
  CLI::App* converging =
      program.add_subcommand("converge", "Refine, extrapolate, and give the order and an error bar")
          ->callback([study] { converge_case(*study); });
  add_vary(converging, "Refine along this key in place of mesh.refine; repeated keys change together");
  converging
      ->add_option("--levels", study->levels, "How many levels (default: 3); with --tolerance, the most")
      ->type_name("N");
  converging
      ->add_option("--tolerance", study->tolerance,
                   "Refine until the error bars are under this, such as 0.1%")
      ->type_name("X");
  converging
      ->add_option("--figure", study->figures,
                   "Apply the tolerance to this figure only, or to s; may be repeated")
      ->type_name("KEY")
      ->allow_extra_args(false);
  CLI::App* crossing =
      program.add_subcommand("crosscheck", "Run two engines and compare them")->callback([study] {
        crosscheck_case(*study);
      });
  study->job.add_to(*crossing);
  crossing->remove_option(crossing->get_option("--engine"));
  crossing->add_option("--engines", study->engines, "The two engines (default: dsi,yee)")->type_name("A,B");
  crossing->add_option("--tolerance", study->tolerance, "By how much a figure may differ (default: 1%)")
      ->type_name("X");
  CLI::App* sweeping =
      program.add_subcommand("sweep", "One run for each value, and one table")->callback([study] {
        sweep_case(*study);
      });
  add_vary(sweeping, "A dotted key of the case and its values; repeated keys give every combination")
      ->required();
}

}  // namespace barywave
