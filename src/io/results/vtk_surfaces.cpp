#include <fmt/format.h>
#include <vtkCellArray.h>
#include <vtkCellData.h>
#include <vtkFloatArray.h>
#include <vtkNew.h>
#include <vtkPointData.h>
#include <vtkPolyData.h>
#include <vtkXMLPolyDataWriter.h>

#include "core/constants.hpp"
#include "core/ids.hpp"
#include "core/vectors.hpp"
#include "io/formats.hpp"
#include "io/results/snapshots.hpp"

namespace barywave {
namespace {

class Surface {
 public:
  Surface() {
    data_->SetPoints(points_);
    data_->SetPolys(polygons_);
  }

  vtkIdType add_point(const Vec3& point) { return points_->InsertNextPoint(point.data()); }
  void add_polygon(const std::vector<vtkIdType>& corners) {
    polygons_->InsertNextCell(count_of(corners), corners.data());
  }

  template <class ValueOf>
  void add_values(bool on_points, const std::string& name, int components, const ValueOf& value_of) {
    const vtkNew<vtkFloatArray> array;
    array->SetName(name.c_str());
    array->SetNumberOfComponents(components);
    for (vtkIdType k = 0;
         k < components * (on_points ? data_->GetNumberOfPoints() : data_->GetNumberOfPolys()); ++k)
      array->InsertNextValue(static_cast<float>(value_of(k)));
    vtkDataSetAttributes* attributes =
        on_points ? static_cast<vtkDataSetAttributes*>(data_->GetPointData()) : data_->GetCellData();
    attributes->GetNumberOfArrays() == 0 ? attributes->SetScalars(array) : attributes->AddArray(array);
  }

  std::string text() const {
    const vtkNew<vtkXMLPolyDataWriter> writer;
    writer->SetInputData(data_);
    writer->WriteToOutputStringOn();
    writer->Write();
    return writer->GetOutputString();
  }

 private:
  vtkNew<vtkPolyData> data_;
  vtkNew<vtkPoints> points_;
  vtkNew<vtkCellArray> polygons_;
};

}  // namespace

std::string pattern_vtp(const FarField& far) {
  Surface surface;
  const vtkIdType n = count_of(far.phis);
  const auto directivity = [&](vtkIdType at) {
    return std::norm(far.e_theta[at]) + std::norm(far.e_phi[at]);
  };
  for (vtkIdType at = 0; at < count_of(far.e_theta); ++at) {
    const double theta = far.thetas[at / n] * pi / 180, phi = far.phis[at % n] * pi / 180;
    surface.add_point(
        directivity(at) / far.directivity *
        Vec3(std::sin(theta) * std::cos(phi), std::sin(theta) * std::sin(phi), std::cos(theta)));
    const vtkIdType next = at - at % n + (at + 1) % n;
    if (at >= n) surface.add_polygon({at - n, at, next, next - n});
  }
  surface.add_values(true, "directivity_dBi", 1,
                     [&](vtkIdType at) { return 10 * std::log10(std::max(directivity(at), 1e-6)); });
  surface.add_values(true, "directivity", 1, directivity);
  return surface.text();
}

void write_voltage_series(const ConductorVoltages& history, double metres, OutputFolder& folder) {
  const auto file_of = [](std::size_t k) { return fmt::format("fields/voltage-{:05}.vtp", k); };
  for (std::size_t k = 0; k < history.times.size(); ++k) {
    Surface surface;
    for (const auto& point : history.points) surface.add_point(to_vec(point) / metres);
    for (const std::vector<int>& polygon : history.polygons)
      surface.add_polygon({polygon.begin(), polygon.end()});
    surface.add_values(true, "V", 1, [&](vtkIdType point) { return history.voltages[k][point]; });
    folder.write(file_of(k), surface.text());
  }
  folder.write("voltage.pvd", collection_pvd(history.times, file_of));
}

std::string cut_vtp(const PhasorCut& cut, double metres) {
  Surface surface;
  const int axis = cut.cut.axis;
  for (const auto& polygon : cut.cut.polygons) {
    std::vector<vtkIdType> corners;
    corners.reserve(polygon.size());
    for (const auto& [u, v] : polygon)
      corners.push_back(surface.add_point((cut.cut.level * Vec3::Unit(axis) + u * Vec3::Unit((axis + 1) % 3) +
                                           v * Vec3::Unit((axis + 2) % 3)) /
                                          metres));
    surface.add_polygon(corners);
  }
  surface.add_values(false, cut.quantity + "_magnitude", 1, [&](vtkIdType k) { return cut.cut.strength[k]; });
  surface.add_values(false, cut.quantity + "_real", 3, [&](vtkIdType k) { return cut.values[k].real(); });
  surface.add_values(false, cut.quantity + "_imaginary", 3,
                     [&](vtkIdType k) { return cut.values[k].imag(); });
  return surface.text();
}

}  // namespace barywave
