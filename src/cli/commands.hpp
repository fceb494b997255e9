#pragma once

#include <CLI/CLI.hpp>

/// Each adds its subcommands to the program. One that ends with a status other than 0 throws
/// CLI::RuntimeError.
namespace barywave {

void add_run_commands(CLI::App& program);
void add_study_commands(CLI::App& program);
void add_line_command(CLI::App& program);
void add_new_command(CLI::App& program);
void add_schema_command(CLI::App& program);
void add_serve_command(CLI::App& program);

}  // namespace barywave
