#include "layout/cut_out/conductors.hpp"

#include "core/disjoint_sets.hpp"
#include "core/ids.hpp"
#include "layout/polygons/booleans.hpp"
#include "layout/polygons/edge_index.hpp"

namespace barywave {
namespace {

/// The islands of a layer that a polygon overlaps.
std::set<int> islands_under(const Polygon& polygon, const Polygons& islands, const EdgeIndex& index) {
  std::set<int> found;
  for (const PolygonEdge* edge : index.near(bounds_of(polygon.outer), 0)) found.insert(edge->polygon);
  const int around = index.polygon_at(polygon.outer.front());
  if (around >= 0 && !found.contains(around)) return {around};
  std::erase_if(found, [&](int island) { return intersection({polygon}, {islands[island]}).empty(); });
  return found;
}

}  // namespace

std::vector<IslandId> Conductors::touching(const IslandId& island) const {
  std::vector<IslandId> others;
  for (auto contact = contacts.lower_bound({island, {}});
       contact != contacts.end() && contact->first == island; ++contact)
    others.push_back(contact->second);
  return others;
}

Conductors find_conductors(const CutOut& cut) {
  const std::vector<MetalLayer>& layers = cut.layers;
  std::vector<int> first_numbers = {0};
  for (const MetalLayer& layer : layers)
    first_numbers.push_back(first_numbers.back() + count_of(layer.islands));
  DisjointSets sets(first_numbers.back());
  Conductors conductors;
  for (int layer = 0; layer < count_of(layers); ++layer) {
    const EdgeIndex index(layers[layer].islands);
    for (int other = layer + 1; other < count_of(layers); ++other) {
      if (layers[layer].distance_to(layers[other]) > 0) continue;
      for (int island = 0; island < count_of(layers[other].islands); ++island) {
        for (const int under : islands_under(layers[other].islands[island], layers[layer].islands, index)) {
          sets.join(first_numbers[layer] + under, first_numbers[other] + island);
          conductors.contacts.insert({{layer, under}, {other, island}});
          conductors.contacts.insert({{other, island}, {layer, under}});
        }
      }
    }
  }
  double largest_area = area_of(cut.board) / 2;
  for (int layer = 0; layer < count_of(layers); ++layer) {
    std::vector<int>& numbers = conductors.by_island.emplace_back();
    for (const Polygon& island : layers[layer].islands) {
      numbers.push_back(sets.root(first_numbers[layer] + count_of(numbers)));
      if (area_of(island) < largest_area) continue;
      largest_area = area_of(island);
      conductors.ground = numbers.back();
    }
  }
  return conductors;
}

}  // namespace barywave
