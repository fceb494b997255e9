#include "physics/probes/huygens_surface.hpp"

#include <set>

#include "core/errors.hpp"
#include "physics/ports/port_kinds.hpp"
#include "physics/space/groups.hpp"

namespace barywave {
namespace {

/// A wall faces along a coordinate axis if a component of its unit normal exceeds this.
constexpr double huygens_axis_alignment = 1 - 1e-9;

/// The volume that the Huygens surface encloses: all points that are more than the inset inside every open
/// wall.
class HuygensVolume {
 public:
  HuygensVolume(const Space& space, const FarFieldRequest& request, const Band& band)
      : walls_(space.model().open_walls),
        tolerance_(relative_tolerance * space.properties().bounds.diagonal().norm()) {
    // A grid only approximates a slanted or curved wall, so the surface then keeps a distance from it.
    constexpr double insets_per_wavelength = 8;
    const bool is_axis_aligned = std::ranges::all_of(
        walls_, [](const Plane& wall) { return wall.normal.cwiseAbs().maxCoeff() > huygens_axis_alignment; });
    const double default_inset = is_axis_aligned ? 0 : c0 / (insets_per_wavelength * band.max);
    inset_ = request.inset.value_or(default_inset);
  }

  /// The signed distance of a point from the open walls, in metres. It is negative inside the model.
  double distance_beyond_walls(const Vec3& point) const {
    double largest = -infinity;
    for (const Plane& wall : walls_) largest = std::max(largest, wall.normal.dot(point) - wall.start);
    return largest;
  }

  /// A point on the volume's boundary counts as outside.
  bool is_outside(const Vec3& point) const { return distance_beyond_walls(point) > -inset_ - tolerance_; }

  bool is_in_absorber(const Vec3& point) const { return distance_beyond_walls(point) > tolerance_; }

  /// Whether the volume's boundary may pass through a box.
  bool may_cross(const Box& box) const {
    const double distance = std::abs(distance_beyond_walls(box.center()) + inset_);
    return distance <= box.diagonal().norm() / 2 + 2 * tolerance_;
  }

  /// The distance, in metres, under which two positions count as equal.
  double tolerance() const { return tolerance_; }

 private:
  static constexpr double relative_tolerance = 1e-6;  ///< in sizes of the model

