#include "grid/grid.hpp"

#include <algorithm>

namespace barywave {

Grid::Grid(GridLines lines, LengthUnit unit)
    : lines_(std::move(lines)),
      unit_(std::move(unit)),
      cells_(count_of(lines_[0]) - 1, count_of(lines_[1]) - 1, count_of(lines_[2]) - 1),
      cell_media_(node_count(), 0),
      has_corrections_(node_count(), false) {}

int Grid::cell_along(int axis, double coordinate) const {
  const auto line_above = std::ranges::upper_bound(lines_[axis], coordinate);
  const int cell = static_cast<int>(line_above - lines_[axis].begin()) - 1;
  return std::clamp(cell, 0, cells_[axis] - 1);
}

double Grid::mean_width(int axis, int line) const {
  const int below = std::max(line - 1, 0);
  const int above = std::min(line, cells_[axis] - 1);
  return (width(axis, below) + width(axis, above)) / 2;
}

void Grid::shorten(const GridItem& edge, double fraction) {
  if (fraction >= free_length(edge)) return;
  has_corrections_[node_id(edge.node)] = true;
  free_lengths_[id(edge)] = fraction;
}

void Grid::set_free_area(const GridItem& face, double fraction) {
  has_corrections_[node_id(face.node)] = true;
  free_areas_[id(face)] = fraction;
}

void Grid::scale_permittance(const GridItem& edge, double factor) {
  const double product = permittance_factor(edge) * factor;
  has_corrections_[node_id(edge.node)] = true;
  permittance_factors_[id(edge)] = product;
}

void Grid::scale_reluctance(const GridItem& face, double factor) {
  const double product = reluctance_factor(face) * factor;
  has_corrections_[node_id(face.node)] = true;
  reluctance_factors_[id(face)] = product;
}

void Grid::add_edge_loading(const GridItem& edge, const Loading& loading) {
  has_corrections_[node_id(edge.node)] = true;
  edge_loadings[id(edge)].push_back(loading);
}

void Grid::add_face_loading(const GridItem& face, const Loading& loading) {
  has_corrections_[node_id(face.node)] = true;
  face_loadings[id(face)].push_back(loading);
}

std::array<GridItem, 4> edges_around(const GridItem& face) {
  const int u = (face.axis + 1) % 3;
  const int v = (face.axis + 2) % 3;
  return {{{face.node, u}, {face.node + unit_step(u), v}, {face.node + unit_step(v), u}, {face.node, v}}};
}

std::array<GridItem, 12> edges_of(const Index3& cell) {
  std::array<GridItem, 12> edges;
  for (int k = 0; k < 12; ++k) {
    const int axis = k / 4;
    const int offset_u = k % 2;
    const int offset_v = k / 2 % 2;
    edges[k] = {cell + offset_u * unit_step((axis + 1) % 3) + offset_v * unit_step((axis + 2) % 3), axis};
  }
  return edges;
}

std::array<GridItem, 6> faces_of(const Index3& cell) {
  std::array<GridItem, 6> faces;
  for (int k = 0; k < 6; ++k) {
    const int axis = k / 2;
    const int offset = k % 2;
    faces[k] = {cell + offset * unit_step(axis), axis};
  }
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

int edge_number_in_cell(const Index3& cell, const GridItem& edge) {
  const Index3 offset = edge.node - cell;
  return 4 * edge.axis + offset[(edge.axis + 1) % 3] + 2 * offset[(edge.axis + 2) % 3];
}

}  // namespace barywave
