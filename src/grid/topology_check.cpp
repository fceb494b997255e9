#include "grid/topology_check.hpp"

#include <algorithm>
#include <map>
#include <optional>
#include <set>

#include "core/disjoint_sets.hpp"
#include "core/errors.hpp"
#include "mesh/conductors.hpp"

namespace barywave {
namespace {

/// An edge is parallel to an axis if its extent along that axis is at least this fraction of its length.
constexpr double axis_parallel_cosine = 1 - 1e-9;

Vec3 triangle_centroid(const BoundaryTriangle& triangle) {
  return (triangle.corners[0] + triangle.corners[1] + triangle.corners[2]) / 3;
}

/// The conductor of the metal node that is nearest to a point, within a cell or two; -1 where there is none.
int conductor_near(const Grid& grid, const std::unordered_map<int, int>& conductors, const Vec3& point) {
  const Index3 cell = grid.cell_at(point);
  std::pair<double, int> nearest{infinity, -1};
  const auto consider = [&](const Index3& node) {
    if (const auto found = conductors.find(grid.node_id(node)); found != conductors.end())
      nearest = std::min(nearest, {(grid.point(node) - point).norm(), found->second});
  };
  for_each_grid_index(cell, cell + 1, consider);
  if (nearest.second < 0) for_each_grid_index((cell - 1).max(0), (cell + 2).min(grid.cells()), consider);
  return nearest.second;
}

/// The triangles of the flat metal sheets that are normal to an axis.
std::vector<const BoundaryTriangle*> flat_metal_sheets(const std::vector<BoundaryTriangle>& triangles) {
  std::vector<const BoundaryTriangle*> sheets;
  for (const BoundaryTriangle& triangle : triangles) {
    const bool is_metal_sheet = triangle.is_sheet() && triangle.kind == BoundaryTriangle::Kind::metal;
    if (is_metal_sheet && !triangle.on_curve && triangle.axis() >= 0) sheets.push_back(&triangle);
  }
  return sheets;
}

void check_sheets_lie_on_lines(const Grid& grid, const std::vector<const BoundaryTriangle*>& sheets,
                               const std::string& where) {
  for (const BoundaryTriangle* triangle : sheets) {
    const int axis = triangle->axis();
    const double plane = triangle->corners[0][axis];
    if (std::ranges::binary_search(grid.lines()[axis], plane)) continue;
    bad_input("{}: the sheet at {} is on no line of the grid. Add {} to grid.{}.", where,
              grid.unit().text(triangle_centroid(*triangle)), grid.unit().text(plane), "xyz"[axis]);
  }
}

/// Each connected flat sheet must cover at least one face of the grid. A narrow strip between two lines may
/// not.
void check_sheets_cover_faces(const Grid& grid, const Mesh& mesh,
                              const std::vector<const BoundaryTriangle*>& sheets, const std::string& where) {
  std::set<Face> faces_on_grid;
  for (const auto& entry : grid.walls) faces_on_grid.insert(entry.second.face);
  DisjointSets parts(count_of(mesh.points));
  const auto node_of = [&](const BoundaryTriangle* triangle, std::size_t k) {
    return to_int(original_of(mesh, mesh.face_nodes[triangle->face][k]));
  };
  for (const BoundaryTriangle* triangle : sheets) {
    for (std::size_t k = 1; k < mesh.face_nodes[triangle->face].size(); ++k)
      parts.join(node_of(triangle, 0), node_of(triangle, k));
  }
  std::set<int> parts_on_grid;
  for (const BoundaryTriangle* triangle : sheets) {
    if (faces_on_grid.contains(triangle->face)) parts_on_grid.insert(parts.root(node_of(triangle, 0)));
  }
  for (const BoundaryTriangle* triangle : sheets) {
    if (parts_on_grid.contains(parts.root(node_of(triangle, 0)))) continue;
    bad_input(
        "{}: the sheet at {} is narrower than the cells, and would be lost. Put lines along its sides, or "
        "lower grid.size.",
        where, grid.unit().text(triangle_centroid(*triangle)));
  }
}

/// The conductors of the mesh and those of the grid must correspond one to one.
void check_conductors_correspond(const Grid& grid, const Domain& domain,
                                 const std::vector<BoundaryTriangle>& triangles, const std::string& where) {
  const std::unordered_map<int, int> by_grid_node = grid_conductors(grid);
  const Table<Node, int> by_mesh_node = find_conductors(domain.mesh, domain.metal_faces);
  std::unordered_map<int, int> grid_to_mesh;
  std::unordered_map<int, int> mesh_to_grid;
  for (const BoundaryTriangle& triangle : triangles) {
    if (triangle.kind != BoundaryTriangle::Kind::metal) continue;
    const Vec3 middle = triangle_centroid(triangle);
    const int on_grid = conductor_near(grid, by_grid_node, middle);
    const int in_mesh = by_mesh_node[domain.mesh.face_nodes[triangle.face][0]];
    if (on_grid < 0) {
      bad_input(
          "{}: the metal at {} is thinner than the cells, and would be lost. Lower grid.size, or put lines "
          "through it.",
          where, grid.unit().text(middle));
    }
    grid_to_mesh.try_emplace(on_grid, in_mesh);
    if (grid_to_mesh.at(on_grid) != in_mesh) {
      bad_input(
          "{}: the cells at {} are too large to keep two conductors apart. Lower grid.size, or put lines "
          "between them.",
          where, grid.unit().text(middle));
    }
    mesh_to_grid.try_emplace(in_mesh, on_grid);
    if (mesh_to_grid.at(in_mesh) != on_grid) {
      bad_input(
          "{}: the cells at {} are so large that they break a conductor. Lower grid.size, or put lines "
          "through it.",
          where, grid.unit().text(middle));
    }
  }
}

/// Cut cells represent only solid metal. Every other surface that is normal to no axis becomes a staircase.
void warn_of_staircased_surfaces(const std::vector<BoundaryTriangle>& triangles,
                                 GridWarnings& grid_warnings) {
  for (const BoundaryTriangle& triangle : triangles) {
    if (triangle.axis() >= 0) continue;
    const Vec3 middle = triangle_centroid(triangle);
    if (triangle.kind == BoundaryTriangle::Kind::magnetic)
      grid_warnings.try_emplace("A magnetic wall that is slanted or curved becomes a staircase", middle);
    if (triangle.kind == BoundaryTriangle::Kind::interior && triangle.sheet != nullptr)
      grid_warnings.try_emplace("A resistive sheet that is slanted or curved becomes a staircase", middle);
    if (triangle.kind == BoundaryTriangle::Kind::metal && triangle.is_sheet())
      grid_warnings.try_emplace("A metal sheet that is slanted or curved becomes a staircase", middle);
  }
}

/// A point on the free rim of a flat sheet where that rim is parallel to no axis, if there is one.
std::optional<Vec3> slanted_rim(const std::vector<BoundaryTriangle>& triangles) {
  // Slanted edges are counted by their midpoints. A flat sheet counts once and any other wall twice, so only
  // an edge of a free rim ends with a count of 1.
  std::map<Triple, int> counts;
  for (const BoundaryTriangle& triangle : triangles) {
    if (triangle.kind == BoundaryTriangle::Kind::interior) continue;
    const bool is_flat_sheet = triangle.is_sheet() && triangle.axis() >= 0;
    for (int k = 0; k < 3; ++k) {
      const Vec3& a = triangle.corners[k];
      const Vec3& b = triangle.corners[(k + 1) % 3];
      const bool is_slanted = (b - a).cwiseAbs().maxCoeff() < axis_parallel_cosine * (b - a).norm();
      if (is_slanted) counts[to_array((a + b) / 2)] += is_flat_sheet ? 1 : 2;
    }
  }
  for (const auto& [middle, count] : counts) {
    if (count == 1) return Vec3(middle.data());
  }
  return std::nullopt;
}

}  // namespace

std::unordered_map<int, int> grid_conductors(const Grid& grid) {
  std::unordered_map<int, int> numbers;  // consecutive numbers for the nodes on metal, by node id
  std::vector<std::pair<int, int>> links;
  const auto number = [&](const Index3& node) {
    return numbers.try_emplace(grid.node_id(node), count_of(numbers)).first->second;
  };
  std::vector<int> edges(grid.sheet_edges.begin(), grid.sheet_edges.end());
  for (const auto& [id, free] : grid.shortened_edges()) {
    if (free == 0) edges.push_back(id);
  }
  for (const int id : edges) {
    const GridItem edge = grid.item(id);
    const int from = number(edge.node);
    const int to = number(edge.node + unit_step(edge.axis));
    links.emplace_back(from, to);
  }
  DisjointSets joined(count_of(numbers));
  for (const auto& [a, b] : links) joined.join(a, b);
  for (auto& entry : numbers) entry.second = joined.root(entry.second);
  return numbers;
}

void warn_of_staircased_rims(const std::vector<BoundaryTriangle>& triangles, GridWarnings& grid_warnings) {
  if (const std::optional<Vec3> rim = slanted_rim(triangles))
    grid_warnings.try_emplace(
        "With grid.conformal = \"staircase\", a flat sheet's slanted or curved rim becomes a staircase",
        *rim);
}

std::vector<std::string> check_topology(const Grid& grid, const Domain& domain,
                                        const std::vector<BoundaryTriangle>& triangles,
                                        GridWarnings grid_warnings, const std::string& where) {
  const std::vector<const BoundaryTriangle*> sheets = flat_metal_sheets(triangles);
  check_sheets_lie_on_lines(grid, sheets, where);
  check_sheets_cover_faces(grid, domain.mesh, sheets, where);
  check_conductors_correspond(grid, domain, triangles, where);
  warn_of_staircased_surfaces(triangles, grid_warnings);

  std::vector<std::string> warnings;
  warnings.reserve(grid_warnings.size());
  for (const auto& [description, point] : grid_warnings) {
    warnings.push_back(fmt::format("{} on the grid, as at {}. Lower grid.size, or check with the engine dsi.",
                                   description, grid.unit().text(point)));
  }
  return warnings;
}

}  // namespace barywave
