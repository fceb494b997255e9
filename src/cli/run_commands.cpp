// The commands `barywave run`, which simulates a case, and `barywave check`, which only sets it up and
// describes it.
#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/job.hpp"
#include "io/report/summary_tables.hpp"

namespace barywave {
namespace {

void run_case(Job& job) {
  const RunOptions options = job.options();
  const Results results = run(job.load(), options);
  fmt::print("\n{}\n\n", run_statistics_line(results));
  for (const Rows& rows : summary_tables(results)) fmt::print("{}\n", plain_table(rows));
  job.warn(results.warnings);
  job.print_report_path(options);
}

}  // namespace

void add_run_commands(CLI::App& program) {
  const auto job = std::make_shared<Job>();
  CLI::App* run_command =
      program.add_subcommand("run", "Mesh, step, write the results and print the main figures");
  run_command->callback([job] { run_case(*job); });
  job->add_options_to(*run_command);

  CLI::App* check_command = program.add_subcommand(
      "check", "Validate a case; show its mesh, walls, time step, memory and run time");
  check_command->callback([job] { fmt::print("{}", check(job->load(), job->options())); });
  job->add_options_to(*check_command);
}

}  // namespace barywave
