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

struct ErrorWatch {
  bool any = false;
  void note() { any = true; }
};

/// The array with a usual name, or else the only one of whole numbers.
vtkDataArray* group_array(vtkUnstructuredGrid& grid, const std::string& origin) {
  std::map<std::string, vtkDataArray*> whole;
  for (int k = 0; k < grid.GetCellData()->GetNumberOfArrays(); ++k) {
    vtkDataArray* array = grid.GetCellData()->GetArray(k);
    if (array == nullptr || array->GetNumberOfComponents() != 1 || array->GetName() == nullptr) continue;
    if (array == grid.GetCellGhostArray()) continue;
    if (std::set<std::string>{"gmsh:physical", "cellentityids", "group", "region", "material", "attribute"}
            .contains(lower_case(array->GetName())))
      return array;
    if (array->GetDataType() != VTK_FLOAT && array->GetDataType() != VTK_DOUBLE)
      whole[array->GetName()] = array;
  }
  std::vector<std::string> names(whole.size());
  std::ranges::transform(whole, names.begin(), [](const auto& entry) { return entry.first; });
  if (whole.size() > 1)
    bad_input("{}: any of the arrays {} could hold the groups. Name the right one 'group'.", origin,
              fmt::join(names, ", "));
  return whole.empty() ? nullptr : whole.begin()->second;
}

/// Files do not agree on which way a polyhedron's faces turn. Each is made to run against its neighbours.
std::vector<std::vector<Node>> loops_of(vtkCell& cell) {
  std::vector<std::vector<Node>> left, turned;
  for (int k = 0; k < cell.GetNumberOfFaces(); ++k) {
    vtkCell& face = *cell.GetFace(k);
    auto& loop = left.emplace_back();
    for (int at = 0; at < face.GetNumberOfPoints(); ++at)
      loop.push_back(static_cast<Node>(face.GetPointId(at)));
  }
  std::set<std::pair<Node, Node>> edges;
  const auto has = [&](const std::vector<Node>& loop, bool alike) {
    for (std::size_t k = 0; k < loop.size(); ++k) {
      const Node a = loop[k], b = loop[(k + 1) % loop.size()];
      if (edges.contains(alike ? std::pair(a, b) : std::pair(b, a))) return true;
    }
    return false;
  };
  while (!left.empty()) {
    auto next =
        std::ranges::find_if(left, [&](const auto& loop) { return has(loop, true) || has(loop, false); });
    if (next == left.end()) next = left.begin();
    if (has(*next, true)) std::ranges::reverse(*next);
    for (std::size_t k = 0; k < next->size(); ++k) edges.emplace((*next)[k], (*next)[(k + 1) % next->size()]);
    turned.push_back(std::move(*next));
    left.erase(next);
  }
  return std::ranges::all_of(edges,
                             [&](const auto& edge) {
                               return edges.contains({edge.second, edge.first});
                             })
             ? turned
             : left;
}

/// A cell of higher order lists its corners first, and is used by those.
Cell add_solid(vtkCell& cell, std::vector<Node> nodes, Elements& elements) {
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
  if (const auto known = standard.find(cell.GetCellType());
      known != standard.end() && count_of(nodes) >= known->second.second) {
    for (int first = 2; cell.GetCellType() == VTK_VOXEL && first < 8; first += 4)
      std::swap(nodes[first], nodes[first + 1]);
    return elements.add(known->second.first, std::span(nodes).first(known->second.second));
  }
  const auto loops = cell.IsLinear() != 0 ? loops_of(cell) : std::vector<std::vector<Node>>();
  if (loops.size() < 4)
    bad_input(
        "{}: the cell at {} is not closed, or is of VTK's type {}, which cannot be used. Export linear "
        "cells.",
        elements.origin, elements.unit.text(elements.points[nodes.at(0)]), cell.GetCellType());
  return elements.add_polyhedron(loops);
}

/// meshio keeps a group's name as field data that holds its number and its dimension.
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
  read_bytes(file, 1);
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
    if (!elements.points[elements.points.add(unit.metres * Vec3(grid.GetPoint(point)))].allFinite())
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
    surfaces[group].push_back(
        elements.facets.add(std::span(nodes).first(std::min(cell.GetNumberOfEdges(), count_of(nodes)))));
    elements.facet_patches.push_back({std::abs(group), false});
  }
  if (groups == nullptr) return elements;
  elements.regions = named_groups(std::move(regions), 3, *grid.GetFieldData());
  elements.surfaces = named_groups(std::move(surfaces), 2, *grid.GetFieldData());
  return elements;
}

}  // namespace barywave
