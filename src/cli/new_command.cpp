// The command `barywave new`, which writes an example case to start from, or lists the examples.
#include <fmt/format.h>

#include "cli/commands.hpp"
#include "io/report/html_page.hpp"
#include "study/templates/templates.hpp"

namespace barywave {

void add_new_command(CLI::App& program) {
  const auto name = std::make_shared<std::string>();
  const auto folder = std::make_shared<std::filesystem::path>();
  Rows rows;
  for (const Template& known : templates()) rows.push_back({"  " + known.name, known.summary()});
  const std::string list = "Templates:\n" + plain_table(rows);
  CLI::App* command =
      program.add_subcommand("new", "Write a working, commented case and its geometry to start from")
          ->footer(list);
  command->add_option("TEMPLATE", *name, "Which one; without it, they are listed")->type_name("");
  command->add_option("--out", *folder, "The folder to write in (default: this one)")->type_name("DIR");
  command->callback([=] {
    if (name->empty()) {
      fmt::print("{}", list);
      return;
    }
    const std::filesystem::path case_file = write_template(*name, *folder);
    fmt::print("Wrote {0} and its geometry. Next: barywave run {0}\n", case_file.string());
  });
}

}  // namespace barywave
