#include "geometry/shapes/body_meshing.hpp"

#include <gmsh.h>

#include "core/errors.hpp"
#include "geometry/assembly/closed_gaps.hpp"
#include "geometry/assembly/common_planes.hpp"
#include "geometry/assembly/foil_contacts.hpp"
#include "geometry/assembly/sliver_collapse.hpp"
#include "geometry/assembly/via_prisms.hpp"
#include "geometry/gmsh/gmsh_session.hpp"
#include "geometry/gmsh/volume_mesh.hpp"
#include "geometry/hybrid/gap_splitting.hpp"
#include "geometry/hybrid/zone_walls.hpp"
#include "geometry/hybrid/zones.hpp"
#include "geometry/shapes/body_builder.hpp"
#include "geometry/shapes/bounding_box.hpp"
#include "geometry/shapes/layer_meshing.hpp"
#include "geometry/shapes/solid_meshing.hpp"
#include "geometry/sizing/metal_edge_sizes.hpp"
#include "mesh/slivers.hpp"
#include "model/shapes.hpp"

namespace barywave {
namespace {

/// Meshing consumes the bodies, so each attempt, and each half of a hybrid mesh, draws them anew.
class BodyMesher {
 public:
  BodyMesher(const std::function<std::vector<Body>()>& make_bodies, const ShapeSettings& settings,
             const MeshRequest& request, ShapeBoxes& shape_boxes, double tolerance_scale)
      : make_bodies_(make_bodies),
        settings_(settings),
        request_(request),
        shape_boxes_(shape_boxes),
        tolerance_scale_(tolerance_scale),
        metres_(request.unit.metres),
        sizer_(settings.sizing, settings.wires, metres_) {}

  Geometry mesh(CellChoice cells) {
    std::vector<std::string> gap_notes;
    BodyIndices layered;
    std::vector<Box> zones;
    build([&] {
      draw();
      add_shape_boxes(bodies_, metres_, shape_boxes_);
      gap_notes = notes_on_gaps(bodies_, boolean_tolerance(), request_.unit);
      for (int body = 0; body < count_of(bodies_) && cells != CellChoice::tetrahedra; ++body) {
        if (is_layered(bodies_[body])) layered.insert(body);
      }
      if (layered.size() < bodies_.size() && settings_.wires.empty())
        zones = choose_zones(bodies_, layered, largest_);
    });
    Geometry geometry;
    if (layered.size() == bodies_.size()) {
      geometry = mesh_in_layers(cells == CellChoice::layers_around_thin_solids);
    } else if (std::optional<Geometry> hybrid = mesh_hybrid(layered, zones)) {
      geometry = std::move(*hybrid);
    } else {
      geometry = mesh_with_tetrahedra(layered, !zones.empty());
    }
    if (boolean_tolerance() > 0)
      fit_boxes_to_mesh(geometry.elements, boolean_tolerance() * metres_, shape_boxes_);
    std::ranges::copy(gap_notes, std::back_inserter(geometry.notes));
    std::ranges::copy(notes_, std::back_inserter(geometry.notes));
    geometry.warnings = inventory_->check_mesh(geometry.elements);
    std::ranges::copy(unused_shapes_, std::back_inserter(geometry.warnings));
    std::ranges::copy(contact_warnings_, std::back_inserter(geometry.warnings));
    geometry.left_out = std::move(lost_names_);
    return geometry;
  }

 private:
  void build(const std::function<void()>& calls) const {
    GmshSession::attempt(request_.origin + ": Gmsh cannot build this geometry",
                         "Check it for parts that are flat, cross themselves, or only just touch another.",
                         calls);
  }

  void draw_bodies() {
    if (!bodies_.empty()) GmshSession::reset();
    bodies_ = make_bodies_();
    add_wire_lines(settings_.wires, metres_, bodies_);
    if (settings_.air) add_air_box(*settings_.air, metres_, bodies_);
    if (std::ranges::none_of(bodies_, [](const Body& body) { return body.is_solid() && !body.metal; }))
      throw std::runtime_error("it has no solid for the fields to fill");
    largest_ = sizer_.largest_cell();
    set_boolean_tolerance(settings_.tolerance ? *settings_.tolerance / metres_
                                              : tolerance_scale_ * default_tolerance(bodies_));
    notes_ = replace_vias_by_prisms(bodies_, largest_);
    contact_warnings_ = add_foil_contacts(settings_.foils, metres_, bodies_);
  }

