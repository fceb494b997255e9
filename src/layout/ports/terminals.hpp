// Resolves where a case puts its ports and lumped parts on a layout: the names of layers and pads, and points
// that should lie on metal.
#pragma once

#include "layout/cut_out/cut_out.hpp"
#include "layout/polygons/edge_index.hpp"

namespace barywave {

/// The place of one port or lumped part.
struct Terminals {
  std::string label;     ///< for pictures and messages
  std::string where;     ///< the start of a message about it
  bool is_port = true;   ///< otherwise it is a lumped part
  int entry = 0;         ///< its index among the case's ports, or among its lumped parts
  bool is_line = false;  ///< whether it is a tem port
  std::string layer;
  Vec2 at;
  std::optional<Vec2> to{};
  std::optional<std::string> ground{};
};

/// Those of the ports first. Throws an InputError for an unknown layer or pad.
std::vector<Terminals> find_terminals(const std::vector<Port>& ports, const std::vector<Lumped>& parts,
                                      const CaseLayout& read, const LayoutContext& context);

/// The point itself if it lies well within the metal of a layer, or a point just inside an edge that is at
/// most `reach` away. Otherwise throws an InputError that says what metal is nearest.
Vec2 point_on_metal(const Vec2& point, const std::string& layer, const CutOut& cut, double reach,
                    const std::string& where, const LayoutContext& context);

}  // namespace barywave
