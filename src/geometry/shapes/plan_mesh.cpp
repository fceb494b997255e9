#include "geometry/shapes/plan_mesh.hpp"

#include <gmsh.h>

#include <unordered_map>

#include "geometry/gmsh/memory_estimate.hpp"
#include "mesh/grading.hpp"

namespace barywave {
namespace {

/// The nodes of all the elements of one type on an entity, element after element.
std::vector<int> element_nodes(const Entity& entity, int type,
                               const std::unordered_map<std::size_t, int>& index_of_tag) {
  std::vector<std::size_t> elements, tags;
  gmsh::model::mesh::getElementsByType(type, elements, tags, entity.second);
  std::vector<int> nodes;
  nodes.reserve(tags.size());
  for (const std::size_t tag : tags) nodes.push_back(index_of_tag.at(tag));
  return nodes;
}

int nearest_line(const std::vector<double>& lines, double coordinate) {
  const int above =
      std::clamp<int>(std::ranges::lower_bound(lines, coordinate) - lines.begin(), 1, count_of(lines) - 1);
  return coordinate - lines[above - 1] < lines[above] - coordinate ? above - 1 : above;
}

/// A straight curve, as the numbers of the grid lines through its ends.
Eigen::AlignedBox2i span_on_grid(int curve, const PlanGridLines& lines) {
  Eigen::AlignedBox2i span;
  for (const Vec3& end : points_along(curve))
    span.extend(Eigen::Vector2i(nearest_line(lines[0], end.x()), nearest_line(lines[1], end.y())));
  return span;
}

}  // namespace

PlanMesh triangulate_plan(int layers, const MeshRequest& request) {
  check_memory_before_meshing(2, layers * refinement_multiplier(2, request.refine), request.case_file);
  gmsh::model::mesh::generate(2);
  gmsh::option::setNumber("Mesh.SecondOrderLinear", request.follow_curves ? 0 : 1);
  for (int level = 0; level < request.refine; ++level) gmsh::model::mesh::refine();

  PlanMesh mesh;
  std::vector<std::size_t> tags;
  std::vector<double> xyz, unused;
  gmsh::model::mesh::getNodes(tags, xyz, unused, -1, -1, false, false);
  std::unordered_map<std::size_t, int> index_of_tag;
  for (int i = 0; i < count_of(tags); ++i) {
    index_of_tag[tags[i]] = i;
    mesh.points.emplace_back(&xyz[3 * i]);
  }
  gmsh::vectorpair entities;
  gmsh::model::getEntities(entities);
  for (const Entity& entity : entities) {
    if (entity.first == 2) {
      const std::vector<int> nodes = element_nodes(entity, gmsh_triangle_type, index_of_tag);
      Adjacency<int, int>& triangles = mesh.polygons[entity.second];
      for (std::size_t at = 0; at < nodes.size(); at += 3) triangles.add(std::span(nodes).subspan(at, 3));
    } else if (entity.first == 1) {
      const std::vector<int> nodes = element_nodes(entity, gmsh_line_type, index_of_tag);
      for (std::size_t at = 0; at < nodes.size(); at += 2)
        mesh.edges[entity.second].emplace_back(nodes[at], nodes[at + 1]);
    }
  }
  return mesh;
}

PlanMesh rectangles_of_plan(const PlanView& plan, const PlanGridLines& lines) {
  PlanMesh mesh;
  for (const double y : lines[1]) {
    for (const double x : lines[0]) mesh.points.emplace_back(x, y, 0);
  }
  const auto node = [&](int i, int j) { return i + count_of(lines[0]) * j; };

  gmsh::vectorpair curves;
  gmsh::model::getEntities(curves, 1);
  std::map<int, Eigen::AlignedBox2i> spans;
  for (const auto& [dimension, curve] : curves) {
    const Eigen::AlignedBox2i span = spans[curve] = span_on_grid(curve, lines);
    const Eigen::Vector2i& start = span.min();
    for (int i = start.x(); i < span.max().x(); ++i)
      mesh.edges[curve].emplace_back(node(i, start.y()), node(i + 1, start.y()));
    for (int j = start.y(); j < span.max().y(); ++j)
      mesh.edges[curve].emplace_back(node(start.x(), j), node(start.x(), j + 1));
  }

  // Along a row of rectangles, a surface's curves lead alternately into it and out of it.
  for (const auto& [entity, bodies] : plan.containing) {
    if (entity.first != 2) continue;
    std::map<int, std::vector<int>> crossings_by_row;
    for (const int curve : curves_of(entity)) {
      const Eigen::AlignedBox2i& span = spans.at(curve);
      for (int j = span.min().y(); j < span.max().y(); ++j) crossings_by_row[j].push_back(span.min().x());
    }
    Adjacency<int, int>& rectangles = mesh.polygons[entity.second];
    for (auto& [j, crossings] : crossings_by_row) {
      std::ranges::sort(crossings);
      for (std::size_t k = 0; k + 1 < crossings.size(); k += 2) {
        for (int i = crossings[k]; i < crossings[k + 1]; ++i)
          rectangles.add(std::array{node(i, j), node(i + 1, j), node(i + 1, j + 1), node(i, j + 1)});
      }
    }
  }
  return mesh;
}

// Each quadrilateral of the grid is cut in two. Whole ones would give a wave in a homogeneous line six times
// the error in speed.
PlanMesh polar_triangles_of_plan(const PlanView& plan, const PolarGridLines& grid,
                                 const MeshRequest& request) {
  const std::vector<double> radii = halved(grid.radii, request.refine);
  const int sectors = grid.sectors << request.refine;
  const int facets = request.follow_curves ? sectors : grid.sectors;
  const auto corner = [&](int k) {
    return Vec3(std::cos(2 * pi * k / facets), std::sin(2 * pi * k / facets), 0);
  };
  PlanMesh mesh;
  const int sectors_per_facet = sectors / facets;
  for (const double radius : radii) {
    for (int sector = 0; sector < sectors; ++sector) {
      const int facet = sector / sectors_per_facet;
      const double along = static_cast<double>(sector % sectors_per_facet) / sectors_per_facet;
      mesh.points.emplace_back(radius * ((1 - along) * corner(facet) + along * corner(facet + 1)));
    }
  }
  const auto node = [&](int ring, int sector) { return ring * sectors + sector % sectors; };
  const int centre = count_of(mesh.points);
  mesh.points.emplace_back(0, 0, 0);

  for (const auto& [entity, bodies] : plan.containing) {
    std::map<int, int> curves_by_ring;
    for (const int curve : curves_of(entity))
      curves_by_ring[nearest_line(radii, points_along(curve).front().norm())] = curve;
    for (const auto& [ring, curve] : curves_by_ring) {
      std::vector<std::pair<int, int>>& edges = mesh.edges[curve];
      for (int sector = count_of(edges); sector < sectors; ++sector)
        edges.emplace_back(node(ring, sector), node(ring, sector + 1));
    }
    Adjacency<int, int>& triangles = mesh.polygons[entity.second];
    const bool is_disk = curves_by_ring.size() == 1;
    for (int sector = 0; is_disk && sector < sectors; ++sector)
      triangles.add(std::array{centre, node(0, sector), node(0, sector + 1)});
    for (int ring = curves_by_ring.begin()->first; ring < curves_by_ring.rbegin()->first; ++ring) {
      for (int sector = 0; sector < sectors; ++sector) {
        triangles.add(std::array{node(ring, sector), node(ring + 1, sector), node(ring, sector + 1)});
        triangles.add(std::array{node(ring, sector + 1), node(ring + 1, sector), node(ring + 1, sector + 1)});
      }
    }
  }
  return mesh;
}

}  // namespace barywave
