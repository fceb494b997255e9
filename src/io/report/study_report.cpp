#include "io/report/study_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "io/formats.hpp"
#include "io/report/plot.hpp"
#include "io/report/summary_tables.hpp"

namespace barywave {
namespace {

std::string percent(double amount, double whole, bool with_sign) {
  return with_sign ? fmt::format("{:+.2g} %", 100 * amount / std::abs(whole))
                   : fmt::format("{:.2g} %", 100 * amount / std::abs(whole));
}

std::string order_text(const Estimate& estimate) {
  return (std::isnan(estimate.order) ? "none" : fmt::format("{:.2f}", estimate.order)) +
         (estimate.asymptotic ? "" : ", not asymptotic");
}

Rows level_rows(const Convergence& convergence) {
  Rows rows = {{"level"}, {"cells"}, {"seconds"}};
  for (const Level& level : convergence.levels) {
    rows[0].push_back(level.setting);
    rows[1].push_back(std::to_string(level.cells));
    rows[2].push_back(fmt::format("{:.1f}", level.seconds));
  }
  for (const auto& [key, estimate] : convergence.figures) {
    rows.push_back({key});
    for (const double value : estimate.values) rows.back().push_back(figure_text(key, value));
  }
  if (convergence.failure) {
    rows[0].push_back(convergence.failure->setting);
    for (std::size_t row = 1; row < rows.size(); ++row) rows[row].emplace_back("failed");
  }
  return rows;
}

Rows estimate_rows(const Convergence& convergence) {
  Rows rows = {{"figure", "extrapolated", "error bar", "order"}};
  for (const auto& [key, e] : convergence.figures) {
    rows.push_back({key, figure_text(key, e.value), "+- " + percent(e.error, e.value, false), order_text(e)});
    if (!e.faceting_error || !e.field_error) continue;
    rows.back().insert(rows.back().end(),
                       {percent(*e.faceting_error, e.value, true), percent(*e.field_error, e.value, true)});
    if (rows[0].size() == 4) rows[0].insert(rows[0].end(), {"finest: faceting error", "field error"});
  }
  if (const auto& s = convergence.s_estimate)
    rows.push_back({"S, over the band", "", fmt::format("+- {:.2g}", s->error), order_text(*s)});
  return rows;
}

Rows reference_rows(const Results& results, const Convergence& convergence) {
  Rows rows = {{"figure", "extrapolated", "reference", "error", "", ""}};
  for (const Comparison& c : results.comparisons) {
    if (!convergence.figures.contains(c.figure)) continue;
    const Estimate& e = convergence.figures.at(c.figure);
    rows.push_back({c.figure, figure_text(c.figure, e.value), figure_text(c.figure, c.reference),
                    percent(e.value - c.reference, c.reference, true),
                    std::abs(e.value - c.reference) <= e.error ? "inside the bar" : "outside the bar",
                    c.source});
  }
  return rows;
}

std::string convergence_plot(const std::string& key, const Estimate& estimate,
                             const std::vector<Level>& levels, double scale, const Axis& axis) {
  Curve distances{"distance from the limit", {}, {}, false, true};
  for (std::size_t k = 0; k < levels.size(); ++k) {
    distances.x.push_back(levels[k].size);
    distances.y.push_back(scale * std::abs(estimate.values[k] - estimate.value));
  }
  const std::vector ends = {distances.x.front(), distances.x.back()};
  const Curve slope{"second order", ends, {distances.y[0], distances.y[0] * square(ends[1] / ends[0])}, true};
  const Curve bar{"error bar of the limit", ends, {scale * estimate.error, scale * estimate.error}, true};
  return plot_svg({fmt::format("{}: order {}", key, order_text(estimate)),
                   {"cell size over the first level's", "", true},
                   axis,
                   {distances, slope, bar}});
}

std::set<std::string> figure_keys(const Sweep& sweep) {
  std::set<std::string> keys;
  for (const SweepPoint& point : sweep.points) {
    for (const auto& entry : point.figures) keys.insert(entry.first);
  }
  return keys;
}

/// A failed point has `failed_cells` in place of its number of cells, and no figures.
template <class Format>
Rows sweep_rows(const Sweep& sweep, const std::string& failed_cells, const Format& format) {
  const std::set<std::string> keys = figure_keys(sweep);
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

std::optional<double> number_in(const std::string& text) {
  char* end = nullptr;
  const double value = std::strtod(text.c_str(), &end);
  return text.empty() || *end != '\0' ? std::nullopt : std::optional(value);
}

/// A spreadsheet would run text that starts like a formula.
std::string csv_field(const std::string& text) {
  if (number_in(text) || text.empty()) return text;
  std::string field = std::string_view("=+-@\t\r").find(text[0]) == std::string_view::npos ? "\"" : "\"'";
  for (const char c : text) field += c == '"' ? std::string("\"\"") : std::string(1, c);
  return field + '"';
}

/// Against the last key, with a curve for each combination of the others.
std::string sweep_plot(const Sweep& sweep, const std::string& key) {
  const bool numeric = std::ranges::all_of(
      sweep.points, [](const SweepPoint& point) { return number_in(point.values.back()).has_value(); });
  Plot plot{key, {sweep.keys.back() + (numeric ? "" : ", by its place in the list")}, {"value, in SI units"}};
  for (const SweepPoint& point : sweep.points) {
    const std::string name =
        sweep.keys.size() == 1
            ? key
            : fmt::format("{}", fmt::join(point.values.begin(), point.values.end() - 1, ", "));
    if (plot.curves.empty() || plot.curves.back().name != name)
      plot.curves.push_back({name, {}, {}, false, true});
    Curve& curve = plot.curves.back();
    curve.x.push_back(numeric ? number_in(point.values.back()).value_or(0)
                              : static_cast<double>(curve.x.size() + 1));
    curve.y.push_back(point.figures.contains(key) ? point.figures.at(key) : std::nan(""));
  }
  if (key.ends_with(".frequency")) plot.y = {"frequency", "Hz"};
  return plot_svg(plot);
}

}  // namespace

std::vector<Rows> convergence_tables(const Results& results) {
  if (!results.convergence) return {};
  if (results.convergence->levels.size() == 1) return {level_rows(*results.convergence)};
  std::vector<Rows> tables = {level_rows(*results.convergence), estimate_rows(*results.convergence),
                              reference_rows(results, *results.convergence)};
  std::erase_if(tables, [](const Rows& rows) { return rows.size() == 1; });
  return tables;
}

void add_convergence(HtmlPage& page, const Results& results) {
  if (!results.convergence) return;
  const Convergence& convergence = *results.convergence;
  page.heading("Convergence");
  if (const auto& failure = convergence.failure)
    page.paragraph(fmt::format("The run with {} failed: {}", failure->setting, failure->error), true);
  for (const Rows& rows : convergence_tables(results)) page.table(rows);
  if (convergence.levels.size() == 1) return;
  std::vector<std::string> pictures;
  for (const auto& [key, estimate] : convergence.figures) {
    pictures.push_back(convergence_plot(key, estimate, convergence.levels, 100 / std::abs(estimate.value),
                                        {"error", "%", true}));
  }
  if (convergence.s_estimate)
    pictures.push_back(
        convergence_plot("S", *convergence.s_estimate, convergence.levels, 1, {"largest error", "", true}));
  page.pictures(pictures);
}

Rows crosscheck_table(const Results& results, const Crosscheck& check) {
  Rows rows = {{"figure", results.engine, check.engine, "difference", ""}};
  for (const auto& [key, d] : check.figures) {
    rows.push_back({key, figure_text(key, d.first), figure_text(key, d.second),
                    fmt::format("{:+.3f} %", 100 * d.relative()), d.agree ? "" : "differs"});
  }
  if (const auto s = check.s_difference)
    rows.push_back(
        {"S, over the band", "", "", fmt::format("{:.2g}", *s), *s <= check.s_tolerance ? "" : "differs"});
  return rows;
}

std::string crosscheck_verdict(const Results& results, const Crosscheck& check) {
  const std::string for_s = check.s_difference ? fmt::format(", and {:g} in S", check.s_tolerance) : "";
  return fmt::format("{} and {} {} within {:g} %{}. {}{}", results.engine, check.engine,
                     check.agree ? "agree" : "do not agree", 100 * check.tolerance, for_s,
                     fmt::join(check.remarks, " "),
                     check.agree ? "" : " Converge each to see which is too coarse.");
}

Rows sweep_table(const Sweep& sweep) {
  return sweep_rows(sweep, "failed",
                    [](const std::string& key, double value) { return figure_text(key, value); });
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
  for (const std::string& key : figure_keys(sweep)) pictures.push_back(sweep_plot(sweep, key));
  page.pictures(pictures);
  return page.html();
}

}  // namespace barywave
