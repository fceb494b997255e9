#include "engine/dsi/layers.hpp"

#include <map>
#include <numeric>

namespace barywave {
namespace {

/// Coordinates that differ by less than this fraction of the mesh's diagonal count as equal.
constexpr double layer_coordinate_tolerance = 1e-9;

/// Twice a place, plus a sign bit, must fit in a 32-bit integer.
constexpr double max_layer_places = 1e9;

/// Numbers the distinct values in ascending order, and returns the number of each. Values within `tolerance`
/// of their neighbour count as equal.
std::vector<int> cluster_values(const std::vector<double>& values, double tolerance) {
  std::vector<int> order(values.size()), numbers(values.size(), 0);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](int i) { return values[i]; });
  for (std::size_t k = 1; k < order.size(); ++k)
    numbers[order[k]] = numbers[order[k - 1]] + (values[order[k]] - values[order[k - 1]] > tolerance ? 1 : 0);
  return numbers;
}

/// Numbers the nodes by their distinct coordinates along `direction`.
std::vector<int> cluster_along(const Mesh& mesh, const Vec3& direction, double tolerance) {
  std::vector<double> values;
  values.reserve(mesh.points.size());
  for (const Vec3& point : mesh.points) values.push_back(direction.dot(point));
  return cluster_values(values, tolerance);
}

/// Where a column stands in the plane of the layers.
struct ColumnPosition {
  Vec3 point;                ///< its third coordinate is zero
  std::array<int, 2> ranks;  ///< of its two coordinates among the distinct ones
};

/// Sorts the columns by recursive coordinate bisection, which keeps neighbours close together in memory. The
/// other coordinate breaks ties, so all bricks of a rectangular grid have their first corner on the same
/// side.
void order_columns(const std::vector<ColumnPosition>& positions, std::span<int> columns) {
  if (columns.size() <= 1) return;
  Box box;
  for (const int column : columns) box.extend(positions[column].point);
  const int axis = box.sizes().x() >= box.sizes().y() ? 0 : 1;
  std::ranges::nth_element(columns, columns.begin() + count_of(columns) / 2, {}, [&](int column) {
    return std::pair(positions[column].ranks[axis], positions[column].ranks[1 - axis]);
  });
  order_columns(positions, columns.first(columns.size() / 2));
  order_columns(positions, columns.subspan(columns.size() / 2));
}

/// The column of each node. Nodes share one if they have the same projection along `axis`.
std::vector<int> node_columns(const Mesh& mesh, const Vec3& axis, double tolerance) {
  const Vec3 across = axis.unitOrthogonal();
  const std::vector<int> u = cluster_along(mesh, across, tolerance);
  const std::vector<int> v = cluster_along(mesh, axis.cross(across), tolerance);
  std::unordered_map<std::int64_t, int> numbers;
  std::vector<ColumnPosition> projections;
  std::vector<int> columns;
  for (int node = 0; node < count_of(u); ++node) {
    const auto [entry, is_new] =
        numbers.try_emplace(std::int64_t{u[node]} << 32 | v[node], count_of(projections));
    const Vec3& point = mesh.points[Node{node}];
    if (is_new)
      projections.push_back({Vec3(across.dot(point), axis.cross(across).dot(point), 0), {u[node], v[node]}});
    columns.push_back(entry->second);
  }
  std::vector<int> order(projections.size()), renumbered(projections.size());
  std::iota(order.begin(), order.end(), 0);
  order_columns(projections, order);
  for (int k = 0; k < count_of(order); ++k) renumbered[order[k]] = k;
  for (int& column : columns) column = renumbered[column];
  return columns;
}

/// The columns of the nodes of a cell or an edge, in ascending order, and its lowest level.
struct ColumnFootprint {
  std::array<int, 4> columns{};
  int level = 0;
};

/// The place of each cell or edge. Each distinct footprint is a column, and they are numbered in the order of
/// their first node column. Returns nothing if there are too many places.
std::optional<std::vector<int>> places_of(const std::vector<ColumnFootprint>& footprints, int node_columns,
                                          int stride) {
  std::vector<std::vector<std::array<int, 4>>> known(node_columns);
  for (const ColumnFootprint& footprint : footprints) {
    auto& distinct = known[footprint.columns[0]];
    if (index_of(distinct, footprint.columns) == count_of(distinct)) distinct.push_back(footprint.columns);
  }
  std::vector<int> first_columns{0};
  std::vector<int> places;
  for (const auto& distinct : known) first_columns.push_back(first_columns.back() + count_of(distinct));
  if (1.0 * first_columns.back() * stride > max_layer_places) return std::nullopt;
  places.reserve(footprints.size());
  for (const auto& [columns, level] : footprints)
    places.push_back((first_columns[columns[0]] + index_of(known[columns[0]], columns)) * stride + level);
  return places;
}

