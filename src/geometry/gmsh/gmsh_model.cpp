#include "geometry/gmsh/gmsh_model.hpp"

#include <gmsh.h>

#include <algorithm>
#include <map>
#include <set>

#include "core/errors.hpp"
#include "core/text.hpp"

namespace barywave {
namespace {

struct ElementType {
  int order = 0;
  int nodes = 0;
  int corners = 0;
};

ElementType element_type_properties(int type) {
  ElementType result;
  std::string name;
  int dimension = 0;
  std::vector<double> coordinates;
  gmsh::model::mesh::getElementProperties(type, name, dimension, result.order, result.nodes, coordinates,
                                          result.corners);
  return result;
}

/// The entity of which this one is a partition; or the entity itself, if it was not partitioned.
std::pair<int, int> unpartitioned_entity(int dimension, int tag) {
  std::pair<int, int> parent;
  gmsh::model::getParent(dimension, tag, parent.first, parent.second);
  return parent.first < 0 ? std::pair(dimension, tag) : parent;
}

/// Whether an entity holds copies of another partition's cells, or the faces between two partitions. Gmsh
/// gives such faces the group numbers of their volume.
bool is_from_partitioning(int dimension, int tag) {
  std::string type;
  gmsh::model::getType(dimension, tag, type);
  return type.starts_with("Ghost") || unpartitioned_entity(dimension, tag).first != dimension;
}

/// Gmsh can save each partition in a file of its own, which would be mistaken for a smaller model.
void check_partitions(const gmsh::vectorpair& entities, const std::string& origin) {
  std::set<int> mentioned, with_volume;
  for (const auto& [dimension, tag] : entities) {
    std::vector<int> partitions;
    gmsh::model::getPartitions(dimension, tag, partitions);
    mentioned.insert(partitions.begin(), partitions.end());
    if (dimension == 3 && !is_from_partitioning(dimension, tag))
      with_volume.insert(partitions.begin(), partitions.end());
  }
  if (!with_volume.empty() && with_volume != mentioned)
    bad_input("{}: this file holds only some of the mesh's partitions. Save the whole mesh in one file.",
              origin);
}

class GmshMeshReader {
 public:
  explicit GmshMeshReader(const ReadOptions& options) : options_(options) {
    mesh_.elements.origin = options.origin;
    mesh_.elements.unit = options.unit;
    mesh_.metres_per_model_unit = options.scale * options.unit.metres;
  }

  GmshMesh read() && {
    read_nodes();
    gmsh::vectorpair entities, volume_groups;
    gmsh::model::getPhysicalGroups(volume_groups, 3);
    gmsh::model::getEntities(entities);
    check_partitions(entities, options_.origin);
    for (const auto& [dimension, tag] : entities) {
      if (dimension < 2 || is_from_partitioning(dimension, tag)) continue;
      const std::vector<int> groups = groups_of(dimension, tag);
      if (dimension == 3 && options_.grouped_volumes_only && groups.empty() && !volume_groups.empty()) {
        ++mesh_.volumes_left_out;
      } else {
        read_entity(dimension, tag, groups);
      }
    }
    mesh_.elements.regions = groups_with_names(std::move(regions_), 3);
    mesh_.elements.surfaces = groups_with_names(std::move(surfaces_), 2);
    mesh_.curved.points = mesh_.elements.points;
    return std::move(mesh_);
  }

 private:
  void read_nodes() {
    std::vector<std::size_t> tags;
    std::vector<double> xyz, unused;
    gmsh::model::mesh::getNodes(tags, xyz, unused, -1, -1, false, false);
    nodes_.reserve(tags.size());
    for (std::size_t i = 0; i < tags.size(); ++i) {
      const Vec3 point(&xyz[3 * i]);
      if (!point.allFinite())
        bad_input("{}: node {} is not at a finite place. Export the mesh again.", options_.origin, tags[i]);
      nodes_[tags[i]] = mesh_.elements.points.add(mesh_.metres_per_model_unit * point);
    }
  }

  /// The numbers of the physical groups that an entity is in.
  std::vector<int> groups_of(int dimension, int tag) const {
    std::vector<int> groups;
    if (options_.entities_are_groups) {
      if (tag > 0) groups.push_back(tag);
      return groups;
    }
    gmsh::model::getPhysicalGroupsForEntity(dimension, tag, groups);
    for (int& group : groups) group = std::abs(group);
    return groups;
  }

