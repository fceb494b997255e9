// The result files of `barywave modes`, and the tables that it prints. docs/lines.md describes them.
#pragma once

#include <filesystem>

#include "analysis/line_modes.hpp"
#include "io/report/html_page.hpp"

namespace barywave {

/// summary.json. Its keys are described in io/results/result_keys.cpp.
std::string modes_json(const ModeResults& results);

/// modes.csv, with a row for each frequency.
std::string modes_csv(const ModeResults& results);

std::string modes_html(const std::filesystem::path& case_file, const ModeResults& results);

/// The main results, as the terminal and the report show them.
std::vector<Rows> modes_tables(const ModeResults& results);

/// What the solution includes and leaves out, in a sentence or two.
std::string modes_scope(const ModeResults& results);

}  // namespace barywave
