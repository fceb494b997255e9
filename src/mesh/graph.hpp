#pragma once

#include <utility>
#include <vector>

/// The graph algorithms that the mesh needs, kept apart so that one file compiles Boost.Graph.
namespace barywave {

using Links = std::vector<std::pair<int, int>>;

/// The vertices in an order that keeps linked ones close (Cuthill-McKee).
std::vector<int> banded_order(int vertices, const Links& links);

/// For each vertex, one of `parts` parts of nearly equal weight with few links between them (METIS). Links
/// are distinct.
std::vector<int> balanced_parts(std::vector<int> weights, const Links& links, int parts);

/// For each vertex, the number of its connected component.
std::vector<int> components(int vertices, const Links& links);

}  // namespace barywave