  /// Also starts a new inventory. The two halves of a hybrid mesh share one, so the second uses
  /// `draw_bodies`.
  void draw() {
    draw_bodies();
    inventory_ = std::make_unique<ShapeInventory>(bodies_, settings_.locate);
  }

  Geometry mesh_in_layers(bool skips_thin_solids) {
    std::optional<Elements> prisms;
    build([&] {
      std::vector<ThinStack> stacks;
      if (skips_thin_solids && settings_.thin_solids)
        stacks = find_thin_stacks(bodies_, *settings_.thin_solids, largest_);
      prisms = mesh_layers(bodies_, stacks, sizer_, request_, *inventory_);
      if (prisms) return;
      // The thin solids have turned out to need cells of their own.
      draw();
      prisms = mesh_layers(bodies_, {}, sizer_, request_, *inventory_);
    });
    unused_shapes_ = inventory_->check_shapes();
    Geometry geometry{std::move(prisms).value_or(Elements()), Curves::known, {}};
    geometry.notes = thin_solid_notes(geometry.elements.thin_solids);
    return geometry;
  }

  SolidFragments prepare_fragments(const std::vector<Box>& zones) {
    SolidFragments fragments = split_solids(bodies_, zones);
    if (settings_.uses) {
      const UnreachedSpace unreached =
          remove_unreached_space(bodies_, *settings_.uses, shape_boxes_, metres_, fragments);
      double volume = 0;
      for (const auto& [tag, containing] : unreached.volumes) {
        inventory_->add_unreached_volume(containing, measure_of({3, tag}));
        volume += measure_of({3, tag});
      }
      lost_names_ = unreached.lost_names;
      if (volume > 0)
        notes_.push_back(
            fmt::format("Metal shuts off {:.3g} {}^3 of space from the ports. That is not meshed.", volume,
                        request_.unit.name));
    }
    keep_field_fragments(bodies_, fragments, *inventory_);
    unused_shapes_ = inventory_->check_shapes();
    return fragments;
  }

  void improve_cells(const SolidFragments& fragments, Elements& elements) {
    constexpr double detail_in_smallest_cells = 0.3;
    std::set<int> walls;
    for (const FaceFragment& face : fragments.faces) {
      if (face.is_zone_wall) walls.insert(face.tag);
    }
    const double detail = detail_in_smallest_cells * smallest_ * std::pow(0.5, request_.refine) * metres_;
    const double move = collapse_slivers(elements, detail, walls);
    if (!walls.empty()) split_edges_across_gaps(elements, walls);
    thicken_slivers(elements);
    if (move > detail / 100)
      notes_.push_back(fmt::format(
          "Detail that is much smaller than the cells was removed, which moved surfaces by at most {}.",
          format_with_si_prefix(move, "m", 3)));
  }

  /// An assembly is refined by smaller sizes, and not by splitting its cells. Its slivers would stay slivers,
  /// and the walls of its zones have been refined already.
  MeshRequest size_for_assembly(const BodyIndices& layered, const SolidFragments& fragments) {
    smallest_ = size_assembly(bodies_, layered, fragments, sizer_, largest_);
    gmsh::option::setNumber("Mesh.MeshSizeFactor", std::pow(0.5, request_.refine));
    MeshRequest unrefined = request_;
    unrefined.refine = 0;
    return unrefined;
  }

  Geometry generate_tetrahedra(const SolidFragments& fragments, const MeshRequest& request) {
    GmshMesh mesh = generate_volume_mesh(request);
    mesh.smooth_angles = smooth_angles_of(bodies_, fragments);
    if (boolean_tolerance() > 0) move_into_common_planes(mesh.elements, boolean_tolerance() * metres_);
    // Thickening moves the nodes that lie on no facet, which would include those of a wire.
    if (settings_.wires.empty()) thicken_slivers(mesh.elements);
    if (settings_.wires.empty() && smallest_ > 0) improve_cells(fragments, mesh.elements);
    return refine_volume_mesh(std::move(mesh), MeshSource::cad_model, request);
  }

