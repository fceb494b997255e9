#include "physics/space/mesh_space.hpp"

#include <map>
#include <set>

#include "core/parallel.hpp"
#include "hodge/surface.hpp"
#include "mesh/conductors.hpp"
#include "mesh/interpolate.hpp"
#include "physics/space/groups.hpp"
#include "physics/space/port_section.hpp"

namespace barywave {

SubmeshBuilder::SubmeshBuilder(const Domain& domain)
    : domain_(domain), on_metal_(domain.mesh.points.size(), false) {
  for (const Edge id : domain.mesh.edges()) {
    if (!domain.metal_edges[id]) continue;
    for (const Node end : domain.mesh.edge_nodes[id]) on_metal_[end] = true;
  }
}

int SubmeshBuilder::node(Node id) {
  const Node shared = on_metal_[id] ? original_of(domain_.mesh, id) : id;
  const auto [entry, is_new] = nodes_.try_emplace(shared, count_of(nodes_));
  if (is_new) submesh.points.push_back(domain_.mesh.points[id]);
  return entry->second;
}

int SubmeshBuilder::edge(Edge id) {
  const auto [entry, is_new] = edges_.try_emplace(id, count_of(edges_));
  const auto [from, to] = domain_.mesh.edge_nodes[id];
  if (is_new) submesh.edges.push_back({to_int(id), node(from), node(to), domain_.metal_edges[id], 0});
  return entry->second;
}

int SubmeshBuilder::face(Face id) {
  const auto [entry, is_new] = faces_.try_emplace(id, count_of(faces_));
  if (is_new) {
    std::vector<Signed<int>> sides;
    for (const Signed<Edge> side : domain_.mesh.face_edges[id])
      sides.emplace_back(edge(side.id()), side.sign());
    submesh.face_edges.add(sides);
    submesh.faces.push_back({to_int(id), domain_.dual.face_points[id], 0});
  }
  return entry->second;
}

void SubmeshBuilder::add(Cell cell) {
  const Dual& dual = domain_.dual;
  const Medium& medium = domain_.medium(cell);
  for (const Signed<Face> side : domain_.mesh.cell_faces[cell]) {
    const Vec3 normal = dual.face_areas[side.id()].normalized();
    const double length = std::abs(normal.dot(dual.face_points[side.id()] - dual.cell_centres[cell]));
    const int index = face(side.id());
    submesh.faces[index].reluctance +=
        normal.dot(medium.nu * normal) * length / dual.face_areas[side.id()].norm();
    submesh.faces[index].dual_edge += side.sign() * (dual.face_points[side.id()] - dual.cell_centres[cell]);
  }
  for (const Node id : domain_.mesh.cell_nodes[cell]) {
    for (const CornerEdge& arm : corner_of(domain_.mesh, dual, cell, id).arms) {
      const Vec3 along = arm.half.normalized();
      const int index = edge(arm.edge.id());
      submesh.edges[index].permittance +=
          along.dot(medium.eps * along) * std::abs(arm.dual_area.dot(along)) / (4 * arm.half.norm());
    }
  }
}

MeshSpace::MeshSpace(const Domain& domain) : domain_(domain) {
  const Mesh& mesh = domain.mesh;
  properties_ = {mesh.unit, mesh.bounds(), count_of(mesh.shapes), count_of(mesh.edge_nodes),
                 count_of(mesh.face_cells)};
  properties_.bounds_without_absorbers =
      domain.bounds_without_absorbers.isEmpty() ? properties_.bounds : domain.bounds_without_absorbers;
  properties_.lossless = domain.pml_regions.empty();
  for (const Cell cell : mesh.cells()) {
    const Medium& medium = domain.media[domain.uncorrected_medium_of(cell)];
    properties_.largest_index = std::max(properties_.largest_index, refractive_index(medium));
    const bool has_loss = !domain.admittances.empty() || !medium.sigma.isZero(0) || medium.magnetic_rate != 0;
    if (has_loss) properties_.lossless = false;
  }
}

Submesh MeshSpace::submesh(const std::function<bool(const Box&)>& wanted) const {
  SubmeshBuilder builder(domain_);
  for (const Cell cell : domain_.mesh.cells()) {
    if (wanted(domain_.mesh.bounds(cell))) builder.add(cell);
  }
  return std::move(builder.submesh);
}

Submesh MeshSpace::edges_between_metal_nodes() const {
  SubmeshBuilder builder(domain_);
  for (const Edge edge : domain_.mesh.edges()) {
    const auto [from, to] = domain_.mesh.edge_nodes[edge];
    if (builder.is_on_metal(from) && builder.is_on_metal(to)) builder.edge(edge);
  }
  return std::move(builder.submesh);
}

PortSection MeshSpace::section(const GroupName& surface, const std::string& where) const {
  return section_of(domain_, find_surface(domain_.mesh, surface, where).members, where);
}

SurfaceIntegral MeshSpace::along_surface(const std::vector<Face>& faces, const Vec3& direction) const {
  const Mesh& mesh = domain_.mesh;
  SurfaceIntegral integral;
  Eigen::AlignedBox1d extent;
  for (const Face face : faces) {
    integral.area += domain_.dual.face_areas[face].norm();
    integral.slant =
        std::max(integral.slant, std::abs(direction.dot(domain_.dual.face_areas[face].normalized())));
    for (int at = 0; at < count_of(mesh.face_nodes[face]); ++at) {
      const Vec3& point = mesh.points[mesh.face_nodes[face][at]];
      integral.bounds.extend(point);
      extent.extend(direction.transpose() * point);
      const SurfaceCorner corner = surface_corner(mesh, domain_.dual, face, at);
      for (int k = 0; k < 2; ++k)
        integral.stencil.terms.push_back(
            {to_int(corner.edges[k]), corner.area * direction.dot(corner.solve[k])});
    }
  }
  integral.length = extent.volume();
  return integral;
}

Vec3 MeshSpace::conductor_centre(const Vec3& point) const {
  const Mesh& mesh = domain_.mesh;
  const Table<Node, int> conductors = find_conductors(mesh, domain_.metal_faces);
  Node nearest = Node::none;
  for (const Node node : mesh.nodes()) {
    if (conductors[node] < 0) continue;
    const double distance = (mesh.points[node] - point).norm();
    if (nearest == Node::none || distance < (mesh.points[nearest] - point).norm()) nearest = node;
  }
  Box box;
  for (const Node node : mesh.nodes()) {
    if (conductors[node] == conductors[nearest]) box.extend(mesh.points[node]);
  }
  return box.center();
}

std::array<Stencil, 3> MeshSpace::field_in(Cell cell, const Vec3& point, Field field) const {
  if (field == Field::e) {
    std::array<Stencil, 3> stencils = interpolate(domain_.mesh, domain_.dual, cell, point, Field::e);
    for (Stencil& stencil : stencils)
      std::erase_if(stencil.terms, [&](const StencilTerm& term) { return is_metal(term.index); });
    return stencils;
  }
  const std::array<Stencil, 3> b = interpolate(domain_.mesh, domain_.dual, cell, point, Field::b);
  std::array<Stencil, 3> h;
  for (int i = 0; i < 3; ++i) {
    h[i].field = Field::b;
    for (int j = 0; j < 3; ++j) h[i].add(b[j], domain_.media[domain_.uncorrected_medium_of(cell)].nu(i, j));
    h[i].compress();
  }
  return h;
}

std::optional<std::array<Stencil, 3>> MeshSpace::field_at(const Vec3& point, Field field) const {
  const Cell cell = locate(domain_.mesh, domain_.dual, point);
  constexpr double depth_tolerance = 1e-6;  // A point on a PML's inner face is still valid.
  const auto holds_point = [&](const PmlRegion& region) { return region.depth(point) > depth_tolerance; };
  if (cell == Cell::none || std::ranges::any_of(domain_.pml_regions, holds_point)) return std::nullopt;
  return field_in(cell, point, field);
}

PlaneCut MeshSpace::cut(int axis, double level, Field field) const {
  PlaneCut result{axis, level, {}, {}, {}};
  for (const Cell cell : domain_.mesh.cells()) {
    if (domain_.in_pml(cell)) continue;
    std::vector<Vec3> polygon = slice(domain_.mesh, cell, axis, level);
    if (polygon.size() < 3) continue;
    Vec3 middle = Vec3::Zero();
    for (const Vec3& corner : polygon) middle += corner / count_of(polygon);
    result.polygons.push_back(std::move(polygon));
    result.eps_r.push_back(domain_.medium(cell).eps_r);
    result.components.push_back(field_in(cell, middle, field));
  }
  return result;
}

PlaneCut MeshSpace::surface_currents(int axis, double level) const {
  const Mesh& mesh = domain_.mesh;
  PlaneCut result{axis, level, {}, {}, {}};
  constexpr double plane_tolerance = 1e-6;  // as a fraction of the model's size
  // The two sides of a sheet have the same original nodes, and share one polygon.
  std::map<std::set<Node>, std::size_t> polygon_of_nodes;
  const auto in_plane = [&](Node node) {
    return std::abs(mesh.points[node][axis] - level) < plane_tolerance * properties_.bounds.sizes()[axis];
  };
  for (const Face face : mesh.faces()) {
    const Cell cell = mesh.face_cells[face][0];
    if (!domain_.metal_faces[face] || !std::ranges::all_of(mesh.face_nodes[face], in_plane) ||
        domain_.in_pml(cell))
      continue;
    std::set<Node> originals;
    std::vector<Vec3> polygon;
    for (const Node node : mesh.face_nodes[face]) {
      originals.insert(original_of(mesh, node));
      polygon.push_back(mesh.points[node]);
    }
    const auto [entry, is_new] = polygon_of_nodes.try_emplace(originals, polygon_of_nodes.size());
    if (is_new) {
      result.polygons.push_back(std::move(polygon));
      result.eps_r.push_back(1);
      result.components.emplace_back();
    }
    add_current(-domain_.dual.face_areas[face].normalized(),
                field_in(cell, domain_.dual.face_points[face], Field::h), result.components[entry->second]);
  }
  return result;
}

Elements MeshSpace::drawing() const { return elements_of(domain_.mesh); }

// Over the parts of the dual edges and dual faces that lie in a cell,
//   B = sum(b * dual edge vector) / volume,   E = sum(e * dual area vector) / volume.
// Both are exact for a uniform field.
CellFields MeshSpace::cell_fields(const Vector& e, const Vector& b) const {
  const Mesh& mesh = domain_.mesh;
  const Dual& dual = domain_.dual;
  CellFields fields{std::vector<Eigen::Vector3f>(properties_.cells),
                    std::vector<Eigen::Vector3f>(properties_.cells)};
  parallel_for<Cell>(properties_.cells, [&](Cell cell) {
    Vec3 electric = Vec3::Zero();
    Vec3 induction = Vec3::Zero();
    for (const Signed<Face> face : mesh.cell_faces[cell]) {
      const Vec3 half_dual_edge = face.sign() * (dual.face_points[face.id()] - dual.cell_centres[cell]);
      induction += b[to_int(face.id())] * half_dual_edge;
      for (const Signed<Edge> edge : mesh.face_edges[face.id()]) {
        electric += edge.sign() * e[to_int(edge.id())] *
                    half_dual_edge.cross(mesh.middle(edge.id()) - dual.cell_centres[cell]) / 2;
      }
    }
    const double volume = volume_of(mesh, dual, cell);
    fields.electric[to_int(cell)] = (electric / volume).cast<float>();
    fields.magnetic[to_int(cell)] =
        (domain_.media[domain_.uncorrected_medium_of(cell)].nu * induction / volume).cast<float>();
  });
  return fields;
}

}  // namespace barywave
