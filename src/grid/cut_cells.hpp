// Conformal FDTD for curved or slanted solid metal. In a cell that the metal's surface cuts, Faraday's law
// uses only the lengths and areas that are outside the metal (Dey and Mittra, IEEE Microwave and Guided Wave
// Letters 7, 1997).
#pragma once

#include "barywave/model/case.hpp"
#include "grid/walls.hpp"

namespace barywave {

/// An edge with a smaller free fraction of its length than this is treated as metal.
constexpr double least_free_length = 1e-3;

/// The smallest free fraction that a face is given, which keeps its reluctance finite.
constexpr double least_free_area = 1e-9;

/// For each cell that a lossy wall cuts, by id, the surface impedance of that wall.
using LossyWalls = std::unordered_map<int, const Sheet*>;

/// Gives the edges of the grid's `cut_cells` their free lengths and, with `Conformal::area`, the faces their
/// free areas. A cell whose centre is in the metal gets the medium of its free part. The impedance of a lossy
/// wall is added to the faces of its cell. Flat walls in the faces of these cells are placed by `add_wall`.
void apply_cut_cells(const RayCaster& caster, Conformal treatment, const LossyWalls& lossy_walls, Grid& grid,
                     SheetFaces& sheet_faces);

/// A face with little free area and long edges would shorten the time step without bound. Each such face
/// therefore takes area from its neighbours in the same plane. H is continuous there, so the magnetic energy
/// changes only at higher order. The scheme stays second-order accurate, diagonal and energy-conserving.
void enlarge_small_faces(Grid& grid);

}  // namespace barywave
