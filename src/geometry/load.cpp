#include "geometry/load.hpp"

#include <gmsh.h>

#include "core/fail.hpp"
#include "core/files.hpp"
#include "core/machine.hpp"
#include "core/names.hpp"
#include "geometry/gmsh_model.hpp"
#include "geometry/gmsh_session.hpp"
#include "geometry/picks.hpp"
#include "geometry/script.hpp"
#include "geometry/shape_meshing.hpp"
#include "geometry/sizing.hpp"
#include "geometry/surfaces.hpp"
#include "model/keywords.hpp"

namespace barywave {
namespace {

void check_parameters(const Case& description, const std::vector<std::string>& known) {
  for (const auto& entry : description.parameters) {
    if (index_of(known, entry.first) < count_of(known)) continue;
    bad_input("{}: {} has no parameter '{}' (one that DefineConstant declares). {}",
              place(description, "parameters." + entry.first), description.mesh.file.filename().string(),
              entry.first, suggestion(entry.first, known));
  }
}

// Gmsh would run a NAME.opt that lies beside a file NAME that it is asked to open. So a script is included by
// one of ours, and a mesh is read through a link in an empty folder.

/// DefineConstant leaves a variable alone that is already set.
std::string including_script(const Case& description) {
  const std::string path = std::filesystem::absolute(description.mesh.file).string();
  if (path.find('"') != std::string::npos)
    bad_input("{}: Gmsh cannot open a path with a double quote in it. Rename it.", path);
  std::string script;
  for (const auto& [name, value] : description.parameters)
    script += fmt::format("{} = {:.17g};\n", name, value);
  return script + fmt::format("Include \"{}\";\n", path);
}

GmshMesh mesh_model(const Case& description, ReadOptions options) {
  GmshSession::attempt(options.origin + ": Gmsh cannot mesh this geometry",
                       "Try smaller cells, or mend the geometry.", [&] {
                         gmsh::option::setNumber("Mesh.SecondOrderIncomplete", 1);
                         gmsh::model::mesh::generate(3);
                         if (description.mesh.refine > 0 && description.mesh.follow_curves)
                           gmsh::model::mesh::setOrder(2);
                       });
  options.grouped_volumes_only = true;
  return read_gmsh_mesh(options);
}

GmshMesh mesh_script(const Case& description, ReadOptions options) {
  check_parameters(description, script_parameters(description.mesh.file));
  const std::string script = including_script(description);
  GmshSession::attempt(options.origin + ": Gmsh cannot run this script",
                       "Correct the script or its parameters.", [&] { GmshSession::run_script(script); });
  return mesh_model(description, std::move(options));
}

GmshMesh read_mesh_file(const Case& description, ReadOptions options) {
  check_parameters(description, {});
  // Gmsh runs whatever does not start like a mesh as a script.
  const std::string start = read_bytes(description.mesh.file, 32);
  if (!start.starts_with("$MeshFormat")) {
    bad_input("{}: this is not a Gmsh mesh, which starts with $MeshFormat. Export it as version 2.2 or 4.1.",
              options.origin);
  }
  const ScratchFolder scratch;
  const std::filesystem::path link = scratch.path() / "mesh.msh";
  std::filesystem::create_symlink(std::filesystem::absolute(description.mesh.file), link);
  const auto merge = [&] {
    GmshSession::attempt(options.origin + ": Gmsh cannot read this mesh",
                         "It may be cut short: copy or export it again.",
                         [&] { gmsh::merge(link.string()); });
  };
  merge();
  // In format 2 each element names its own group, but Gmsh hands an entity's groups to all of its elements.
  if (trimmed(start.substr(11)).starts_with('2') && groups_share_entities()) {
    gmsh::clear();
    gmsh::option::setNumber("Mesh.SwitchElementTags", 1);
    merge();
    gmsh::option::setNumber("Mesh.SwitchElementTags", 0);
    options.entities_are_groups = true;
  }
  return read_gmsh_mesh(options);
}

void check_size(const Case& description, const Elements& elements) {
  if (elements.shapes.empty()) {
    bad_input("{}: there are no 3-D cells. Mesh the volumes (gmsh -3), and put them in a Physical Volume.",
              elements.origin);
  }
  constexpr double least_bytes_per_cell = 700;
  const double cells = count_of(elements.shapes) * std::pow(8.0, description.mesh.refine);
  if (cells * least_bytes_per_cell > usable_memory() || cells > 1e8) {
    bad_input("{}: {:.3g} cells need at least {} of memory, and there are {}. Refine less.",
              place(description, "mesh.refine"), cells, with_prefix(cells * least_bytes_per_cell, "B"),
              with_prefix(usable_memory(), "B"));
  }
}

/// Refines a mesh of the open model, or of a file.
Geometry finish(const Case& description, GmshMesh mesh, bool from_cad) {
  check_size(description, mesh.elements);
  Geometry geometry;
  if (mesh.volumes_left_out > 0) {
    geometry.notes.push_back(
        fmt::format("{} volumes are in no Physical Volume and are left out, as Gmsh leaves them.",
                    mesh.volumes_left_out));
  }
  if (mesh.curved.order > 1 && description.mesh.refine == 0) {
    geometry.notes.emplace_back("Curved cells are used by their corners. mesh.refine follows their curves.");
  }
  const Node first_new{count_of(mesh.elements.points)};
  const Placement on_curves = [&](const std::vector<ReferencePoint>& where) {
    return mesh.curved.place(where);
  };
  geometry.elements = refined(std::move(mesh.elements), description.mesh.refine,
                              description.mesh.follow_curves ? on_curves : Placement());
  mark_flat_patches(geometry.elements);
  if (from_cad && description.mesh.follow_curves) snap_to_cad(geometry.elements, first_new);
  if (from_cad) join_tangent_patches(geometry.elements);
  geometry.curves = from_cad || mesh.curved.order > 1 ? Curves::known : Curves::unknown;
  return geometry;
}

Geometry mesh_bodies(const Case& description, const ReadOptions& options, std::map<std::string, Box>& drawn) {
  std::optional<Elements> layers;
  const bool drawn_here = description.mesh.file.empty();
  if (!drawn_here) {
    check_parameters(description, {});
    read_bytes(description.mesh.file, 1);
  }
  GmshSession::attempt(
      options.origin + ": Gmsh cannot build this geometry",
      "Check it for parts that are flat or cross themselves.", [&] {
        std::vector<Body> bodies = drawn_here ? build_shapes(description) : import_solids(description);
        add_wires_and_air(description, bodies);
        if (std::ranges::none_of(bodies, [](const Body& body) { return body.is_solid() && !body.metal; }))
          throw std::runtime_error("it has no solid for the fields to fill");
        for (const Body& body : bodies) {
          const Box box = box_of(body.entity);
          drawn[body.name].extend(Box(options.unit.metres * box.min(), options.unit.metres * box.max()));
        }
        if (drawn_here && are_layered(bodies)) {
          layers = mesh_layers(description, bodies);
        } else {
          prepare_solids(description, bodies);
        }
      });
  return layers ? Geometry{std::move(*layers), Curves::known, {}}
                : finish(description, mesh_model(description, options), true);
}

}  // namespace

Geometry load_geometry(const Case& description) {
  const std::string extension = lower_case(description.mesh.file.extension().string());
  const bool has_bodies =
      description.mesh.file.empty() || extension == ".step" || extension == ".stp" || extension == ".brep";
  if (!has_bodies && extension != ".geo" && extension != ".msh") {
    bad_input("{}: '{}' is not a .geo, .msh, .step or .brep file.", place(description, "mesh.file"),
              description.mesh.file.string());
  }
  ReadOptions options;
  options.origin = (description.mesh.file.empty() ? description.file : description.mesh.file).string();
  options.unit = {description.units, metres_per(description.units)};
  const GmshSession session;
  std::map<std::string, Box> drawn;
  Geometry geometry = has_bodies ? mesh_bodies(description, options, drawn)
                      : extension == ".geo"
                          ? finish(description, mesh_script(description, options), true)
                          : finish(description, read_mesh_file(description, options), false);
  const std::vector<Patch>& patches = geometry.elements.facet_patches;
  if (!patches.empty() && std::ranges::all_of(patches, &Patch::flat)) geometry.curves = Curves::none;
  pick_surfaces(description, drawn, geometry.elements);
  return geometry;
}

}  // namespace barywave
