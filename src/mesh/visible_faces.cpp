#include "mesh/visible_faces.hpp"

#include "core/parallel.hpp"

namespace barywave {
namespace {

/// One occurrence of a face, in a cell or as a facet. A face is identified by its lowest node, under which
/// its occurrences are grouped, and by the two neighbours of that node in its loop.
struct FaceOccurrence {
  Node lower_neighbour;
  Node higher_neighbour;
  int owner;         ///< the cell, or -1 - k for facet k
  int face_in_cell;  ///< the position among the cell's faces

  bool is_facet() const { return owner < 0; }
  bool is_same_face(const FaceOccurrence& other) const {
    return lower_neighbour == other.lower_neighbour && higher_neighbour == other.higher_neighbour;
  }
};

template <class Emit>
void emit_occurrence(std::span<const Node> loop, int owner, int face_in_cell, const Emit& emit) {
  const std::size_t n = loop.size();
  const std::size_t lowest = std::ranges::min_element(loop) - loop.begin();
  const auto [lower, higher] = std::minmax(loop[(lowest + 1) % n], loop[(lowest + n - 1) % n]);
  emit(loop[lowest], FaceOccurrence{lower, higher, owner, face_in_cell});
}

/// All the occurrences of faces, grouped by lowest node. Those of one face are consecutive, with the cells
/// first.
Adjacency<Node, FaceOccurrence> sorted_face_occurrences(const Elements& elements) {
  auto occurrences = group_by<Node, FaceOccurrence>(count_of(elements.points), [&](const auto& emit) {
    for (const Cell cell : elements.shapes.ids()) {
      int face_in_cell = 0;
      elements.for_each_face(cell, [&](std::span<const Node> loop) {
        emit_occurrence(loop, to_int(cell), face_in_cell, emit);
        ++face_in_cell;
      });
    }
    for (const int facet : elements.facets.ids())
      emit_occurrence(elements.facets[facet], -1 - facet, 0, emit);
  });
  const auto sort_key = [](const FaceOccurrence& face) {
    return std::tuple(face.lower_neighbour, face.higher_neighbour, -face.owner);
  };
  parallel_for<Node>(count_of(occurrences),
                     [&](Node node) { std::ranges::sort(occurrences[node], {}, sort_key); });
  return occurrences;
}

/// Adds a face, given by all its occurrences, to `visible` unless it is hidden inside a region.
void add_if_visible(const Elements& elements, const Table<Cell, int>& regions,
                    std::span<const FaceOccurrence> occurrences, VisibleFaces& visible) {
  const FaceOccurrence& first = occurrences.front();
  if (first.is_facet()) return;  // No cell has this face.
  VisibleFaces::Side side{Cell{first.owner}, Cell::none, -1};
  for (const FaceOccurrence& occurrence : occurrences.subspan(1)) {
    if (occurrence.is_facet()) {
      side.facet = -1 - occurrence.owner;
    } else {
      side.other = Cell{occurrence.owner};
    }
  }
  const bool hidden = side.other != Cell::none && side.facet < 0 && regions[side.cell] == regions[side.other];
  if (hidden) return;
  int face_in_cell = 0;
  elements.for_each_face(side.cell, [&](std::span<const Node> loop) {
    if (face_in_cell == first.face_in_cell) visible.loops.add(loop);
    ++face_in_cell;
  });
  visible.sides.push_back(side);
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
  const Adjacency<Node, FaceOccurrence> occurrences = sorted_face_occurrences(elements);
  const Table<Cell, int> regions = regions_of(elements);
  VisibleFaces visible;
  for (const Node node : occurrences.ids()) {
    std::span<const FaceOccurrence> remaining = occurrences[node];
    while (!remaining.empty()) {
      std::size_t count = 1;
      while (count < remaining.size() && remaining[count].is_same_face(remaining[0])) ++count;
      add_if_visible(elements, regions, remaining.first(count), visible);
      remaining = remaining.subspan(count);
    }
  }
  return visible;
}

}  // namespace barywave
