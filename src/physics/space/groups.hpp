// Looks up a mesh's regions and surfaces by the names that a case uses, with helpful errors.
#pragma once

#include <algorithm>

#include "barywave/model/case.hpp"
#include "mesh/mesh.hpp"

namespace barywave {

/// The group with this name or number. If it is missing or empty, throws an InputError that starts with
/// `where` and suggests similar names. Each element of a surface must also be a face of a cell.
const Group<Cell>& find_region(const Mesh& mesh, const GroupName& name, const std::string& where);
const Group<Face>& find_surface(const Mesh& mesh, const GroupName& name, const std::string& where);

}  // namespace barywave
