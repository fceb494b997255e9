#pragma once

#include <set>

#include "barywave/model/case.hpp"

/// The case's shapes in the open GmshSession's OpenCASCADE model, in the case's units.
namespace barywave {

using Entity = std::pair<int, int>;  ///< its dimension and its tag

/// One copy of a shape, or one solid of a CAD file.
struct Body {
  std::string name;
  Entity entity;
  bool metal = false;
  std::vector<std::string> subtract_from{};
  int shape = -1;  ///< its place among the case's shapes; -1 for a solid of a file, a wire or the added air

  bool is_solid() const { return entity.first == 3; }
};

/// The volume of a solid, or the area of a surface.
double measure_of(const Entity& entity);

std::vector<Body> build_shapes(const Case& description);

/// The solids are named 1, 2 and so on, in the file's order. A STEP file's solids are in millimetres.
std::vector<Body> import_solids(const Case& description);

/// Adds a nameless line for each piece of the case's wires, for the mesh to follow. Where the case names the
/// surface "outside" and no shape has that name, puts a box of air around all the bodies.
void add_wires_and_air(const Case& description, std::vector<Body>& bodies);

/// The bodies that a piece of space or of surface lies in, by their numbers.
using Members = std::set<int>;

/// The last solid among them that no later one cuts away there; null where there is none.
const Body* owner_of(const std::vector<Body>& bodies, const Members& members);

/// Whether the fields fill a piece of space.
bool is_open_space(const std::vector<Body>& bodies, const Members& members);

/// The groups of a piece of surface between two pieces of space: its sheets, and the metal that it bounds.
std::set<std::string> surface_names(const std::vector<Body>& bodies, Members own,
                                    const std::array<Members, 2>& sides);

/// Splits entities wherever they meet. Returns, for each piece, the places in `entities` of those that it is
/// part of.
std::map<Entity, Members> fragment(const std::vector<Entity>& entities);

}  // namespace barywave
