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
    std::vector<Signed<int>> rim;
    for (const GridItem& side : edges_around(item)) rim.emplace_back(edge(side), rim.size() < 2 ? 1 : -1);
    submesh.face_edges.add(rim);
    submesh.faces.push_back({grid_.id(item),
                             (grid_.point(item.node) + grid_.point(item.node + 1 - unit_step(item.axis))) / 2,
                             0});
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
  std::unordered_map<int, int> nodes_, edges_, faces_;
};

bool in_pml(const Grid& grid, const Index3& cell) {
  return std::ranges::any_of(grid.pml_regions,
                             [&](const PmlRegion& slab) { return slab.depth(grid.box(cell).center()) > 0; });
}

std::vector<Vec3> outline_of(const Grid& grid, const GridItem& face) {
  const Index3 u = unit_step((face.axis + 1) % 3), v = unit_step((face.axis + 2) % 3);
  return {grid.point(face.node), grid.point(face.node + u), grid.point(face.node + u + v),
          grid.point(face.node + v)};
}

/// The faces of the grid that a port's surface lies in, in ascending order.
std::vector<int> faces_in(const Grid& grid, const Domain& source, const GroupName& surface,
                          const Vec3& inward, const std::string& where) {
  if (inward.cwiseAbs().maxCoeff() < 1 - 1e-9)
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

}  // namespace

