// The role that the case gives each named surface of the mesh (a boundary, a port or a lumped part), and the
// role of each face that follows from it.
#pragma once

#include "mesh/mesh.hpp"
#include "model/key_location.hpp"

namespace barywave {

/// One use of a surface by the case.
struct SurfaceRole {
  GroupName surface;
  std::string where;  ///< the location of the key that names the surface, for error messages
  std::string text;   ///< such as "magnetic wall" or "port 'in'"
  bool is_metal = false;
  bool is_wall = false;       ///< a PEC or PMC wall, along which the mesh is cut
  bool is_port = false;       ///< a port of any kind, or a lumped part
  bool is_lumped = false;     ///< a lumped port or part
  bool is_conductor = false;  ///< a perfect conductor or a conducting sheet
};

/// The roles of the boundaries, the ports and the lumped parts, in that order. A lumped port or part in the
/// gap of a thin wire has no surface, and is left out.
std::vector<SurfaceRole> list_surface_roles(const std::vector<Boundary>& boundaries,
                                            const std::vector<Port>& ports, const std::vector<Lumped>& parts,
                                            const std::vector<Wire>& wires, const KeyLocator& locate);

/// For each face, a pointer into `roles`, or null where the case does not list the face. Throws an InputError
/// for a surface that the mesh lacks, and for a face with two different roles. A lumped port or part may
/// overlap metal, and the faces that they share are then metal.
Table<Face, const SurfaceRole*> roles_of_faces(const std::vector<SurfaceRole>& roles, const Mesh& mesh);

}  // namespace barywave
