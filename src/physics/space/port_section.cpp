#include "physics/space/port_section.hpp"

#include "core/errors.hpp"
#include "hodge/statics.hpp"
#include "hodge/symmetric.hpp"
#include "mesh/cut.hpp"
#include "physics/singular_edges/edge_correction.hpp"
#include "physics/space/mesh_space.hpp"

namespace barywave {
namespace {

/// The surface that each metal edge of the port runs on along the line.
std::unordered_map<Edge, SurfacePatch> patches_at_edges(const Domain& domain) {
  std::unordered_map<Edge, SurfacePatch> patches;
  for (const auto& [face, patch] : domain.mesh.patches) {
    if (!domain.metal_faces[face]) continue;
    for (const Signed<Edge> edge : domain.mesh.face_edges[face]) patches[edge.id()] = patch;
  }
  return patches;
}

struct Layer {
  Domain domain;
  std::vector<Face> bases;  ///< the copy of each of the port's faces
  double thickness = 0;
};

Layer extrude(const Domain& domain, const std::vector<Face>& faces, const Vec3& inward) {
  const Mesh& mesh = domain.mesh;
  Layer layer;
  for (const Face face : faces)
    layer.thickness += std::sqrt(domain.dual.face_areas[face].norm()) / count_of(faces);
  Elements elements;
  elements.origin = mesh.origin;
  elements.unit = mesh.unit;
  elements.surfaces.emplace_back();
  elements.patches_from_cad = mesh.patches_from_cad;
  std::unordered_map<Edge, SurfacePatch> patches = patches_at_edges(domain);
  std::unordered_map<Node, Node> copies;
  for (const Face face : faces) {
    std::vector<Node> base, top;
    for (const Node node : mesh.face_nodes[face]) {
      const auto [copy, is_new] = copies.try_emplace(node, Node{count_of(elements.points)});
      base.push_back(copy->second);
      top.push_back(Node{to_int(copy->second) + 1});
      if (!is_new) continue;
      elements.points.add(mesh.points[node]);
      elements.points.add(mesh.points[node] + layer.thickness * inward);
    }
    elements.add_column(base, top);
    for (std::size_t k = 0; k < base.size(); ++k) {
      const Edge edge = mesh.face_edges[face][k].id();
      if (!domain.metal_edges[edge]) continue;
      const std::size_t next = (k + 1) % base.size();
      elements.surfaces[0].members.push_back(
          elements.facets.add(std::array{base[k], base[next], top[next], top[k]}));
      elements.facet_patches.push_back(patches[edge]);
    }
  }
  Table<Cell, Cell> cells;
  Mesh slab = build_mesh(std::move(elements), &cells);
  const std::vector<Face> walls = slab.surfaces[0].members;
  slab = cut_along(std::move(slab), walls);
  Table<Face, bool> metal(slab.face_cells.size(), false);
  for (const Face face : slab.surfaces[0].members) metal[face] = true;
  Table<Cell, int> medium_of(faces.size());
  for (int i = 0; i < count_of(faces); ++i) {
    medium_of[cells[Cell{i}]] = domain.plain_medium(mesh.face_cells[faces[i]][0]);
    layer.bases.push_back(slab.cell_faces[cells[Cell{i}]][0].id());
  }
  std::vector<Medium> media = domain.media;
  for (Medium& medium : media) medium = {medium.eps * medium.eps_gain, medium.nu};
  layer.domain = make_domain(std::move(slab), std::move(metal), std::move(media), std::move(medium_of));
  if (!domain.uncorrected.empty()) correct_sharp_edges(layer.domain, {});
  return layer;
}

/// Where the base of the layer lies in the outline. Other nodes and edges have -1.
struct Correspondence {
  Table<Node, int> nodes;
  Table<Edge, Signed<int>> edges;
  Table<Edge, bool> in_base;
};

Correspondence correspond(const Domain& domain, const std::vector<Face>& faces, const Layer& layer,
                          SubmeshBuilder& outline) {
  const Mesh& slab = layer.domain.mesh;
  Correspondence map{Table<Node, int>(slab.points.size(), -1),
                     Table<Edge, Signed<int>>(slab.edge_nodes.size()),
                     Table<Edge, bool>(slab.edge_nodes.size(), false)};
  for (std::size_t i = 0; i < faces.size(); ++i) {
    const int own = outline.face(faces[i]);
    const Vec3& area = domain.dual.face_areas[faces[i]];
    outline.submesh.faces[own].reluctance =
        area.dot(domain.media[domain.plain_medium(domain.mesh.face_cells[faces[i]][0])].nu * area) /
        std::pow(area.norm(), 3);
    for (std::size_t k = 0; k < domain.mesh.face_nodes[faces[i]].size(); ++k) {
      const Signed<Edge> edge = domain.mesh.face_edges[faces[i]][k],
                         copy = slab.face_edges[layer.bases[i]][k];
      map.nodes[slab.face_nodes[layer.bases[i]][k]] = outline.node(domain.mesh.face_nodes[faces[i]][k]);
      map.edges[copy.id()] = {outline.edge(edge.id()), edge.sign() * copy.sign()};
      map.in_base[copy.id()] = true;
    }
  }
  return map;
}

/// The base's nodes hold half of the layer's energy, and nothing varies along it.
void add_electric(const Layer& layer, const Blocks& nodes, const Correspondence& map, PortSection& section) {
  const Mesh& slab = layer.domain.mesh;
  const int node_count = count_of(section.outline.points), edge_count = count_of(section.outline.edges);
  Triplets potentials, edges;
  for (const Node node : slab.nodes()) {
    if (map.nodes[node] >= 0) potentials.emplace_back(to_int(node), map.nodes[node], 1);
  }
  for (const Edge edge : slab.edges()) {
    const int foot = std::max(map.nodes[slab.edge_nodes[edge][0]], map.nodes[slab.edge_nodes[edge][1]]);
    if (foot >= 0)
      potentials.emplace_back(count_of(slab.points) + to_int(edge),
                              map.in_base[edge] ? node_count + map.edges[edge].id() : foot, 1);
    if (map.in_base[edge]) edges.emplace_back(map.edges[edge].id(), to_int(edge), map.edges[edge].sign());
  }
  const Electrostatics base = electrostatics(slab, nodes, [&](Node node) { return map.nodes[node] >= 0; });
  const Sparse spread =
      sparse_from(static_cast<int>(base.energy.rows()), node_count + edge_count, potentials);
  section.electric = Sparse(spread.transpose()) * base.energy * spread / (layer.thickness / 2);
  const Sparse to_outline = sparse_from(edge_count, count_of(slab.edge_nodes), edges);
  section.flux = to_outline * base.flux * spread / (layer.thickness / 2);
  section.elastance = to_outline * nodes.sum_of_inverses(count_of(slab.edge_nodes)) *
                      Sparse(to_outline.transpose()) * (layer.thickness / 2);
  section.axial_permittance = Vector::Zero(node_count);
  for (const Node node : slab.nodes()) {
    const auto members = nodes.members(to_int(node));
    for (int i = 0; map.nodes[node] >= 0 && i < count_of(members); ++i) {
      if (!map.in_base[Edge{members[i]}])
        section.axial_permittance[map.nodes[node]] += nodes.matrix(to_int(node))(i, i) * layer.thickness / 2;
    }
  }
}

void add_magnetic(const Layer& layer, const Blocks& cells, const Correspondence& map, PortSection& section) {
  const Mesh& slab = layer.domain.mesh;
  Triplets entries;
  for (const Edge edge : slab.edges()) {
    const int from = map.nodes[slab.edge_nodes[edge][0]], to = map.nodes[slab.edge_nodes[edge][1]];
    if ((from < 0) != (to < 0))
      entries.emplace_back(to_int(edge), std::max(from, to), from < 0 ? -layer.thickness : layer.thickness);
  }
  const Sparse fluxes =
      curl_matrix(slab) * sparse_from(count_of(slab.edge_nodes), count_of(section.outline.points), entries);
  section.magnetic =
      Sparse(fluxes.transpose()) * cells.sum(count_of(slab.face_cells)) * fluxes / layer.thickness;
}

}  // namespace

PortSection bare_section(const Domain& domain, const std::vector<Face>& faces, const std::string& where) {
  const Vec3 normal = domain.dual.face_areas[faces[0]].normalized();
  Box box;
  for (const Face face : faces) box.extend(domain.dual.face_points[face]);
  for (const Face face : faces) {
    const Vec3& point = domain.dual.face_points[face];
    if (!domain.mesh.on_boundary(face)) {
      bad_input("{}: the surface is inside the domain, at {}. This kind of port must be on the outside.",
                where, domain.mesh.unit.text(point));
    }
    const bool in_plane =
        std::abs(normal.dot(point - domain.dual.face_points[faces[0]])) <= 1e-3 * box.diagonal().norm();
    if (!in_plane || normal.dot(domain.dual.face_areas[face].normalized()) < 0.9999) {
      bad_input(
          "{}: the surface is not one plane; it leaves it at {}. Give each flat face a port of its own.",
          where, domain.mesh.unit.text(point));
    }
  }
  PortSection section;
  section.inward = -normal;
  const auto medium_at = [&](Face face) -> const Medium& {
    return domain.media[domain.plain_medium(domain.mesh.face_cells[face][0])];
  };
  const Medium& first = medium_at(faces[0]);
  section.index = refractive_index(first);
  section.impedance = c0 / (section.index * first.nu(0, 0));
  section.homogeneous = std::ranges::all_of(faces, [&](Face face) {
    const Medium& own = medium_at(face);
    return own.eps.isApprox(first.eps(0, 0) * Mat3::Identity()) &&
           own.nu.isApprox(first.nu(0, 0) * Mat3::Identity());
  });
  return section;
}

PortSection section_of(const Domain& domain, const std::vector<Face>& faces, const std::string& where) {
  PortSection section = bare_section(domain, faces, where);
  const Layer layer = extrude(domain, faces, section.inward);
  SubmeshBuilder outline(domain);
  const Correspondence map = correspond(domain, faces, layer, outline);
  section.outline = std::move(outline.submesh);
  const SymmetricOperators operators = symmetric_operators(layer.domain);
  add_electric(layer, operators.nodes, map, section);
  add_magnetic(layer, operators.cells, map, section);
  return section;
}

}  // namespace barywave