Elements bricks_of(const Grid& grid, const std::vector<Index3>& cells, std::unordered_map<int, Node>& nodes) {
  Elements elements;
  elements.unit = grid.unit();
  for (const Index3& cell : cells) {
    std::array<Node, 8> corners{};
    for (int k = 0; k < 8; ++k) {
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
    : grid_(grid), source_(source), facts_(MeshSpace(source).facts()) {
  facts_.cells = grid.cells().prod();
  facts_.edges = facts_.faces = 3 * grid.node_count();
}

std::vector<Index3> GridSpace::inner_cells() const {
  std::vector<Index3> cells;
  for_each_place(Index3::Zero(), grid_.cells() - 1, [&](const Index3& cell) {
    if (grid_.medium_of(cell) != 0) cells.push_back(cell);
  });
  return cells;
}

Submesh GridSpace::submesh(const std::function<bool(const Box&)>& wanted) const {
  GridSubmeshBuilder builder(grid_);
  for_each_place(Index3::Zero(), grid_.cells() - 1, [&](const Index3& cell) {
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
// layer's permittance, and the face that stands on it all of its reluctance.
PortSection GridSpace::section(const GroupName& surface, const std::string& where) const {
  PortSection section = bare_section(source_, find_surface(source_.mesh, surface, where).members, where);
  GridSubmeshBuilder outline(grid_);
  Triplets electric, magnetic, flux, permittances, axial;
  for (const int id : faces_in(grid_, source_, surface, section.inward, where)) {
    const GridItem base = grid_.item(id);
    const Index3 cell = base.node - (section.inward[base.axis] < 0 ? 1 : 0) * unit_step(base.axis);
    const double thickness = grid_.widths(cell)[base.axis], eps_gain = grid_.medium(cell).eps_gain;
    const int own = outline.face(base);
    outline.submesh.faces[own].reluctance = reluctance_share(grid_, cell, base) / (thickness / 2);
    for (const GridItem& edge : edges_around(base)) {
      const int row = outline.edge(edge), a = outline.submesh.edges[row].from,
                b = outline.submesh.edges[row].to;
      GridItem standing{edge.node, 3 - base.axis - edge.axis};
      standing.node[base.axis] = cell[base.axis];
      const double c = eps_gain * permittance_share(grid_, cell, edge) / (thickness / 2),
                   m = c > 0 ? reluctance_share(grid_, cell, standing) * thickness : 0;
      electric.insert(electric.end(), {{a, a, c}, {b, b, c}, {a, b, -c}, {b, a, -c}});
      magnetic.insert(magnetic.end(), {{a, a, m}, {b, b, m}, {a, b, -m}, {b, a, -m}});
      flux.insert(flux.end(), {{row, a, c}, {row, b, -c}});
      permittances.emplace_back(row, row, outline.submesh.edges[row].metal ? 0 : c);
      const double quarter =
          eps_gain * grid_.medium(cell).eps[base.axis] * grid_.widths(cell).prod() / (4 * thickness);
      axial.insert(axial.end(), {{a, a, quarter / 2}, {b, b, quarter / 2}});
    }
  }
  section.outline = std::move(outline.submesh);
  const int nodes = count_of(section.outline.points);
  section.electric = sparse_from(nodes, nodes, electric);
  section.magnetic = sparse_from(nodes, nodes, magnetic);
  section.flux = sparse_from(count_of(section.outline.edges), nodes, flux);
  section.elastance =
      sparse_from(count_of(section.outline.edges), count_of(section.outline.edges), permittances)
          .unaryExpr([](double c) { return c > 0 ? 1 / c : 0; });
  section.axial_permittance = sparse_from(nodes, nodes, axial).diagonal();
  return section;
}

// The surface may lie at any angle, so it is summed over points closer together than the cells.
SurfaceIntegral GridSpace::along_surface(const GroupName& surface, const Vec3& direction,
                                         const std::string& where) const {
  SurfaceIntegral integral = MeshSpace(source_).along_surface(surface, direction, where);
  integral.stencil.terms.clear();
  const Mesh& mesh = source_.mesh;
  for (const Face face : find_surface(mesh, surface, where).members) {
    const auto loop = mesh.face_nodes[face];
    const Vec3 inside =
        1e-6 * (source_.dual.cell_centres[mesh.face_cells[face][0]] - source_.dual.face_points[face]);
    for (std::size_t k = 2; k < loop.size(); ++k) {
      const Vec3 origin = mesh.points[loop[0]] + inside, u = mesh.points[loop[k - 1]] - mesh.points[loop[0]],
                 v = mesh.points[loop[k]] - mesh.points[loop[0]];
      const Vec3 cell = grid_.widths(grid_.cell_at(origin + (u + v) / 3));
      const int n = std::clamp(
          static_cast<int>(8 * (u.cwiseAbs() + v.cwiseAbs()).cwiseQuotient(cell).maxCoeff()), 4, 400);
      for (int at = 0; at < n * n; ++at) {
        // The centres of the n^2 small triangles: those of the square's far half are folded back.
        const int i = at % n, j = at / n;
        const Vec3 point = origin + (i + j < n ? Vec3((i + 1 / 3.0) * u + (j + 1 / 3.0) * v)
                                               : Vec3((n - i - 1 / 3.0) * u + (n - j - 1 / 3.0) * v)) /
                                        n;
        if (grid_.medium_of(grid_.cell_at(point)) == 0) continue;
        const std::array<Stencil, 3> stencils = field_in(grid_.cell_at(point), point, Field::e);
        for (int axis = 0; axis < 3; ++axis)
          integral.stencil.add(stencils[axis], direction[axis] * u.cross(v).norm() / (2 * n * n));
      }
      integral.stencil.compress();
    }
  }
  return integral;
}

bool GridSpace::is_metal(int edge) const {
  return grid_.conducts(grid_.item(edge)) || edge_coefficient(grid_, grid_.item(edge)).gain == 0;
}

// Each component is linear across its edges or along its faces' normal, as on a mesh of bricks.
std::array<Stencil, 3> GridSpace::field_in(const Index3& cell, const Vec3& point, Field field) const {
  const Vec3 widths = grid_.widths(cell),
             share = (point - grid_.point(cell)).cwiseQuotient(widths).cwiseMax(0).cwiseMin(1);
  const auto nearness = [&](const GridItem& item, int axis) {
    return item.node[axis] == cell[axis] ? 1 - share[axis] : share[axis];
  };
  std::array<Stencil, 3> stencils;
  if (field == Field::e) {
    for (const GridItem& edge : edges_of(cell)) {
      const double length = grid_.free_length(edge) * widths[edge.axis];
      if (length > 0)
        stencils[edge.axis].terms.push_back(
            {grid_.id(edge),
             nearness(edge, (edge.axis + 1) % 3) * nearness(edge, (edge.axis + 2) % 3) / length});
    }
    return stencils;
  }
  for (const GridItem& face : faces_of(cell)) {
    const double area = grid_.free_area(face) * widths.prod() / widths[face.axis];
    stencils[face.axis].field = Field::b;
    stencils[face.axis].terms.push_back(
        {grid_.id(face), nearness(face, face.axis) * grid_.medium(cell).nu[face.axis] / area});
  }
  return stencils;
}

std::optional<std::array<Stencil, 3>> GridSpace::field_at(const Vec3& point, Field field) const {
  // The mesh knows better than a cut cell or a staircase what is inside.
  if (!MeshSpace(source_).field_at(point, Field::e)) return std::nullopt;
  std::pair<double, Index3> nearest{infinity, Index3::Zero()};
  const Index3 own = grid_.cell_at(point);
  for_each_place(own - 1, own + 1, [&](const Index3& cell) {
    if (grid_.medium_of(cell) == 0) return;
    if (const double distance = (cell == own).all() ? -1 : grid_.box(cell).exteriorDistance(point);
        distance < nearest.first)
      nearest = {distance, cell};
  });
  if (nearest.first == infinity) return std::nullopt;
  return field_in(nearest.second, point, field);
}

PlaneCut GridSpace::cut(int axis, double level, Field field) const {
  PlaneCut result{axis, level, {}, {}, {}};
  const Index3 first = grid_.cell_along(axis, level) * unit_step(axis);
  for_each_place(first, first + (grid_.cells() - 1) * (1 - unit_step(axis)), [&](const Index3& cell) {
    if (grid_.medium_of(cell) == 0 || in_pml(grid_, cell)) return;
    result.polygons.push_back(outline_of(grid_, {cell, axis}));
    result.eps_r.push_back(grid_.medium(cell).eps_r);
    result.components.push_back(field_in(cell, grid_.box(cell).center(), field));
  });
  return result;
}

PlaneCut GridSpace::surface_currents(int axis, double level) const {
  PlaneCut result{axis, level, {}, {}, {}};
  for (const auto& [id, wall] : std::map(grid_.walls.begin(), grid_.walls.end())) {
    const GridItem face = grid_.item(id);
    if (!wall.metal || face.axis != axis ||
        std::abs(grid_.point(face.node)[axis] - level) > 1e-6 * facts_.bounds.sizes()[axis])
      continue;
    std::array<Stencil, 3> current;
    for (const int side : {0, 1}) {
      const Index3 cell = face.node - side * unit_step(axis);
      if (grid_.medium_of(cell) != 0 && !in_pml(grid_, cell))
        add_current((1 - 2 * side) * Vec3::Unit(axis), field_in(cell, grid_.box(cell).center(), Field::h),
                    current);
    }
    if (current[0].field == Field::e) continue;
    result.polygons.push_back(outline_of(grid_, face));
    result.eps_r.push_back(1);
    result.components.push_back(std::move(current));
  }
  return result;
}

Elements GridSpace::drawing() const {
  std::unordered_map<int, Node> nodes;
  return bricks_of(grid_, inner_cells(), nodes);
}

CellFields GridSpace::cell_fields(const Vector& e, const Vector& b) const {
  const std::vector<Index3> cells = inner_cells();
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
