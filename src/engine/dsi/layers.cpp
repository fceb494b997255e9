#include "engine/dsi/layers.hpp"

#include <map>
#include <numeric>

namespace barywave {
namespace {

/// Numbers the distinct values from the lowest. Those within `slack` of the next are one.
std::vector<int> cluster(const std::vector<double>& values, double slack) {
  std::vector<int> order(values.size()), numbers(values.size(), 0);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](int i) { return values[i]; });
  for (std::size_t k = 1; k < order.size(); ++k)
    numbers[order[k]] = numbers[order[k - 1]] + (values[order[k]] - values[order[k - 1]] > slack ? 1 : 0);
  return numbers;
}

std::vector<int> cluster_along(const Mesh& mesh, const Vec3& direction, double slack) {
  std::vector<double> values;
  values.reserve(mesh.points.size());
  for (const Vec3& point : mesh.points) values.push_back(direction.dot(point));
  return cluster(values, slack);
}

/// Halves the points across their longest extent again and again, which keeps neighbours near in memory.
void order_columns(const std::vector<Vec3>& points, std::span<int> columns) {
  if (columns.size() <= 2) return;
  Box box;
  for (const int column : columns) box.extend(points[column]);
  int axis = 0;
  box.sizes().maxCoeff(&axis);
  std::ranges::nth_element(columns, columns.begin() + count_of(columns) / 2, {},
                           [&](int column) { return points[column][axis]; });
  order_columns(points, columns.first(columns.size() / 2));
  order_columns(points, columns.subspan(columns.size() / 2));
}

std::vector<int> node_columns(const Mesh& mesh, const Vec3& axis, double slack) {
  const Vec3 across = axis.unitOrthogonal();
  const std::vector<int> u = cluster_along(mesh, across, slack),
                         v = cluster_along(mesh, axis.cross(across), slack);
  std::unordered_map<std::int64_t, int> numbers;
  std::vector<Vec3> feet;
  std::vector<int> columns;
  for (int node = 0; node < count_of(u); ++node) {
    const auto [entry, is_new] = numbers.try_emplace(std::int64_t{u[node]} << 32 | v[node], count_of(feet));
    if (is_new) feet.emplace_back(mesh.points[Node{node}] - axis.dot(mesh.points[Node{node}]) * axis);
    columns.push_back(entry->second);
  }
  std::vector<int> order(feet.size()), renamed(feet.size());
  std::iota(order.begin(), order.end(), 0);
  order_columns(feet, order);
  for (int k = 0; k < count_of(order); ++k) renamed[order[k]] = k;
  for (int& column : columns) column = renamed[column];
  return columns;
}

/// The columns that something stands on, in ascending order, and its lowest level.
struct Footing {
  std::array<int, 4> columns{};
  int level = 0;
};

/// Returns the places, with the columns numbered in the order of their footings. Nothing if there are too
/// many.
std::optional<std::vector<int>> places_of(const std::vector<Footing>& footings, int node_columns,
                                          int stride) {
  std::vector<std::vector<std::array<int, 4>>> known(node_columns);
  for (const Footing& footing : footings) {
    auto& own = known[footing.columns[0]];
    if (index_of(own, footing.columns) == count_of(own)) own.push_back(footing.columns);
  }
  std::vector<int> firsts{0}, places;
  for (const auto& own : known) firsts.push_back(firsts.back() + count_of(own));
  if (1.0 * firsts.back() * stride > 1e9) return std::nullopt;
  places.reserve(footings.size());
  for (const auto& [columns, level] : footings)
    places.push_back((firsts[columns[0]] + index_of(known[columns[0]], columns)) * stride + level);
  return places;
}

std::optional<std::vector<Footing>> cell_footings(const Mesh& mesh, const std::vector<int>& columns,
                                                  const std::vector<int>& levels) {
  std::vector<Footing> footings;
  for (const Cell cell : mesh.cells()) {
    std::array<std::pair<int, int>, 8> corners{};
    const int n = count_of(mesh.cell_nodes[cell]);
    for (int k = 0; k < n; ++k)
      corners[k] = {columns[to_int(mesh.cell_nodes[cell][k])], levels[to_int(mesh.cell_nodes[cell][k])]};
    std::ranges::sort(std::span(corners).first(n));
    Footing& footing = footings.emplace_back(Footing{{}, corners[0].second});
    for (int k = 0; k < n; ++k) {
      if (corners[k] != std::pair(corners[k - k % 2].first, footing.level + k % 2)) return std::nullopt;
      footing.columns[k / 2] = corners[k].first;
    }
  }
  return footings;
}

std::optional<Layers> layers_along(const Domain& domain, const Vec3& axis, int lanes) {
  const Mesh& mesh = domain.mesh;
  const double slack = 1e-9 * mesh.bounds().diagonal().norm();
  const std::vector<int> levels = cluster_along(mesh, axis, slack), columns = node_columns(mesh, axis, slack);
  const int stride = (std::ranges::max(levels) + lanes) / lanes * lanes,
            count = std::ranges::max(columns) + 1;
  const auto footings = cell_footings(mesh, columns, levels);
  if (!footings) return std::nullopt;
  std::vector<Footing> edge_footings;
  for (const auto& [a, b] : mesh.edge_nodes) {
    const auto [low, high] = std::minmax(columns[to_int(a)], columns[to_int(b)]);
    edge_footings.push_back({{low, high}, std::min(levels[to_int(a)], levels[to_int(b)])});
  }
  const auto cells = places_of(*footings, count, stride), edges = places_of(edge_footings, count, stride);
  if (!cells || !edges) return std::nullopt;

  const int places = (std::ranges::max(*cells) / stride + 1) * stride;
  Layers layers{stride, {}, {cells->begin(), cells->end()}, {}, 1.0 * count_of(*cells) / places};
  for (int node = 0; node < count_of(levels); ++node) layers.nodes.add(columns[node] * stride + levels[node]);
  std::vector<char> takers(std::ranges::max(*edges) + 1, 0);  // 1 for metal, 2 for a field
  for (const Edge edge : mesh.edges()) {
    const int place = (*edges)[to_int(edge)], own = domain.metal_edges[edge] ? 1 : 2;
    if (std::exchange(takers[place], own) + own > 2) return std::nullopt;
    layers.edges.emplace_back(
        place, layers.nodes[mesh.edge_nodes[edge][1]] - layers.nodes[mesh.edge_nodes[edge][0]]);
  }
  return layers;
}

}  // namespace

std::optional<Layers> find_layers(const Domain& domain, int lanes) {
  const Mesh& mesh = domain.mesh;
  if (std::ranges::any_of(mesh.shapes,
                          [](Shape shape) { return shape != Shape::prism && shape != Shape::hexahedron; }))
    return std::nullopt;
  // A prism has one axis, and a hexahedron three that it might be extruded along.
  const int prism = index_of(std::span(mesh.shapes.data(), mesh.shapes.size()), Shape::prism);
  const bool has_prism = prism < count_of(mesh.shapes);
  const auto nodes = mesh.cell_nodes[Cell{has_prism ? prism : 0}];
  std::optional<Layers> best;
  for (const int end : has_prism ? std::vector{3} : std::vector{4, 1, 3}) {
    std::optional<Layers> layers =
        layers_along(domain, (mesh.points[nodes[end]] - mesh.points[nodes[0]]).normalized(), lanes);
    if (layers && (!best || layers->filling > best->filling)) best = std::move(layers);
  }
  return best;
}

}  // namespace barywave
