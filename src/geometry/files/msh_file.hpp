// Checks a Gmsh mesh file, and puts it in the form that Gmsh's reader needs.
#pragma once

#include <filesystem>

namespace barywave {

/// Makes `prepared` a link to the mesh, or else a copy of it in UTF-8 with plain line ends and no $Comments
/// sections. Throws an InputError for a file that is not a complete mesh, since Gmsh would run it as a
/// script.
void prepare_msh(const std::filesystem::path& mesh, const std::filesystem::path& prepared);

}  // namespace barywave
