#include "layout/kicad/board_stack_up.hpp"

namespace barywave::kicad {
namespace {

/// One ounce of copper to the square foot, which is KiCad's default.
constexpr double usual_copper_thickness = 35e-6;
/// KiCad allows 32 copper layers, and real dielectrics have a few sub-layers each.
constexpr std::size_t most_stack_layers = 1000;

void read_layer_value(const Node& value, StackLayer& layer) {
  if (value.name == "thickness") layer.thickness = value.length();
  if (layer.type == LayerType::metal) return;
  // KiCad writes a permittivity of zero for a material that has not been specified.
  if (value.name == "epsilon_r" && value.number() > 0) layer.eps_r = value.number();
  if (value.name == "loss_tangent") {
    if (value.number() < 0) refuse(value, "the loss tangent must not be negative.");
    layer.loss_tangent = value.number();
  }
}

/// In the list of a dielectric, each word `addsublayer` starts the values of another sub-layer.
void append_with_sub_layers(const Node& entry, LayerType type, std::vector<StackLayer>& stack_up) {
  const std::string name = entry.text();
  stack_up.push_back({name, type});
  int sub_layer = 1;
  int atom = 0;
  for (const Node& value : entry.children) {
    for (; atom < value.atoms_before; ++atom) {
      if (type == LayerType::dielectric && entry.atoms[atom] == "addsublayer")
        stack_up.push_back({fmt::format("{}.{}", name, ++sub_layer), type});
      if (stack_up.size() > most_stack_layers)
        refuse(entry, "the stack-up has over {} layers.", most_stack_layers);
    }
    read_layer_value(value, stack_up.back());
  }
}

std::vector<StackLayer> stated_stack_up(const Node& block, const Board& board) {
  const std::vector<std::string>& copper = board.copper_layers();
  std::vector<StackLayer> stack_up;
  std::vector<std::string> metals;
  for (const Node& entry : block.children) {
    if (entry.name != "layer") continue;
    const std::string name = entry.text();
    if (name == front_mask || name == back_mask) {
      append_with_sub_layers(entry, LayerType::coating, stack_up);
    } else if (name.starts_with("dielectric")) {
      append_with_sub_layers(entry, LayerType::dielectric, stack_up);
    } else if (name.ends_with(".Cu") || entry.text_or("type", "") == "copper") {
      metals.push_back(name);
      append_with_sub_layers(entry, LayerType::metal, stack_up);
    }
  }
  if (metals != copper)
    refuse(block,
           "the stack-up does not list the board's copper layers in their order. In KiCad, open File > Board "
           "Setup "
           "> Physical Stackup, confirm it and save the board.");
  return stack_up;
}

std::vector<StackLayer> implied_stack_up(const Node& root, Board& board) {
  const std::vector<std::string>& copper = board.copper_layers();
  std::optional<double> core_thickness;
  const Node* general = root.find("general");
  const double total = general == nullptr ? 0 : general->length_or("thickness", 0);
  if (copper.size() == 2 && total > 2 * usual_copper_thickness) {
    core_thickness = total - 2 * usual_copper_thickness;
    board.note(
        fmt::format("The board has no stack-up. Its file implies a dielectric of {:g} mm: the board's "
                    "thickness of {:g} mm, "
                    "less 35 um for each copper layer.",
                    *core_thickness / millimetre, total / millimetre));
  }
  std::vector<StackLayer> stack_up{{front_mask, LayerType::coating}};
  for (std::size_t k = 0; k < copper.size(); ++k) {
    if (k > 0) stack_up.push_back({fmt::format("dielectric {}", k), LayerType::dielectric, core_thickness});
    stack_up.push_back({copper[k], LayerType::metal});
  }
  stack_up.push_back({back_mask, LayerType::coating});
  return stack_up;
}

}  // namespace

std::vector<StackLayer> read_stack_up(const Node& root, Board& board) {
  const Node* setup = root.find("setup");
  const Node* block = setup == nullptr ? nullptr : setup->find("stackup");
  return block == nullptr ? implied_stack_up(root, board) : stated_stack_up(*block, board);
}

}  // namespace barywave::kicad
