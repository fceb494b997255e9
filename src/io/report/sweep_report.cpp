// Presents the results of a sweep: as a table, as sweep.csv, and as report.html.
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "io/formats.hpp"
#include "io/report/plot.hpp"
#include "io/report/study_report.hpp"
#include "io/report/summary_tables.hpp"
#include "io/results/result_keys.hpp"

namespace barywave {
namespace {

/// The keys of the scalar results that any run of the sweep has.
std::set<std::string> sweep_result_keys(const Sweep& sweep) {
  std::set<std::string> keys;
  for (const SweepPoint& point : sweep.points) {
    for (const auto& entry : point.figures) keys.insert(entry.first);
  }
  return keys;
}

/// A row for each run, in which `format(key, value)` gives the text of a result. A failed run has
/// `failed_cells` in place of its number of cells, and no results.
template <class Format>
Rows sweep_rows(const Sweep& sweep, const std::string& failed_cells, const Format& format) {
  const std::set<std::string> keys = sweep_result_keys(sweep);
  Rows rows = {sweep.keys};
  rows[0].emplace_back("cells");
  rows[0].insert(rows[0].end(), keys.begin(), keys.end());
  for (const SweepPoint& point : sweep.points) {
    rows.push_back(point.values);
    rows.back().push_back(point.error ? failed_cells : std::to_string(point.cells));
    for (const std::string& key : keys)
      rows.back().push_back(point.figures.contains(key) ? format(key, point.figures.at(key)) : "");
  }
  return rows;
}

/// The value of a text that is a number and nothing else.
std::optional<double> parse_plain_number(const std::string& text) {
  char* end = nullptr;
  const double value = std::strtod(text.c_str(), &end);
  if (text.empty() || *end != '\0') return std::nullopt;
  return value;
}

/// Quotes a field that is not a number. Text that starts like a formula gets a leading apostrophe, so that a
/// spreadsheet does not evaluate it.
std::string csv_field(const std::string& text) {
  if (parse_plain_number(text) || text.empty()) return text;
  std::string field = "\"";
  const bool starts_like_formula = std::string_view("=+-@\t\r").find(text[0]) != std::string_view::npos;
  if (starts_like_formula) field += '\'';
  for (const char character : text) {
    if (character == '"') field += '"';
    field += character;
  }
  return field + '"';
}

/// One result against the sweep's last key, with a curve for each combination of the other keys.
std::string sweep_plot(const Sweep& sweep, const std::string& key) {
  const bool numeric = std::ranges::all_of(sweep.points, [](const SweepPoint& point) {
    return parse_plain_number(point.values.back()).has_value();
  });
  const Axis setting_axis{sweep.keys.back() + (numeric ? "" : ", by its place in the list")};
  const Axis result_axis{std::string(split_dotted_key(key).back()), result_unit(key)};
  Plot plot{key, setting_axis, result_axis};
  for (const SweepPoint& point : sweep.points) {
    const std::string name =
        sweep.keys.size() == 1
            ? key
            : fmt::format("{}", fmt::join(point.values.begin(), point.values.end() - 1, ", "));
    if (plot.curves.empty() || plot.curves.back().name != name)
      plot.curves.push_back({.name = name, .x = {}, .y = {}, .marked = true});
    Curve& curve = plot.curves.back();
    curve.x.push_back(numeric ? parse_plain_number(point.values.back()).value_or(0)
                              : static_cast<double>(curve.x.size() + 1));
    curve.y.push_back(point.figures.contains(key) ? point.figures.at(key) : std::nan(""));
  }
  return plot_svg(plot);
}

}  // namespace

Rows sweep_table(const Sweep& sweep) {
  return sweep_rows(sweep, "failed",
                    [](const std::string& key, double value) { return result_text(key, value); });
}

std::string sweep_csv(const Sweep& sweep) {
  Rows rows =
      sweep_rows(sweep, "", [](const std::string&, double value) { return fmt::format("{:.10g}", value); });
  if (std::ranges::any_of(sweep.points, [](const SweepPoint& point) { return point.error.has_value(); })) {
    rows[0].emplace_back("error");
    for (std::size_t k = 0; k < sweep.points.size(); ++k) {
      const std::optional<std::string>& error = sweep.points[k].error;
      rows[k + 1].push_back(error ? "failed: " + *error : "");
    }
  }
  std::string text;
  for (std::vector<std::string>& row : rows) {
    for (std::string& field : row) field = csv_field(field);
    text += fmt::format("{}\r\n", fmt::join(row, ","));
  }
  return text;
}

std::string sweep_html(const std::filesystem::path& case_file, const Sweep& sweep) {
  HtmlPage page("Barywave: a sweep of " + case_file.filename().string());
  for (const SweepPoint& point : sweep.points) {
    if (point.error) page.paragraph(fmt::format("{} failed: {}", point.folder, *point.error), true);
    for (const std::string& warning : point.warnings)
      page.paragraph(fmt::format("{}: {}", point.folder, warning), true);
  }
  page.table(sweep_table(sweep));
  page.paragraph("Each run's own results are in the folders run-1, run-2 and so on, in this order.");
  std::vector<std::string> pictures;
  for (const std::string& key : sweep_result_keys(sweep)) pictures.push_back(sweep_plot(sweep, key));
  page.pictures(pictures);
  return page.html();
}

}  // namespace barywave
