#include "mesh/refine.hpp"

#include <algorithm>
#include <bit>
#include <boost/functional/hash.hpp>
#include <unordered_map>

#include "core/errors.hpp"

namespace barywave {
namespace {

/// A node of a child, as the set of its parent's nodes whose mean it is: one bit each.
using Mean = unsigned;

struct Child {
  Shape shape;
  std::vector<Mean> nodes;
};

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

std::vector<std::vector<Mean>> polygon_children(std::size_t corners) {
  if (corners == 3) return {{1, 3, 5}, {3, 2, 6}, {5, 6, 4}, {3, 6, 5}};
  return {{1, 3, 15, 9}, {3, 2, 6, 15}, {15, 6, 4, 12}, {9, 15, 12, 8}};
}

/// The octahedron in the middle is cut along the one of its three diagonals that `diagonal` names.
std::vector<Child> tetrahedron_children(int diagonal) {
  const Shape t = Shape::tetrahedron;
  std::vector<Child> children = {
      {t, {1, 3, 5, 9}}, {t, {3, 2, 6, 10}}, {t, {5, 6, 4, 12}}, {t, {9, 10, 12, 8}}};
  const std::array<Mean, 3> ends = {3, 5, 9};
  const Mean a = ends[diagonal], b = ends[(diagonal + 1) % 3], c = ends[(diagonal + 2) % 3];
  const std::array<Mean, 4> ring = {b, c, 15 - b, 15 - c};
  for (int k = 0; k < 4; ++k) children.push_back({t, {a, 15 - a, ring[k], ring[(k + 1) % 4]}});
  return children;
}

std::vector<Child> pyramid_children() {
  std::vector<Child> children = {{Shape::pyramid, {17, 18, 20, 24, 16}},
                                 {Shape::pyramid, {24, 20, 18, 17, 15}}};
  for (unsigned k = 0; k < 4; ++k) {
    const Mean here = 1U << k, next = 1U << (k + 1) % 4, previous = 1U << (k + 3) % 4;
    children.push_back({Shape::pyramid, {here, here | next, 15, here | previous, here | 16}});
    children.push_back({Shape::tetrahedron, {here | next, 15, here | 16, next | 16}});
  }
  return children;
}

/// Prisms and hexahedra: the base's children, in two layers.
std::vector<Child> layered_children(Shape shape, unsigned corners) {
  std::vector<Child> children;
  for (const std::vector<Mean>& base : polygon_children(corners)) {
    Child lower{shape, base}, upper{shape, {}};
    for (const Mean mean : base) {
      lower.nodes.push_back(mean | mean << corners);
      upper.nodes.push_back(mean | mean << corners);
    }
    for (const Mean mean : base) upper.nodes.push_back(mean << corners);
    children.push_back(lower);
    children.push_back(upper);
  }
  return children;
}

const std::vector<Child>& children_of(const Elements& elements, Cell cell) {
  static const std::array<std::vector<Child>, 6> patterns = {
      tetrahedron_children(0), tetrahedron_children(1),           tetrahedron_children(2),
      pyramid_children(),      layered_children(Shape::prism, 3), layered_children(Shape::hexahedron, 4)};
  const Shape shape = elements.shapes[cell];
  if (shape == Shape::polyhedron)
    bad_input("{}: general polyhedra cannot be refined. Set mesh.refine = 0.", elements.origin);
  if (shape != Shape::tetrahedron) return patterns[2 + to_int(shape)];
  // The shortest diagonal keeps the children from flattening level by level.
  const auto at = [&](int k) { return elements.points[elements.cell_nodes[cell][k]]; };
  const std::array lengths = {(at(0) + at(1) - at(2) - at(3)).norm(), (at(0) + at(2) - at(1) - at(3)).norm(),
                              (at(0) + at(3) - at(1) - at(2)).norm()};
  return patterns[std::ranges::min_element(lengths) - lengths.begin()];
}

template <class PointOf>
Vec3 mean_of(Mean mean, const PointOf& point_of) {
  Vec3 sum = Vec3::Zero();
  for (int k = 0; k < 8; ++k) {
    if ((mean >> k & 1U) != 0) sum += point_of(k);
  }
  return sum / std::popcount(mean);
}

/// The new nodes of one level. The middle of an edge, a face or a cell is known by how many nodes that has,
/// and by the lowest five of them.
class Middles {
 public:
  Node& slot(std::span<const Node> nodes, Mean mean) {
    std::array<int, 8> sorted{};
    sorted.fill(std::numeric_limits<int>::max());
    int count = 0;
    for (int k = 0; k < count_of(nodes); ++k) {
      if ((mean >> k & 1U) != 0) sorted[count++] = to_int(nodes[k]);
    }
    std::ranges::sort(sorted);
    return nodes_.try_emplace({count, sorted[0], sorted[1], sorted[2], sorted[3], sorted[4]}, Node::none)
        .first->second;
  }

