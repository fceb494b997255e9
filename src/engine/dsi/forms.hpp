// The common cell shapes and node sizes for which the DSI kernel has fully unrolled versions. Their sparsity
// patterns are known at compile time, so all intermediate values stay in registers. See kernel.hpp for the
// terms.
#pragma once

#include <array>
#include <cstdint>

namespace barywave {

/// The patterns of one cell shape. Faces and edges have the order and the signs that `BlockScheme` gives
/// them.
struct CellForm {
  int size;                                              ///< number of face fluxes in the state
  int inputs;                                            ///< number of edges
  std::array<std::array<std::int8_t, 12>, 6> incidence;  ///< the curl C, with the shape (faces, edges)
  int first_coupled, end_coupled;  ///< B is dense in this range of rows, and diagonal elsewhere
  bool with_signs = true;          ///< whether a slot may point against the cell's own edge direction
};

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
inline constexpr std::array<CellForm, 4> cell_forms = {
    {{3, 6, {{{1, -1, 0, 1}, {1, 0, -1, 0, 1}, {0, 1, -1, 0, 0, 1}}}, 0, 3, false},
     {5,
      9,
      {{{1, -1, 0, 1},
        {1, 0, -1, 0, 1, 0, -1},
        {0, 1, -1, 0, 0, 1, 0, -1},
        {0, 0, 0, 1, -1, 1, 0, 0, -1},
        {0, 0, 0, 0, 0, 0, 1, -1, 1}}},
      1,
      4},
     {6, 12, hexahedron_incidence, 0, 0},
     {6, 12, hexahedron_incidence, 1, 5}}};

/// In a layered pack of nodes, B is dense in the first few rows, which belong to the edges in the plane of a
/// layer, and diagonal in the rest. There is an unrolled kernel for each number of dense rows up to this.
inline constexpr int max_unrolled_node_rows = 8;

}  // namespace barywave
