#include "geometry/load.hpp"

#include "core/child_process.hpp"
#include "core/errors.hpp"
#include "core/files.hpp"
#include "core/names.hpp"
#include "core/text.hpp"
#include "geometry/assembly/undrawn_space.hpp"
#include "geometry/gmsh/gmsh_session.hpp"
#include "geometry/gmsh/sandbox.hpp"
#include "geometry/inputs/msh_input.hpp"
#include "geometry/inputs/script_input.hpp"
#include "geometry/inputs/shape_input.hpp"
#include "geometry/inputs/vtu_input.hpp"
#include "geometry/surfaces/surface_selection.hpp"
#include "model/coupled_lines.hpp"
#include "model/key_location.hpp"
#include "model/layouts.hpp"
#include "model/shapes.hpp"

namespace barywave {
namespace {

enum class InputKind { shapes, step, brep, script, msh, vtu };

/// Tells the kind of input from the extension of `mesh.file`. A case without a file has shapes.
InputKind input_kind(const std::filesystem::path& file, const KeyLocator& locate) {
  if (file.empty()) return InputKind::shapes;
  const std::string extension = lower_case(file.extension().string());
  if (extension == ".step" || extension == ".stp") return InputKind::step;
  if (extension == ".brep") return InputKind::brep;
  if (extension == ".geo") return InputKind::script;
  if (extension == ".msh") return InputKind::msh;
  if (extension == ".vtu") return InputKind::vtu;
  bad_input("{}: '{}' is not a .geo, .msh, .vtu, .step or .brep file.", locate("mesh.file"), file.string());
}

/// The part of `load_geometry` that runs in the child process. It hands each step its own part of the case.
Geometry load_in_this_process(const Case& description, const LayoutModel* layout, const MeshRequest& request,
                              const ScriptPermissions& permissions, const std::filesystem::path& scratch) {
  const KeyLocator locate(description);
  const std::filesystem::path& file = description.mesh.file;
  const InputKind kind = input_kind(file, locate);
  const ScriptCall script{file, description.parameters, description.mesh.optional_parameters, locate};
  SizingRules sizing = sizing_rules(description.mesh, description.materials, description.frequency);
  for (const Lumped& part : description.lumped) sizing.lumped_surfaces.insert(part.surface);
  for (const Port& port : description.ports) {
    if (port.type == PortType::lumped) sizing.lumped_surfaces.insert(port.surface);
  }
  if (has_coupled_lines(description.ports)) sizing.brick_ratio = coupled_lines_growth_ratio;
  if (layout != nullptr) sizing.layout_gaps = layout->gaps.get();
  const std::optional<AirPadding> air =
      layout != nullptr ? layout->air : air_padding(description.boundaries, description.frequency);
  PartLibrary parts(request.unit, description.mesh.cells_in_circle, locate);
  ShapeSettings shape_settings{sizing, description.wires,         air, locate, thin_solid_rules(description),
                               &parts, description.mesh.tolerance};
  shape_settings.is_assembly = layout != nullptr || has_parts_or_tapers(description.shapes);
  if (has_file_parts(description.shapes)) shape_settings.uses = uses_if_driven_by_ports(description);
  if (layout != nullptr) shape_settings.foils = layout->thin_solids;

  const GmshSession session;
  if (kind != InputKind::shapes && kind != InputKind::script) {
    // These files are only data, so they are read even where the kernel cannot confine their readers.
    enter_sandbox({scratch, permissions.folder, request.origin + ": this file is damaged. Export it again."});
    // They declare no parameters.
    check_parameters(script, {});
  } else if (has_file_parts(description.shapes)) {
    enter_sandbox(
        {scratch, permissions.folder, request.origin + ": a part's file is damaged. Export it again."});
  }

  Geometry geometry;
  ShapeBoxes shape_boxes;
  switch (kind) {
    case InputKind::shapes:
      geometry = layout != nullptr ? mesh_layout(*layout, shape_settings, request, shape_boxes)
                                   : mesh_shapes(description.shapes, shape_settings, request, shape_boxes);
      break;
    case InputKind::step:
      geometry = mesh_step_file(file, shape_settings, request, shape_boxes);
      break;
    case InputKind::brep:
      geometry = mesh_cad_file(file, shape_settings, request, shape_boxes);
      break;
    case InputKind::script:
      geometry = mesh_script(script, permissions, request, scratch);
      break;
    case InputKind::msh:
      geometry = load_msh_file(file, request, scratch);
      break;
    case InputKind::vtu:
      geometry = load_vtu_file(file, request);
      break;
  }
  geometry.listing = parts.listing();
  std::ranges::copy(parts.notes(), std::back_inserter(geometry.notes));
  std::ranges::copy(parts.warnings(), std::back_inserter(geometry.warnings));
  Elements& elements = geometry.elements;
  const std::vector<SurfacePatch>& patches = elements.facet_patches;
  if (!patches.empty() && std::ranges::all_of(patches, &SurfacePatch::flat)) geometry.curves = Curves::none;

  add_default_region(elements);
  if (kind == InputKind::msh || kind == InputKind::vtu) add_missing_facets(elements);
  const auto uses_with = [&](const std::vector<Boundary>& boundaries) {
    return surfaces_with_roles(boundaries, description.ports, description.lumped, description.wires);
  };
  SurfaceRequests surfaces{description.surfaces, uses_with(description.boundaries),
                           uses_with(with_metal_sheets(description).boundaries)};
  std::erase_if(surfaces.needed, [&](const SurfaceUse& use) { return geometry.left_out.contains(use.name); });
  for (const Port& port : description.ports) {
    if (port.type != PortType::lumped) surfaces.wave_ports.push_back(port.surface);
  }
  for (const GroupName& name : description.far_field.symmetry)
    surfaces.needed.push_back({name, "far_field.symmetry"});
  if (layout != nullptr) surfaces.windows = layout->windows;
  select_surfaces(surfaces, shape_boxes, locate, elements);
  const auto is_metal_part = [](const CaseShape& shape) {
    return shape.type == ShapeType::file && shape.metal;
  };
  if (std::ranges::any_of(description.shapes, is_metal_part)) {
    if (const auto warning = undrawn_space_warning(elements)) geometry.warnings.push_back(*warning);
  }
  return geometry;
}

/// The bytes in which the child process returns its result.
std::string serialize_with_fingerprint(Geometry geometry) {
  Archive archive;
  archive(geometry.elements, geometry.curves, geometry.notes);
  // Checkpoints of earlier releases hold the fingerprint of just these bytes.
  Archive thin_solids;
  if (!geometry.elements.thin_solids.empty()) thin_solids(geometry.elements.thin_solids);
  geometry.fingerprint = fingerprint(archive.bytes + thin_solids.bytes);
  std::vector<std::string> left_out(geometry.left_out.begin(), geometry.left_out.end());
  archive(geometry.fingerprint, geometry.warnings, geometry.elements.thin_solids, geometry.listing, left_out);
  return std::move(archive.bytes);
}

/// The window of a port can cover a whole side of a layout's model.
void drop_absent_surfaces(std::vector<Boundary>& boundaries, const Elements& elements) {
  for (Boundary& boundary : boundaries)
    std::erase_if(boundary.surfaces,
                  [&](const GroupName& name) { return look_up(elements.surfaces, name) == nullptr; });
  std::erase_if(boundaries, [](const Boundary& boundary) { return boundary.surfaces.empty(); });
}

}  // namespace

Geometry load_geometry(const Case& description, const ScriptPermissions& permissions,
                       const std::function<void()>& while_waiting) {
  const bool has_file = !description.mesh.file.empty();
  if (has_file) permissions.check(description.mesh.file);
  for (const CaseShape& shape : description.shapes) {
    if (shape.type == ShapeType::file) permissions.check(shape.file);
  }
  const std::filesystem::path& origin = has_file ? description.mesh.file : description.file;
  const MeshRequest request{.origin = origin.string(),
                            .case_file = description.file.string(),
                            .unit = {description.units, metres_per(description.units)},
                            .refine = description.mesh.refine,
                            .follow_curves = description.mesh.follow_curves};
  std::optional<LayoutModel> layout;
  if (has_layout(description))
    layout =
        make_layout_model(description, [&](const std::filesystem::path& file) { permissions.check(file); });
  const Case& expanded = layout ? layout->description : description;
  const ScratchFolder scratch;
  const auto load = [&] {
    return serialize_with_fingerprint(
        load_in_this_process(expanded, layout ? &*layout : nullptr, request, permissions, scratch.path()));
  };
  std::optional<std::string> bytes = in_child_process(load, while_waiting);
  if (!bytes) {
    bad_input(
        "{}: the mesher crashed on this geometry, or ran out of memory. A mesh file may be damaged: export "
        "it again. Otherwise try other cell sizes.",
        request.origin);
  }

  Geometry geometry;
  Archive archive(std::move(*bytes));
  std::vector<std::string> left_out;
  archive(geometry.elements, geometry.curves, geometry.notes, geometry.fingerprint, geometry.warnings,
          geometry.elements.thin_solids, geometry.listing, left_out);
  geometry.elements.origin = request.origin;
  geometry.elements.unit = request.unit;
  geometry.description = with_thickness_of_solids(with_metal_sheets(expanded));
  for (const std::string& name : left_out) {
    for (Boundary& boundary : geometry.description.boundaries) std::erase(boundary.surfaces, name);
    for (Material& material : geometry.description.materials) std::erase(material.regions, name);
  }
  if (layout || !left_out.empty()) drop_absent_surfaces(geometry.description.boundaries, geometry.elements);
  if (layout) geometry.layout = std::move(layout->view);
  return geometry;
}

}  // namespace barywave
