// The command `barywave line`, a transmission-line calculator. It gives the impedance of a line from closed
// forms (analysis), or finds the dimension that gives a wanted impedance (synthesis).
#include <fmt/format.h>

#include "analysis/closed_forms.hpp"
#include "analysis/line_loss.hpp"
#include "cli/commands.hpp"
#include "core/constants.hpp"
#include "core/errors.hpp"
#include "core/units.hpp"
#include "io/report/html_page.hpp"

namespace barywave {
namespace {

/// The options as they were typed. Those that were not given are empty.
struct LineArguments {
  std::map<std::string, std::string> dimensions;
  std::string units = "mm";
  std::string impedance;
  std::string unknown;  ///< the dimension that --solve names
  std::string frequency;
  std::string loss_tangent;
  std::string sigma;
};

std::string flag_for_dimension(std::string name) {
  std::ranges::replace(name, '_', '-');
  return "--" + name;
}

/// Reads a value in SI units. A number without a unit is multiplied by `bare_unit`. A unit is allowed only
/// where a `quantity` is given.
double number_or_quantity(const std::string& flag, const std::string& text, std::optional<Quantity> quantity,
                          double bare_unit) {
  char* end = nullptr;
  const double value = std::strtod(text.c_str(), &end);
  if (*end == '\0' && std::isfinite(value)) return value * bare_unit;
  try {
    if (quantity) return parse_quantity(text, *quantity);
  } catch (const InputError& error) {
    bad_input("{}: {}", flag, error.what());
  }
  bad_input("{}: '{}' is not a number.", flag, text);
}

/// The dimension that --solve names, or else the one that is needed and was left out.
std::string dimension_to_find(const LineKind& kind, const Dimensions& given, std::string named) {
  std::ranges::replace(named, '-', '_');
  for (const Dimension& dimension : kind.dimensions) {
    if (named.empty() && !dimension.fallback && !given.contains(dimension.name)) named = dimension.name;
  }
  if (named.empty()) bad_input("--impedance: leave out the dimension to find, or name it with --solve.");
  return named;
}

Dimensions parse_dimensions(const std::map<std::string, std::string>& texts, double metres_per_unit) {
  Dimensions given;
  for (const auto& [name, text] : texts) {
    if (text.empty()) continue;
    if (name == "eps_r") {
      given[name] = number_or_quantity(flag_for_dimension(name), text, std::nullopt, 1);
    } else {
      given[name] = number_or_quantity(flag_for_dimension(name), text, Quantity::length, metres_per_unit);
    }
  }
  return given;
}

std::string dimension_text(const Dimension& dimension, double value, const std::string& units) {
  if (std::isinf(value)) return "unbounded";
  if (dimension.is_length()) return fmt::format("{:.6g} {}", value / metres_per(units), units);
  return fmt::format("{:.6g}", value);
}

std::string dimension_help(const Dimension& dimension) {
  if (!dimension.fallback) return dimension.meaning;
  if (std::isinf(*dimension.fallback)) return dimension.meaning + " (default: unbounded)";
  return fmt::format("{} (default: {:g})", dimension.meaning, *dimension.fallback);
}

double positive_value(const std::string& flag, const std::string& text, Quantity quantity) {
  const double value = number_or_quantity(flag, text, quantity, 1);
  if (!(value > 0)) bad_input("{} must be above zero.", flag);
  return value;
}

void add_impedance_rows(const LineProperties& line, Rows& rows) {
  const auto ohms = [](double impedance) { return fmt::format("{:#.6g} ohm", impedance); };
  if (!line.common) {
    rows.push_back({"impedance", ohms(line.impedance)});
    rows.push_back({"eps_eff", fmt::format("{:.6g}", line.eps_eff)});
    return;
  }
  rows.push_back({"differential impedance", ohms(line.impedance)});
  rows.push_back({"common impedance", ohms(line.common->impedance)});
  rows.push_back({"odd impedance", ohms(line.impedance / 2)});
  rows.push_back({"even impedance", ohms(2 * line.common->impedance)});
  rows.push_back({"odd eps_eff", fmt::format("{:.6g}", line.eps_eff)});
  rows.push_back({"even eps_eff", fmt::format("{:.6g}", line.common->eps_eff)});
}

/// Adds the wavelength and the losses that the options ask for. Returns a warning where the loss is doubtful.
std::optional<std::string> add_frequency_rows(const LineKind& kind, const Dimensions& given,
                                              const LineArguments& arguments, Rows& rows) {
  const double frequency = positive_value("--frequency", arguments.frequency, Quantity::frequency);
  LineMaterials materials;
  if (!arguments.sigma.empty())
    materials.sigma = positive_value("--sigma", arguments.sigma, Quantity::conductivity);
  if (!arguments.loss_tangent.empty())
    materials.loss_tangent = number_or_quantity("--loss-tangent", arguments.loss_tangent, std::nullopt, 1);
  if (materials.loss_tangent < 0) bad_input("--loss-tangent must not be negative.");

  const auto decibels = [](double nepers) {
    return fmt::format("{:.4g} dB/m", 20 / std::numbers::ln10 * nepers);
  };
  rows.push_back({"frequency", format_with_si_prefix(frequency, "Hz", 6)});
  const std::vector<LinePropagation> waves = line_propagation(kind, given, materials, frequency);
  for (const LinePropagation& wave : waves) {
    const std::string prefix = wave.name.empty() ? "" : wave.name + " ";
    rows.push_back(
        {prefix + "wavelength",
         fmt::format("{:.6g} {}", wave.wavelength / metres_per(arguments.units), arguments.units)});
    if (!arguments.loss_tangent.empty())
      rows.push_back({prefix + "dielectric loss", decibels(wave.dielectric_loss)});
    if (materials.sigma) rows.push_back({prefix + "conductor loss", decibels(wave.conductor_loss)});
    if (materials.sigma && !arguments.loss_tangent.empty())
      rows.push_back({prefix + "total loss", decibels(wave.dielectric_loss + wave.conductor_loss)});
  }
  return thin_metal_warning(given, materials, frequency);
}

void calculate_line(const LineKind& kind, const LineArguments& arguments) {
  Dimensions given = parse_dimensions(arguments.dimensions, metres_per(arguments.units));
  std::string unknown;
  if (!arguments.impedance.empty()) {
    unknown = dimension_to_find(kind, given, arguments.unknown);
    const double impedance = number_or_quantity("--impedance", arguments.impedance, Quantity::resistance, 1);
    given[unknown] = solve_for_dimension(kind, given, unknown, impedance);
  }
  given = with_defaults(kind, given);
  const LineProperties line = kind.formula(given);

  Rows rows;
  for (const Dimension& dimension : kind.dimensions) {
    const std::string value = dimension_text(dimension, given[dimension.name], arguments.units);
    rows.push_back({dimension.name, value, dimension.name == unknown ? "(found)" : ""});
  }
  add_impedance_rows(line, rows);
  std::optional<std::string> loss_warning;
  if (!arguments.frequency.empty()) loss_warning = add_frequency_rows(kind, given, arguments, rows);
  if (kind.cutoffs) {
    for (const auto& [mode, frequency] : kind.cutoffs(given))
      rows.push_back({"cutoff of " + mode, format_with_si_prefix(frequency, "Hz", 6)});
  }
  fmt::print("{}\n{}\n", plain_table(rows), kind.validity);
  std::fflush(stdout);
  for (const std::string& excess : line.outside_range)
    fmt::print(stderr, "warning: outside the formula's range: {}.\n", excess);
  if (loss_warning) fmt::print(stderr, "warning: {}\n", *loss_warning);
}

}  // namespace

void add_line_command(CLI::App& program) {
  CLI::App* line =
      program.add_subcommand("line", "A line's impedance in closed form, or the dimension for an impedance");
  line->allow_extras()->callback([line] {
    if (!line->get_subcommands().empty()) return;
    // No known kind of line was named. Looking the name up throws an error that suggests the right ones.
    const std::vector<std::string> words = line->remaining();
    line_kind(words.empty() ? "" : words[0]);
  });
  for (const LineKind& kind : line_kinds()) {
    const auto arguments = std::make_shared<LineArguments>();
    CLI::App* command =
        line->add_subcommand(kind.name, kind.title)->allow_extras(false)->footer(kind.validity);
    command->callback([&kind, arguments] { calculate_line(kind, *arguments); });
    for (const Dimension& dimension : kind.dimensions) {
      command
          ->add_option(flag_for_dimension(dimension.name), arguments->dimensions[dimension.name],
                       dimension_help(dimension))
          ->type_name("X");
    }
    command->add_option("--units", arguments->units, "Of lengths given without one (default: mm)")
        ->type_name("UNIT");
    CLI::Option* target =
        command
            ->add_option("--impedance", arguments->impedance,
                         "Find the dimension that is left out; for a pair, give the differential impedance")
            ->type_name("OHMS");
    command->add_option("--solve", arguments->unknown, "Find this dimension, though it has a default")
        ->type_name("NAME")
        ->needs(target);
    CLI::Option* frequency = command
                                 ->add_option("--frequency", arguments->frequency,
                                              "Also give the wavelength and the loss, as in 10GHz")
                                 ->type_name("F");
    command->add_option("--loss-tangent", arguments->loss_tangent, "Of the dielectric")
        ->type_name("X")
        ->needs(frequency);
    command->add_option("--sigma", arguments->sigma, "The metal's conductivity in S/m; copper has 5.8e7")
        ->type_name("X")
        ->needs(frequency);
  }
}

}  // namespace barywave