  Geometry mesh_with_tetrahedra(const BodyIndices& layered, bool hybrid_has_failed) {
    SolidFragments fragments;
    MeshRequest request = request_;
    build([&] {
      if (hybrid_has_failed) {
        draw();
        notes_.emplace_back(
            "The layers could not be joined to the parts, so the whole model has tetrahedra.");
      }
      fragments = prepare_fragments({});
      if (settings_.is_assembly) {
        request = size_for_assembly(layered, fragments);
      } else {
        size_tetrahedra(fragments, sizer_);
      }
    });
    return generate_tetrahedra(fragments, request);
  }

  /// Returns nothing without zones, or if the two halves do not fit together.
  std::optional<Geometry> mesh_hybrid(const BodyIndices& layered, const std::vector<Box>& zones) {
    if (zones.empty()) return std::nullopt;
    LayersWithWalls layers;
    SolidFragments fragments;
    MeshRequest unrefined;
    bool fits = false;
    build([&] {
      const PlanView plan = project_around_zones(bodies_, layered, zones);
      layers = triangulate_zone_walls(
          mesh_plan_in_layers(bodies_, plan, sizer_, largest_, request_, *inventory_), zones);
      draw_bodies();
      fragments = prepare_fragments(zones);
      unrefined = size_for_assembly(layered, fragments);
      fits = mesh_surfaces_with_walls(layers, fragments);
    });
    if (!fits) return std::nullopt;
    std::optional<Elements> joined =
        join_at_walls(std::move(layers), generate_tetrahedra(fragments, unrefined).elements);
    if (!joined) return std::nullopt;
    // A region or surface that was left out of the zones may still be present in the layers around them.
    std::erase_if(lost_names_, [&](const std::string& name) {
      return is_outside_name(name) || look_up(joined->regions, name) != nullptr ||
             look_up(joined->surfaces, name) != nullptr;
    });
    return Geometry{std::move(*joined), Curves::known, {}};
  }

  const std::function<std::vector<Body>()>& make_bodies_;
  const ShapeSettings& settings_;
  const MeshRequest& request_;
  ShapeBoxes& shape_boxes_;
  double tolerance_scale_;  ///< multiplies the default tolerance
  double metres_;
  CellSizer sizer_;

  std::vector<Body> bodies_;
  double largest_ = 0;
  double smallest_ = 0;  ///< the smallest wanted cell of an assembly
  std::unique_ptr<ShapeInventory> inventory_;
  std::vector<std::string> notes_;
  std::vector<std::string> unused_shapes_;  ///< warnings
  std::vector<std::string> contact_warnings_;
  std::set<std::string> lost_names_;
};

}  // namespace

void add_shape_boxes(const std::vector<Body>& bodies, double metres, ShapeBoxes& shape_boxes) {
  for (const Body& body : bodies) {
    const Box box = box_of(body.entity);
    shape_boxes[body.name].extend(Box(metres * box.min(), metres * box.max()));
  }
}

Geometry mesh_bodies(const std::function<std::vector<Body>()>& make_bodies, CellChoice cells,
                     const ShapeSettings& settings, const MeshRequest& request, ShapeBoxes& shape_boxes) {
  // A Boolean operation can fail where some detail is as small as its tolerance. The inventory notices that.
  for (const double scale : {1.0, 0.1}) {
    try {
      return BodyMesher(make_bodies, settings, request, shape_boxes, scale).mesh(cells);
    } catch (const InputError&) {
      if (settings.tolerance || boolean_tolerance() == 0) throw;
    }
    GmshSession::reset();
    shape_boxes.clear();
  }
  constexpr double last_scale = 0.005;
  return BodyMesher(make_bodies, settings, request, shape_boxes, last_scale).mesh(cells);
}

}  // namespace barywave
