// The part of a layout that is simulated: its metal, vias and dielectrics within a rectangle.
#pragma once

#include <array>

#include "layout/case_layout.hpp"

namespace barywave {

/// Heights that differ by less than this are the same.
inline constexpr double same_height = 1e-12;

/// A metal or via layer, or the plated holes that span the same layers.
struct MetalLayer : PlacedLayer {
  Polygons islands{};
  bool is_drilled = false;

  bool is_via() const { return is(LayerType::via); }
  /// Along z; zero for layers that touch or overlap.
  double distance_to(const PlacedLayer& other) const {
    const double distance = std::max(bottom - other.top, other.bottom - top);
    return distance > same_height ? distance : 0;
  }
};

/// The rectangle that is cut out. Its sides are numbered -x, +x, -y and +y.
struct Region {
  Box2 box;
  /// Whether the board goes on beyond each side. Otherwise it ends there, and air follows.
  std::array<bool, 4> is_cut{};

  double coordinate_of(int side) const { return side % 2 == 0 ? box.min()[side / 2] : box.max()[side / 2]; }
  double distance_to_side(const Vec2& point, int side) const {
    return std::abs(point[side / 2] - coordinate_of(side));
  }
  int nearest_side(const Vec2& point) const;
  /// Whether a point, or a whole edge, lies in a side at which the board is cut.
  bool is_on_cut(const Vec2& from, const Vec2& to) const;
};

struct CutOut {
  Region region;
  Polygons board;                       ///< the area of the dielectrics
  std::vector<MetalLayer> layers;       ///< the metal from the top down, and then the vias
  std::vector<PlacedLayer> insulators;  ///< the dielectrics and the coatings, from the top down
  /// Whether a solid plane is the last layer below, and above. What lay beyond it has been removed.
  std::array<bool, 2> is_shielded{};

  /// The index of a metal layer, or -1.
  int index_of(const std::string& name) const;
};

/// Keeps the islands of the `nets`, or all if there are none, and clips them to the region. Removes slivers,
/// merges arrays of vias, and turns the plated holes into via layers.
CutOut cut_out_layout(const CaseLayout& read, const Region& region, const std::vector<std::string>& nets,
                      LayoutContext& context);

}  // namespace barywave
