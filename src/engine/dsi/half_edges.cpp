#include "engine/dsi/half_edges.hpp"

#include "core/parallel.hpp"

namespace barywave {
namespace {

/// Two halves have the same loss if their rates differ by no more than this fraction, which is round-off.
constexpr double half_edge_rate_tolerance = 1e-11;

/// Stands for the conductance matrix among the numbers of the admittances.
constexpr int constant_conductance = -1;

bool is_uncoupled_row(const Matrix& matrix, int row) {
  for (int other = 0; other < matrix.rows(); ++other) {
    if (other != row && matrix(other, row) != 0) return false;
  }
  return true;
}

/// Calls `visit(number, matrix)` for a node's conductance matrix and for the weights of its admittances.
template <class Visit>
void for_each_loss_matrix(const SymmetricOperators& operators, Node node, const Visit& visit) {
  if (operators.conductance.contains(node)) visit(constant_conductance, operators.conductance.at(node));
  if (!operators.loadings.contains(node)) return;
  for (const auto& [number, weight] : operators.loadings.at(node)) visit(number, weight);
}

/// The capacitances of the two halves of each edge, or zero for a half that is coupled to another.
std::vector<std::array<double, 2>> uncoupled_capacitances(const Mesh& mesh,
                                                          const SymmetricOperators& operators) {
  std::vector<std::array<double, 2>> capacitances(mesh.edge_nodes.size());
  parallel_for<Node>(count_of(mesh.points), [&](Node node) {
    const auto edges = operators.nodes.members(to_int(node));
    const Matrix capacitance = operators.nodes.matrix(to_int(node));
    for (int row = 0; row < count_of(edges); ++row) {
      bool is_uncoupled = is_uncoupled_row(capacitance, row);
      for_each_loss_matrix(operators, node, [&](int, const Matrix& matrix) {
        is_uncoupled = is_uncoupled && is_uncoupled_row(matrix, row);
      });
      const int end = index_of(mesh.edge_nodes[Edge{edges[row]}], node);
      if (is_uncoupled) capacitances[edges[row]][end] = capacitance(row, row);
    }
  });
  return capacitances;
}

/// The nonzero losses of one half of an edge, divided by its capacitance, by the number of the admittance.
std::map<int, double> half_edge_rates(const SymmetricOperators& operators, Node node, int edge,
                                      double capacitance) {
  std::map<int, double> rates;
  for_each_loss_matrix(operators, node, [&](int number, const Matrix& matrix) {
    const int row = index_of(operators.nodes.members(to_int(node)), edge);
    if (matrix(row, row) != 0) rates[number] = matrix(row, row) / capacitance;
  });
  return rates;
}

}  // namespace

std::vector<double> half_edge_voltage_fractions(const Mesh& mesh, const SymmetricOperators& operators) {
  const std::vector<std::array<double, 2>> capacitances = uncoupled_capacitances(mesh, operators);
  const auto is_same_rate = [](const auto& a, const auto& b) {
    return a.first == b.first &&
           std::abs(a.second - b.second) <= half_edge_rate_tolerance * std::abs(a.second);
  };
  std::vector<double> fractions(capacitances.size(), 0);
  parallel_for(count_of(fractions), [&](int edge) {
    const auto [first, second] = capacitances[edge];
    if (first == 0 || second == 0) return;
    const auto [from, to] = mesh.edge_nodes[Edge{edge}];
    if (std::ranges::equal(half_edge_rates(operators, from, edge, first),
                           half_edge_rates(operators, to, edge, second), is_same_rate))
      fractions[edge] = second / (first + second);
  });
  return fractions;
}

}  // namespace barywave
