#include "geometry/load.hpp"

#include <gmsh.h>

#include "core/errors.hpp"
#include "core/files.hpp"

#include "core/child_process.hpp"
#include "core/names.hpp"
#include "core/text.hpp"
#include "geometry/files/msh_file.hpp"
#include "geometry/files/vtu.hpp"
#include "geometry/gmsh/cad_surfaces.hpp"
#include "geometry/gmsh/gmsh_model.hpp"
#include "geometry/gmsh/gmsh_session.hpp"
#include "geometry/gmsh/memory_estimate.hpp"
#include "geometry/gmsh/sandbox.hpp"
#include "geometry/gmsh/script_runner.hpp"
#include "geometry/shapes/bounding_box.hpp"
#include "geometry/shapes/shape_meshing.hpp"
#include "geometry/sizing/sizing.hpp"
#include "geometry/surfaces/surface_selection.hpp"
#include "mesh/slivers.hpp"
#include "model/key_location.hpp"

namespace barywave {
namespace {

GmshMesh mesh_model(const Case& description, ReadOptions options) {
  check_memory_before_meshing(description, 3, std::pow(8.0, description.mesh.refine));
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

GmshMesh read_mesh_file(const Case& description, ReadOptions options, const std::filesystem::path& scratch) {
  check_parameters(description, {});
  // No NAME.opt lies beside the file in the scratch folder.
  const std::filesystem::path link = scratch / "mesh.msh";
  prepare_msh(description.mesh.file, link);
  gmsh::option::setNumber("Mesh.PartitionConvertMsh2", 0);
  const std::string start = read_bytes(link, 32);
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
  check_memory_for_cells(description, count_of(elements.shapes) * std::pow(8.0, description.mesh.refine));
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
  if (from_cad && description.mesh.follow_curves)
    snap_to_cad(geometry.elements, first_new, mesh.metres_per_model_unit);
  if (from_cad) join_tangent_patches(geometry.elements);
  geometry.curves = from_cad || mesh.curved.order > 1 ? Curves::known : Curves::unknown;
  return geometry;
}

Geometry mesh_bodies(const Case& description, const ReadOptions& options, std::map<std::string, Box>& drawn) {
  std::optional<Elements> layers;
  std::optional<ShapeInventory> inventory;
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
        inventory.emplace(description, bodies);
        if (drawn_here && are_layered(bodies)) {
          layers = mesh_layers(description, bodies, *inventory);
        } else {
          prepare_solids(description, bodies, *inventory);
        }
      });
  const std::vector<std::string> unused_shapes = inventory.value().check_shapes();
  Geometry geometry;
  if (layers) {
    geometry = {std::move(*layers), Curves::known, {}};
  } else {
    GmshMesh mesh = mesh_model(description, options);
    // A wire's nodes are on no facet, and must stay too.
    if (description.wires.empty()) thicken_slivers(mesh.elements);
    geometry = finish(description, std::move(mesh), true);
  }
  geometry.warnings = inventory.value().check_mesh(geometry.elements);
  std::ranges::copy(unused_shapes, std::back_inserter(geometry.warnings));
  return geometry;
}

Geometry mesh_script(const Case& description, ReadOptions options, const ScriptPermissions& leave,
                     const std::filesystem::path& scratch) {
  const std::vector<std::string> notes = run_user_script(description, leave, scratch);
  gmsh::option::getNumber("Mesh.ScalingFactor", options.scale);
  if (!std::isfinite(options.scale) || options.scale <= 0)
    bad_input("{}: Mesh.ScalingFactor is {}. Make it positive.", options.origin, options.scale);
  Geometry geometry = finish(description, mesh_model(description, options), true);
  geometry.notes.insert(geometry.notes.begin(), notes.begin(), notes.end());
  return geometry;
}

/// A STEP file states its own unit, and is read in millimetres. It is meshed in millimetres too, so that the
/// case's unit has no effect on the mesh.
Geometry mesh_step_file(const Case& description, const ReadOptions& options,
                        std::map<std::string, Box>& drawn) {
  Case in_millimetres = description;
  in_millimetres.units = "mm";
  Geometry geometry = mesh_bodies(in_millimetres, {options.origin, {"mm", metres_per("mm")}}, drawn);
  geometry.elements.unit = options.unit;
  return geometry;
}

Geometry read_polyhedra(const Case& description, const ReadOptions& options) {
  check_parameters(description, {});
  Geometry geometry{read_vtu(description.mesh.file, options.unit), Curves::unknown, {}};
  check_size(description, geometry.elements);
  geometry.elements = refined(std::move(geometry.elements), description.mesh.refine);
  mark_flat_patches(geometry.elements);
  return geometry;
}

Geometry load_here(const Case& description, const ReadOptions& options, const ScriptPermissions& leave,
                   const std::filesystem::path& scratch) {
  const std::string extension = lower_case(description.mesh.file.extension().string());
  const bool is_step = extension == ".step" || extension == ".stp";
  const bool has_bodies = description.mesh.file.empty() || is_step || extension == ".brep";
  if (!has_bodies && extension != ".geo" && extension != ".msh" && extension != ".vtu")
    bad_input("{}: '{}' is not a .geo, .msh, .vtu, .step or .brep file.",
              key_location(description, "mesh.file"), description.mesh.file.string());
  const GmshSession session;
  // These files are data, so they are read even where the kernel cannot confine their readers.
  if (!description.mesh.file.empty() && extension != ".geo")
    enter_sandbox({scratch, leave.folder, options.origin + ": this file is damaged. Export it again."});
  std::map<std::string, Box> drawn;
  Geometry geometry = [&] {
    if (is_step) return mesh_step_file(description, options, drawn);
    if (has_bodies) return mesh_bodies(description, options, drawn);
    if (extension == ".geo") return mesh_script(description, options, leave, scratch);
    if (extension == ".msh") return finish(description, read_mesh_file(description, options, scratch), false);
    return read_polyhedra(description, options);
  }();
  const std::vector<SurfacePatch>& patches = geometry.elements.facet_patches;
  if (!patches.empty() && std::ranges::all_of(patches, &SurfacePatch::flat)) geometry.curves = Curves::none;
  complete_groups(geometry.elements, extension == ".msh" || extension == ".vtu");
  select_surfaces(description, drawn, geometry.elements);
  return geometry;
}

}  // namespace