  const std::vector<Plane>& walls_;
  double tolerance_;
  double inset_ = 0;
};

std::set<Face> faces_of_surfaces(const Mesh& mesh, const std::vector<GroupName>& names,
                                 const std::string& where) {
  std::set<Face> faces;
  for (const GroupName& name : names) {
    const std::vector<Face>& members = find_surface(mesh, name, where).members;
    faces.insert(members.begin(), members.end());
  }
  return faces;
}

std::set<Face> faces_of_wave_ports(const Mesh& mesh, const std::vector<Port>& ports,
                                   const std::string& where) {
  std::vector<GroupName> surfaces;
  for (const Port& port : ports) {
    if (port_kind(port.type).has_cross_section) surfaces.push_back(port.surface);
  }
  return faces_of_surfaces(mesh, surfaces, where);
}

/// Whether a face is a part of a closed wall that reaches out of the enclosed volume.
bool is_wall_leaving_volume(const Domain& domain, Face face, const HuygensVolume& volume,
                            const Table<Node, bool>& is_outside) {
  if (!domain.mesh.on_boundary(face)) return false;
  if (volume.distance_beyond_walls(domain.dual.face_points[face]) > -volume.tolerance()) return false;
  return std::ranges::any_of(domain.mesh.face_nodes[face], [&](Node node) { return is_outside[node]; });
}

bool has_outside_node_behind(const Plane& plane, const Mesh& mesh, const Table<Node, bool>& is_outside,
                             double tolerance) {
  for (const Node node : is_outside.ids()) {
    if (is_outside[node] && plane.normal.dot(mesh.points[node]) > plane.start + tolerance) return true;
  }
  return false;
}

/// Finds the walls on which the surface ends. Such a wall is an image plane if all of the model outside the
/// surface lies in front of it. Any other wall is metal that crosses the surface, and gets a warning.
void find_image_planes(const Domain& domain, const HuygensVolume& volume, const Table<Node, bool>& is_outside,
                       const std::set<Face>& port_faces, const std::set<Face>& symmetry_faces,
                       const std::string& where, HuygensSurface& surface) {
  constexpr double perpendicular_cosine = 1e-6;
  const Mesh& mesh = domain.mesh;
  std::optional<Vec3> metal_crossing;
  for (const Face face : mesh.faces()) {
    if (!is_wall_leaving_volume(domain, face, volume, is_outside)) continue;
    const Vec3& point = domain.dual.face_points[face];
    if (port_faces.contains(face)) {
      bad_input(
          "{}: a port's face meets the open walls at {}, so no surface can enclose the antenna. Feed it "
          "through a lumped port, or through a window in a ground plane.",
          where, mesh.unit.text(point));
    }
    const Vec3 normal = domain.dual.face_areas[face].normalized();
    const ImagePlane candidate{.plane = {normal, normal.dot(point)},
                               .metal = domain.metal_faces[face],
                               .symmetry = !domain.metal_faces[face] || symmetry_faces.contains(face)};
    const auto known = std::ranges::find_if(surface.image_planes, [&](const ImagePlane& other) {
      return other.plane.same_as(candidate.plane, volume.tolerance());
    });
    if (known != surface.image_planes.end() && known->metal == candidate.metal) continue;
    // Once metal is known to cross, slanted faces are skipped. Each would cost a pass over all nodes.
    if (metal_crossing && normal.cwiseAbs().maxCoeff() < huygens_axis_alignment) continue;
    if (has_outside_node_behind(candidate.plane, mesh, is_outside, volume.tolerance())) {
      metal_crossing = point;
      continue;
    }
    const auto is_not_perpendicular = [&](const ImagePlane& other) {
      return std::abs(other.plane.normal.dot(normal)) > perpendicular_cosine;
    };
    if (std::ranges::any_of(surface.image_planes, is_not_perpendicular)) {
      bad_input(
          "{}: the wall at {} faces another, or is not at right angles to it, so the antenna would have "
          "images without end. Open one of them.",
          where, mesh.unit.text(point));
    }
    surface.image_planes.push_back(candidate);
  }
  if (metal_crossing) {
    surface.warnings.push_back(
        fmt::format("Metal crosses the far field's surface at {}. The pattern lacks what its currents "
                    "radiate beyond there.",
                    mesh.unit.text(*metal_crossing)));
  }
}

/// Takes the medium with the lowest refractive index on and outside the surface for the one that the antenna
/// radiates into. It warns if any medium there is different, anisotropic, lossy or dispersive.
void find_background_medium(const Domain& domain, const HuygensVolume& volume,
                            const Table<Node, bool>& is_outside, HuygensSurface& surface) {
  std::map<int, Cell> first_cell_of_medium;
  for (const Cell cell : domain.mesh.cells()) {
    const bool reaches_outside =
        std::ranges::any_of(domain.mesh.cell_nodes[cell], [&](Node node) { return is_outside[node]; });
    if (reaches_outside && !volume.is_in_absorber(domain.dual.cell_centres[cell]))
      first_cell_of_medium.try_emplace(domain.uncorrected_medium_of(cell), cell);
  }
  const auto index_of = [&](const auto& entry) { return refractive_index(domain.media[entry.first]); };
  const Medium& background =
      domain.media[std::ranges::min_element(first_cell_of_medium, {}, index_of)->first];
  surface.index = refractive_index(background);
  surface.impedance = c0 / (surface.index * background.nu(0, 0));
  for (const auto& [number, cell] : first_cell_of_medium) {
    const Medium& medium = domain.media[number];
    const bool matches_background = medium.eps.isApprox(background.eps(0, 0) * Mat3::Identity()) &&
                                    medium.nu.isApprox(background.nu(0, 0) * Mat3::Identity());
    const bool is_lossless = medium.sigma.isZero(0) && medium.dispersion < 0;
    if (matches_background && is_lossless) continue;
    surface.warnings.push_back(
        fmt::format("A material crosses the far field's surface at {}. The pattern is that of the same "
                    "currents without it, which is least true along it.",
                    domain.mesh.unit.text(domain.dual.cell_centres[cell])));
    return;
  }
}

/// Collects the faces that have nodes both inside and outside the volume, their edges, and the matrix T.
void add_current_elements(const Submesh& submesh, const HuygensVolume& volume, HuygensSurface& surface) {
  constexpr double round_off = 1e-9;
  std::vector<double> node_chi;
  node_chi.reserve(submesh.points.size());
  for (const Vec3& point : submesh.points) node_chi.push_back(volume.is_outside(point) ? 1 : 0);
  const auto edge_chi = [&](Signed<int> side) {
    return (node_chi[submesh.edges[side.id()].from] + node_chi[submesh.edges[side.id()].to]) / 2;
  };
  std::vector<int> column_of_edge(submesh.edges.size(), -1);
  Triplets entries;
  for (const int face : submesh.face_edges.ids()) {
    const auto sides = submesh.face_edges[face];
    double face_chi = 0;
    for (const Signed<int> side : sides) face_chi += edge_chi(side) / count_of(sides);
    if (face_chi < round_off || face_chi > 1 - round_off) continue;
    for (const Signed<int> side : sides) {
      const Submesh::Link& edge = submesh.edges[side.id()];
      int& column = column_of_edge[side.id()];
      if (column < 0) {
        column = count_of(surface.edges);
        const Vec3& from = submesh.points[edge.from];
        const Vec3& to = submesh.points[edge.to];
        surface.edges.push_back({edge.id, (from + to) / 2, to - from});
      }
      entries.emplace_back(count_of(surface.faces), column, side.sign() * (face_chi - edge_chi(side)));
    }
    surface.faces.push_back(
        {submesh.faces[face].id, submesh.faces[face].centre, submesh.faces[face].dual_edge});
  }
  surface.coupling = sparse_from(count_of(surface.faces), count_of(surface.edges), entries);
}

/// Whether all impressed currents lie inside the surface, clear of its edges that reach outside.
bool encloses_all_currents(const HuygensSurface& surface, const HuygensVolume& volume,
                           const std::vector<Stencil>& feeds, const std::vector<Source>& sources,
                           const std::vector<Wire>& wires) {
  if (surface.faces.empty()) return false;
  std::set<int> outer_edges;
  for (const HuygensSurface::Element& edge : surface.edges) {
    if (volume.is_outside(edge.at + edge.along / 2) || volume.is_outside(edge.at - edge.along / 2))
      outer_edges.insert(edge.id);
  }
  for (const Stencil& feed : feeds) {
    for (const StencilTerm& term : feed.terms) {
      if (outer_edges.contains(term.index)) return false;
    }
  }
  const auto is_source_outside = [&](const Source& source) {
    return volume.is_outside(to_vec(source.position));
  };
  const auto is_wire_outside = [&](const Wire& wire) {
    return volume.is_outside(to_vec(wire.from)) || volume.is_outside(to_vec(wire.to));
  };
  return std::ranges::none_of(sources, is_source_outside) && std::ranges::none_of(wires, is_wire_outside);
}

}  // namespace

HuygensSurface huygens_surface(const Space& space, const FarFieldRequest& request, const Band& band,
                               const std::vector<Port>& ports, const std::vector<Source>& sources,
                               const std::vector<Stencil>& feeds, const std::string& where) {
  const Domain& domain = space.model();
  if (domain.open_walls.empty())
    bad_input("{}: the model is closed. Make its outside a boundary of the type pml.", where);
  const HuygensVolume volume(space, request, band);
  Table<Node, bool> is_outside;
  for (const Vec3& point : domain.mesh.points) is_outside.add(volume.is_outside(point));

  HuygensSurface surface;
  add_current_elements(space.submesh([&](const Box& box) { return volume.may_cross(box); }), volume, surface);
  const std::set<Face> port_faces = faces_of_wave_ports(domain.mesh, ports, where);
  const std::set<Face> symmetry_faces = faces_of_surfaces(domain.mesh, request.symmetry, where + ".symmetry");
  find_image_planes(domain, volume, is_outside, port_faces, symmetry_faces, where, surface);
  if (!encloses_all_currents(surface, volume, feeds, sources, domain.wires)) {
    bad_input(
        "{}: a source, port or wire is within a cell of the far field's surface, or outside it. Add air "
        "around the part, or lower far_field.inset.",
        where);
  }
  find_background_medium(domain, volume, is_outside, surface);
  return surface;
}

}  // namespace barywave
