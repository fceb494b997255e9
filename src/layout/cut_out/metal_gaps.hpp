// Measures the gaps beside the edges of a cut-out's metal. The field at an edge varies over the narrowest of
// them, so they set both the size of the cells and the detail that is worth keeping.
#pragma once

#include "layout/cut_out/conductors.hpp"
#include "layout/polygons/edge_index.hpp"

namespace barywave {

/// The vertical gap from a conductor to the next interface counts this many times in sizing the cells at the
/// conductor's edge, so those are coarser than at a horizontal gap of the same width.
inline constexpr double vertical_gap_weight = 1.5;

/// A gap within the ground conductor counts this many times where a via close by shorts it, because the
/// field in it is weak.
inline constexpr double shorted_gap_weight = 4;

class MetalGaps {
 public:
  /// `wavelength` is the shortest in any material.
  MetalGaps(const CutOut& cut, double wavelength);

  const Conductors& conductors() const { return conductors_; }
  bool is_via(const IslandId& island) const { return layers_[island.first].is_via(); }
  const EdgeIndex& edges_of(int layer) const { return indices_[layer]; }

  /// Whether a point is within the pad of a ground via, or next to it.
  bool is_at_ground_via(const Vec2& point) const;
  /// Whether it is so close to one that the ground's layers have nearly the same voltage there.
  bool is_stitched(const Vec2& point) const;

  /// The weighted distance from a point of an island's edge to the metal and the dielectric interfaces
  /// straight above and below it.
  double vertical_gap(const IslandId& island, const Vec2& point) const;

  /// The least of that, and of the weighted distances to the edges that face the start of this one. It is at
  /// most `widest`.
  double gap_at(int layer, const PolygonEdge& edge, double widest) const;

 private:
  struct GroundVia {
    Vec2 centre;
    double diameter;
  };

  double gap_between(int layer, const PolygonEdge& edge, int other_layer, const PolygonEdge& other,
                     const std::array<double, 2>& ground_weights) const;

  Region region_;
  std::vector<MetalLayer> layers_;
  Conductors conductors_;
  std::vector<EdgeIndex> indices_;
  std::vector<double> interfaces_;  ///< the heights at which the permittivity changes markedly
  double wavelength_;
  std::vector<GroundVia> ground_vias_;
  BoxIndex ground_via_index_;
};

}  // namespace barywave
