#include "mesh/visible_faces.hpp"

#include "core/parallel.hpp"

namespace barywave {
namespace {

/// A face goes by its lowest node and the two beside that.
struct Sighting {
  Node low, high;
  int owner;  ///< a cell, or -1 - a facet
  int number;
};

template <class Emit>
void sight(std::span<const Node> loop, int owner, int number, const Emit& emit) {
  const std::size_t n = loop.size(), first = std::ranges::min_element(loop) - loop.begin();
  const auto [low, high] = std::minmax(loop[(first + 1) % n], loop[(first + n - 1) % n]);
  emit(loop[first], Sighting{low, high, owner, number});
}

}  // namespace

Table<Cell, int> regions_of(const Elements& elements) {
  Table<Cell, int> regions(elements.shapes.size(), -1);
  for (int k = count_of(elements.regions) - 1; k >= 0; --k) {
    for (const Cell cell : elements.regions[k].members) regions[cell] = k;
  }
  return regions;
}

VisibleFaces visible_faces_of(const Elements& elements) {
  auto sightings = group_by<Node, Sighting>(count_of(elements.points), [&](const auto& emit) {
    for (const Cell cell : elements.shapes.ids()) {
      int number = 0;
      elements.for_each_face(cell,
                             [&](std::span<const Node> loop) { sight(loop, to_int(cell), number++, emit); });
    }
    for (const int facet : elements.facets.ids()) sight(elements.facets[facet], -1 - facet, 0, emit);
  });
  parallel_for<Node>(count_of(sightings), [&](Node node) {
    std::ranges::sort(sightings[node], {},
                      [](const Sighting& s) { return std::tuple(s.low, s.high, -s.owner); });
  });
  const Table<Cell, int> regions = regions_of(elements);
  VisibleFaces outline;
  for (const Node node : sightings.ids()) {
    for (std::span<const Sighting> left = sightings[node]; !left.empty();) {
      const Sighting first = left[0];
      VisibleFaces::Side side{Cell{first.owner}, Cell::none, -1};
      for (left = left.subspan(1); !left.empty() && left[0].low == first.low && left[0].high == first.high;
           left = left.subspan(1))
        left[0].owner >= 0 ? void(side.other = Cell{left[0].owner}) : void(side.facet = -1 - left[0].owner);
      if (first.owner < 0 ||
          (side.other != Cell::none && side.facet < 0 && regions[side.cell] == regions[side.other]))
        continue;
      int number = 0;
      elements.for_each_face(side.cell, [&](std::span<const Node> loop) {
        if (number++ == first.number) outline.loops.add(loop);
      });
      outline.sides.push_back(side);
    }
  }
  return outline;
}

}  // namespace barywave