 private:
  using Key = std::array<int, 6>;
  std::unordered_map<Key, Node, boost::hash<Key>> nodes_;
};

/// Where each cell lies in the original cell that it came from.
struct Lineage {
  Table<Cell, Cell> roots;
  Adjacency<Cell, Eigen::Vector3f> corners;  ///< sums of powers of two, so exact in single precision
};

template <class Id>
std::vector<Group<Id>> inherited(std::vector<Group<Id>> groups, const std::vector<int>& first_child) {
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

void split_facets(const Elements& coarse, Middles& middles, Elements& fine) {
  std::vector<int> first_child{0};
  for (const int facet : coarse.facets.ids()) {
    const auto nodes = coarse.facets[facet];
    for (const std::vector<Mean>& child : polygon_children(nodes.size())) {
      std::vector<Node> loop;
      for (const Mean mean : child) {
        const Node node =
            std::has_single_bit(mean) ? nodes[std::countr_zero(mean)] : middles.slot(nodes, mean);
        loop.push_back(node == Node::none ? nodes[0] : node);  // A facet off the cells stays off them.
      }
      fine.facets.add(loop);
      if (!coarse.facet_patches.empty()) fine.facet_patches.push_back(coarse.facet_patches[facet]);
    }
    first_child.push_back(count_of(fine.facets));
  }
  fine.surfaces = inherited(coarse.surfaces, first_child);
}

void split_once(Elements& elements, Lineage& lineage, const Placement& placement) {
  const Elements coarse = std::move(elements);
  const Lineage parents = std::exchange(lineage, {});
  elements = {};
  elements.origin = coarse.origin;
  elements.unit = coarse.unit;
  elements.patches_from_cad = coarse.patches_from_cad;
  elements.points = coarse.points;

  Middles middles;
  std::vector<ReferencePoint> added;
  std::vector<int> first_child{0};
  for (const Cell cell : coarse.shapes.ids()) {
    const auto nodes = coarse.cell_nodes[cell];
    for (const Child& child : children_of(coarse, cell)) {
      std::array<Node, 8> own{};
      std::array<Eigen::Vector3f, 8> corners;
      for (std::size_t k = 0; k < child.nodes.size(); ++k) {
        const Mean mean = child.nodes[k];
        const Vec3 at = mean_of(mean, [&](int i) -> Vec3 { return parents.corners[cell][i].cast<double>(); });
        corners[k] = at.cast<float>();
        if (std::has_single_bit(mean)) {
          own[k] = nodes[std::countr_zero(mean)];
          continue;
        }
        Node& middle = middles.slot(nodes, mean);
        if (middle == Node::none) {
          middle = elements.points.add(mean_of(mean, [&](int i) { return coarse.points[nodes[i]]; }));
          added.push_back({parents.roots[cell], at});
        }
        own[k] = middle;
      }
      elements.add(child.shape, {own.data(), child.nodes.size()});
      lineage.roots.add(parents.roots[cell]);
      lineage.corners.add({corners.data(), child.nodes.size()});
    }
    first_child.push_back(count_of(elements.shapes));
  }
  if (placement) std::ranges::copy(placement(added), elements.points.begin() + count_of(coarse.points));
  elements.regions = inherited(coarse.regions, first_child);
  split_facets(coarse, middles, elements);
}

}  // namespace

Elements refined(Elements elements, int levels, const Placement& placement) {
  if (levels == 0) return elements;
  Lineage lineage;
  for (const Cell cell : elements.shapes.ids()) {
    std::vector<Eigen::Vector3f> corners;
    for (const Vec3& at : reference_nodes(elements.shapes[cell])) corners.emplace_back(at.cast<float>());
    lineage.roots.add(cell);
    lineage.corners.add(corners);
  }
  for (int level = 0; level < levels; ++level) split_once(elements, lineage, placement);
  return elements;
}

}  // namespace barywave
