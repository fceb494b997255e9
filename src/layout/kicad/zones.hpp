// Reads the zones of a KiCad board, as they were last filled. Teardrops are zones too.
#pragma once

#include "layout/kicad/board.hpp"

namespace barywave::kicad {

class ZoneReader {
 public:
  explicit ZoneReader(Board& board) : board_(board) {}

  /// A zone has the board's coordinates even if it belongs to a footprint. Throws for an unfilled copper
  /// zone.
  void read(const Node& zone);

  /// Reports the copper zones that are marked as filled but hold no copper. All other copper must have been
  /// drawn.
  void finish();

 private:
  void read_empty(const Node& zone, const std::string& layer);

  Board& board_;
  bool has_copper_ = false;
  std::vector<std::pair<const Node*, std::string>> empty_zones_;  ///< each with its layer
};

}  // namespace barywave::kicad
