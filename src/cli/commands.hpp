// The subcommands of the `barywave` program. Each function adds some to the CLI11 parser, with the callbacks
// that carry them out. A command that has finished but must exit with a status other than 0 throws
// CLI::RuntimeError.
#pragma once

#include <CLI/CLI.hpp>

namespace barywave {

void add_run_commands(CLI::App& program);    ///< run and check
void add_study_commands(CLI::App& program);  ///< converge, crosscheck and sweep
void add_modes_command(CLI::App& program);
void add_layout_command(CLI::App& program);
void add_line_command(CLI::App& program);
void add_new_command(CLI::App& program);
void add_schema_command(CLI::App& program);
void add_serve_command(CLI::App& program);

}  // namespace barywave
