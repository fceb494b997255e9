#include "mesh/refine.hpp"

#include <algorithm>
#include <bit>
#include <boost/functional/hash.hpp>
#include <unordered_map>

#include "core/errors.hpp"

namespace barywave {
namespace {

/// Describes a node of a child cell as the average of some nodes of its parent: bit k is set if node k takes
/// part. For example, 1 is the parent's node 0, 3 is the midpoint of nodes 0 and 1, and 15 is the centre of
/// nodes 0 to 3.
using NodeMask = unsigned;

/// One of the cells into which a parent cell is divided.
struct ChildCell {
  Shape shape;
  std::vector<NodeMask> nodes;
};

/// The positions of a standard shape's nodes in Gmsh's reference coordinates.
std::vector<Vec3> reference_nodes(Shape shape) {
  switch (shape) {
    case Shape::tetrahedron:
      return {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    case Shape::pyramid:
      return {{-1, -1, 0}, {1, -1, 0}, {1, 1, 0}, {-1, 1, 0}, {0, 0, 1}};
    case Shape::prism:
      return {{0, 0, -1}, {1, 0, -1}, {0, 1, -1}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}};
    default:
      return {{-1, -1, -1}, {1, -1, -1}, {1, 1, -1}, {-1, 1, -1},
              {-1, -1, 1},  {1, -1, 1},  {1, 1, 1},  {-1, 1, 1}};
  }
}

/// The four children of a triangle or a quadrilateral.
std::vector<std::vector<NodeMask>> polygon_children(std::size_t corners) {
  if (corners == 3) return {{1, 3, 5}, {3, 2, 6}, {5, 6, 4}, {3, 6, 5}};
  return {{1, 3, 15, 9}, {3, 2, 6, 15}, {15, 6, 4, 12}, {9, 15, 12, 8}};
}

/// Four tetrahedra at the corners, and four that fill the octahedron between them. These four share one of
/// the octahedron's three diagonals, which `diagonal` (0, 1 or 2) selects.
std::vector<ChildCell> tetrahedron_children(int diagonal) {
  const Shape shape = Shape::tetrahedron;
  std::vector<ChildCell> children = {
      {shape, {1, 3, 5, 9}}, {shape, {3, 2, 6, 10}}, {shape, {5, 6, 4, 12}}, {shape, {9, 10, 12, 8}}};
  // Each diagonal joins the midpoint of an edge at node 0 to the midpoint of the opposite edge.
  const std::array<NodeMask, 3> diagonal_starts = {3, 5, 9};
  const auto opposite = [](NodeMask edge) { return 15 - edge; };
  const NodeMask a = diagonal_starts[diagonal];
  const NodeMask b = diagonal_starts[(diagonal + 1) % 3];
  const NodeMask c = diagonal_starts[(diagonal + 2) % 3];
  const std::array<NodeMask, 4> ring = {b, c, opposite(b), opposite(c)};
  for (int k = 0; k < 4; ++k) children.push_back({shape, {a, opposite(a), ring[k], ring[(k + 1) % 4]}});
  return children;
}

/// A pyramid at the apex, an inverted one below it, four pyramids on the base, and four tetrahedra between
/// those.
std::vector<ChildCell> pyramid_children() {
  constexpr NodeMask base_centre = 15;
  constexpr NodeMask apex = 16;
  std::vector<ChildCell> children = {{Shape::pyramid, {apex | 1, apex | 2, apex | 4, apex | 8, apex}},
                                     {Shape::pyramid, {apex | 8, apex | 4, apex | 2, apex | 1, base_centre}}};
  for (unsigned k = 0; k < 4; ++k) {
    const NodeMask here = 1U << k;
    const NodeMask next = 1U << ((k + 1) % 4);
    const NodeMask previous = 1U << ((k + 3) % 4);
    children.push_back({Shape::pyramid, {here, here | next, base_centre, here | previous, here | apex}});
    children.push_back({Shape::tetrahedron, {here | next, base_centre, here | apex, next | apex}});
  }
  return children;
}

/// The children of a prism or a hexahedron: those of its base, which has `corners` nodes, in two layers.
/// Shifting a mask left by `corners` turns nodes of the base into the nodes of the top above them.
std::vector<ChildCell> layered_children(Shape shape, unsigned corners) {
  std::vector<ChildCell> children;
  for (const std::vector<NodeMask>& base : polygon_children(corners)) {
    ChildCell lower{shape, base};
    ChildCell upper{shape, {}};
    for (const NodeMask mask : base) {
      lower.nodes.push_back(mask | mask << corners);
      upper.nodes.push_back(mask | mask << corners);
    }
    for (const NodeMask mask : base) upper.nodes.push_back(mask << corners);
    children.push_back(lower);
    children.push_back(upper);
  }
  return children;
}

/// The pattern by which a cell is divided.
const std::vector<ChildCell>& children_of(const Elements& elements, Cell cell) {
  static const std::array<std::vector<ChildCell>, 6> patterns = {
      tetrahedron_children(0), tetrahedron_children(1),           tetrahedron_children(2),
      pyramid_children(),      layered_children(Shape::prism, 3), layered_children(Shape::hexahedron, 4)};
  const Shape shape = elements.shapes[cell];
  if (shape == Shape::polyhedron)
    bad_input("{}: general polyhedra cannot be refined. Set mesh.refine = 0.", elements.origin);
  // The three patterns of the tetrahedron come first, and then those of the other shapes in the order of
  // `Shape`.
  if (shape != Shape::tetrahedron) return patterns[2 + to_int(shape)];
  // Choosing the shortest diagonal keeps the children from becoming flatter with each level.
  const auto at = [&](int k) { return elements.points[elements.cell_nodes[cell][k]]; };
  const std::array lengths = {(at(0) + at(1) - at(2) - at(3)).norm(), (at(0) + at(2) - at(1) - at(3)).norm(),
                              (at(0) + at(3) - at(1) - at(2)).norm()};
  return patterns[std::ranges::min_element(lengths) - lengths.begin()];
}

/// The average of `point_of(k)` over the nodes k that are in the mask.
template <class PointOf>
Vec3 mean_of(NodeMask mask, const PointOf& point_of) {
  Vec3 sum = Vec3::Zero();
  for (int k = 0; k < 8; ++k) {
    if ((mask >> k & 1U) != 0) sum += point_of(k);
  }
  return sum / std::popcount(mask);
}

/// The nodes that one level of refinement adds at the centres of edges, faces and cells, so that neighbouring
/// cells share them. A centre is identified by the number of nodes that it averages, and by the lowest five
/// of those.
class MidpointNodes {
 public:
  /// The entry for the centre of those `nodes` that are in the mask. It is `none` until the caller sets it.
  Node& find_or_insert(std::span<const Node> nodes, NodeMask mask) {
    std::array<int, 8> sorted{};
    sorted.fill(std::numeric_limits<int>::max());
    int count = 0;
    for (int k = 0; k < count_of(nodes); ++k) {
      if ((mask >> k & 1U) == 0) continue;
      sorted[count] = to_int(nodes[k]);
      ++count;
    }
    std::ranges::sort(sorted);
    const Key key = {count, sorted[0], sorted[1], sorted[2], sorted[3], sorted[4]};
    return nodes_.try_emplace(key, Node::none).first->second;
  }

