#pragma once

#include <algorithm>

#include "barywave/model/case.hpp"
#include "mesh/mesh.hpp"

namespace barywave {

/// The group with this name or number. Where there is none with elements, the InputError starts with `where`.
const Group<Cell>& find_region(const Mesh& mesh, const GroupName& name, const std::string& where);
const Group<Face>& find_surface(const Mesh& mesh, const GroupName& name, const std::string& where);

}  // namespace barywave
