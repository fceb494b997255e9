#include "mesh/slivers.hpp"

#include <limits>

#include "core/vectors.hpp"

namespace barywave {
namespace {

double stiffness_of(const Elements& elements, Cell cell) {
  const auto nodes = elements.cell_nodes[cell];
  return stiffness_of_tetrahedron(elements.points, {nodes[0], nodes[1], nodes[2], nodes[3]});
}

/// Moves one node to reduce the stiffness of the cells `around` it, of which `stiffest` is the largest. It
/// uses a compass search: try a step each way along each axis, keep those that help, and shrink the step. The
/// cost is the sum of the fourth powers, which the worst cells dominate, but which is smoother than their
/// maximum.
void relax_node(Elements& elements, Node node, std::span<const Cell> around, double stiffest) {
  const auto cost = [&] {
    double sum = 0;
    for (const Cell cell : around) sum += square(square(stiffness_of(elements, cell) / stiffest));
    return sum;
  };
  Vec3& point = elements.points[node];
  constexpr int search_rounds = 6;
  constexpr double step_reduction = 0.6;
  double best = cost();
  double step = 1 / std::sqrt(stiffest);  // about the smallest height
  for (int round = 0; round < search_rounds; ++round) {
    for (int axis = 0; axis < 3; ++axis) {
      for (const double move : {step, -step}) {
        const Vec3 before = point;
        point[axis] += move;
        const double trial = cost();
        if (trial < best) {
          best = trial;
        } else {
          point = before;
        }
      }
    }
    step *= step_reduction;
  }
}

}  // namespace

double stiffness_of_tetrahedron(const Table<Node, Vec3>& points, const std::array<Node, 4>& nodes) {
  Mat3 edge_vectors;
  for (int k = 0; k < 3; ++k) edge_vectors.col(k) = points[nodes[k + 1]] - points[nodes[0]];
  if (!(edge_vectors.determinant() > 0)) return std::numeric_limits<double>::infinity();
  // The rows are the gradients of three barycentric coordinates, and the fourth gradient is minus their sum.
  // The length of each is 1 / height.
  const Mat3 gradients = edge_vectors.inverse();
  return gradients.squaredNorm() + gradients.colwise().sum().squaredNorm();
}

void thicken_slivers(Elements& elements) {
  if (std::ranges::count(elements.shapes, Shape::tetrahedron) != count_of(elements.shapes)) return;
  const auto cells_at = group_by<Node, Cell>(count_of(elements.points), [&](const auto& emit) {
    for (const Cell cell : elements.shapes.ids()) {
      for (const Node node : elements.cell_nodes[cell]) emit(node, cell);
    }
  });
  constexpr int passes = 5;
  // A pass moves the nodes whose stiffness is within this factor of the worst.
  constexpr double stiffness_range = 6;
  for (int pass = 0; pass < passes; ++pass) {
    // The stiffness of a node is that of its worst cell, or zero if the node is fixed.
    Table<Node, double> stiffness(elements.points.size(), 0);
    for (const Cell cell : elements.shapes.ids()) {
      const double cell_stiffness = stiffness_of(elements, cell);
      for (const Node node : elements.cell_nodes[cell])
        stiffness[node] = std::max(stiffness[node], cell_stiffness);
    }
    for (const Node node : elements.facets.values()) stiffness[node] = 0;
    const double stiffest = std::ranges::max(stiffness);
    if (!std::isfinite(stiffest)) return;
    for (const Node node : elements.points.ids()) {
      if (stiffness[node] > stiffest / stiffness_range)
        relax_node(elements, node, cells_at[node], stiffness[node]);
    }
  }
}

}  // namespace barywave
