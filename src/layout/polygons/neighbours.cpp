#include "layout/polygons/neighbours.hpp"

#include "core/disjoint_sets.hpp"

namespace barywave {

Box box_in_space(const Box2& box) {
  return {Vec3(box.min().x(), box.min().y(), 0), Vec3(box.max().x(), box.max().y(), 0)};
}

BoxIndex index_of_bounds(const Polygons& polygons) {
  std::vector<Box> boxes;
  boxes.reserve(polygons.size());
  for (const Polygon& polygon : polygons) boxes.push_back(box_in_space(bounds_of(polygon.outer)));
  return BoxIndex(boxes);
}

std::vector<std::vector<int>> neighbour_groups(const Polygons& polygons, double distance,
                                               const std::function<bool(int, int)>& are_linked) {
  const int count = static_cast<int>(polygons.size());
  const BoxIndex index = index_of_bounds(polygons);
  DisjointSets sets(count);
  for (int one = 0; one < count; ++one)
    for (const int other : index.near(box_in_space(bounds_of(polygons[one].outer)), distance))
      if (other > one && are_linked(one, other)) sets.join(one, other);
  std::vector<std::vector<int>> groups(count);
  for (int one = 0; one < count; ++one) groups[sets.root(one)].push_back(one);
  std::erase_if(groups, [](const std::vector<int>& group) { return group.empty(); });
  return groups;
}

}  // namespace barywave
