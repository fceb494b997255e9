#include "physics/space/grid_space.hpp"

#include <set>

#include "core/errors.hpp"
#include "core/parallel.hpp"
#include "grid/coefficients.hpp"
#include "grid/topology_check.hpp"
#include "physics/space/groups.hpp"
#include "physics/space/port_section.hpp"

namespace barywave {
namespace {

/// Collects a `Submesh` of a grid, as `SubmeshBuilder` does for a mesh.
class GridSubmeshBuilder {
 public:
  explicit GridSubmeshBuilder(const Grid& grid) : grid_(grid) {}

  int edge(const GridItem& item) {
    const auto [entry, is_new] = edges_.try_emplace(grid_.id(item), count_of(edges_));
    if (is_new)
      submesh.edges.push_back(
          {grid_.id(item), node(item.node), node(item.node + unit_step(item.axis)), grid_.conducts(item), 0});
    return entry->second;
  }

  void add(const Index3& cell) {
    for (const GridItem& item : edges_of(cell)) {
      const int own = edge(item);
      submesh.edges[own].permittance += permittance_share(grid_, cell, item);
    }
    for (const GridItem& item : faces_of(cell)) {
      const int own = face(item);
      submesh.faces[own].reluctance += reluctance_share(grid_, cell, item);
      submesh.faces[own].dual_edge[item.axis] += grid_.width(item.axis, cell[item.axis]) / 2;
    }
  }

  int face(const GridItem& item) {
    const auto [entry, is_new] = faces_.try_emplace(grid_.id(item), count_of(faces_));
    if (!is_new) return entry->second;
    std::vector<Signed<int>> sides;
    for (const GridItem& side : edges_around(item)) {
      const int sign = sides.size() < 2 ? 1 : -1;  // The last two edges point against the loop.
      sides.emplace_back(edge(side), sign);
    }
    submesh.face_edges.add(sides);
    const Vec3 centre = (grid_.point(item.node) + grid_.point(item.node + 1 - unit_step(item.axis))) / 2;
    submesh.faces.push_back({grid_.id(item), centre, 0});
    return entry->second;
  }

  Submesh submesh;

 private:
  int node(const Index3& at) {
    const auto [entry, is_new] = nodes_.try_emplace(grid_.node_id(at), count_of(nodes_));
    if (is_new) submesh.points.push_back(grid_.point(at));
    return entry->second;
  }

  const Grid& grid_;
  // The indices in the submesh, by the ids in the grid.
  std::unordered_map<int, int> nodes_;
  std::unordered_map<int, int> edges_;
  std::unordered_map<int, int> faces_;
};

bool is_grid_cell_in_pml(const Grid& grid, const Index3& cell) {
  return std::ranges::any_of(
      grid.pml_regions, [&](const PmlRegion& region) { return region.depth(grid.box(cell).center()) > 0; });
}

std::vector<Vec3> grid_face_corners(const Grid& grid, const GridItem& face) {
  const Index3 u = unit_step((face.axis + 1) % 3);
  const Index3 v = unit_step((face.axis + 2) % 3);
  return {grid.point(face.node), grid.point(face.node + u), grid.point(face.node + u + v),
          grid.point(face.node + v)};
}

/// The faces of the grid that a port's surface lies in, in ascending order.
std::vector<int> grid_faces_of_port(const Grid& grid, const Domain& source, const GroupName& surface,
                                    const Vec3& inward, const std::string& where) {
  constexpr double least_cosine = 1 - 1e-9;
  if (inward.cwiseAbs().maxCoeff() < least_cosine)
    bad_input("{}: on the grid a port must face along x, y or z. Turn the model, or use --engine dsi.",
              where);
  const std::vector<Face>& members = find_surface(source.mesh, surface, where).members;
  const std::set<Face> own(members.begin(), members.end());
  std::vector<int> ids;
  for (const auto& [id, wall] : grid.walls) {
    if (own.contains(wall.face)) ids.push_back(id);
  }
  if (ids.empty())
    bad_input("{}: '{}' covers no face of the grid. Put a line in its plane, or lower grid.size.", where,
              surface);
  std::ranges::sort(ids);
  return ids;
}

/// Adds the four entries of a branch between two nodes to a nodal matrix.
void stamp_grid_branch(int a, int b, double value, Triplets& matrix) {
  matrix.insert(matrix.end(), {{a, a, value}, {b, b, value}, {a, b, -value}, {b, a, -value}});
}

/// Collects the terms of a cross-section's permittance from the cells on it.
class GridPermittances {
 public:
  /// Adds one cell's permittance on an edge along `axis`, and on the lines along `normal` through its two
  /// nodes.
  void add(const GridMedium& medium, const Submesh::Link& link, int edge, int axis, double transverse,
           int normal, double axial) {
    const auto add_to = [&](int term, const Vec3& property) {
      Entries& entries = terms_[term];
      entries.transverse.emplace_back(edge, edge, transverse * property[axis] / medium.eps[axis]);
      for (const int node : {link.from, link.to})
        entries.axial.emplace_back(node, node, axial * property[normal] / medium.eps[normal]);
    };
    if (medium.eps.minCoeff() <= 0) return;
    add_to(capacitance_term, medium.eps);
    if (!medium.sigma.isZero(0)) add_to(conductance_term, medium.sigma);
    if (medium.dispersion >= 0) add_to(medium.dispersion, medium.dispersion_scale);
  }

