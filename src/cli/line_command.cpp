#include <fmt/format.h>

#include "analysis/closed_forms.hpp"
#include "cli/commands.hpp"
#include "core/errors.hpp"
#include "core/units.hpp"
#include "io/report/html_page.hpp"

namespace barywave {
namespace {

struct LineQuestion {
  std::map<std::string, std::string> dimensions;
  std::string units = "mm";
  std::string impedance;
  std::string unknown;
};

std::string flag_of(std::string name) {
  std::ranges::replace(name, '_', '-');
  return "--" + name;
}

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
std::string unknown_of(const LineKind& kind, const Dimensions& given, std::string named) {
  std::ranges::replace(named, '-', '_');
  for (const Dimension& dimension : kind.dimensions) {
    if (named.empty() && !dimension.fallback && !given.contains(dimension.name)) named = dimension.name;
  }
  if (named.empty()) bad_input("--impedance: leave out the dimension to find, or name it with --solve.");
  return named;
}

void answer(const LineKind& kind, const LineQuestion& question) {
  const double metres = metres_per(question.units);
  Dimensions given;
  for (const auto& [name, text] : question.dimensions) {
    const bool is_length = name != "eps_r";
    if (!text.empty())
      given[name] =
          number_or_quantity(flag_of(name), text, is_length ? std::optional(Quantity::length) : std::nullopt,
                             is_length ? metres : 1);
  }
  std::string unknown;
  if (!question.impedance.empty()) {
    unknown = unknown_of(kind, given, question.unknown);
    given[unknown] = dimension_for(
        kind, given, unknown, number_or_quantity("--impedance", question.impedance, Quantity::resistance, 1));
  }
  given = with_defaults(kind, given);
  const LineProperties line = kind.formula(given);

  Rows rows;
  for (const Dimension& dimension : kind.dimensions) {
    const double value = given[dimension.name];
    rows.push_back({dimension.name,
                    dimension.is_length() ? fmt::format("{:.6g} {}", value / metres, question.units)
                                          : fmt::format("{:.6g}", value),
                    dimension.name == unknown ? "(found)" : ""});
    if (std::isinf(value)) rows.back()[1] = "unbounded";
  }
  rows.push_back({"impedance", fmt::format("{:#.6g} ohm", line.impedance)});
  rows.push_back({"eps_eff", fmt::format("{:.6g}", line.eps_eff)});
  if (kind.cutoffs) {
    for (const auto& [mode, frequency] : kind.cutoffs(given))
      rows.push_back({"cutoff of " + mode, with_prefix(frequency, "Hz", 6)});
  }
  fmt::print("{}\n{}\n", plain_table(rows), kind.validity);
  std::fflush(stdout);
  for (const std::string& excess : line.outside_range)
    fmt::print(stderr, "warning: outside the formula's range: {}.\n", excess);
}

}  // namespace

void add_line_command(CLI::App& program) {
  CLI::App* line =
      program.add_subcommand("line", "A line's impedance in closed form, or the dimension for an impedance");
  line->allow_extras()->callback([line] {
    if (line->get_subcommands().empty()) line_kind(line->remaining().empty() ? "" : line->remaining()[0]);
  });
  for (const LineKind& kind : line_kinds()) {
    const auto question = std::make_shared<LineQuestion>();
    CLI::App* command =
        line->add_subcommand(kind.name, kind.title)->allow_extras(false)->footer(kind.validity);
    command->callback([&kind, question] { answer(kind, *question); });
    for (const Dimension& dimension : kind.dimensions) {
      const std::string fallback = !dimension.fallback ? ""
                                   : std::isinf(*dimension.fallback)
                                       ? " (default: unbounded)"
                                       : fmt::format(" (default: {:g})", *dimension.fallback);
      command
          ->add_option(flag_of(dimension.name), question->dimensions[dimension.name],
                       dimension.meaning + fallback)
          ->type_name("X");
    }
    command->add_option("--units", question->units, "Of lengths given without one (default: mm)")
        ->type_name("UNIT");
    CLI::Option* target =
        command->add_option("--impedance", question->impedance, "Find the dimension that is left out")
            ->type_name("OHMS");
    command->add_option("--solve", question->unknown, "Find this dimension, though it has a default")
        ->type_name("NAME")
        ->needs(target);
  }
}

}  // namespace barywave