/// Returns nothing unless each cell has, in each of its columns, one node on its lowest level and one on the
/// next.
std::optional<std::vector<ColumnFootprint>> cell_footprints(const Mesh& mesh, const std::vector<int>& columns,
                                                            const std::vector<int>& levels) {
  std::vector<ColumnFootprint> footprints;
  for (const Cell cell : mesh.cells()) {
    std::array<std::pair<int, int>, 8> corners{};
    const int n = count_of(mesh.cell_nodes[cell]);
    for (int k = 0; k < n; ++k)
      corners[k] = {columns[to_int(mesh.cell_nodes[cell][k])], levels[to_int(mesh.cell_nodes[cell][k])]};
    std::ranges::sort(std::span(corners).first(n));
    ColumnFootprint& footprint = footprints.emplace_back(ColumnFootprint{{}, corners[0].second});
    for (int k = 0; k < n; ++k) {
      if (corners[k] != std::pair(corners[k - k % 2].first, footprint.level + k % 2)) return std::nullopt;
      footprint.columns[k / 2] = corners[k].first;
    }
  }
  return footprints;
}

/// The number of empty lanes below the lowest level for which the cells have the least state. A group of
/// cells has the PML's states in all lanes if any of them needs them, so a PML should not spill into another
/// group. `places` are those of the cells without empty lanes, and `spare_lanes` the most that fit.
int cheapest_level_shift(const Domain& domain, const std::vector<int>& places, int spare_lanes, int lanes) {
  constexpr int plain_group_cost = 1;
  constexpr int pml_group_cost = 3;  // A prism has 5 fluxes, and 9 more states in a PML.
  std::vector<int> cell_costs;
  cell_costs.reserve(places.size());
  for (const Cell cell : domain.mesh.cells())
    cell_costs.push_back(domain.in_pml(cell) ? pml_group_cost : plain_group_cost);
  std::vector<std::int64_t> costs;
  for (int shift = 0; shift <= spare_lanes; ++shift) {
    std::vector<int> group_costs((std::ranges::max(places) + shift) / lanes + 1, 0);
    for (std::size_t cell = 0; cell < places.size(); ++cell) {
      int& cost = group_costs[(places[cell] + shift) / lanes];
      cost = std::max(cost, cell_costs[cell]);
    }
    costs.push_back(std::accumulate(group_costs.begin(), group_costs.end(), std::int64_t{0}));
  }
  return static_cast<int>(std::ranges::min_element(costs) - costs.begin());
}

/// The layers along one axis, or nothing if the mesh is not extruded along it.
std::optional<Layers> layers_along(const Domain& domain, const Vec3& axis, int lanes) {
  const Mesh& mesh = domain.mesh;
  const double tolerance = layer_coordinate_tolerance * mesh.bounds().diagonal().norm();
  const std::vector<int> levels = cluster_along(mesh, axis, tolerance);
  const std::vector<int> columns = node_columns(mesh, axis, tolerance);
  const int stride = (std::ranges::max(levels) + lanes) / lanes * lanes;
  const int count = std::ranges::max(columns) + 1;
  const auto footprints = cell_footprints(mesh, columns, levels);
  if (!footprints) return std::nullopt;
  std::vector<ColumnFootprint> edge_footprints;
  for (const auto& [a, b] : mesh.edge_nodes) {
    const auto [low, high] = std::minmax(columns[to_int(a)], columns[to_int(b)]);
    edge_footprints.push_back({{low, high}, std::min(levels[to_int(a)], levels[to_int(b)])});
  }
  auto cells = places_of(*footprints, count, stride);
  auto edges = places_of(edge_footprints, count, stride);
  if (!cells || !edges) return std::nullopt;
  const int shift = cheapest_level_shift(domain, *cells, stride - 1 - std::ranges::max(levels), lanes);
  for (int& place : *cells) place += shift;
  for (int& place : *edges) place += shift;

  const int places = (std::ranges::max(*cells) / stride + 1) * stride;
  Layers layers{stride, {}, {cells->begin(), cells->end()}, {}, 1.0 * count_of(*cells) / places};
  for (int node = 0; node < count_of(levels); ++node)
    layers.nodes.add(columns[node] * stride + levels[node] + shift);
  // Several edges may share a place only if all are metal, and so carry no field.
  enum class Occupant : char { none, metal, field };
  std::vector<Occupant> occupants(std::ranges::max(*edges) + 1, Occupant::none);
  for (const Edge edge : mesh.edges()) {
    const int place = (*edges)[to_int(edge)];
    const bool is_metal = domain.metal_edges[edge];
    const bool may_share = is_metal && occupants[place] == Occupant::metal;
    if (occupants[place] != Occupant::none && !may_share) return std::nullopt;
    occupants[place] = is_metal ? Occupant::metal : Occupant::field;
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
  // The candidate axes are edges from node 0 of one cell: to node 3 of a prism, or to nodes 4, 1 and 3 of a
  // hexahedron.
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
