// The command `barywave modes`, which solves only the cross-sections of a case's wave ports.
#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/job.hpp"
#include "io/mode_formats.hpp"
#include "solver/modes/port_modes.hpp"

namespace barywave {
namespace {

void solve_modes_of_case(Job& job) {
  // The folder is not that of a run, whose results these files would replace.
  const RunOptions options = job.options(".modes.out");
  const ModeResults results = solve_port_modes(job.load(), options);
  if (options.on_note) std::ranges::for_each(results.notes, options.on_note);
  fmt::print("\n");
  for (const Rows& rows : modes_tables(results)) fmt::print("{}\n", plain_table(rows));
  fmt::print("{}\n", modes_scope(results));
  job.warn(results.warnings);
  job.print_report_path(options);
}

}  // namespace

void add_modes_command(CLI::App& program) {
  const auto job = std::make_shared<Job>();
  CLI::App* command =
      program.add_subcommand("modes", "Solve only the ports' cross-sections: impedance, loss and RLGC");
  command->callback([job] { solve_modes_of_case(*job); });
  job->add_options_to(*command);
}

}  // namespace barywave
