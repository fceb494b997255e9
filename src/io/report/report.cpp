// Assembles report.html of a run: its tables, plots and pictures. The sections on studies are in
// study_report.cpp, and those on pairs and port modes in port_report.cpp.
#include <fmt/format.h>

#include <algorithm>

#include "barywave/io/case_file.hpp"
#include "io/formats.hpp"
#include "io/report/layout_picture.hpp"
#include "io/report/plot.hpp"
#include "io/report/port_report.hpp"
#include "io/report/result_curves.hpp"
#include "io/report/study_report.hpp"
#include "io/report/summary_tables.hpp"

namespace barywave {
namespace {

const Axis time_axis{"time", "s"};

/// The smallest range of a line probe's impedance axis, as a fraction of the impedance. Without it, a plot of
/// a constant impedance would show only numerical noise.
constexpr double least_line_impedance_span = 0.004;

Axis line_impedance_axis(const LineResult& line) {
  return {.name = "impedance", .unit = "ohm", .least_span = least_line_impedance_span * std::abs(line.z_vi)};
}

void add_impedances(HtmlPage& page, const Results& results) {
  for (const LineResult& line : results.lines) {
    page.heading(fmt::format("Impedance at '{}'", line.name));
    const Axis ohms = line_impedance_axis(line);
    Plot spectra{"Against frequency, real part", frequency_axis, ohms};
    spectra.curves = {against_frequency("Zvi", results, line.z_vi_spectrum, real_part),
                      against_frequency("Zpv", results, line.z_pv_spectrum, real_part),
                      against_frequency("Zpi", results, line.z_pi_spectrum, real_part)};
    const auto known =
        std::ranges::find(results.comparisons, "probes." + line.name + ".z_vi", &Comparison::figure);
    if (known != results.comparisons.end()) {
      spectra.curves.push_back({"reference",
                                {results.frequencies.front(), results.frequencies.back()},
                                {known->reference, known->reference},
                                true});
    }
    Plot history{"Against time, during the incident pulse", time_axis, ohms};
    history.curves = {against_time("V / I", line.z_against_time)};
    const Axis permittivity_axis{.name = "eps_eff", .least_span = 0.01 * std::abs(line.eps_eff)};
    Plot permittivity{"Effective permittivity, real part", frequency_axis, permittivity_axis};
    permittivity.curves = {against_frequency("eps_eff", results, line.eps_eff_spectrum, real_part)};
    page.pictures({plot_svg(spectra), plot_svg(history), plot_svg(permittivity)});
  }
}

/// Adds the Smith chart, the group delays and the TDR of port j, where they apply.
void add_port_pictures(const Results& results, std::size_t j, std::vector<std::string>& pictures) {
  const PortResult& port = results.ports[j];
  const std::size_t n = results.ports.size();
  pictures.push_back(
      smith_svg(fmt::format("{} at '{}'", s_name(j, j, n), port.name), results.frequencies, results.s[j][j]));
  Plot delays{fmt::format("Group delay, from '{}'", port.name), frequency_axis, group_delay_axis(results)};
  for (std::size_t i = 0; i < n; ++i) {
    if (i != j) delays.curves.push_back(group_delay(s_name(i, j, n), results, results.s[i][j]));
  }
  if (n > 1) pictures.push_back(plot_svg(delays));
  if (port.tdr.values.empty()) return;
  pictures.push_back(plot_svg(tdr_plot(fmt::format("TDR at '{}'", port.name), port.tdr, port.z0)));
}

void add_s_parameters(HtmlPage& page, const Results& results) {
  const std::size_t n = results.s.size();
  if (n == 0) return;
  page.heading("S-parameters");
  std::vector<std::string> pictures;
  for (std::size_t j = 0; j < n; ++j) {
    Plot magnitude{fmt::format("Magnitude, from '{}'", results.ports[j].name), frequency_axis, decibel_axis};
    Plot phase{fmt::format("Phase, from '{}'", results.ports[j].name), frequency_axis, {"phase", "degrees"}};
    for (std::size_t i = 0; i < n; ++i) {
      magnitude.curves.push_back(against_frequency(s_name(i, j, n), results, results.s[i][j], decibels));
      phase.curves.push_back(against_frequency(s_name(i, j, n), results, results.s[i][j], phase_in_degrees));
    }
    pictures.insert(pictures.end(), {plot_svg(magnitude), plot_svg(phase)});
    add_port_pictures(results, j, pictures);
  }
  page.pictures(pictures);
}

void add_crosscheck(HtmlPage& page, const Results& results, const Crosscheck& check, const LengthUnit& unit) {
  page.heading("Crosscheck");
  page.paragraph(crosscheck_verdict(results, check), !check.agree);
  page.table(crosscheck_table(results, check));
  // Adds the first engine's curve, and the second engine's as a dashed one.
  const auto overlay = [&](Plot& plot, const std::string& name, const Spectrum& first, const Spectrum& second,
                           const auto& to_real) {
    plot.curves.push_back(against_frequency(name + ", " + results.engine, results, first, to_real));
    plot.curves.push_back(against_frequency(name + ", " + check.engine, results, second, to_real));
    plot.curves.back().dashed = true;
  };
  std::vector<std::string> pictures;
  for (std::size_t i = 0; i < results.lines.size(); ++i) {
    const LineResult& line = results.lines[i];
    Plot plot{fmt::format("Impedance at '{}'", line.name), frequency_axis, line_impedance_axis(line)};
    overlay(plot, "Zvi", line.z_vi_spectrum, check.lines[i].z_vi_spectrum, real_part);
    pictures.push_back(plot_svg(plot));
  }
  for (std::size_t j = 0; j < results.s.size(); ++j) {
    Plot plot{fmt::format("S, from '{}'", results.ports[j].name), frequency_axis, decibel_axis};
    for (std::size_t i = 0; i < results.s.size(); ++i)
      overlay(plot, s_name(i, j, results.s.size()), results.s[i][j], check.s[i][j], decibels);
    pictures.push_back(plot_svg(plot));
  }
  page.pictures(pictures);
  page.heading("Cells and field of " + check.engine);
  for (const FieldCut& cut : check.cuts) page.pictures({mesh_svg(cut, unit), field_svg(cut, unit)});
  page.heading("The run of " + results.engine);
}

/// Adds the radiation patterns and the field cuts at single frequencies.
void add_phasors(HtmlPage& page, const Results& results, const LengthUnit& unit) {
  for (const FarField& far : results.far_fields) {
    page.heading(
        fmt::format("Pattern at {}: {}", format_with_si_prefix(far.frequency, "Hz"), far.excitation));
    page.pictures({polar_svg(far, 1), polar_svg(far, 0), polar_svg(far, 2)});
  }
  std::vector<std::string> pictures;
  pictures.reserve(results.phasor_cuts.size());
  for (const PhasorCut& phasors : results.phasor_cuts)
    pictures.push_back(
        field_svg(phasors.cut, unit,
                  fmt::format("|{}| of {}", phasors.quantity, format_with_si_prefix(phasors.frequency, "Hz")),
                  phasors.quantity == "E" ? "V/m" : "A/m"));
  if (pictures.empty()) return;
  page.heading("Fields, and currents on metal");
  page.pictures(pictures);
}

/// Adds pictures of the planar engine's voltage, evenly spaced over the time in which the pulse is strong.
void add_conductor(HtmlPage& page, const ConductorVoltages& history) {
  constexpr std::size_t most_pictures = 9;
  constexpr float strong_fraction = 0.2F;  // Of the highest voltage at any time.
  std::vector<float> peaks;
  peaks.reserve(history.times.size());
  for (const auto& values : history.voltages)
    peaks.push_back(std::max(std::ranges::max(values), -std::ranges::min(values)));
  if (peaks.empty()) return;
  const float least = strong_fraction * std::ranges::max(peaks);
  const auto strong = [&](float peak) { return peak >= least; };
  const std::size_t first = std::ranges::find_if(peaks, strong) - peaks.begin();
  const std::size_t end = peaks.rend() - std::find_if(peaks.rbegin(), peaks.rend(), strong);
  const std::size_t stride = (end - first + most_pictures - 1) / most_pictures;
  std::vector<std::string> pictures;
  for (std::size_t frame = first; frame < end; frame += stride)
    pictures.push_back(conductor_svg(history, frame));
  page.heading("Voltage on the conductor");
  page.pictures(pictures);
}

/// Adds one plot for each kind of quantity that an excitation recorded, or else a plot of its pulse.
void add_signals(HtmlPage& page, const Response& response) {
  page.heading("Signals: " + response.name);
  std::vector<std::string> pictures;
  for (const auto& [name, unit] :
       {std::pair{"voltage", "V"}, {"current", "A"}, {"electric field", "V/m"}, {"magnetic field", "A/m"}}) {
    std::string title = name;
    title[0] = static_cast<char>(std::toupper(title[0]));
    Plot plot{title, time_axis, {name, unit}};
    for (const Signal& signal : response.signals) {
      if (signal.unit == unit) plot.curves.push_back(against_time(signal.name, signal));
    }
    if (!plot.curves.empty()) pictures.push_back(plot_svg(plot));
  }
  if (pictures.empty())
    pictures.push_back(
        plot_svg({"The pulse", time_axis, {"amplitude", ""}, {against_time("pulse", response.pulse)}}));
  page.pictures(pictures);
}

}  // namespace

std::string report_html(const Case& description, const Results& results) {
  HtmlPage page("Barywave: " + description.file.filename().string());
  page.paragraph(run_statistics_line(results));
  for (const std::string& warning : results.warnings) page.paragraph(warning, true);
  const LengthUnit unit{description.units, metres_per(description.units)};
  if (results.crosscheck) add_crosscheck(page, results, *results.crosscheck, unit);
  if (results.convergence) {
    add_convergence(page, results);
    page.heading("The finest level");
  }
  for (const Rows& rows : summary_tables(results)) page.table(rows);
  add_layout_view(page, results.layout, unit);
  add_impedances(page, results);
  add_mixed_mode_plots(page, results);
  add_s_parameters(page, results);
  add_port_mode_plots(page, results);
  add_phasors(page, results, unit);
  add_conductor(page, results.conductor);
  for (const Response& response : results.responses) add_signals(page, response);
  page.heading("Mesh and field");
  for (const FieldCut& cut : results.cuts) page.pictures({mesh_svg(cut, unit), field_svg(cut, unit)});
  page.heading("The case");
  for (const std::string& note : results.notes) page.paragraph(note);
  page.listing("As it was run", to_toml(description));
  return page.html();
}

}  // namespace barywave