Geometry load_geometry(const Case& description, const ScriptPermissions& leave,
                       const std::function<void()>& while_waiting) {
  if (!description.mesh.file.empty()) leave.check(description.mesh.file);
  const ReadOptions options{
      (description.mesh.file.empty() ? description.file : description.mesh.file).string(),
      {description.units, metres_per(description.units)}};
  const ScratchFolder scratch;
  std::optional<std::string> bytes = in_child_process(
      [&] {
        Geometry geometry = load_here(description, options, leave, scratch.path());
        Archive archive;
        archive(geometry.elements, geometry.curves, geometry.notes);
        // Checkpoints of earlier releases hold the fingerprint of just these bytes.
        geometry.fingerprint = fingerprint(archive.bytes);
        archive(geometry.fingerprint, geometry.warnings);
        return std::move(archive.bytes);
      },
      while_waiting);
  if (!bytes)
    bad_input(
        "{}: the mesher crashed on this geometry, or ran out of memory. A mesh file may be damaged: export "
        "it again. Otherwise try other cell sizes.",
        options.origin);
  Geometry geometry;

  Archive archive(std::move(*bytes));
  archive(geometry.elements, geometry.curves, geometry.notes, geometry.fingerprint, geometry.warnings);
  geometry.elements.origin = options.origin;
  geometry.elements.unit = options.unit;
  return geometry;
}

}  // namespace barywave