  void read_entity(int dimension, int tag, const std::vector<int>& groups) {
    std::vector<int> types;
    std::vector<std::vector<std::size_t>> element_tags, node_tags;
    gmsh::model::mesh::getElements(types, element_tags, node_tags, dimension, tag);
    const int surface_tag = unpartitioned_entity(dimension, tag).second;
    for (std::size_t t = 0; t < types.size(); ++t) {
      const ElementType type = element_type_properties(types[t]);
      std::vector<Node> nodes(type.nodes);
      for (std::size_t element = 0; element < element_tags[t].size(); ++element) {
        for (int k = 0; k < type.nodes; ++k) nodes[k] = nodes_.at(node_tags[t][element * type.nodes + k]);
        if (dimension == 3) {
          const Cell cell = add_cell(types[t], type, nodes);
          for (const int group : groups) regions_[group].push_back(cell);
        } else {
          const int facet = mesh_.elements.facets.add(std::span(nodes).first(type.corners));
          mesh_.elements.facet_patches.push_back({surface_tag, false});
          for (const int group : groups) surfaces_[group].push_back(facet);
        }
      }
    }
  }

  Cell add_cell(int gmsh_type, const ElementType& type, const std::vector<Node>& nodes) {
    constexpr std::array corner_counts = {4, 5, 6, 8};  // in the order of the enumeration Shape
    const int shape = index_of(corner_counts, type.corners);
    if (shape == count_of(corner_counts) || type.nodes < 4)
      bad_input("{}: Gmsh's element type {} is not a cell that can be used.", options_.origin, gmsh_type);
    // Format 2 repeats a cell for each group that it is in.
    if (options_.entities_are_groups) {
      const auto [known, is_new] = cells_.try_emplace(nodes, static_cast<Cell>(cells_.size()));
      if (!is_new) return known->second;
    }
    mesh_.curved.types.add(gmsh_type);
    mesh_.curved.nodes.add(nodes);
    mesh_.curved.order = std::max(mesh_.curved.order, type.order);
    return mesh_.elements.add(static_cast<Shape>(shape), std::span(nodes).first(type.corners));
  }

  template <class Id>
  std::vector<Group<Id>> groups_with_names(std::map<int, std::vector<Id>> members, int dimension) const {
    std::vector<Group<Id>> groups;
    for (auto& [number, ids] : members) {
      groups.push_back({"", number, std::move(ids)});
      gmsh::model::getPhysicalName(dimension, number, groups.back().name);
      groups.back().name = decoded(groups.back().name);
    }
    return groups;
  }

  const ReadOptions& options_;
  GmshMesh mesh_;
  std::unordered_map<std::size_t, Node> nodes_;  ///< by Gmsh's node tags
  std::map<std::vector<Node>, Cell> cells_;      ///< by their nodes, to recognise repeated cells
  std::map<int, std::vector<Cell>> regions_;
  std::map<int, std::vector<int>> surfaces_;
};

}  // namespace

std::vector<Vec3> CurvedCells::place(const std::vector<ReferencePoint>& where) const {
  // All cells of a type are asked for the same few reference points, so the basis functions are cached.
  std::map<std::pair<int, std::array<double, 3>>, std::vector<double>> bases;
  std::vector<Vec3> result;
  result.reserve(where.size());
  for (const auto& [cell, at] : where) {
    std::vector<double>& basis = bases[{types[cell], to_array(at)}];
    if (basis.empty()) {
      int components = 0, orientations = 0;
      gmsh::model::mesh::getBasisFunctions(types[cell], {at.x(), at.y(), at.z()}, "Lagrange", components,
                                           basis, orientations);
    }
    const Vec3& origin = points[nodes[cell][0]];
    Vec3 offset = Vec3::Zero();
    for (std::size_t k = 0; k < nodes[cell].size(); ++k)
      offset += basis[k] * (points[nodes[cell][k]] - origin);
    result.emplace_back(origin + offset);
  }
  return result;
}

GmshMesh read_gmsh_mesh(const ReadOptions& options) { return GmshMeshReader(options).read(); }

bool groups_share_entities() {
  gmsh::vectorpair entities;
  gmsh::model::getEntities(entities);
  return std::ranges::any_of(entities, [](const auto& entity) {
    std::vector<int> groups;
    gmsh::model::getPhysicalGroupsForEntity(entity.first, entity.second, groups);
    return entity.first >= 2 && groups.size() > 1;
  });
}

}  // namespace barywave
