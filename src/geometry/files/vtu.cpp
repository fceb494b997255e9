#include "geometry/files/vtu.hpp"

#include <vtkCell.h>
#include <vtkCellData.h>
#include <vtkCommand.h>
#include <vtkFieldData.h>
#include <vtkNew.h>
#include <vtkUnsignedCharArray.h>
#include <vtkUnstructuredGrid.h>
#include <vtkXMLUnstructuredGridReader.h>

#include <map>
#include <set>

#include "core/errors.hpp"
#include "core/files.hpp"
#include "core/names.hpp"

namespace barywave {
namespace {

/// An observer that records whether VTK has reported an error.
struct ErrorWatch {
  bool any = false;
  void note() { any = true; }
};

/// The cell data that holds the group numbers: an array with one of the usual names, or else the only integer
/// array. Null if there is none.
vtkDataArray* group_array(vtkUnstructuredGrid& grid, const std::string& origin) {
  const std::set<std::string> usual_names = {"gmsh:physical", "cellentityids", "group",
                                             "region",        "material",      "attribute"};
  std::map<std::string, vtkDataArray*> integer_arrays;
  for (int k = 0; k < grid.GetCellData()->GetNumberOfArrays(); ++k) {
    vtkDataArray* array = grid.GetCellData()->GetArray(k);
    if (array == nullptr || array->GetNumberOfComponents() != 1 || array->GetName() == nullptr) continue;
    if (array == grid.GetCellGhostArray()) continue;
    if (usual_names.contains(lower_case(array->GetName()))) return array;
    if (array->GetDataType() != VTK_FLOAT && array->GetDataType() != VTK_DOUBLE)
      integer_arrays[array->GetName()] = array;
  }
  std::vector<std::string> names(integer_arrays.size());
  std::ranges::transform(integer_arrays, names.begin(), [](const auto& entry) { return entry.first; });
  if (integer_arrays.size() > 1)
    bad_input("{}: any of the arrays {} could hold the groups. Name the right one 'group'.", origin,
              fmt::join(names, ", "));
  return integer_arrays.empty() ? nullptr : integer_arrays.begin()->second;
}

using DirectedEdges = std::set<std::pair<Node, Node>>;

/// Whether a loop has one of the edges, in the same direction or, if `reversed`, in the opposite one.
bool has_any_edge(const std::vector<Node>& loop, const DirectedEdges& edges, bool reversed) {
  for (std::size_t k = 0; k < loop.size(); ++k) {
    std::pair edge(loop[k], loop[(k + 1) % loop.size()]);
    if (reversed) std::swap(edge.first, edge.second);
    if (edges.contains(edge)) return true;
  }
  return false;
}

/// The faces of a polyhedron as loops of nodes; none if they do not form a closed surface. Files do not agree
/// on the orientation of faces, so each loop is turned to run along its edges against its neighbours.
std::vector<std::vector<Node>> oriented_face_loops(vtkCell& cell) {
  std::vector<std::vector<Node>> remaining;
  for (int k = 0; k < cell.GetNumberOfFaces(); ++k) {
    vtkCell& face = *cell.GetFace(k);
    std::vector<Node>& loop = remaining.emplace_back();
    for (int at = 0; at < face.GetNumberOfPoints(); ++at)
      loop.push_back(static_cast<Node>(face.GetPointId(at)));
  }
  std::vector<std::vector<Node>> oriented;
  DirectedEdges edges;  // of the oriented loops
  const auto is_adjacent = [&](const std::vector<Node>& loop) {
    return has_any_edge(loop, edges, false) || has_any_edge(loop, edges, true);
  };
  while (!remaining.empty()) {
    auto next = std::ranges::find_if(remaining, is_adjacent);
    if (next == remaining.end()) next = remaining.begin();
    std::vector<Node>& loop = *next;
    if (has_any_edge(loop, edges, false)) std::ranges::reverse(loop);
    for (std::size_t k = 0; k < loop.size(); ++k) edges.emplace(loop[k], loop[(k + 1) % loop.size()]);
    oriented.push_back(std::move(loop));
    remaining.erase(next);
  }
  for (const auto& [from, to] : edges) {
    if (!edges.contains({to, from})) return {};
  }
  return oriented;
}

/// Adds a 3-D cell. One of higher order lists its corners first, and only those are used.
Cell add_solid(vtkCell& cell, std::vector<Node> nodes, Elements& elements) {
  // The shape and the number of corners, by VTK's cell type.
  static const std::map<int, std::pair<Shape, int>> standard = {
      {VTK_TETRA, {Shape::tetrahedron, 4}},
      {VTK_QUADRATIC_TETRA, {Shape::tetrahedron, 4}},
      {VTK_LAGRANGE_TETRAHEDRON, {Shape::tetrahedron, 4}},
      {VTK_BEZIER_TETRAHEDRON, {Shape::tetrahedron, 4}},
      {VTK_PYRAMID, {Shape::pyramid, 5}},
      {VTK_QUADRATIC_PYRAMID, {Shape::pyramid, 5}},
      {VTK_TRIQUADRATIC_PYRAMID, {Shape::pyramid, 5}},
      {VTK_WEDGE, {Shape::prism, 6}},
      {VTK_QUADRATIC_WEDGE, {Shape::prism, 6}},
      {VTK_BIQUADRATIC_QUADRATIC_WEDGE, {Shape::prism, 6}},
      {VTK_QUADRATIC_LINEAR_WEDGE, {Shape::prism, 6}},
      {VTK_LAGRANGE_WEDGE, {Shape::prism, 6}},
      {VTK_BEZIER_WEDGE, {Shape::prism, 6}},
      {VTK_VOXEL, {Shape::hexahedron, 8}},
      {VTK_HEXAHEDRON, {Shape::hexahedron, 8}},
      {VTK_QUADRATIC_HEXAHEDRON, {Shape::hexahedron, 8}},
      {VTK_BIQUADRATIC_QUADRATIC_HEXAHEDRON, {Shape::hexahedron, 8}},
      {VTK_LAGRANGE_HEXAHEDRON, {Shape::hexahedron, 8}},
      {VTK_BEZIER_HEXAHEDRON, {Shape::hexahedron, 8}},
      {VTK_TRIQUADRATIC_HEXAHEDRON, {Shape::hexahedron, 8}}};
  const auto known = standard.find(cell.GetCellType());
  if (known != standard.end() && count_of(nodes) >= known->second.second) {
    const auto [shape, corner_count] = known->second;
    if (cell.GetCellType() == VTK_VOXEL) {
      // A voxel lists its corners row by row, and a hexahedron around its bottom and its top.
      std::swap(nodes[2], nodes[3]);
      std::swap(nodes[6], nodes[7]);
    }
    return elements.add(shape, std::span(nodes).first(corner_count));
  }
  std::vector<std::vector<Node>> loops;
  if (cell.IsLinear() != 0) loops = oriented_face_loops(cell);
  constexpr std::size_t fewest_faces = 4;
  if (loops.size() < fewest_faces)
    bad_input(
        "{}: the cell at {} is not closed, or is of VTK's type {}, which cannot be used. Export linear "
        "cells.",
        elements.origin, elements.unit.text(elements.points[nodes.at(0)]), cell.GetCellType());
  return elements.add_polyhedron(loops);
}

/// Makes the groups of one dimension, and looks up their names. meshio stores each name as an array of field
/// data that holds the group's number and its dimension.
template <class Id>
std::vector<Group<Id>> named_groups(std::map<int, std::vector<Id>> members, int dimension,
                                    vtkFieldData& names) {
  std::vector<Group<Id>> groups;
  for (auto& [number, ids] : members) {
    groups.push_back({"", number, std::move(ids)});
    for (int k = 0; k < names.GetNumberOfArrays(); ++k) {
      vtkDataArray* array = names.GetArray(k);
      if (array != nullptr && array->GetName() != nullptr && array->GetNumberOfValues() == 2 &&
          array->GetVariantValue(0).ToInt() == number && array->GetVariantValue(1).ToInt() == dimension)
        groups.back().name = array->GetName();
    }
  }
  return groups;
}

}  // namespace

Elements read_vtu(const std::filesystem::path& file, const LengthUnit& unit) {
  read_bytes(file, 1);  // This gives a clear error for a file that is missing or unreadable.
  vtkObject::GlobalWarningDisplayOff();
  const vtkNew<vtkXMLUnstructuredGridReader> reader;
  ErrorWatch errors;
  reader->AddObserver(vtkCommand::ErrorEvent, &errors, &ErrorWatch::note);
  reader->SetFileName(file.c_str());
  reader->Update();
  vtkUnstructuredGrid& grid = *reader->GetOutput();
  Elements elements;
  elements.origin = file.string();
  elements.unit = unit;
  if (errors.any || grid.GetNumberOfCells() == 0)
    bad_input("{}: VTK cannot read this file. It may be cut short: copy or export it again.",
              elements.origin);
  for (vtkIdType point = 0; point < grid.GetNumberOfPoints(); ++point) {
    const Vec3 position = unit.metres * Vec3(grid.GetPoint(point));
    elements.points.add(position);
    if (!position.allFinite())
      bad_input("{}: point {} is not at a finite place. Export the mesh again.", elements.origin, point);
  }
  vtkDataArray* groups = group_array(grid, elements.origin);
  std::map<int, std::vector<Cell>> regions;
  std::map<int, std::vector<int>> surfaces;
  for (vtkIdType id = 0; id < grid.GetNumberOfCells(); ++id) {
    vtkCell& cell = *grid.GetCell(id);
    std::vector<Node> nodes;
    for (int k = 0; k < cell.GetNumberOfPoints(); ++k) {
      if (cell.GetPointId(k) < 0 || cell.GetPointId(k) >= grid.GetNumberOfPoints())
        bad_input("{}: cell {} names a point that is not there. Export the mesh again.", elements.origin, id);
      nodes.push_back(static_cast<Node>(cell.GetPointId(k)));
    }
    const int group = groups == nullptr ? 0 : static_cast<int>(groups->GetTuple1(id));
    if (cell.GetCellDimension() == 3) regions[group].push_back(add_solid(cell, nodes, elements));
    if (cell.GetCellDimension() != 2 || nodes.size() < 3) continue;
    if (cell.GetCellType() == VTK_PIXEL) std::swap(nodes.at(2), nodes.at(3));
    const int corner_count = std::min(cell.GetNumberOfEdges(), count_of(nodes));
    const int facet = elements.facets.add(std::span(nodes).first(corner_count));
    surfaces[group].push_back(facet);
    elements.facet_patches.push_back({std::abs(group), false});
  }
  if (groups == nullptr) return elements;
  elements.regions = named_groups(std::move(regions), 3, *grid.GetFieldData());
  elements.surfaces = named_groups(std::move(surfaces), 2, *grid.GetFieldData());
  return elements;
}

}  // namespace barywave
