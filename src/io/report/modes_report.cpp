// The tables and the report.html of `barywave modes`.
#include <fmt/format.h>

#include "core/ids.hpp"
#include "io/mode_formats.hpp"
#include "io/report/plot.hpp"

namespace barywave {
namespace {

Rows mode_table(const ModeResults& results) {
  const bool has_cutoffs =
      std::ranges::any_of(results.ports, [](const ModeResult& port) { return port.cutoff.has_value(); });
  Rows rows = {{"mode", "impedance", "eps_eff", "estimated error"}};
  if (has_cutoffs) rows[0].emplace_back("cutoff");
  if (!results.lines.empty())
    rows[0].push_back("loss at " + format_with_si_prefix(results.frequencies.back(), "Hz"));
  for (const ModeResult& mode : all_modes(results)) {
    std::vector<std::string> row = {mode.name, mode.z0 ? fmt::format("{:#.6g} ohm", *mode.z0) : "",
                                    mode.eps_eff ? fmt::format("{:.6g}", *mode.eps_eff) : "",
                                    fmt::format("{:.4f} %", 100 * mode.error)};
    if (has_cutoffs) row.push_back(mode.cutoff ? format_with_si_prefix(*mode.cutoff, "Hz", 6) : "");
    if (!results.lines.empty())
      row.push_back(mode.gamma.empty() ? "" : fmt::format("{:.3g} dB/m", loss_in_db(mode.gamma.back())));
    rows.push_back(row);
  }
  return rows;
}

Rows line_matrix_table(const std::string& title, const std::vector<std::string>& ports,
                       const Eigen::MatrixXd& matrix) {
  Rows rows = {{title}};
  rows[0].insert(rows[0].end(), ports.begin(), ports.end());
  for (int row = 0; row < matrix.rows(); ++row) {
    rows.push_back({ports[row]});
    for (const double value : matrix.row(row)) rows.back().push_back(fmt::format("{:.6g}", value));
  }
  return rows;
}

Curve curve_over_band(const std::string& name, const std::vector<double>& frequencies,
                      const std::function<double(int)>& value_at) {
  Curve curve{name, frequencies, {}};
  for (int k = 0; k < count_of(frequencies); ++k) curve.y.push_back(value_at(k));
  return curve;
}

/// A plot whose axis spans at least 1 % of its values, so that round-off does not fill it.
std::string band_plot(const std::string& title, const std::string& symbol, const std::string& unit,
                      const std::vector<Curve>& curves) {
  constexpr double least_relative_span = 0.01;
  Plot plot{title, {"frequency", "Hz"}, {symbol, unit}, curves};
  for (const Curve& curve : curves)
    plot.y.least_span = std::max(plot.y.least_span, least_relative_span * std::abs(curve.y.back()));
  return plot_svg(plot);
}

std::vector<std::string> wave_plots(const ModeResults& results) {
  const std::vector<double>& frequencies = results.frequencies;
  std::vector<Curve> impedances;
  std::vector<Curve> permittivities;
  std::vector<Curve> losses;
  for (const ModeResult& mode : all_modes(results)) {
    if (mode.gamma.empty()) continue;
    impedances.push_back(
        curve_over_band(mode.name, frequencies, [&](int k) { return mode.impedance[k].real(); }));
    permittivities.push_back(curve_over_band(
        mode.name, frequencies, [&](int k) { return eps_eff_of(mode.gamma[k], frequencies[k]); }));
    losses.push_back(
        curve_over_band(mode.name, frequencies, [&](int k) { return loss_in_db(mode.gamma[k]); }));
  }
  return {band_plot("Characteristic impedance", "Re Z0", "ohm", impedances),
          band_plot("Effective permittivity", "eps_eff", "", permittivities),
          band_plot("Loss", "loss", "dB/m", losses)};
}

std::vector<std::string> rlgc_plots(const ModeResults& results) {
  const std::vector<double>& frequencies = results.frequencies;
  const auto curves_of =
      [&](const std::function<double(std::complex<double>, std::complex<double>, double)>& value_of) {
        std::vector<Curve> curves;
        for (const CoupledLines& lines : results.lines) {
          for (int port = 0; port < count_of(lines.ports); ++port) {
            curves.push_back(curve_over_band(lines.ports[port], frequencies, [&](int k) {
              return value_of(lines.series[k](port, port), lines.shunt[k](port, port),
                              2 * pi * frequencies[k]);
            }));
          }
        }
        return curves;
      };
  return {band_plot("Resistance", "R", "ohm/m",
                    curves_of([](auto series, auto, double) { return series.real(); })),
          band_plot("Inductance", "L", "nH/m",
                    curves_of([](auto series, auto, double omega) { return 1e9 * series.imag() / omega; })),
          band_plot("Conductance", "G", "mS/m",
                    curves_of([](auto, auto shunt, double) { return 1e3 * shunt.real(); })),
          band_plot("Capacitance", "C", "pF/m",
                    curves_of([](auto, auto shunt, double omega) { return 1e12 * shunt.imag() / omega; }))};
}

}  // namespace

std::vector<Rows> modes_tables(const ModeResults& results) {
  std::vector<Rows> tables = {mode_table(results)};
  for (const CoupledLines& lines : results.lines) {
    if (lines.ports.size() < 2) continue;
    tables.push_back(line_matrix_table("Z0 (ohm)", lines.ports, lines.z0));
    tables.push_back(line_matrix_table("L (nH/m)", lines.ports, 1e9 * lines.inductance));
    tables.push_back(line_matrix_table("C (pF/m)", lines.ports, 1e12 * lines.capacitance));
  }
  return tables;
}

std::string modes_scope(const ModeResults& results) {
  std::string text = "The impedance and eps_eff are those without loss, at the centre of the band.";
  if (!results.lines.empty())
    text +=
        " The solution for tem ports is quasi-static: it leaves out the dispersion of a line in several "
        "dielectrics, such as microstrip.";
  return text;
}

std::string modes_html(const std::filesystem::path& case_file, const ModeResults& results) {
  HtmlPage page("Port modes of " + case_file.filename().string());
  for (const std::string& warning : results.warnings) page.paragraph(warning, true);
  for (const Rows& rows : modes_tables(results)) page.table(rows);
  page.paragraph(modes_scope(results));
  for (const std::string& note : results.notes) page.paragraph(note);
  if (!results.lines.empty()) {
    page.heading("Against frequency, with loss");
    page.pictures(wave_plots(results));
    page.heading("RLGC");
    page.pictures(rlgc_plots(results));
  }
  page.heading("Fields");
  std::vector<std::string> pictures;
  pictures.reserve(results.pictures.size());
  for (const ModePicture& picture : results.pictures)
    pictures.push_back(field_svg(picture.cut, results.unit, picture.title, picture.unit));
  page.pictures(pictures);
  return page.html();
}

}  // namespace barywave
