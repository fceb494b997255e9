// Builds the regions and surfaces of a mesh by their names.
#pragma once

#include <algorithm>

#include "mesh/elements.hpp"

namespace barywave {

/// The members of the group with this name, which is added if it is new.
template <class Id>
std::vector<Id>& members_of_group(std::vector<Group<Id>>& groups, const std::string& name) {
  const auto found = std::ranges::find(groups, name, &Group<Id>::name);
  if (found != groups.end()) return found->members;
  groups.push_back({name, count_of(groups) + 1, {}});
  return groups.back().members;
}

}  // namespace barywave
