// Reads the pads and vias of a KiCad board: their copper, their holes and their openings in the solder mask.
#pragma once

#include "layout/kicad/board.hpp"

namespace barywave::kicad {

class PadReader {
 public:
  PadReader(const Node& root, Board& board);

  void read_pad(const Node& pad, const Footprint& footprint);
  void read_via(const Node& via);

  /// Draws the copper of pads and vias that remove it from unused layers, and lists the pads. All other
  /// copper must have been drawn.
  void finish();

 private:
  /// The copper of a pad or a via on one layer.
  struct Land {
    std::string layer;
    Polygons shape;
    Vec2 centre;
    bool is_kept = true;  ///< false while it awaits a connection on its layer
  };
  struct Stack {
    const Node* item;
    std::string net;
    std::string name{};  ///< empty for a via, and for a pad without a number
    std::vector<Land> lands{};
  };

  void add_stack(Stack stack);
  void draw_land(const Stack& stack, Land& land);
  void keep_connected_lands(const std::string& layer);
  double via_drill(const Node& via, const std::string& net) const;

  Board& board_;
  bool tents_front_ = true;
  bool tents_back_ = true;
  std::map<std::string, const Node*> net_classes_;  ///< by net; the default class is under the empty name
  std::vector<Stack> stacks_;
};

}  // namespace barywave::kicad
