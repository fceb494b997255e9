#include <set>

#include "physics/space/port_section.hpp"

#include "core/errors.hpp"
#include "hodge/statics.hpp"
#include "hodge/symmetric.hpp"
#include "mesh/cut.hpp"
#include "physics/singular_edges/edge_correction.hpp"
#include "physics/space/mesh_space.hpp"
#include "physics/thin_layers/thin_layers.hpp"

namespace barywave {
namespace {

/// For each edge of a metal face, that face's surface patch. The extruded walls inherit these, so that the
/// same edges count as sharp in the layer as in the mesh.
std::unordered_map<Edge, SurfacePatch> metal_patches_at_edges(const Domain& domain) {
  std::unordered_map<Edge, SurfacePatch> patches;
  for (const auto& [face, patch] : domain.mesh.patches) {
    if (!domain.metal_faces[face]) continue;
    for (const Signed<Edge> edge : domain.mesh.face_edges[face]) patches[edge.id()] = patch;
  }
  return patches;
}

/// One layer of the infinite line: the port's faces, extruded into the domain.
struct PortLayer {
  Domain domain;
  std::vector<Face> bases;  ///< the copy of each of the port's faces
  double thickness = 0;     ///< the mean size of the faces
};

/// A column on each face, and one surface group that holds the metal side walls.
Elements port_columns(const Domain& domain, const std::vector<Face>& faces, const Vec3& extrusion) {
  const Mesh& mesh = domain.mesh;
  Elements elements;
  elements.origin = mesh.origin;
  elements.unit = mesh.unit;
  elements.surfaces.emplace_back();
  elements.patches_from_cad = mesh.patches_from_cad;
  std::unordered_map<Edge, SurfacePatch> patches = metal_patches_at_edges(domain);
  std::unordered_map<Node, Node> copies;
  for (const Face face : faces) {
    std::vector<Node> base, top;
    for (const Node node : mesh.face_nodes[face]) {
      const auto [copy, is_new] = copies.try_emplace(node, Node{count_of(elements.points)});
      base.push_back(copy->second);
      top.push_back(Node{to_int(copy->second) + 1});
      if (!is_new) continue;
      elements.points.add(mesh.points[node]);
      elements.points.add(mesh.points[node] + extrusion);
    }
    elements.add_column(base, top);
    for (std::size_t k = 0; k < base.size(); ++k) {
      const Edge edge = mesh.face_edges[face][k].id();
      if (!domain.metal_edges[edge]) continue;
      const std::size_t next = (k + 1) % base.size();
      const int wall = elements.facets.add(std::array{base[k], base[next], top[next], top[k]});
      elements.surfaces[0].members.push_back(wall);
      elements.facet_patches.push_back(patches[edge]);
    }
  }
  return elements;
}

PortLayer extrude_port_faces(const Domain& domain, const std::vector<Face>& faces, const Vec3& inward) {
  const Mesh& mesh = domain.mesh;
  PortLayer layer;
  for (const Face face : faces)
    layer.thickness += std::sqrt(domain.dual.face_areas[face].norm()) / count_of(faces);
  Table<Cell, Cell> cells;  // the layer's cell on each face
  Mesh layer_mesh = build_mesh(port_columns(domain, faces, layer.thickness * inward), &cells);
  const std::vector<Face> walls = layer_mesh.surfaces[0].members;
  layer_mesh = cut_along(std::move(layer_mesh), walls);
  Table<Face, bool> metal(layer_mesh.face_cells.size(), false);
  for (const Face face : layer_mesh.surfaces[0].members) metal[face] = true;
  Table<Cell, int> medium_of(faces.size());
  for (int i = 0; i < count_of(faces); ++i) {
    medium_of[cells[Cell{i}]] = domain.uncorrected_medium_of(mesh.face_cells[faces[i]][0]);
    layer.bases.push_back(layer_mesh.cell_faces[cells[Cell{i}]][0].id());
  }
  layer.domain = make_domain(std::move(layer_mesh), std::move(metal), domain.media, std::move(medium_of));
  if (domain.thin_layers) {
    // Exactly in the port's plane, a point would lie on the boundary of the thin layers.
    constexpr double inset = 1e-4;
    const double start = inward.dot(domain.dual.face_points[faces[0]]) + inset * layer.thickness;
    layer.domain.thin_layers =
        std::make_shared<const ThinLayers>(domain.thin_layers->continued_from({inward, start}));
  }
  if (!domain.uncorrected.empty()) correct_sharp_edges(layer.domain, {});
  layer.domain.admittances = domain.admittances;
  return layer;
}

/// Relates the base of the layer to the section's outline.
struct LayerToOutline {
  Table<Node, int> nodes;          ///< the outline's node; -1 for a node of the layer's top
  Table<Edge, Signed<int>> edges;  ///< the outline's edge, for the edges that are `in_base`
  Table<Edge, bool> in_base;
};

/// Builds the port's 2-D mesh, the outline, from its faces, and maps the base of the extruded layer onto it.
LayerToOutline map_layer_to_outline(const Domain& domain, const std::vector<Face>& faces,
                                    const PortLayer& layer, SubmeshBuilder& outline) {
  const Mesh& layer_mesh = layer.domain.mesh;
  LayerToOutline map{Table<Node, int>(layer_mesh.points.size(), -1),
                     Table<Edge, Signed<int>>(layer_mesh.edge_nodes.size()),
                     Table<Edge, bool>(layer_mesh.edge_nodes.size(), false)};
  for (std::size_t i = 0; i < faces.size(); ++i) {
    const int own = outline.face(faces[i]);
    const Vec3& area = domain.dual.face_areas[faces[i]];
    const Medium& medium = layer.domain.medium(layer_mesh.face_cells[layer.bases[i]][0]);
    outline.submesh.faces[own].reluctance = area.dot(medium.nu * area) / std::pow(area.norm(), 3);
    for (std::size_t k = 0; k < domain.mesh.face_nodes[faces[i]].size(); ++k) {
      const Signed<Edge> edge = domain.mesh.face_edges[faces[i]][k];
      const Signed<Edge> copy = layer_mesh.face_edges[layer.bases[i]][k];
      map.nodes[layer_mesh.face_nodes[layer.bases[i]][k]] = outline.node(domain.mesh.face_nodes[faces[i]][k]);
      map.edges[copy.id()] = {outline.edge(edge.id()), edge.sign() * copy.sign()};
      map.in_base[copy.id()] = true;
    }
  }
  return map;
}

/// The fields do not vary along the line, so the matrices of the base's nodes hold the energy of half the
/// layer's thickness. The unknowns are the potentials of the outline's nodes, then of its edges' midpoints.
void add_electric_operators(const PortLayer& layer, const Blocks& nodes, const LayerToOutline& map,
                            PortSection& section) {
  const Mesh& layer_mesh = layer.domain.mesh;
  const int node_count = count_of(section.outline.points);
  const int edge_count = count_of(section.outline.edges);
  Triplets potentials, edges;
  for (const Node node : layer_mesh.nodes()) {
    if (map.nodes[node] >= 0) potentials.emplace_back(to_int(node), map.nodes[node], 1);
  }
  for (const Edge edge : layer_mesh.edges()) {
    const int base_node =
        std::max(map.nodes[layer_mesh.edge_nodes[edge][0]], map.nodes[layer_mesh.edge_nodes[edge][1]]);
    if (base_node >= 0) {
      // The midpoint of an edge along the line has the potential of its node in the base.
      const int unknown = map.in_base[edge] ? node_count + map.edges[edge].id() : base_node;
      potentials.emplace_back(count_of(layer_mesh.points) + to_int(edge), unknown, 1);
    }
    if (map.in_base[edge]) edges.emplace_back(map.edges[edge].id(), to_int(edge), map.edges[edge].sign());
  }
  const Electrostatics base =
      electrostatics(layer_mesh, nodes, [&](Node node) { return map.nodes[node] >= 0; });
  const Sparse to_layer =
      sparse_from(static_cast<int>(base.energy.rows()), node_count + edge_count, potentials);
  section.electric = Sparse(to_layer.transpose()) * base.energy * to_layer / (layer.thickness / 2);
  const Sparse to_outline = sparse_from(edge_count, count_of(layer_mesh.edge_nodes), edges);
  section.flux = to_outline * base.flux * to_layer / (layer.thickness / 2);
  section.elastance = to_outline * nodes.sum_of_inverses(count_of(layer_mesh.edge_nodes)) *
                      Sparse(to_outline.transpose()) * (layer.thickness / 2);
  section.axial_permittance = Vector::Zero(node_count);
  for (const Node node : layer_mesh.nodes()) {
    if (map.nodes[node] < 0) continue;
    const auto members = nodes.members(to_int(node));
    for (int i = 0; i < count_of(members); ++i) {
      if (!map.in_base[Edge{members[i]}])
        section.axial_permittance[map.nodes[node]] += nodes.matrix(to_int(node))(i, i) * layer.thickness / 2;
    }
  }
}

/// The axial vector potential of a node, times the thickness, is the line integral along its edge through the
/// layer. The curl of those gives the fluxes.
void add_magnetic_operator(const PortLayer& layer, const Blocks& cells, const LayerToOutline& map,
                           PortSection& section) {
  const Mesh& layer_mesh = layer.domain.mesh;
  Triplets entries;
  for (const Edge edge : layer_mesh.edges()) {
    const int from = map.nodes[layer_mesh.edge_nodes[edge][0]];
    const int to = map.nodes[layer_mesh.edge_nodes[edge][1]];
    if (from >= 0 && to < 0) entries.emplace_back(to_int(edge), from, layer.thickness);
    if (from < 0 && to >= 0) entries.emplace_back(to_int(edge), to, -layer.thickness);
  }
  const Sparse fluxes = curl_matrix(layer_mesh) * sparse_from(count_of(layer_mesh.edge_nodes),
                                                              count_of(section.outline.points), entries);
  section.magnetic =
      Sparse(fluxes.transpose()) * cells.sum(count_of(layer_mesh.face_cells)) * fluxes / layer.thickness;
}

/// The reluctance of the faces that the base's edges sweep through the layer.
void add_transverse_reluctance(const PortLayer& layer, const Blocks& cells, const LayerToOutline& map,
                               PortSection& section) {
  const Mesh& layer_mesh = layer.domain.mesh;
  const std::set<Face> bases(layer.bases.begin(), layer.bases.end());
  Triplets entries;
  for (const Face face : layer_mesh.faces()) {
    if (bases.contains(face)) continue;
    for (const Signed<Edge> edge : layer_mesh.face_edges[face]) {
      if (map.in_base[edge.id()])
        entries.emplace_back(to_int(face), map.edges[edge.id()].id(),
                             edge.sign() * map.edges[edge.id()].sign());
    }
  }
  const int faces = count_of(layer_mesh.face_cells);
  const Sparse fluxes = sparse_from(faces, count_of(section.outline.edges), entries);
  section.reluctance = Sparse(fluxes.transpose()) * cells.sum(faces) * fluxes * layer.thickness;
}

/// Assembles one matrix from each node of the base, over its half edges. An edge with the voltage e has a
/// second unknown s, and its halves have the voltages e / 2 + s and e / 2 - s.
PermittanceTerm permittance_term(const PortLayer& layer, const Blocks& nodes, const LayerToOutline& map,
                                 const Submesh& outline, const std::function<Matrix(Node)>& matrix_of) {
  const Mesh& layer_mesh = layer.domain.mesh;
  const int edge_count = count_of(outline.edges);
  Triplets entries;
  Vector axial = Vector::Zero(count_of(outline.points));
  for (const Node node : layer_mesh.nodes()) {
    if (map.nodes[node] < 0) continue;
    const Matrix matrix = matrix_of(node);
    const auto members = nodes.members(to_int(node));
    const auto unknowns_of = [&](int i) {
      const Signed<int> edge = map.edges[Edge{members[i]}];
      const bool starts_here = layer_mesh.edge_nodes[Edge{members[i]}][0] == node;
      return std::array{std::pair(edge.id(), edge.sign() / 2.0),
                        std::pair(edge_count + edge.id(), starts_here ? 1.0 : -1.0)};
    };
    for (int i = 0; i < matrix.rows(); ++i) {
      if (!map.in_base[Edge{members[i]}]) {
        axial[map.nodes[node]] += matrix(i, i) * layer.thickness / 2;
        continue;
      }
      for (int j = 0; j < matrix.rows(); ++j) {
        if (!map.in_base[Edge{members[j]}] || matrix(i, j) == 0) continue;
        for (const auto& [row, row_weight] : unknowns_of(i)) {
          for (const auto& [column, column_weight] : unknowns_of(j))
            entries.emplace_back(row, column,
                                 row_weight * column_weight * matrix(i, j) / (layer.thickness / 2));
        }
      }
    }
  }
  return {sparse_from(2 * edge_count, 2 * edge_count, entries), axial};
}

void add_permittance_terms(const PortLayer& layer, const SymmetricOperators& operators,
                           const LayerToOutline& map, PortSection& section) {
  const auto add = [&](const std::optional<Admittance>& admittance,
                       const std::function<Matrix(Node)>& matrix_of) {
    section.permittances.push_back(permittance_term(layer, operators.nodes, map, section.outline, matrix_of));
    section.permittances.back().admittance = admittance;
  };
  add(std::nullopt, [&](Node node) { return operators.nodes.matrix(to_int(node)); });
  if (!operators.conductance.empty()) {
    add(Admittance{1, {}}, [&](Node node) {
      return operators.conductance.contains(node) ? operators.conductance.at(node) : Matrix();
    });
  }
  std::set<int> admittances;
  for (const auto& entry : operators.loadings) {
    for (const auto& loading : entry.second) admittances.insert(loading.first);
  }
  for (const int admittance : admittances) {
    add(operators.admittances[admittance], [&](Node node) {
      const bool has_it =
          operators.loadings.contains(node) && operators.loadings.at(node).contains(admittance);
      return has_it ? operators.loadings.at(node).at(admittance) : Matrix();
    });
  }
}

/// See `PortSection::layer_depth`.
double depth_of_first_layer(const Domain& domain, const std::vector<Face>& faces, const Vec3& inward) {
  constexpr double relative_tolerance = 1e-4;
  const Mesh& mesh = domain.mesh;
  const auto depth_at = [&](Face face) {
    return 2 * inward.dot(domain.dual.cell_centres[mesh.face_cells[face][0]] - domain.dual.face_points[face]);
  };
  const double depth = depth_at(faces[0]);
  const auto is_in_layer = [&](Face face) {
    return mesh.cell_nodes[mesh.face_cells[face][0]].size() == 2 * mesh.face_nodes[face].size() &&
           std::abs(depth_at(face) / depth - 1) < relative_tolerance;
  };
  return std::ranges::all_of(faces, is_in_layer) ? depth : 0;
}

}  // namespace

PortSection bare_section(const Domain& domain, const std::vector<Face>& faces, const std::string& where) {
  constexpr double plane_tolerance = 1e-3;  // as a fraction of the port's size
  constexpr double least_cosine = 0.9999;   // between the faces' normals: about 0.8 degrees
  const Vec3 normal = domain.dual.face_areas[faces[0]].normalized();
  Box box;
  for (const Face face : faces) box.extend(domain.dual.face_points[face]);
  for (const Face face : faces) {
    const Vec3& point = domain.dual.face_points[face];
    if (!domain.mesh.on_boundary(face)) {
      bad_input("{}: the surface is inside the domain, at {}. This kind of port must be on the outside.",
                where, domain.mesh.unit.text(point));
    }
    const bool in_plane = std::abs(normal.dot(point - domain.dual.face_points[faces[0]])) <=
                          plane_tolerance * box.diagonal().norm();
    if (!in_plane || normal.dot(domain.dual.face_areas[face].normalized()) < least_cosine) {
      bad_input(
          "{}: the surface is not one plane; it leaves it at {}. Give each flat face a port of its own.",
          where, domain.mesh.unit.text(point));
    }
  }
  PortSection section;
  section.inward = -normal;
  const auto medium_at = [&](Face face) -> const Medium& {
    return domain.media[domain.uncorrected_medium_of(domain.mesh.face_cells[face][0])];
  };
  const Medium& first = medium_at(faces[0]);
  section.index = refractive_index(first);
  section.impedance = c0 / (section.index * first.nu(0, 0));
  for (const Face face : faces)
    section.largest_index = std::max(section.largest_index, refractive_index(medium_at(face)));
  section.homogeneous = std::ranges::all_of(faces, [&](Face face) {
    const Medium& own = medium_at(face);
    return own.eps.isApprox(first.eps(0, 0) * Mat3::Identity()) &&
           own.nu.isApprox(first.nu(0, 0) * Mat3::Identity());
  });
  return section;
}

PortSection section_of(const Domain& domain, const std::vector<Face>& faces, const std::string& where) {
  PortSection section = bare_section(domain, faces, where);
  PortLayer layer = extrude_port_faces(domain, faces, section.inward);
  SubmeshBuilder outline(domain);
  const LayerToOutline map = map_layer_to_outline(domain, faces, layer, outline);
  section.outline = std::move(outline.submesh);
  section.layer_depth = depth_of_first_layer(domain, faces, section.inward);
  SymmetricOperators operators = symmetric_operators(layer.domain);
  add_permittance_terms(layer, operators, map, section);
  if (section.permittances.size() > 1) {
    // The static operators have lossless materials, with their permittivity at the band's centre.
    for (Medium& medium : layer.domain.media) medium = {medium.eps * medium.band_centre_eps_ratio, medium.nu};
    operators = symmetric_operators(layer.domain);
  }
  add_transverse_reluctance(layer, operators.cells, map, section);
  add_electric_operators(layer, operators.nodes, map, section);
  add_magnetic_operator(layer, operators.cells, map, section);
  return section;
}

}  // namespace barywave
