// The common cell shapes and node sizes for which the DSI kernel has fully unrolled versions. Their sparsity
// patterns are known at compile time, so all intermediate values stay in registers. See kernel.hpp for the
// terms.
#pragma once

#include <array>
#include <cstdint>

namespace barywave {

/// A face that is parallel to one of a cell's axes, and its edges at the near and the far end of that axis.
struct AxialFace {
  int row = 0;
  int near_edge = 0;
  int far_edge = 0;
};

/// A direction along which a cell is a right prism, so that a PML can stretch it.
struct CellAxis {
  int face_count = 0;
  std::array<AxialFace, 4> faces{};
};

/// The patterns of one cell shape. Faces and edges have the order and the signs that `BlockScheme` gives
/// them.
struct CellForm {
  int size;                                              ///< number of face fluxes in the state
  int inputs;                                            ///< number of edges
  std::array<std::array<std::int8_t, 12>, 6> incidence;  ///< the curl C, with the shape (faces, edges)
  int first_coupled, end_coupled;  ///< B is dense in this range of rows, and diagonal elsewhere
  bool with_signs = true;          ///< whether a slot may point against the cell's own edge direction
  int axis_count = 0;
  /// The first axis is that of the extrusion in a layered pack. Its near edges lie on the cell's base, and
  /// its far edges on the top.
  std::array<CellAxis, 3> axes{};
  /// In a layered pack, the order of the corners fixes the direction of all edges but these, one bit for
  /// each.
  unsigned reversible_edges = 0;
};

inline constexpr std::array<CellAxis, 3> prism_axes = {{{3, {{{1, 0, 6}, {2, 1, 7}, {3, 3, 8}}}}}};

inline constexpr std::array<CellAxis, 3> hexahedron_axes = {
    {{4, {{{1, 0, 8}, {2, 1, 9}, {3, 3, 10}, {4, 5, 11}}}},
     {4, {{{0, 1, 3}, {1, 2, 4}, {4, 7, 6}, {5, 9, 10}}}},
     {4, {{{0, 0, 5}, {2, 2, 7}, {3, 4, 6}, {5, 8, 11}}}}}};

inline constexpr std::array<CellAxis, 3> brick_corner_axes = {
    {{2, {{{1, 0, 8}, {2, 1, 9}}}}, {2, {{{0, 1, 3}, {1, 2, 4}}}}, {2, {{{0, 0, 5}, {2, 2, 7}}}}}};

/// The edges of the base and the top that do not touch the first corner.
inline constexpr unsigned hexahedron_reversible_edges = 1U << 3 | 1U << 5 | 1U << 10 | 1U << 11;

inline constexpr std::array<std::array<std::int8_t, 12>, 6> hexahedron_incidence = {
    {{1, -1, 0, 1, 0, 1},
     {1, 0, -1, 0, 1, 0, 0, 0, -1},
     {0, 1, -1, 0, 0, 0, 0, 1, 0, -1},
     {0, 0, 0, 1, -1, 0, 1, 0, 0, 0, -1},
     {0, 0, 0, 0, 0, 1, -1, 1, 0, 0, 0, -1},
     {0, 0, 0, 0, 0, 0, 0, 0, 1, -1, 1, 1}}};

/// 0: a tetrahedron, whose fourth flux is omitted because the four sum to zero.
/// 1: a right prism, whose three side faces are coupled.
/// 2: a rectangular brick, whose B is diagonal as in the Yee scheme.
/// 3: a right prism on any quadrilateral, whose four side faces are coupled.
/// 4: the three faces at the first corner of a brick, whose neighbours hold the others (see
/// face_holders.hpp).
inline constexpr std::array<CellForm, 5> cell_forms = {
    {{3, 6, {{{1, -1, 0, 1}, {1, 0, -1, 0, 1}, {0, 1, -1, 0, 0, 1}}}, 0, 3, false},
     {5,
      9,
      {{{1, -1, 0, 1},
        {1, 0, -1, 0, 1, 0, -1},
        {0, 1, -1, 0, 0, 1, 0, -1},
        {0, 0, 0, 1, -1, 1, 0, 0, -1},
        {0, 0, 0, 0, 0, 0, 1, -1, 1}}},
      1,
      4,
      true,
      1,
      prism_axes},
     {6, 12, hexahedron_incidence, 0, 0, true, 3, hexahedron_axes, hexahedron_reversible_edges},
     {6, 12, hexahedron_incidence, 1, 5, true, 3, hexahedron_axes, hexahedron_reversible_edges},
     {3, 12, hexahedron_incidence, 0, 0, true, 3, brick_corner_axes, hexahedron_reversible_edges}}};
inline constexpr int brick_form = 2;
inline constexpr int brick_corner_form = 4;

/// In a layered pack of nodes, B is dense in the first few rows, which belong to the edges in the plane of a
/// layer, and diagonal in the rest. There is an unrolled kernel for each number of dense rows up to this.
inline constexpr int max_unrolled_node_rows = 8;

}  // namespace barywave
