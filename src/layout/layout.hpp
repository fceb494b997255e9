// The form into which every layout file is read: polygons on a stack-up, with holes, nets and pads. Lengths
// are in metres, and y runs upwards when the board is seen from the top, whatever the file's editor shows.
#pragma once

#include <string>

#include "barywave/model/case.hpp"
#include "layout/polygons/polygon.hpp"

namespace barywave {

/// The united shapes of one layer. Holes are not taken out, and nothing is clipped to the board's outline.
struct LayoutLayer {
  std::string name;  ///< as in the stack-up; for GDSII, the layer and the datatype, such as "134/0"
  Polygons polygons;
};

/// A drilled hole, or a slot if its ends differ.
struct Hole {
  Vec2 from;
  Vec2 to;
  double diameter = 0;
  bool plated = true;
  /// The uppermost and the lowest metal layer that it reaches. Both are empty if it goes through the board.
  std::string top_layer{};
  std::string bottom_layer{};
};

/// A pad of a component.
struct Pad {
  std::string name;                 ///< the component's reference and the pad's number, such as "J1.1"
  Vec2 position;                    ///< a point on its copper, normally its centre
  std::vector<std::string> layers;  ///< the metal layers that it is on, from the top down
  std::string net{};
};

/// A point inside the copper of one track, pad, via or zone of a net.
struct NetPoint {
  std::string net;
  std::string layer;
  Vec2 position;
};

struct Layout {
  std::vector<LayoutLayer> layers;  ///< the metal layers from the top down, or all layers of a GDSII file
  /// Where each coating of the stack-up is absent, under the coating's name.
  std::vector<LayoutLayer> mask_openings{};
  /// From the top down. Each layer has its name and type, and only those other values that the file states.
  std::vector<StackLayer> stack_up{};
  std::vector<Hole> holes{};
  std::vector<Pad> pads{};
  std::vector<NetPoint> net_points{};
  Polygons outline{};                   ///< the area of the board; empty if the file does not give it
  bool y_down = false;                  ///< whether the file's editor shows y with the opposite sign
  std::vector<std::string> notes{};     ///< decisions that were taken on the user's behalf
  std::vector<std::string> warnings{};  ///< reasons why the metal may not be what the designer meant
};

}  // namespace barywave
