#pragma once

#include "barywave/model/case.hpp"
#include "mesh/elements.hpp"

namespace barywave {

/// Makes a region "all" where there is none. A mesh file may hold only some of its outer faces as facets;
/// `from_file` adds the others, so that they can be picked.
void complete_groups(Elements& elements, bool from_file);

/// Adds the case's [[surfaces]], and each side of a region that it names, such as "air.zmax", as groups of
/// facets. Adds "unlisted" too where the case names it, and refuses the names of surfaces that are not there.
/// `drawn` holds each shape's box before later ones covered parts of it.
void select_surfaces(const Case& description, const std::map<std::string, Box>& drawn, Elements& elements);

}  // namespace barywave
