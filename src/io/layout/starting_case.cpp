#include "io/layout/starting_case.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "io/layout/example_ports.hpp"

namespace barywave {
namespace {

/// A basic string of TOML, which is one line and so may also stand in a comment.
std::string toml_string(const std::string& text) {
  std::string result;
  // TOML has the escapes of JSON, but must also escape the character DEL.
  for (const char character :
       nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace))
    result += character == '\x7f' ? "\\u007f" : std::string(1, character);
  return result;
}

/// The file keeps its own name even if it is a symbolic link, because the extension tells its format.
std::string toml_path_from(const std::filesystem::path& folder, const std::filesystem::path& file) {
  namespace fs = std::filesystem;
  const fs::path parent = fs::relative(fs::absolute(file).parent_path(), fs::absolute(folder));
  return toml_string((parent / file.filename()).lexically_normal().string());
}

std::string starting_layout_lines(const LayoutOverview& overview, const std::string& file) {
  std::string text;
  if (overview.format == LayoutFormat::excellon)
    text = fmt::format("layout.drills = [{{ file = {} }}]\n", file);
  else if (overview.format == LayoutFormat::gerber)
    text = "# layout.drills = [{ file = \"?\" }]  # The drill files, if the board has vias.\n";
  else
    text = fmt::format("layout.file = {}\n", file);
  if (overview.cell) text += fmt::format("layout.cell = {}\n", toml_string(*overview.cell));
  if (overview.extent.isEmpty()) return text;
  const Box2 shown = overview.as_shown(overview.extent);
  return text +
         fmt::format(
             "# layout.region = [[{}, {}], [{}, {}]]  # This is everything. A smaller cut-out runs faster.\n",
             overview.number(shown.min().x()), overview.number(shown.min().y()),
             overview.number(shown.max().x()), overview.number(shown.max().y()));
}

/// An entry for each layer of the file's own stack-up that lacks a value.
std::string unstated_value_lines(const std::vector<StackLayer>& stack_up) {
  std::string text;
  for (const StackLayer& layer : stack_up) {
    const bool is_insulator = layer.type != LayerType::metal;
    std::string missing;
    if (!layer.thickness) missing += ", thickness = ?";
    if (is_insulator && !layer.eps_r) missing += ", eps_r = ?";
    if (is_insulator && !layer.loss_tangent) missing += ", loss_tangent = ?";
    if (!missing.empty()) text += fmt::format("  # {{ name = {}{} }},\n", toml_string(layer.name), missing);
  }
  if (text.empty())
    return "# The stack-up comes from the file. An entry in `layers` with a layer's name replaces single "
           "values.\n";
  return "layers = [  # The file does not state these values. Fill them in, and remove each #.\n" + text +
         "]\n";
}

std::string chip_stack_up_lines(const Layout& layout) {
  std::string text =
      "layers = [  # GDSII has no stack-up. Fill it in from the process's data, and remove the # of each "
      "layer that you need.\n"
      "  # { name = \"oxide\", type = \"dielectric\", thickness = ?, eps_r = ? },  # From the top down.\n"
      "  # { name = \"substrate\", type = \"dielectric\", thickness = ?, eps_r = ?, sigma = ? },\n"
      "  # For a layer of vias, change the type to \"via\". z is measured from the underside of the oxide.\n";
  for (const LayoutLayer& layer : layout.layers)
    text += fmt::format(
        "  # {{ name = {0}, type = \"metal\", gds = {0}, inside = \"oxide\", z = ?, thickness = ?, sigma = ? "
        "}},\n",
        toml_string(layer.name));
  return text + "]\n";
}

/// `top_layer` is the line of the first metal layer.
std::string gerber_stack_up_lines(const std::string& top_layer) {
  return "layers = [  # The file has no stack-up. Complete it from the top down, and remove each #.\n" +
         top_layer +
         "  # { name = \"substrate\", type = \"dielectric\", thickness = ?, eps_r = ?, loss_tangent = ? },\n"
         "  # { name = \"ground\", type = \"metal\", file = \"?\", thickness = ? },\n]\n";
}

std::string starting_stack_up_lines(const LayoutOverview& overview, const std::string& file) {
  if (overview.format == LayoutFormat::gdsii) return chip_stack_up_lines(overview.layout);
  if (overview.format == LayoutFormat::excellon)
    return gerber_stack_up_lines("  # { name = \"top\", type = \"metal\", file = \"?\", thickness = ? },\n");
  if (overview.format == LayoutFormat::gerber)
    return gerber_stack_up_lines(
        fmt::format("  {{ name = {}, type = \"metal\", file = {} }},  # Add its thickness.\n",
                    toml_string(overview.layout.layers.front().name), file));
  return unstated_value_lines(overview.layout.stack_up);
}

std::string starting_port_lines(const Layout& layout) {
  const std::vector<ExamplePort> ports = example_ports(layout);
  if (ports.empty())
    return "ports = [  # Read the coordinates from the pictures of the layers.\n"
           "  # { name = \"p1\", type = \"lumped\", layer = \"?\", at = [?, ?], ground = \"?\" },  # "
           "Vertically, to another layer.\n"
           "  # { name = \"p2\", type = \"tem\", layer = \"?\", at = [?, ?] },  # Where a line crosses the "
           "edge of the region.\n]\n";
  std::string text =
      "ports = [  # Examples. Choose your own pads, and check each port's negative terminal.\n";
  for (std::size_t k = 0; k < ports.size(); ++k) {
    const ExamplePort& port = ports[k];
    const std::string negative = port.ground_layer.empty() ? "to_pad = " + toml_string(port.to_pad)
                                                           : "ground = " + toml_string(port.ground_layer);
    text += fmt::format("  {{ name = \"p{}\", type = \"lumped\", pad = {}, {} }},\n", k + 1,
                        toml_string(port.pad->name), negative);
  }
  return text + "]\n";
}

}  // namespace

std::string starting_case_toml(const LayoutOverview& overview, const std::filesystem::path& folder) {
  const std::string file = toml_path_from(folder, overview.file);
  return fmt::format(
      "# A case to start from. Complete it, and then try it with `barywave check` and `barywave run`.\n"
      "version = 1\n"
      "units = \"{}\"  # Coordinates are those that the layout's editor shows.\n"
      "frequency.max = \"6 GHz\"  # An example. Set the top of your band.\n"
      "{}{}{}",
      overview.unit.name, starting_layout_lines(overview, file), starting_stack_up_lines(overview, file),
      starting_port_lines(overview.layout));
}

}  // namespace barywave
