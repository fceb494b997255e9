// The command `barywave schema`, which describes the formats.
#include <fmt/format.h>

#include "cli/commands.hpp"
#include "io/case/case_schema.hpp"

namespace barywave {

void add_schema_command(CLI::App& program) {
  CLI::App* command = program.add_subcommand("schema", "Print the JSON Schema of a case file, for editors");
  const CLI::Option* manual =
      command->add_flag("--markdown")->description("Print the manual's page of case keys instead");
  command->callback([manual] { fmt::print("{}", *manual ? case_reference_markdown() : case_schema_json()); });
}

}  // namespace barywave
