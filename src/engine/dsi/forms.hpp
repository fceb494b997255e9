#pragma once

#include <array>
#include <cstdint>

namespace barywave {

/// A kind of cell whose patterns the kernel knows when it is compiled, so that its numbers stay in registers.
/// The orders and signs are those that `BlockScheme` gives.
struct CellForm {
  int size, inputs;
  std::array<std::array<std::int8_t, 12>, 6> incidence;
  int first_coupled, end_coupled;  ///< B is full among these rows, and diagonal elsewhere
  bool with_signs = true;          ///< some edges may run against the cell's own orientation of them
};

inline constexpr std::array<std::array<std::int8_t, 12>, 6> hexahedron_incidence = {
    {{1, -1, 0, 1, 0, 1},
     {1, 0, -1, 0, 1, 0, 0, 0, -1},
     {0, 1, -1, 0, 0, 0, 0, 1, 0, -1},
     {0, 0, 0, 1, -1, 0, 1, 0, 0, 0, -1},
     {0, 0, 0, 0, 0, 1, -1, 1, 0, 0, 0, -1},
     {0, 0, 0, 0, 0, 0, 0, 0, 1, -1, 1, 1}}};

/// A tetrahedron, less one face; a right prism; a brick; a right prism on any quadrilateral.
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

/// In a layered pack of nodes, B is full among the first few rows, the edges in the plane, and diagonal
/// after. The kernel knows those with up to this many.
inline constexpr int most_coupled = 8;

}  // namespace barywave
