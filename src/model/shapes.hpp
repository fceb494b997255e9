// Facts about the case's shapes, and about the names of their sides.
#pragma once

#include "barywave/model/case.hpp"

namespace barywave {

/// Foil that is more than this many cells thick is meshed. The cells are then small for other reasons, such
/// as narrow gaps, so that meshing costs little and is more accurate.
inline constexpr double thickest_foil_in_cells = 1.2;

/// A twelfth of the shortest wavelength, but at most a quarter of the model's longest side.
double default_largest_cell(double wavelength, double longest_side);

bool has_file_parts(const std::vector<CaseShape>& shapes);

/// Whether there are parts from files, cones, sweeps, solids of revolution, or strips with slanted sides.
bool has_parts_or_tapers(const std::vector<CaseShape>& shapes);

/// Whether the solver can account for foil and coatings that have no cells of their own.
bool mixes_thin_layers(const Solver& solver);

/// Whether a kind of boundary is a wall, rather than an absorber.
bool is_closed(BoundaryType type);

/// What is wrong with a shape's dimensions, as the end of a message; empty where nothing is.
std::string complaint_about_dimensions(const CaseShape& shape);

/// The suffixes that name the six sides of a box: ".xmin", ".xmax", and so on to ".zmax".
const std::vector<std::string>& side_names();

/// Whether a surface is "outside" or one of its sides. Those are the walls of the air box that is added
/// around the shapes.
bool is_outside_name(const GroupName& name);

/// The case, with a perfectly conducting boundary for each flat metal shape that no boundary lists.
Case with_metal_sheets(Case description);

/// The case, with no lossy boundary thicker than the metal solids that it names. The mesh cannot show that
/// for a solid at the model's edge, since only the faces that meet the fields are in it.
Case with_thickness_of_solids(Case description);

}  // namespace barywave
