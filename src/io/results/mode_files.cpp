// Writes summary.json and modes.csv of `barywave modes`. Every key needs a row in result_keys.cpp.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "core/constants.hpp"
#include "core/ids.hpp"
#include "io/formats.hpp"
#include "io/mode_formats.hpp"

namespace barywave {
namespace {

std::vector<double> matrix_row(const Eigen::MatrixXd& matrix, int row) {
  return {matrix.row(row).begin(), matrix.row(row).end()};
}

/// The cells of one row of modes.csv, each with its heading. A heading starts with the quantity, so that a
/// spreadsheet never takes a port's name for a formula.
std::vector<std::pair<std::string, double>> modes_csv_row(const ModeResults& results,
                                                          const std::vector<ModeResult>& modes, int k) {
  const double frequency = results.frequencies[k];
  const double omega = 2 * pi * frequency;
  std::vector<std::pair<std::string, double>> cells = {{"frequency (Hz)", frequency}};
  for (const ModeResult& mode : modes) {
    if (mode.gamma.empty()) continue;
    cells.emplace_back(fmt::format("Re z0 {} (ohm)", mode.name), mode.impedance[k].real());
    cells.emplace_back(fmt::format("Im z0 {} (ohm)", mode.name), mode.impedance[k].imag());
    cells.emplace_back(fmt::format("eps_eff {}", mode.name), eps_eff_of(mode.gamma[k], frequency));
    cells.emplace_back(fmt::format("loss {} (dB/m)", mode.name), loss_in_db(mode.gamma[k]));
  }
  for (const CoupledLines& lines : results.lines) {
    for (int row = 0; row < count_of(lines.ports); ++row) {
      for (int column = row; column < count_of(lines.ports); ++column) {
        const std::string name =
            row == column ? lines.ports[row] : lines.ports[row] + "/" + lines.ports[column];
        cells.emplace_back(fmt::format("R {} (ohm/m)", name), lines.series[k](row, column).real());
        cells.emplace_back(fmt::format("L {} (H/m)", name), lines.series[k](row, column).imag() / omega);
        cells.emplace_back(fmt::format("G {} (S/m)", name), lines.shunt[k](row, column).real());
        cells.emplace_back(fmt::format("C {} (F/m)", name), lines.shunt[k](row, column).imag() / omega);
      }
    }
  }
  return cells;
}

std::string quoted_heading(const std::string& heading) {
  std::string text = "\"";
  for (const char character : heading) text.append(character == '"' ? 2 : 1, character);
  return text + '"';
}

}  // namespace

std::string modes_json(const ModeResults& results) {
  nlohmann::ordered_json root = {{"version", summary_version}, {"program", "barywave " BARYWAVE_VERSION}};
  for (const ModeResult& port : results.ports) {
    auto& entry = root["ports"][port.name];
    if (port.z0) entry["z0"] = *port.z0;
    if (port.eps_eff) entry["eps_eff"] = *port.eps_eff;
    if (port.cutoff) entry["cutoff"] = *port.cutoff;
    entry["estimated_error"] = port.error;
  }
  for (const CoupledLines& lines : results.lines) {
    for (int row = 0; row < count_of(lines.ports); ++row) {
      root["ports"][lines.ports[row]]["matrices"] = {{"ports", lines.ports},
                                                     {"inductance", matrix_row(lines.inductance, row)},
                                                     {"capacitance", matrix_row(lines.capacitance, row)},
                                                     {"z0", matrix_row(lines.z0, row)}};
    }
  }
  for (const PairModes& pair : results.pairs) {
    root["pairs"][pair.name] = {{"z_differential", pair.differential.z0.value_or(0)},
                                {"z_common", pair.common.z0.value_or(0)},
                                {"eps_eff_differential", pair.differential.eps_eff.value_or(0)},
                                {"eps_eff_common", pair.common.eps_eff.value_or(0)}};
  }
  root["notes"] = results.notes;
  root["warnings"] = results.warnings;
  return root.dump(2, ' ', false, nlohmann::ordered_json::error_handler_t::replace) + "\n";
}

std::string modes_csv(const ModeResults& results) {
  const std::vector<ModeResult> modes = all_modes(results);
  std::string text;
  for (int k = 0; k < count_of(results.frequencies); ++k) {
    std::vector<std::string> headings;
    std::vector<double> values;
    for (const auto& [heading, value] : modes_csv_row(results, modes, k)) {
      headings.push_back(quoted_heading(heading));
      values.push_back(value);
    }
    if (k == 0) text = fmt::format("{}\n", fmt::join(headings, ","));
    text += fmt::format("{:.9g}\n", fmt::join(values, ","));
  }
  return text;
}

}  // namespace barywave
