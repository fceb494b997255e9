#include "geometry/inputs/shape_input.hpp"

#include <gmsh.h>

#include "core/files.hpp"
#include "geometry/gmsh/gmsh_session.hpp"
#include "geometry/shapes/body_builder.hpp"
#include "geometry/shapes/coaxial_axis.hpp"
#include "geometry/shapes/layout_builder.hpp"
#include "geometry/shapes/plan_view.hpp"
#include "geometry/shapes/strip_axis.hpp"

namespace barywave {
namespace {

/// Meshes a line in layers along the z axis, to which `motion` takes it, and moves the mesh back.
/// `make_moved_bodies` draws the shapes after that motion.
Geometry mesh_along_z(const std::vector<CaseShape>& shapes, const Eigen::Isometry3d& motion,
                      const std::function<std::vector<Body>()>& make_moved_bodies,
                      const ShapeSettings& settings, const MeshRequest& request, ShapeBoxes& shape_boxes) {
  const double metres = request.unit.metres;
  const auto make_bodies = [&] {
    // The sides of a shape are named by its box as it was drawn.
    add_shape_boxes(build_shapes(shapes, metres, *settings.parts), metres, shape_boxes);
    gmsh::clear();
    return make_moved_bodies();
  };
  ShapeBoxes moved_boxes;
  Geometry geometry =
      mesh_bodies(make_bodies, CellChoice::layers_where_possible, settings, request, moved_boxes);
  const Eigen::Isometry3d back = motion.inverse();
  for (Vec3& point : geometry.elements.points) point = back * point;
  return geometry;
}

/// Returns nothing unless the shapes are cylinders and tubes about one axis.
std::optional<Geometry> mesh_coaxial_line(const std::vector<CaseShape>& shapes, ShapeSettings settings,
                                          const MeshRequest& request, ShapeBoxes& shape_boxes) {
  const std::optional<Eigen::Isometry3d> motion = motion_onto_z_axis(shapes);
  if (!motion) return std::nullopt;
  const std::vector<CaseShape> moved = moved_onto_z_axis(shapes, *motion);
  const auto make_bodies = [&] { return build_shapes(moved, request.unit.metres, *settings.parts); };
  settings.sizing.is_coaxial = true;
  return mesh_along_z(shapes, *motion, make_bodies, settings, request, shape_boxes);
}

/// Returns nothing unless all bodies are prisms along a straight trace with slanted sides.
std::optional<Geometry> mesh_slanted_strip_line(const std::vector<CaseShape>& shapes, ShapeSettings settings,
                                                const MeshRequest& request, ShapeBoxes& shape_boxes) {
  const std::optional<Eigen::Isometry3d> rotation = rotation_of_strip_onto_z_axis(shapes);
  if (!rotation) return std::nullopt;
  const double metres = request.unit.metres;
  const auto make_bodies = [&] { return build_shapes(shapes, metres, *settings.parts, rotation); };
  bool are_prisms = false;
  GmshSession::attempt(request.origin + ": Gmsh cannot build this geometry",
                       "Check it for parts that are flat or cross themselves.", [&] {
                         const std::vector<Body> bodies = make_bodies();
                         are_prisms = std::ranges::all_of(bodies, is_layered);
                         settings.sizing = sizing_for_strips(settings.sizing, shapes, bodies, metres);
                       });
  gmsh::clear();
  if (!are_prisms) return std::nullopt;
  return mesh_along_z(shapes, *rotation, make_bodies, settings, request, shape_boxes);
}

/// A shape far from the cut-out has probably been given in other coordinates.
std::vector<std::string> warnings_of_distant_shapes(const LayoutModel& layout, const ShapeBoxes& shape_boxes,
                                                    const KeyLocator& locate) {
  const auto& [low, high] = layout.view.region;
  const Box region(Vec3(low[0], low[1], -infinity), Vec3(high[0], high[1], infinity));
  std::vector<std::string> warnings;
  for (int k = 0; k < count_of(layout.description.shapes); ++k) {
    const CaseShape& shape = layout.description.shapes[k];
    if (!shape.subtract_from.empty() ||
        region.exteriorDistance(shape_boxes.at(shape.name)) < region.sizes().head<2>().norm())
      continue;
    warnings.push_back(
        locate(entry_key("shapes", k)) +
        ": it lies far outside the layout's region. Give x and y as the layout's editor shows them.");
  }
  return warnings;
}

}  // namespace

Geometry mesh_shapes(const std::vector<CaseShape>& shapes, const ShapeSettings& settings,
                     const MeshRequest& request, ShapeBoxes& shape_boxes) {
  if (settings.wires.empty() && !settings.air) {
    std::optional<Geometry> line = mesh_coaxial_line(shapes, settings, request, shape_boxes);
    if (!line) line = mesh_slanted_strip_line(shapes, settings, request, shape_boxes);
    if (line) return std::move(*line);
  }
  const auto make_bodies = [&] { return build_shapes(shapes, request.unit.metres, *settings.parts); };
  return mesh_bodies(make_bodies, CellChoice::layers_around_thin_solids, settings, request, shape_boxes);
}

Geometry mesh_layout(const LayoutModel& layout, const ShapeSettings& settings, const MeshRequest& request,
                     ShapeBoxes& shape_boxes) {
  const auto make_bodies = [&] {
    std::vector<Body> bodies = build_layout_bodies(layout.bodies, request.unit.metres);
    std::ranges::copy(build_shapes(layout.description.shapes, request.unit.metres, *settings.parts),
                      std::back_inserter(bodies));
    return bodies;
  };
  Geometry geometry =
      mesh_bodies(make_bodies, CellChoice::layers_where_possible, settings, request, shape_boxes);
  geometry.elements.thin_solids = layout.thin_solids;
  geometry.notes.insert(geometry.notes.begin(), layout.notes.begin(), layout.notes.end());
  std::ranges::copy(warnings_of_distant_shapes(layout, shape_boxes, settings.locate),
                    std::back_inserter(geometry.warnings));
  geometry.warnings.insert(geometry.warnings.begin(), layout.warnings.begin(), layout.warnings.end());
  return geometry;
}

Geometry mesh_cad_file(const std::filesystem::path& file, const ShapeSettings& settings,
                       const MeshRequest& request, ShapeBoxes& shape_boxes) {
  read_bytes(file, 1);  // This gives a clear error for a file that is missing or unreadable.
  const auto make_bodies = [&] { return import_solids(file); };
  return mesh_bodies(make_bodies, CellChoice::tetrahedra, settings, request, shape_boxes);
}

Geometry mesh_step_file(const std::filesystem::path& file, const ShapeSettings& settings,
                        const MeshRequest& request, ShapeBoxes& shape_boxes) {
  MeshRequest in_millimetres = request;
  in_millimetres.unit = {"mm", metres_per("mm")};
  Geometry geometry = mesh_cad_file(file, settings, in_millimetres, shape_boxes);
  geometry.elements.unit = request.unit;
  return geometry;
}

}  // namespace barywave
