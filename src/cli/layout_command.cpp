// The command `barywave layout`, which lists and draws a layout file, and writes a case to start from.
#include <fmt/format.h>

#include "cli/commands.hpp"
#include "core/mpi.hpp"
#include "io/layout/layout_overview.hpp"

namespace barywave {
namespace {

struct LayoutArguments {
  std::filesystem::path file;
  std::optional<std::string> cell;
  std::filesystem::path out;
};

void print_shortened(TitledTable table) {
  constexpr std::size_t most_rows = 24;
  const std::size_t count = table.rows.size() - 1;
  table.rows.resize(std::min(count, most_rows) + 1);
  fmt::print("\n{}\n{}", table.title, plain_table(table.rows));
  if (count > most_rows)
    fmt::print("... and {} more, which the report and summary.json list.\n", count - most_rows);
}

void show_layout(const LayoutArguments& arguments) {
  const LayoutOverview overview = read_layout_overview(arguments.file, arguments.cell);
  // The extension stays in the folder's name, because a board's Gerber files often differ in nothing else.
  std::filesystem::path folder = arguments.out;
  if (folder.empty()) folder = arguments.file.string() + ".out";
  fmt::print("{}\n", layout_headline(overview));
  std::ranges::for_each(layout_tables(overview), print_shortened);
  fmt::print("\n");
  std::fflush(stdout);
  for (const std::string& note : overview.layout.notes) fmt::print(stderr, "{}\n", printable(note));
  for (const std::string& warning : overview.layout.warnings)
    fmt::print(stderr, "warning: {}\n", printable(warning));
  const std::filesystem::path case_file = write_layout_files(overview, folder);
  fmt::print("Pictures and tables: {}\n", printable((folder / "report.html").string()));
  fmt::print("A case to start from: {}\n", printable(case_file.string()));
  if (case_file.filename() != "case.toml")
    fmt::print("The case.toml that was there already has not been changed.\n");
}

}  // namespace

void add_layout_command(CLI::App& program) {
  const auto arguments = std::make_shared<LayoutArguments>();
  CLI::App* command = program.add_subcommand(
      "layout", "List and draw a board or chip layout, and write a case to start from");
  command
      ->add_option("FILE", arguments->file, "A KiCad board, or a GDSII, Gerber job, Gerber or Excellon file")
      ->required()
      ->type_name("");
  command->add_option("--cell", arguments->cell, "The cell of a GDSII file (default: the only top cell)")
      ->type_name("NAME");
  command->add_option("--out", arguments->out, "The folder to write in (default: FILE.out)")
      ->type_name("DIR");
  command->callback([arguments] {
    if (own_rank() == 0) show_layout(*arguments);
  });
}

}  // namespace barywave
