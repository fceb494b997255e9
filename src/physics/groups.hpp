#pragma once

#include <algorithm>

#include "barywave/model/case.hpp"
#include "mesh/mesh.hpp"

namespace barywave {

/// The group with this name, or else this number. Null where there is none, or it is empty.
template <class Id>
const Group<Id>* look_up(const std::vector<Group<Id>>& groups, const GroupName& name) {
  auto found = std::ranges::find(groups, name, &Group<Id>::name);
  if (found == groups.end())
    found =
        std::ranges::find(groups, name, [](const Group<Id>& group) { return std::to_string(group.number); });
  return found == groups.end() || found->members.empty() || name.empty() ? nullptr : &*found;
}

/// The group with this name or number. Where there is none with elements, the InputError starts with `where`.
const Group<Cell>& find_region(const Mesh& mesh, const GroupName& name, const std::string& where);
const Group<Face>& find_surface(const Mesh& mesh, const GroupName& name, const std::string& where);

}  // namespace barywave
