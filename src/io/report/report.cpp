#include <fmt/format.h>

#include <algorithm>

#include "barywave/io/case_file.hpp"
#include "io/formats.hpp"
#include "io/report/plot.hpp"
#include "io/report/study_report.hpp"
#include "io/report/summary_tables.hpp"

namespace barywave {
namespace {

const Axis time_axis{"time", "s"};
const Axis frequency_axis{"frequency", "Hz"};
const Axis decibel_axis{.name = "|S|", .unit = "dB", .floor = -120, .least_span = 0.1};

Curve against_time(const std::string& name, const Signal& signal) {
  Curve curve{name, {}, signal.values};
  for (std::size_t k = 0; k < signal.values.size(); ++k)
    curve.x.push_back(signal.start + static_cast<double>(k) * signal.step);
  return curve;
}

template <class Form>
Curve against_frequency(const std::string& name, const Results& results, const Spectrum& spectrum,
                        const Form& form) {
  Curve curve{name, results.frequencies, {}};
  for (const std::complex<double>& value : spectrum) curve.y.push_back(form(value));
  return curve;
}

double real_part(std::complex<double> value) { return value.real(); }

void add_impedances(HtmlPage& page, const Results& results) {
  for (const LineResult& line : results.lines) {
    page.heading(fmt::format("Impedance at '{}'", line.name));
    const Axis ohms{.name = "impedance", .unit = "ohm", .least_span = 0.004 * std::abs(line.z_vi)};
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
    page.pictures({plot_svg(spectra),
                   plot_svg({"Against time, during the incident pulse",
                             time_axis,
                             ohms,
                             {against_time("V / I", line.z_against_time)}}),
                   plot_svg({"Effective permittivity, real part",
                             frequency_axis,
                             {.name = "eps_eff", .least_span = 0.01 * std::abs(line.eps_eff)},
                             {against_frequency("eps_eff", results, line.eps_eff_spectrum, real_part)}})});
  }
}

/// Minus the slope of the phase, between each two frequencies.
Curve group_delay(const std::string& name, const Results& results, const Spectrum& s) {
  Curve curve{name, {}, {}};
  for (std::size_t k = 1; k < s.size(); ++k) {
    curve.x.push_back((results.frequencies[k] + results.frequencies[k - 1]) / 2);
    curve.y.push_back(std::abs(s[k]) > 0.03
                          ? std::arg(s[k - 1] / s[k]) /
                                (2 * pi * (results.frequencies[k] - results.frequencies[k - 1]))
                          : std::nan(""));
  }
  return curve;
}

void add_port_pictures(const Results& results, std::size_t j, std::vector<std::string>& pictures) {
  const PortResult& port = results.ports[j];
  const std::size_t n = results.ports.size();
  pictures.push_back(
      smith_svg(fmt::format("{} at '{}'", s_name(j, j, n), port.name), results.frequencies, results.s[j][j]));
  Plot delays{fmt::format("Group delay, from '{}'", port.name),
              frequency_axis,
              {.name = "delay", .unit = "s", .least_span = 0.01 / results.frequencies.back()}};
  for (std::size_t i = 0; i < n; ++i) {
    if (i != j) delays.curves.push_back(group_delay(s_name(i, j, n), results, results.s[i][j]));
  }
  if (n > 1) pictures.push_back(plot_svg(delays));
  const Axis ohms{.name = "impedance", .unit = "ohm", .least_span = 0.02 * port.z0};
  if (!port.tdr.values.empty())
    pictures.push_back(plot_svg({fmt::format("TDR at '{}'", port.name),
                                 {"time of the echo", "s"},
                                 ohms,
                                 {against_time("step response", port.tdr)}}));
  if (port.cutoff > 0)
    pictures.push_back(plot_svg({fmt::format("The mode of '{}'", port.name),
                                 frequency_axis,
                                 ohms,
                                 {{"Z0", results.frequencies, port.z0_spectrum}}}));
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
      // The phase of next to nothing is noise.
      phase.curves.push_back(against_frequency(
          s_name(i, j, n), results, results.s[i][j],
          [](std::complex<double> s) { return std::abs(s) > 1e-3 ? std::arg(s) * 180 / pi : std::nan(""); }));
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
  const auto overlay = [&](Plot& plot, const std::string& name, const Spectrum& first, const Spectrum& second,
                           const auto& form) {
    plot.curves.push_back(against_frequency(name + ", " + results.engine, results, first, form));
    plot.curves.emplace_back(against_frequency(name + ", " + check.engine, results, second, form)).dashed =
        true;
  };
  std::vector<std::string> pictures;
  for (std::size_t i = 0; i < results.lines.size(); ++i) {
    const LineResult& line = results.lines[i];
    Plot plot{fmt::format("Impedance at '{}'", line.name),
              frequency_axis,
              {.name = "impedance", .unit = "ohm", .least_span = 0.004 * std::abs(line.z_vi)}};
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

void add_phasors(HtmlPage& page, const Results& results, const LengthUnit& unit) {
  for (const FarField& far : results.far_fields) {
    page.heading(
        fmt::format("Pattern at {}: {}", format_with_si_prefix(far.frequency, "Hz"), far.excitation));
    page.pictures({polar_svg(far, 1), polar_svg(far, 0), polar_svg(far, 2)});
  }
  std::vector<std::string> pictures;
  pictures.reserve(results.phasor_cuts.size());
  for (const PhasorCut& own : results.phasor_cuts)
    pictures.push_back(field_svg(
        own.cut, unit, fmt::format("|{}| of {}", own.quantity, format_with_si_prefix(own.frequency, "Hz")),
        own.quantity == "E" ? "V/m" : "A/m"));
  if (pictures.empty()) return;
  page.heading("Fields, and currents on metal");
  page.pictures(pictures);
}

/// Up to nine pictures, from the start until the voltage has fallen to a fifth.
void add_conductor(HtmlPage& page, const ConductorVoltages& history) {
  std::vector<float> peaks;
  peaks.reserve(history.times.size());
  for (const auto& values : history.voltages)
    peaks.push_back(std::max(std::ranges::max(values), -std::ranges::min(values)));
  if (peaks.empty()) return;
  const float least = 0.2F * std::ranges::max(peaks);
  const auto strong = [&](float peak) { return peak >= least; };
  const std::size_t first = std::ranges::find_if(peaks, strong) - peaks.begin(),
                    end = peaks.rend() - std::find_if(peaks.rbegin(), peaks.rend(), strong);
  std::vector<std::string> pictures;
  for (std::size_t frame = first; frame < end; frame += (end - first + 8) / 9)
    pictures.push_back(conductor_svg(history, frame));
  page.heading("Voltage on the conductor");
  page.pictures(pictures);
}

void add_signals(HtmlPage& page, const Response& response) {
  page.heading("Signals: " + response.name);
  std::vector<std::string> pictures;
  for (const auto& [name, unit] :
       {std::pair{"voltage", "V"}, {"current", "A"}, {"electric field", "V/m"}, {"magnetic field", "A/m"}}) {
    Plot plot{
        fmt::format("{}{}", static_cast<char>(std::toupper(name[0])), name + 1), time_axis, {name, unit}};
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
  page.paragraph(run_line(results));
  for (const std::string& warning : results.warnings) page.paragraph(warning, true);
  const LengthUnit unit{description.units, metres_per(description.units)};
  if (results.crosscheck) add_crosscheck(page, results, *results.crosscheck, unit);
  if (results.convergence) add_convergence(page, results);
  if (results.convergence) page.heading("The finest level");
  for (const Rows& rows : summary_tables(results)) page.table(rows);
  add_impedances(page, results);
  add_s_parameters(page, results);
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
