#include "io/results/snapshots.hpp"

#include <fmt/format.h>
#include <vtkCellData.h>
#include <vtkFloatArray.h>
#include <vtkNew.h>
#include <vtkPoints.h>
#include <vtkUnstructuredGrid.h>
#include <vtkXMLUnstructuredGridWriter.h>

namespace barywave {
namespace {

void insert_cell(vtkUnstructuredGrid& grid, const Elements& cells, Cell cell) {
  std::vector<vtkIdType> nodes;
  for (const Node node : cells.cell_nodes[cell]) nodes.push_back(to_int(node));
  const Shape shape = cells.shapes[cell];
  if (shape == Shape::prism) {  // VTK orders the triangles of a wedge the other way round.
    std::swap(nodes[1], nodes[2]);
    std::swap(nodes[4], nodes[5]);
  }
  if (shape != Shape::polyhedron) {
    constexpr std::array vtk_type_of_shape = {VTK_TETRA, VTK_PYRAMID, VTK_WEDGE, VTK_HEXAHEDRON};
    grid.InsertNextCell(vtk_type_of_shape[to_int(shape)], count_of(nodes), nodes.data());
    return;
  }
  std::vector<vtkIdType> faces;  // For each face, its number of nodes and then the nodes.
  cells.for_each_face(cell, [&](std::span<const Node> loop) {
    faces.push_back(count_of(loop));
    for (const Node node : loop) faces.push_back(to_int(node));
  });
  grid.InsertNextCell(VTK_POLYHEDRON, count_of(nodes), nodes.data(), count_of(cells.cell_loops[cell]),
                      faces.data());
}

std::string snapshot_name(std::size_t excitation, std::size_t number) {
  return fmt::format("fields/fields-{}-{:05}.vtu", excitation + 1, number);
}

/// Gives each cell a vector. This replaces an earlier array of the same name.
void set_cell_vectors(vtkUnstructuredGrid& grid, const char* name,
                      const std::vector<Eigen::Vector3f>& vectors) {
  const vtkNew<vtkFloatArray> array;
  array->SetName(name);
  array->SetNumberOfComponents(3);
  for (const Eigen::Vector3f& vector : vectors) array->InsertNextTypedTuple(vector.data());
  grid.GetCellData()->AddArray(array);
}

}  // namespace

struct SnapshotWriter::Grid {
  vtkNew<vtkUnstructuredGrid> vtk;
};

SnapshotWriter::SnapshotWriter(OutputFolder& folder, const Elements& cells)
    : folder_(folder), grid_(std::make_unique<Grid>()) {
  const vtkNew<vtkPoints> points;
  for (const Vec3& point : cells.points) points->InsertNextPoint(Vec3(point / cells.unit.metres).data());
  grid_->vtk->SetPoints(points);
  grid_->vtk->Allocate(count_of(cells.shapes));
  for (const Cell cell : cells.shapes.ids()) insert_cell(*grid_->vtk, cells, cell);
}

SnapshotWriter::~SnapshotWriter() = default;

void SnapshotWriter::add(std::size_t excitation, std::size_t number, const CellFields& fields) {
  set_cell_vectors(*grid_->vtk, "E", fields.electric);
  set_cell_vectors(*grid_->vtk, "H", fields.magnetic);
  grid_->vtk->GetCellData()->SetActiveVectors("E");
  const vtkNew<vtkXMLUnstructuredGridWriter> writer;
  writer->SetInputData(grid_->vtk);
  writer->SetCompressionLevel(1);
  writer->WriteToOutputStringOn();
  writer->Write();
  folder_.write(snapshot_name(excitation, number), writer->GetOutputString());
}

void SnapshotWriter::list(std::size_t excitation, const std::vector<double>& times) {
  folder_.write(fmt::format("fields-{}.pvd", excitation + 1),
                collection_pvd(times, [&](std::size_t k) { return snapshot_name(excitation, k); }));
}

std::string collection_pvd(const std::vector<double>& times,
                           const std::function<std::string(std::size_t)>& file_of) {
  std::string text =
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n  <Collection>\n";
  for (std::size_t k = 0; k < times.size(); ++k)
    text += fmt::format("    <DataSet timestep=\"{:.9g}\" part=\"0\" file=\"{}\"/>\n", times[k], file_of(k));
  return text + "  </Collection>\n</VTKFile>\n";
}

}  // namespace barywave
