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

Vec3 middle_of(const BoundaryTriangle& facet) {
  return (facet.corners[0] + facet.corners[1] + facet.corners[2]) / 3;
}

/// The conductor of the metal node that is nearest to a point, within a cell or two; -1 where there is none.
int conductor_near(const Grid& grid, const std::unordered_map<int, int>& conductors, const Vec3& point) {
  const Index3 cell = grid.cell_at(point);
  std::pair<double, int> nearest{infinity, -1};
  const auto look = [&](const Index3& node) {
    if (const auto found = conductors.find(grid.node_id(node)); found != conductors.end())
      nearest = std::min(nearest, {(grid.point(node) - point).norm(), found->second});
  };
  for_each_place(cell, cell + 1, look);
  if (nearest.second < 0) for_each_place((cell - 1).max(0), (cell + 2).min(grid.cells()), look);
  return nearest.second;
}

/// A flat sheet must lie in a plane of the grid, and cover some of its faces: a strip between two lines has
/// none.
void check_flat_sheets(const Grid& grid, const Mesh& mesh, const std::vector<BoundaryTriangle>& skin,
                       const std::string& where) {
  std::set<Face> kept_faces;
  for (const auto& entry : grid.walls) kept_faces.insert(entry.second.face);
  std::vector<const BoundaryTriangle*> sheets;
  for (const BoundaryTriangle& facet : skin) {
    const int axis = facet.axis();
    if (!facet.is_sheet() || facet.kind != BoundaryTriangle::Kind::metal || facet.on_curve || axis < 0)
      continue;
    if (!std::ranges::binary_search(grid.lines()[axis], facet.corners[0][axis])) {
      bad_input("{}: the sheet at {} is on no line of the grid. Add {} to grid.{}.", where,
                grid.unit().text(middle_of(facet)), grid.unit().text(facet.corners[0][axis]), "xyz"[axis]);
    }
    sheets.push_back(&facet);
  }
  DisjointSets parts(count_of(mesh.points));
  const auto node_of = [&](const BoundaryTriangle* facet, std::size_t k) {
    return to_int(original_of(mesh, mesh.face_nodes[facet->face][k]));
  };
  for (const BoundaryTriangle* facet : sheets) {
    for (std::size_t k = 1; k < mesh.face_nodes[facet->face].size(); ++k)
      parts.join(node_of(facet, 0), node_of(facet, k));
  }
  std::set<int> kept;
  for (const BoundaryTriangle* facet : sheets) {
    if (kept_faces.contains(facet->face)) kept.insert(parts.root(node_of(facet, 0)));
  }
  for (const BoundaryTriangle* facet : sheets) {
    if (kept.contains(parts.root(node_of(facet, 0)))) continue;
    bad_input(
        "{}: the sheet at {} is narrower than the cells, and would be lost. Put lines along its sides, or "
        "lower grid.size.",
        where, grid.unit().text(middle_of(*facet)));
  }
}

/// A free edge of metal that runs along no axis, if there is one.
std::optional<Vec3> slanted_rim(const std::vector<BoundaryTriangle>& skin) {
  std::map<std::array<double, 3>, int> uses;
  for (const BoundaryTriangle& facet : skin) {
    for (int k = 0; k < 3 && facet.kind != BoundaryTriangle::Kind::border; ++k) {
      const Vec3 &a = facet.corners[k], &b = facet.corners[(k + 1) % 3], middle = (a + b) / 2;
      if ((b - a).cwiseAbs().maxCoeff() < (1 - 1e-9) * (b - a).norm())
        uses[{middle.x(), middle.y(), middle.z()}] += facet.is_sheet() && facet.axis() >= 0 ? 1 : 2;
    }
  }
  for (const auto& [middle, count] : uses) {
    if (count == 1) return Vec3(middle.data());
  }
  return std::nullopt;
}

}  // namespace

std::unordered_map<int, int> grid_conductors(const Grid& grid) {
  std::unordered_map<int, int> numbers;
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
    links.emplace_back(from, number(edge.node + unit_step(edge.axis)));
  }
  DisjointSets joined(count_of(numbers));
  for (const auto& [a, b] : links) joined.join(a, b);
  for (auto& entry : numbers) entry.second = joined.root(entry.second);
  return numbers;
}

void doubt_staircased_rims(const std::vector<BoundaryTriangle>& skin, GridWarnings& grid_warnings) {
  if (const std::optional<Vec3> rim = slanted_rim(skin))
    grid_warnings.try_emplace(
        "With grid.conformal = \"staircase\", a flat sheet's slanted or curved rim becomes a staircase",
        *rim);
}

std::vector<std::string> check_topology(const Grid& grid, const Domain& domain,
                                        const std::vector<BoundaryTriangle>& skin, GridWarnings grid_warnings,
                                        const std::string& where) {
  check_flat_sheets(grid, domain.mesh, skin, where);
  const std::unordered_map<int, int> on_grid = grid_conductors(grid);
  const Table<Node, int> in_mesh = find_conductors(domain.mesh, domain.metal_faces);
  std::unordered_map<int, int> owners, images;

  for (const BoundaryTriangle& facet : skin) {
    const Vec3 middle = middle_of(facet);
    if (facet.kind == BoundaryTriangle::Kind::magnetic && facet.axis() < 0)
      grid_warnings.try_emplace("A magnetic wall that is slanted or curved becomes a staircase", middle);
    if (facet.kind == BoundaryTriangle::Kind::border && facet.sheet != nullptr && facet.axis() < 0)
      grid_warnings.try_emplace("A resistive sheet that is slanted or curved becomes a staircase", middle);
    if (facet.kind != BoundaryTriangle::Kind::metal) continue;
    if (facet.is_sheet() && facet.axis() < 0)
      grid_warnings.try_emplace("A metal sheet that is slanted or curved becomes a staircase", middle);
    const int image = conductor_near(grid, on_grid, middle),
              own = in_mesh[domain.mesh.face_nodes[facet.face][0]];
    if (image < 0)
      bad_input(
          "{}: the metal at {} is thinner than the cells, and would be lost. Lower grid.size, or put lines "
          "through it.",
          where, grid.unit().text(middle));
    if (owners.try_emplace(image, own).first->second != own) {
      bad_input(
          "{}: the cells at {} are too large to keep two conductors apart. Lower grid.size, or put lines "
          "between them.",
          where, grid.unit().text(middle));
    }
    if (images.try_emplace(own, image).first->second != image) {
      bad_input(
          "{}: the cells at {} are so large that they break a conductor. Lower grid.size, or put lines "
          "through it.",
          where, grid.unit().text(middle));
    }
  }
  std::vector<std::string> warnings;
  warnings.reserve(grid_warnings.size());
  for (const auto& [doubt, point] : grid_warnings) {
    warnings.push_back(fmt::format("{} on the grid, as at {}. Lower grid.size, or check with the engine dsi.",
                                   doubt, grid.unit().text(point)));
  }
  return warnings;
}

}  // namespace barywave
