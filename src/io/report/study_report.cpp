#include "io/report/study_report.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/report/plot.hpp"
#include "io/report/summary_tables.hpp"

namespace barywave {
namespace {

/// `amount` as a percentage of the magnitude of `whole`.
std::string percent(double amount, double whole) {
  return fmt::format("{:.2g} %", 100 * amount / std::abs(whole));
}

std::string signed_percent(double amount, double whole) {
  return fmt::format("{:+.2g} %", 100 * amount / std::abs(whole));
}

std::string order_text(const Estimate& estimate) {
  const std::string order = std::isnan(estimate.order) ? "none" : fmt::format("{:.2f}", estimate.order);
  return estimate.asymptotic ? order : order + ", not asymptotic";
}

/// A column for each level, and a row for each result.
Rows level_rows(const Convergence& convergence) {
  Rows rows = {{"level"}, {"cells"}, {"seconds"}};
  for (const Level& level : convergence.levels) {
    rows[0].push_back(level.setting);
    rows[1].push_back(std::to_string(level.cells));
    rows[2].push_back(fmt::format("{:.1f}", level.seconds));
  }
  for (const auto& [key, estimate] : convergence.figures) {
    rows.push_back({key});
    for (const double value : estimate.values) rows.back().push_back(result_text(key, value));
  }
  if (convergence.failure) {
    rows[0].push_back(convergence.failure->setting);
    for (std::size_t row = 1; row < rows.size(); ++row) rows[row].emplace_back("failed");
  }
  return rows;
}

Rows estimate_rows(const Convergence& convergence) {
  Rows rows = {{"result", "extrapolated", "error bar", "order"}};
  for (const auto& [key, estimate] : convergence.figures) {
    rows.push_back({key, result_text(key, estimate.value), "+- " + percent(estimate.error, estimate.value),
                    order_text(estimate)});
    if (!estimate.faceting_error || !estimate.field_error) continue;
    rows.back().insert(rows.back().end(), {signed_percent(*estimate.faceting_error, estimate.value),
                                           signed_percent(*estimate.field_error, estimate.value)});
    if (rows[0].size() == 4) rows[0].insert(rows[0].end(), {"finest: faceting error", "field error"});
  }
  if (const auto& s = convergence.s_estimate)
    rows.push_back({"S, over the band", "", fmt::format("+- {:.2g}", s->error), order_text(*s)});
  return rows;
}

/// The extrapolated results beside the case's known answers.
Rows reference_rows(const Results& results, const Convergence& convergence) {
  Rows rows = {{"result", "extrapolated", "reference", "error", "", ""}};
  for (const Comparison& comparison : results.comparisons) {
    if (!convergence.figures.contains(comparison.figure)) continue;
    const Estimate& estimate = convergence.figures.at(comparison.figure);
    const double error = estimate.value - comparison.reference;
    rows.push_back({comparison.figure, result_text(comparison.figure, estimate.value),
                    result_text(comparison.figure, comparison.reference),
                    signed_percent(error, comparison.reference),
                    std::abs(error) <= estimate.error ? "inside the error bar" : "outside the error bar",
                    comparison.source});
  }
  return rows;
}

/// Each level's distance from the extrapolated value, times `scale`, against its cell size. Lines for
/// second-order convergence and for the error bar are added for comparison.
std::string convergence_plot(const std::string& key, const Estimate& estimate,
                             const std::vector<Level>& levels, double scale, const Axis& axis) {
  Curve distances{.name = "distance from the extrapolated value", .x = {}, .y = {}, .marked = true};
  for (std::size_t k = 0; k < levels.size(); ++k) {
    distances.x.push_back(levels[k].size);
    distances.y.push_back(scale * std::abs(estimate.values[k] - estimate.value));
  }
  const std::vector ends = {distances.x.front(), distances.x.back()};
  const Curve slope{"second order", ends, {distances.y[0], distances.y[0] * square(ends[1] / ends[0])}, true};
  const Curve error_bar{"error bar", ends, {scale * estimate.error, scale * estimate.error}, true};
  return plot_svg({fmt::format("{}: order {}", key, order_text(estimate)),
                   {"cell size over the first level's", "", true},
                   axis,
                   {distances, slope, error_bar}});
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
  Rows rows = {{"result", results.engine, check.engine, "difference", ""}};
  for (const auto& [key, pair] : check.figures) {
    rows.push_back({key, result_text(key, pair.first), result_text(key, pair.second),
                    fmt::format("{:+.3f} %", 100 * pair.relative()), pair.agree ? "" : "differs"});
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

}  // namespace barywave
