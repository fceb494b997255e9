// The commands that run a case several times: `barywave converge`, `barywave crosscheck` and `barywave
// sweep`.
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

/// The exit status when converge misses its tolerance, or when the engines of crosscheck disagree.
constexpr int disagreement_status = 4;

/// The options of the three commands, as they were typed.
struct StudyArguments {
  Job job;
  std::vector<std::string> variations;
  std::optional<int> levels;
  std::string tolerance;
  std::vector<std::string> figures;
  std::string engines = "dsi,yee";
};

/// Splits "A,B,C" and trims the values. A comma inside brackets or quotes belongs to its value.
std::vector<std::string> split_values(const std::string& text) {
  std::vector<std::string> values = {""};
  int depth = 0;
  char open_quote = 0;
  for (const char c : text) {
    if (open_quote != 0) {
      if (c == open_quote) open_quote = 0;
    } else if (c == '"' || c == '\'') {
      open_quote = c;
    } else if (c == '[' || c == '{' || c == '(') {
      ++depth;
    } else if (c == ']' || c == '}' || c == ')') {
      --depth;
    }
    if (c == ',' && depth == 0 && open_quote == 0) {
      values.emplace_back();
    } else {
      values.back() += c;
    }
  }
  for (std::string& value : values) value = std::string(trimmed(value));
  return values;
}

/// Reads "KEY=A,B,C".
Variation parse_variation(const std::string& text) {
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos) bad_input("--vary {}: write it as KEY=A,B,C.", text);
  return {std::string(trimmed(text.substr(0, equals))), split_values(text.substr(equals + 1))};
}

std::vector<Variation> variations_of(const StudyArguments& study) {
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
  job.print_report_path(options);
}

void converge_case(StudyArguments& study) {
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

EngineType parse_engine(const std::string& name) {
  const std::vector<std::string> known = keywords(choices_of(EngineType()));
  const auto index = index_of(known, name);
  if (index == count_of(known))
    bad_input("--engines: '{}' is not an engine. {}", name, suggestion(name, known));
  return static_cast<EngineType>(index);
}

void crosscheck_case(StudyArguments& study) {
  const std::vector<std::string> names = split_values(study.engines);
  if (names.size() != 2) bad_input("--engines {}: name two, as in dsi,yee.", study.engines);
  const RunOptions options = study.job.options();
  const CrosscheckPlan plan{parse_engine(names[0]), parse_engine(names[1]),
                            parse_tolerance(study.tolerance).value_or(CrosscheckPlan().tolerance)};
  const Results results = crosscheck(study.job.load(), plan, options);
  const Crosscheck check = results.crosscheck.value_or(Crosscheck());
  fmt::print("\n{}\n{}\n", plain_table(crosscheck_table(results, check)), crosscheck_verdict(results, check));
  study.job.warn(results.warnings);
  study.job.print_report_path(options);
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
  job.print_report_path(options);
}

void sweep_case(StudyArguments& study) {
  const RunOptions options = study.job.options();
  try {
    print_sweep(study.job, sweep(study.job.source(), variations_of(study), options), options);
  } catch (const IncompleteStudy& incomplete) {
    print_sweep(study.job, *incomplete.sweep, options);
    throw;
  }
}

CLI::Option* add_vary_option(CLI::App& command, StudyArguments& study, const std::string& help) {
  return command.add_option("--vary", study.variations, help)
      ->type_name("KEY=A,B,C")
      ->allow_extra_args(false);
}

void add_converge_command(CLI::App& program, const std::shared_ptr<StudyArguments>& study) {
  CLI::App* command =
      program.add_subcommand("converge", "Refine, extrapolate, and give the order and an error bar");
  command->callback([study] { converge_case(*study); });
  study->job.add_options_to(*command);
  add_vary_option(*command, *study,
                  "Refine along this key in place of mesh.refine; repeated keys change together");
  command->add_option("--levels", study->levels, "How many levels (default: 3); with --tolerance, the most")
      ->type_name("N");
  command
      ->add_option("--tolerance", study->tolerance,
                   "Refine until the error bars are under this, such as 0.1%")
      ->type_name("X");
  command
      ->add_option("--figure", study->figures,
                   "Apply the tolerance to this figure only, or to s; may be repeated")
      ->type_name("KEY")
      ->allow_extra_args(false);
}

void add_crosscheck_command(CLI::App& program, const std::shared_ptr<StudyArguments>& study) {
  CLI::App* command = program.add_subcommand("crosscheck", "Run two engines and compare them");
  command->callback([study] { crosscheck_case(*study); });
  study->job.add_options_to(*command);
  command->remove_option(command->get_option("--engine"));
  command->add_option("--engines", study->engines, "The two engines (default: dsi,yee)")->type_name("A,B");
  command->add_option("--tolerance", study->tolerance, "By how much a figure may differ (default: 1%)")
      ->type_name("X");
}

void add_sweep_command(CLI::App& program, const std::shared_ptr<StudyArguments>& study) {
  CLI::App* command = program.add_subcommand("sweep", "One run for each value, and one table");
  command->callback([study] { sweep_case(*study); });
  study->job.add_options_to(*command);
  add_vary_option(*command, *study,
                  "A dotted key of the case and its values; repeated keys give every combination")
      ->required();
}

}  // namespace

void add_study_commands(CLI::App& program) {
  const auto study = std::make_shared<StudyArguments>();
  add_converge_command(program, study);
  add_crosscheck_command(program, study);
  add_sweep_command(program, study);
}

}  // namespace barywave
