// Creates the case's shapes, its wires and the solids of a CAD file in the open GmshSession's OpenCASCADE
// model. Everywhere here, `metres` is the length of the model's unit.
#pragma once

#include <Eigen/Geometry>

#include "barywave/model/case.hpp"
#include "geometry/parts/part_library.hpp"
#include "geometry/shapes/bodies.hpp"

namespace barywave {

/// The rotation and translation, in metres, that take a shape as it is given to one of its copies.
Eigen::Isometry3d placement_of(const CaseShape& shape, int copy);

/// One body for each copy of each shape or of each solid in its file, in the case's order. They are all
/// moved by any `motion`, whose translation is in metres.
std::vector<Body> build_shapes(const std::vector<CaseShape>& shapes, double metres, PartLibrary& parts,
                               const std::optional<Eigen::Isometry3d>& motion = std::nullopt);

/// The solids are named 1, 2 and so on, in the file's order. A STEP file's solids are in millimetres.
std::vector<Body> import_solids(const std::filesystem::path& file);

/// Adds a nameless line for each segment of each wire, so that the mesh has edges along it.
void add_wire_lines(const std::vector<Wire>& wires, double metres, std::vector<Body>& bodies);

}  // namespace barywave
