#include "mesh/slivers.hpp"

#include <limits>

#include "core/vectors.hpp"

namespace barywave {
namespace {

Mat3 spans_of(const Elements& elements, Cell cell) {
  const auto nodes = elements.cell_nodes[cell];
  Mat3 spans;
  for (int k = 0; k < 3; ++k) spans.col(k) = elements.points[nodes[k + 1]] - elements.points[nodes[0]];
  return spans;
}

/// The sum of one over the squares of the four heights, with which the cell's fastest mode grows. Infinite
/// for a cell that is flat or inside out.
double stiffness_of(const Elements& elements, Cell cell) {
  const Mat3 spans = spans_of(elements, cell);
  if (!(spans.determinant() > 0)) return std::numeric_limits<double>::infinity();
  const Mat3 gradients = spans.inverse();
  return gradients.squaredNorm() + gradients.colwise().sum().squaredNorm();
}

/// A compass search. The high power lets the worst cells count, and is smoother than their maximum.
void relax_node(Elements& elements, Node node, std::span<const Cell> around, double stiffest) {
  const auto cost = [&] {
    double sum = 0;
    for (const Cell cell : around) sum += square(square(stiffness_of(elements, cell) / stiffest));
    return sum;
  };
  Vec3& point = elements.points[node];
  double best = cost(), step = 1 / std::sqrt(stiffest);
  for (int round = 0; round < 6; ++round, step *= 0.6) {
    for (int way = 0; way < 6; ++way) {
      const Vec3 before = point;
      point[way / 2] += way % 2 == 0 ? step : -step;
      if (const double found = cost(); found < best) {
        best = found;
      } else {
        point = before;
      }
    }
  }
}

}  // namespace

void thicken_slivers(Elements& elements) {
  if (std::ranges::count(elements.shapes, Shape::tetrahedron) != count_of(elements.shapes)) return;
  const auto cells_at = group_by<Node, Cell>(count_of(elements.points), [&](const auto& emit) {
    for (const Cell cell : elements.shapes.ids()) {
      for (const Node node : elements.cell_nodes[cell]) emit(node, cell);
    }
  });
  for (int pass = 0; pass < 5; ++pass) {
    Table<Node, double> stiffness(elements.points.size(), 0);
    for (const Cell cell : elements.shapes.ids()) {
      const double own = stiffness_of(elements, cell);
      for (const Node node : elements.cell_nodes[cell]) stiffness[node] = std::max(stiffness[node], own);
    }
    for (const Node node : elements.facets.values()) stiffness[node] = 0;
    const double stiffest = std::ranges::max(stiffness);
    if (!std::isfinite(stiffest)) return;
    for (const Node node : elements.points.ids()) {
      if (stiffness[node] > stiffest / 6) relax_node(elements, node, cells_at[node], stiffness[node]);
    }
  }
}

}  // namespace barywave
