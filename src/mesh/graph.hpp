// The graph algorithms that meshes need: bandwidth reduction, partitioning and connected components. They are
// kept together so that only one source file compiles Boost.Graph.
#pragma once

#include <utility>
#include <vector>

namespace barywave {

/// The edges of an undirected graph, as pairs of vertices. Vertices are numbered from 0.
using Links = std::vector<std::pair<int, int>>;

/// The vertices in Cuthill-McKee order, which keeps linked vertices close together.
std::vector<int> cuthill_mckee_order(int vertices, const Links& links);

/// Partitions a graph with METIS into `parts` parts of nearly equal total weight, with few links between
/// them. Returns the part of each vertex. No link may be listed twice. A graph with fewer than two vertices
/// for each part is put wholly in part 0.
std::vector<int> partition_graph(std::vector<int> weights, const Links& links, int parts);

/// For each vertex, the number of its connected component.
std::vector<int> components(int vertices, const Links& links);

}  // namespace barywave