 private:
  using Key = std::array<int, 6>;
  std::unordered_map<Key, Node, boost::hash<Key>> nodes_;
};

/// Where each cell lies in the original cell that it came from.
struct Ancestry {
  Table<Cell, Cell> original_cells;
  /// The reference coordinates of each cell's nodes in its original cell. They are sums of powers of two, and
  /// so are exact in single precision.
  Adjacency<Cell, Eigen::Vector3f> corners;
};

/// Replaces each member p of the groups by its children, first_child[p] .. first_child[p + 1] - 1.
template <class Id>
std::vector<Group<Id>> groups_of_children(std::vector<Group<Id>> groups,
                                          const std::vector<int>& first_child) {
  for (Group<Id>& group : groups) {
    std::vector<Id> members;
    for (const Id parent : group.members) {
      for (int k = first_child[to_int(parent)]; k < first_child[to_int(parent) + 1]; ++k)
        members.push_back(static_cast<Id>(k));
    }
    group.members = std::move(members);
  }
  return groups;
}

/// Divides each facet into four, using the nodes that the division of the cells has created.
void split_facets(const Elements& coarse, MidpointNodes& midpoints, Elements& fine) {
  std::vector<int> first_child{0};
  for (const int facet : coarse.facets.ids()) {
    const auto nodes = coarse.facets[facet];
    for (const std::vector<NodeMask>& child : polygon_children(nodes.size())) {
      std::vector<Node> loop;
      for (const NodeMask mask : child) {
        const Node node =
            std::has_single_bit(mask) ? nodes[std::countr_zero(mask)] : midpoints.find_or_insert(nodes, mask);
        // A facet that is not a face of any cell may lack a midpoint. Its children then match no face either.
        loop.push_back(node == Node::none ? nodes[0] : node);
      }
      fine.facets.add(loop);
      if (!coarse.facet_patches.empty()) fine.facet_patches.push_back(coarse.facet_patches[facet]);
    }
    first_child.push_back(count_of(fine.facets));
  }
  fine.surfaces = groups_of_children(coarse.surfaces, first_child);
}

/// Replaces the elements by those of the next level of refinement, and updates their ancestry.
void refine_once(Elements& elements, Ancestry& ancestry, const Placement& placement) {
  const Elements coarse = std::move(elements);
  const Ancestry parents = std::exchange(ancestry, {});
  elements = {};
  elements.origin = coarse.origin;
  elements.unit = coarse.unit;
  elements.patches_from_cad = coarse.patches_from_cad;
  elements.points = coarse.points;

  MidpointNodes midpoints;
  std::vector<ReferencePoint> added;
  std::vector<int> first_child{0};
  for (const Cell cell : coarse.shapes.ids()) {
    const auto nodes = coarse.cell_nodes[cell];
    for (const ChildCell& child : children_of(coarse, cell)) {
      std::array<Node, 8> child_nodes{};
      std::array<Eigen::Vector3f, 8> corners;
      for (std::size_t k = 0; k < child.nodes.size(); ++k) {
        const NodeMask mask = child.nodes[k];
        const Vec3 at = mean_of(mask, [&](int i) -> Vec3 { return parents.corners[cell][i].cast<double>(); });
        corners[k] = at.cast<float>();
        if (std::has_single_bit(mask)) {
          child_nodes[k] = nodes[std::countr_zero(mask)];
          continue;
        }
        Node& middle = midpoints.find_or_insert(nodes, mask);
        if (middle == Node::none) {
          middle = elements.points.add(mean_of(mask, [&](int i) { return coarse.points[nodes[i]]; }));
          added.push_back({parents.original_cells[cell], at});
        }
        child_nodes[k] = middle;
      }
      elements.add(child.shape, {child_nodes.data(), child.nodes.size()});
      ancestry.original_cells.add(parents.original_cells[cell]);
      ancestry.corners.add({corners.data(), child.nodes.size()});
    }
    first_child.push_back(count_of(elements.shapes));
  }
  if (placement) std::ranges::copy(placement(added), elements.points.begin() + count_of(coarse.points));
  elements.regions = groups_of_children(coarse.regions, first_child);
  split_facets(coarse, midpoints, elements);
}

}  // namespace

Elements refined(Elements elements, int levels, const Placement& placement) {
  if (levels == 0) return elements;
  Ancestry ancestry;
  for (const Cell cell : elements.shapes.ids()) {
    std::vector<Eigen::Vector3f> corners;
    for (const Vec3& at : reference_nodes(elements.shapes[cell])) corners.emplace_back(at.cast<float>());
    ancestry.original_cells.add(cell);
    ancestry.corners.add(corners);
  }
  for (int level = 0; level < levels; ++level) refine_once(elements, ancestry, placement);
  return elements;
}

}  // namespace barywave
