#include "mesh/graph.hpp"

#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/connected_components.hpp>
#include <boost/graph/cuthill_mckee_ordering.hpp>

namespace barywave {
namespace {

using Graph = boost::adjacency_list<boost::vecS, boost::vecS, boost::undirectedS>;

/// Each link stored as two arcs: half the memory of `Graph`, which also keeps a list of all its edges.
using Arcs = boost::adjacency_list<boost::vecS, boost::vecS, boost::directedS>;

}  // namespace

std::vector<int> banded_order(int vertices, const Links& links) {
  Arcs graph(vertices);
  for (const auto& [a, b] : links) {
    boost::add_edge(a, b, graph);
    boost::add_edge(b, a, graph);
  }
  std::vector<boost::default_color_type> colours(vertices);
  std::vector<int> order(vertices);
  const auto colour_map =
      boost::make_iterator_property_map(colours.begin(), boost::get(boost::vertex_index, graph));
  boost::cuthill_mckee_ordering(graph, order.begin(), colour_map, boost::make_out_degree_map(graph));
  return order;
}

std::vector<int> components(int vertices, const Links& links) {
  const Graph graph(links.begin(), links.end(), vertices);
  std::vector<int> component(vertices);
  if (vertices > 0) boost::connected_components(graph, component.data());
  return component;
}

}  // namespace barywave
