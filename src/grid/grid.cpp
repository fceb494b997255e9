#include "grid/grid.hpp"

#include <algorithm>

namespace barywave {

Grid::Grid(GridLines lines, LengthUnit unit)
    : lines_(std::move(lines)),
      unit_(std::move(unit)),
      cells_(count_of(lines_[0]) - 1, count_of(lines_[1]) - 1, count_of(lines_[2]) - 1),
      cell_media_(node_count(), 0),
      marked_(node_count(), false) {}

int Grid::cell_along(int axis, double coordinate) const {
  return std::clamp(
      static_cast<int>(std::ranges::upper_bound(lines_[axis], coordinate) - lines_[axis].begin()) - 1, 0,
      cells_[axis] - 1);
}

double Grid::mean_width(int axis, int line) const {
  return (width(axis, std::max(line - 1, 0)) + width(axis, std::min(line, cells_[axis] - 1))) / 2;
}

void Grid::shorten(const GridItem& edge, double share) {
  if (share >= free_length(edge)) return;
  marked_[node_id(edge.node)] = true;
  free_lengths_[id(edge)] = share;
}

void Grid::set_free_area(const GridItem& face, double share) {
  marked_[node_id(face.node)] = true;
  free_areas_[id(face)] = share;
}

void Grid::scale_permittance(const GridItem& edge, double factor) {
  marked_[node_id(edge.node)] = true;
  permittance_factors_.try_emplace(id(edge), 1).first->second *= factor;
}

void Grid::scale_reluctance(const GridItem& face, double factor) {
  marked_[node_id(face.node)] = true;
  reluctance_factors_.try_emplace(id(face), 1).first->second *= factor;
}

void Grid::load(const GridItem& item, bool electric, const Loading& loading) {
  marked_[node_id(item.node)] = true;
  (electric ? edge_loadings : face_loadings)[id(item)].push_back(loading);
}

std::array<GridItem, 4> edges_around(const GridItem& face) {
  const int u = (face.axis + 1) % 3, v = (face.axis + 2) % 3;
  return {{{face.node, u}, {face.node + unit_step(u), v}, {face.node + unit_step(v), u}, {face.node, v}}};
}

std::array<GridItem, 12> edges_of(const Index3& cell) {
  std::array<GridItem, 12> edges;
  for (int k = 0; k < 12; ++k)
    edges[k] = {cell + k % 2 * unit_step((k / 4 + 1) % 3) + k / 2 % 2 * unit_step((k / 4 + 2) % 3), k / 4};
  return edges;
}

std::array<GridItem, 6> faces_of(const Index3& cell) {
  std::array<GridItem, 6> faces;
  for (int k = 0; k < 6; ++k) faces[k] = {cell + k % 2 * unit_step(k / 2), k / 2};
  return faces;
}

std::array<Index3, 2> cells_beside(const GridItem& face) {
  return {face.node, face.node - unit_step(face.axis)};
}

GridItem face_beyond(const GridItem& face, const GridItem& edge) {
  const int across = 3 - face.axis - edge.axis;
  const int direction = edge.node[across] == face.node[across] ? -1 : 1;
  return {face.node + direction * unit_step(across), face.axis};
}

int place_of(const Index3& cell, const GridItem& edge) {
  const Index3 offset = edge.node - cell;
  return 4 * edge.axis + offset[(edge.axis + 1) % 3] + 2 * offset[(edge.axis + 2) % 3];
}

}  // namespace barywave