  std::vector<PermittanceTerm> terms(const Grid& grid, int nodes, int edges) const {
    std::vector<PermittanceTerm> result;
    for (const auto& [term, entries] : terms_) {
      result.push_back({sparse_from(edges, edges, entries.transverse),
                        sparse_from(nodes, nodes, entries.axial).diagonal()});
      if (term == conductance_term) result.back().admittance = Admittance{1, {}};
      if (term >= 0) result.back().admittance = grid.admittances[term];
    }
    return result;
  }

 private:
  static constexpr int capacitance_term = -2;
  static constexpr int conductance_term = -1;

  struct Entries {
    Triplets transverse;
    Triplets axial;
  };
  std::map<int, Entries> terms_;  ///< by those numbers, or by the index of an admittance
};

}  // namespace

Elements bricks_of(const Grid& grid, const std::vector<Index3>& cells, std::unordered_map<int, Node>& nodes) {
  Elements elements;
  elements.unit = grid.unit();
  for (const Index3& cell : cells) {
    std::array<Node, 8> corners{};
    for (int k = 0; k < 8; ++k) {
      // Gmsh's order: around the bottom, then around the top.
      const Index3 at = cell + Index3((k + 1) / 2 % 2, k / 2 % 2, k / 4);
      const auto [entry, is_new] = nodes.try_emplace(grid.node_id(at), Node{count_of(elements.points)});
      if (is_new) elements.points.add(grid.point(at));
      corners[k] = entry->second;
    }
    elements.add(Shape::hexahedron, corners);
  }
  return elements;
}

GridSpace::GridSpace(const Grid& grid, const Domain& source)
    : grid_(grid), source_(source), properties_(MeshSpace(source).properties()) {
  properties_.cells = grid.cells().prod();
  properties_.edges = 3 * grid.node_count();
  properties_.faces = 3 * grid.node_count();
}

std::vector<Index3> GridSpace::cells_with_fields() const {
  std::vector<Index3> cells;
  for_each_grid_index(Index3::Zero(), grid_.cells() - 1, [&](const Index3& cell) {
    if (grid_.medium_of(cell) != 0) cells.push_back(cell);
  });
  return cells;
}

Submesh GridSpace::submesh(const std::function<bool(const Box&)>& wanted) const {
  GridSubmeshBuilder builder(grid_);
  for_each_grid_index(Index3::Zero(), grid_.cells() - 1, [&](const Index3& cell) {
    if (grid_.medium_of(cell) != 0 && wanted(grid_.box(cell))) builder.add(cell);
  });
  return std::move(builder.submesh);
}

Submesh GridSpace::edges_between_metal_nodes() const {
  const std::unordered_map<int, int> metal_nodes = grid_conductors(grid_);
  GridSubmeshBuilder builder(grid_);
  for (const auto& entry : metal_nodes) {
    const Index3 node = grid_.node_of(entry.first);
    for (int axis = 0; axis < 3; ++axis) {
      if (node[axis] == grid_.cells()[axis] || !metal_nodes.contains(grid_.node_id(node + unit_step(axis))))
        continue;
      // An edge through the inside of a solid conductor has no field, and is no gap.
      const GridItem edge{node, axis};
      if (grid_.conducts(edge) || !is_metal(grid_.id(edge))) builder.edge(edge);
    }
  }
  return std::move(builder.submesh);
}

// The cells on the port's faces are the line's first layer. An edge in the port's plane has half of that
// layer's permittance, and the face that extends from that edge into the layer has all of its reluctance.
PortSection GridSpace::section(const GroupName& surface, const std::string& where) const {
  PortSection section = bare_section(source_, find_surface(source_.mesh, surface, where).members, where);
  GridSubmeshBuilder outline(grid_);
  Triplets electric, magnetic, flux, permittances, axial, reluctances;
  GridPermittances with_loss;
  for (const int id : grid_faces_of_port(grid_, source_, surface, section.inward, where)) {
    const GridItem base = grid_.item(id);
    const Index3 cell = base.node - (section.inward[base.axis] < 0 ? 1 : 0) * unit_step(base.axis);
    const double thickness = grid_.widths(cell)[base.axis];
    const double band_centre_eps_ratio = grid_.medium(cell).band_centre_eps_ratio;
    section.layer_depth = thickness;
    const int own = outline.face(base);
    outline.submesh.faces[own].reluctance = reluctance_share(grid_, cell, base) / (thickness / 2);
    for (const GridItem& edge : edges_around(base)) {
      const int row = outline.edge(edge);
      const int a = outline.submesh.edges[row].from;
      const int b = outline.submesh.edges[row].to;
      GridItem axial_face{edge.node, 3 - base.axis - edge.axis};
      axial_face.node[base.axis] = cell[base.axis];
      const double permittance =
          band_centre_eps_ratio * permittance_share(grid_, cell, edge) / (thickness / 2);
      const double reluctance = permittance > 0 ? reluctance_share(grid_, cell, axial_face) * thickness : 0;
      stamp_grid_branch(a, b, permittance, electric);
      stamp_grid_branch(a, b, reluctance, magnetic);
      flux.insert(flux.end(), {{row, a, permittance}, {row, b, -permittance}});
      permittances.emplace_back(row, row, outline.submesh.edges[row].metal ? 0 : permittance);
      // Each corner gets eps times a quarter of the face's area, half from each of its two edges.
      const double quarter = band_centre_eps_ratio * grid_.medium(cell).eps[base.axis] *
                             grid_.widths(cell).prod() / (4 * thickness);
      axial.insert(axial.end(), {{a, a, quarter / 2}, {b, b, quarter / 2}});
      reluctances.emplace_back(row, row, reluctance);
      with_loss.add(grid_.medium(cell), outline.submesh.edges[row], row, edge.axis,
                    permittance / band_centre_eps_ratio, base.axis, quarter / 2 / band_centre_eps_ratio);
    }
  }
  section.outline = std::move(outline.submesh);
  const int nodes = count_of(section.outline.points);
  const int edges = count_of(section.outline.edges);
  section.electric = sparse_from(nodes, nodes, electric);
  section.magnetic = sparse_from(nodes, nodes, magnetic);
  section.flux = sparse_from(edges, nodes, flux);
  section.elastance =
      sparse_from(edges, edges, permittances).unaryExpr([](double c) { return c > 0 ? 1 / c : 0; });
  section.axial_permittance = sparse_from(nodes, nodes, axial).diagonal();
  section.reluctance = sparse_from(edges, edges, reluctances);
  section.permittances = with_loss.terms(grid_, nodes, edges);
  return section;
}

// The surface may lie at any angle to the grid. So the triangle is divided into n^2 small ones, much smaller
// than a cell, and the field is sampled at their centres.
void GridSpace::integrate_over_triangle(const Vec3& origin, const Vec3& u, const Vec3& v,
                                        const Vec3& direction, Stencil& stencil) const {
  constexpr int samples_per_cell = 8;
  constexpr int fewest_divisions = 4;
  constexpr int most_divisions = 400;
  const Vec3 widths = grid_.widths(grid_.cell_at(origin + (u + v) / 3));
  const double cells_spanned = (u.cwiseAbs() + v.cwiseAbs()).cwiseQuotient(widths).maxCoeff();
  const int n =
      std::clamp(static_cast<int>(samples_per_cell * cells_spanned), fewest_divisions, most_divisions);
  for (int j = 0; j < n; ++j) {
    for (int i = 0; i < n; ++i) {
      // The points in the far half of the parallelogram are folded back into the triangle.
      const bool is_folded = i + j >= n;
      const double along_u = is_folded ? n - i - 1 / 3.0 : i + 1 / 3.0;
      const double along_v = is_folded ? n - j - 1 / 3.0 : j + 1 / 3.0;
      const Vec3 point = origin + (along_u * u + along_v * v) / n;
      if (grid_.medium_of(grid_.cell_at(point)) == 0) continue;
      const std::array<Stencil, 3> field = field_in(grid_.cell_at(point), point, Field::e);
      for (int axis = 0; axis < 3; ++axis)
        stencil.add(field[axis], direction[axis] * u.cross(v).norm() / (2 * n * n));
    }
  }
  stencil.compress();
}

SurfaceIntegral GridSpace::along_surface(const std::vector<Face>& faces, const Vec3& direction) const {
  SurfaceIntegral integral = MeshSpace(source_).along_surface(faces, direction);
  integral.stencil.terms.clear();
  const Mesh& mesh = source_.mesh;
  for (const Face face : faces) {
    const auto loop = mesh.face_nodes[face];
    // The samples are moved slightly off the surface, so that they fall into the cells on its inner side.
    constexpr double relative_shift = 1e-6;
    const Vec3 shift = relative_shift *
                       (source_.dual.cell_centres[mesh.face_cells[face][0]] - source_.dual.face_points[face]);
    const Vec3& first = mesh.points[loop[0]];
    for (std::size_t k = 2; k < loop.size(); ++k) {
      integrate_over_triangle(first + shift, mesh.points[loop[k - 1]] - first, mesh.points[loop[k]] - first,
                              direction, integral.stencil);
    }
  }
  return integral;
}

bool GridSpace::is_metal(int edge) const {
  return grid_.conducts(grid_.item(edge)) || edge_coefficient(grid_, grid_.item(edge)).gain == 0;
}

// Each component of E is interpolated bilinearly between its four edges, and each component of H linearly
// between its two faces, as on a mesh of bricks.
std::array<Stencil, 3> GridSpace::field_in(const Index3& cell, const Vec3& point, Field field) const {
  const Vec3 widths = grid_.widths(cell);
  const Vec3 fraction = (point - grid_.point(cell)).cwiseQuotient(widths).cwiseMax(0).cwiseMin(1);
  const auto weight = [&](const GridItem& item, int axis) {
    return item.node[axis] == cell[axis] ? 1 - fraction[axis] : fraction[axis];
  };
  std::array<Stencil, 3> stencils;
  if (field == Field::e) {
    for (const GridItem& edge : edges_of(cell)) {
      const double length = grid_.free_length(edge) * widths[edge.axis];
      if (length <= 0) continue;
      const double bilinear = weight(edge, (edge.axis + 1) % 3) * weight(edge, (edge.axis + 2) % 3);
      stencils[edge.axis].terms.push_back({grid_.id(edge), bilinear / length});
    }
    return stencils;
  }
  for (const GridItem& face : faces_of(cell)) {
    const double area = grid_.free_area(face) * widths.prod() / widths[face.axis];
    stencils[face.axis].field = Field::b;
    stencils[face.axis].terms.push_back(
        {grid_.id(face), weight(face, face.axis) * grid_.medium(cell).nu[face.axis] / area});
  }
  return stencils;
}

std::optional<std::array<Stencil, 3>> GridSpace::field_at(const Vec3& point, Field field) const {
  // The mesh decides whether the point is inside the model, since it follows the surfaces better than the
  // grid.
  if (!MeshSpace(source_).field_at(point, Field::e)) return std::nullopt;
  const Index3 own = grid_.cell_at(point);
  if (grid_.medium_of(own) != 0) return field_in(own, point, field);
  // The grid has metal here, so use the nearest neighbour that holds fields.
  double least_distance = infinity;
  Index3 nearest = own;
  for_each_grid_index(own - 1, own + 1, [&](const Index3& cell) {
    if (grid_.medium_of(cell) == 0) return;
    const double distance = grid_.box(cell).exteriorDistance(point);
    if (distance >= least_distance) return;
    least_distance = distance;
    nearest = cell;
  });
  if (least_distance == infinity) return std::nullopt;
  return field_in(nearest, point, field);
}

PlaneCut GridSpace::cut(int axis, double level, Field field) const {
  PlaneCut result{axis, level, {}, {}, {}};
  const Index3 first = grid_.cell_along(axis, level) * unit_step(axis);
  const Index3 last = first + (grid_.cells() - 1) * (1 - unit_step(axis));
  for_each_grid_index(first, last, [&](const Index3& cell) {
    if (grid_.medium_of(cell) == 0 || is_grid_cell_in_pml(grid_, cell)) return;
    result.polygons.push_back(grid_face_corners(grid_, {cell, axis}));
    result.eps_r.push_back(grid_.medium(cell).eps_r);
    result.components.push_back(field_in(cell, grid_.box(cell).center(), field));
  });
  return result;
}

PlaneCut GridSpace::surface_currents(int axis, double level) const {
  PlaneCut result{axis, level, {}, {}, {}};
  constexpr double plane_tolerance = 1e-6;  // as a fraction of the model's size
  for (const auto& [id, wall] : std::map(grid_.walls.begin(), grid_.walls.end())) {
    const GridItem face = grid_.item(id);
    if (!wall.metal || face.axis != axis ||
        std::abs(grid_.point(face.node)[axis] - level) > plane_tolerance * properties_.bounds.sizes()[axis])
      continue;
    std::array<Stencil, 3> current;
    for (const int side : {0, 1}) {
      const Index3 cell = face.node - side * unit_step(axis);
      if (grid_.medium_of(cell) == 0 || is_grid_cell_in_pml(grid_, cell)) continue;
      const Vec3 normal = (1 - 2 * side) * Vec3::Unit(axis);
      add_current(normal, field_in(cell, grid_.box(cell).center(), Field::h), current);
    }
    const bool has_no_field_side = current[0].field == Field::e;  // as the stencils were initialised
    if (has_no_field_side) continue;
    result.polygons.push_back(grid_face_corners(grid_, face));
    result.eps_r.push_back(1);
    result.components.push_back(std::move(current));
  }
  return result;
}

Elements GridSpace::drawing() const {
  std::unordered_map<int, Node> nodes;
  return bricks_of(grid_, cells_with_fields(), nodes);
}

CellFields GridSpace::cell_fields(const Vector& e, const Vector& b) const {
  const std::vector<Index3> cells = cells_with_fields();
  CellFields fields{std::vector<Eigen::Vector3f>(cells.size()), std::vector<Eigen::Vector3f>(cells.size())};
  parallel_for(count_of(cells), [&](int i) {
    const auto read = [&](Field field, const Vector& values) -> Eigen::Vector3f {
      const std::array<Stencil, 3> stencils = field_in(cells[i], grid_.box(cells[i]).center(), field);
      Vec3 sum = Vec3::Zero();
      for (int axis = 0; axis < 3; ++axis) {
        for (const StencilTerm& term : stencils[axis].terms) sum[axis] += term.weight * values[term.index];
      }
      return sum.cast<float>();
    };
    fields.electric[i] = read(Field::e, e);
    fields.magnetic[i] = read(Field::h, b);
  });
  return fields;
}

}  // namespace barywave
