// The command `barywave schema`, which describes the formats.
#include <fmt/format.h>

#include "cli/commands.hpp"
#include "io/case/case_schema.hpp"
#include "io/results/result_keys.hpp"

namespace barywave {

void add_schema_command(CLI::App& program) {
  CLI::App* command = program.add_subcommand("schema", "Print the JSON Schema of a case file, for editors");
  const CLI::Option* results =
      command->add_flag("--results")->description("Describe summary.json instead of the case file");
  const CLI::Option* markdown =
      command->add_flag("--markdown")->description("Print the manual's reference page instead of the schema");
  command->callback([results, markdown] {
    if (*results) {
      fmt::print("{}", *markdown ? result_reference_markdown() : result_schema_json());
    } else {
      fmt::print("{}", *markdown ? case_reference_markdown() : case_schema_json());
    }
  });
}

}  // namespace barywave
