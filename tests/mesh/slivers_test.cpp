// Tests that `thicken_slivers` moves an interior node to its optimum and leaves the boundary fixed.
#include "mesh/slivers.hpp"

#include <gtest/gtest.h>

#include "core/vectors.hpp"

namespace barywave::test {
namespace {

TEST(Slivers, AnInteriorNodeMovesToTheCentreOfARegularTetrahedron) {
  Elements elements;
  elements.points = {Vec3(1, 1, 1), Vec3(1, -1, -1), Vec3(-1, -1, 1), Vec3(-1, 1, -1),
                     Vec3(-0.3, -0.3, -0.3)};
  const auto corners = elements.points;
  for (int left_out = 0; left_out < 4; ++left_out) {
    std::vector<Node> nodes = {Node{0}, Node{1}, Node{2}, Node{3}};
    elements.facets.add(
        std::vector{nodes[(left_out + 1) % 4], nodes[(left_out + 2) % 4], nodes[(left_out + 3) % 4]});
    nodes[left_out] = Node{4};
    elements.add(Shape::tetrahedron, nodes);
  }
  orient_cells(elements);
  thicken_slivers(elements);
  EXPECT_LT(elements.points[Node{4}].norm(), 0.03);
  EXPECT_TRUE(std::equal(corners.begin(), corners.end() - 1, elements.points.begin()));
}

}  // namespace
}  // namespace barywave::test
