// Looks up a mesh's regions and surfaces by the names that a case uses, with helpful errors.
#pragma once

#include <algorithm>

#include "barywave/model/case.hpp"
#include "mesh/mesh.hpp"

namespace barywave {

/// The group with this name or number. If it is missing or empty, throws an InputError that starts with
/// `where` and suggests similar names. A surface must also consist wholly of faces of the mesh.
const Group<Cell>& find_region(const Mesh& mesh, const GroupName& name, const std::string& where);
const Group<Face>& find_surface(const Mesh& mesh, const GroupName& name, const std::string& where);

}  // namespace barywave
