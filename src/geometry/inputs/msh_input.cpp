#include "geometry/inputs/msh_input.hpp"

#include <gmsh.h>

#include "core/files.hpp"
#include "core/names.hpp"
#include "core/text.hpp"
#include "geometry/files/msh_file.hpp"
#include "geometry/gmsh/gmsh_session.hpp"
#include "geometry/gmsh/volume_mesh.hpp"

namespace barywave {
namespace {

/// Whether a prepared mesh file is in version 2 of the format. The version follows the first keyword.
bool is_msh_format_2(const std::filesystem::path& prepared) {
  constexpr std::size_t header_length = 32;
  constexpr std::string_view keyword = "$MeshFormat";
  const std::string header = read_bytes(prepared, header_length);
  return trimmed(header.substr(keyword.size())).starts_with('2');
}

void merge_msh_file(const std::filesystem::path& prepared, const std::string& origin) {
  GmshSession::attempt(origin + ": Gmsh cannot read this mesh",
                       "It may be cut short: copy or export it again.",
                       [&] { gmsh::merge(prepared.string()); });
}

}  // namespace

Geometry load_msh_file(const std::filesystem::path& file, const MeshRequest& request,
                       const std::filesystem::path& scratch) {
  // Gmsh would run a script NAME.opt that lies beside the mesh. There is none in the scratch folder.
  const std::filesystem::path prepared = scratch / "mesh.msh";
  prepare_msh(file, prepared);
  gmsh::option::setNumber("Mesh.PartitionConvertMsh2", 0);
  const bool is_format_2 = is_msh_format_2(prepared);
  merge_msh_file(prepared, request.origin);

  ReadOptions options{request.origin, request.unit};
  // In format 2 each element names its own group, but Gmsh gives all the groups of an entity to all of its
  // elements. Reading the file again with the two tags switched makes one entity of each group.
  if (is_format_2 && groups_share_entities()) {
    gmsh::clear();
    gmsh::option::setNumber("Mesh.SwitchElementTags", 1);
    merge_msh_file(prepared, request.origin);
    gmsh::option::setNumber("Mesh.SwitchElementTags", 0);
    options.entities_are_groups = true;
  }
  return refine_volume_mesh(read_gmsh_mesh(options), MeshSource::mesh_file, request);
}

}  // namespace barywave
