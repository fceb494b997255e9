#include "mesh/graph.hpp"
#include "core/errors.hpp"
#include "core/ids.hpp"

#include <metis.h>
#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/graph/connected_components.hpp>
#include <boost/graph/cuthill_mckee_ordering.hpp>

namespace barywave {
namespace {

using Graph = boost::adjacency_list<boost::vecS, boost::vecS, boost::undirectedS>;

/// A graph in compressed sparse row form. Each link is stored as two directed arcs.
using CompressedGraph = boost::compressed_sparse_row_graph<boost::directedS, boost::no_property,
                                                           boost::no_property, boost::no_property, int>;

CompressedGraph make_compressed_graph(int vertices, const Links& links) {
  Links arcs;
  arcs.reserve(2 * links.size());
  for (const auto& [a, b] : links) arcs.insert(arcs.end(), {{a, b}, {b, a}});
  return {boost::edges_are_unsorted_multi_pass, arcs.begin(), arcs.end(), vertices};
}

}  // namespace

std::vector<int> cuthill_mckee_order(int vertices, const Links& links) {
  const CompressedGraph graph = make_compressed_graph(vertices, links);
  std::vector<boost::default_color_type> colours(vertices);
  std::vector<int> order(vertices);
  const auto colour_map =
      boost::make_iterator_property_map(colours.begin(), boost::get(boost::vertex_index, graph));
  boost::cuthill_mckee_ordering(graph, order.begin(), colour_map, boost::make_out_degree_map(graph));
  return order;
}

std::vector<int> partition_graph(std::vector<int> weights, const Links& links, int parts) {
  static_assert(std::is_same_v<idx_t, int>);
  int vertices = count_of(weights);
  std::vector<int> result(vertices, 0);
  if (vertices < 2 * parts) return result;
  auto neighbours = group_by<int, int>(vertices, [&](const auto& emit) {
    for (const auto& [a, b] : links) {
      emit(a, b);
      emit(b, a);
    }
  });
  std::vector<int> offsets;
  for (int vertex = 0; vertex <= vertices; ++vertex)
    offsets.push_back(static_cast<int>(neighbours.first(vertex)));
  int weights_per_vertex = 1;
  int links_cut = 0;
  const int status = METIS_PartGraphRecursive(&vertices, &weights_per_vertex, offsets.data(),
                                              neighbours.values().data(), weights.data(), nullptr, nullptr,
                                              &parts, nullptr, nullptr, nullptr, &links_cut, result.data());
  if (status != METIS_OK) run_failed("METIS could not divide the mesh among {} ranks. Use fewer.", parts);
  return result;
}

std::vector<int> components(int vertices, const Links& links) {
  const Graph graph(links.begin(), links.end(), vertices);
  std::vector<int> component(vertices);
  if (vertices > 0) boost::connected_components(graph, component.data());
  return component;
}

}  // namespace barywave
