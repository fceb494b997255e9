// Writes surfaces for ParaView (.vtp): radiation patterns, field cuts and the planar engine's voltages.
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

/// The directivity that stands for a null of a pattern on the scale of decibels: -60 dBi.
constexpr double least_vtk_directivity = 1e-6;

enum class ValuesOn { points, polygons };

/// A surface of polygons, with arrays of values.
class VtkSurface {
 public:
  VtkSurface() {
    data_->SetPoints(points_);
    data_->SetPolys(polygons_);
  }

  vtkIdType add_point(const Vec3& point) { return points_->InsertNextPoint(point.data()); }
  void add_polygon(const std::vector<vtkIdType>& corners) {
    polygons_->InsertNextCell(count_of(corners), corners.data());
  }

  /// Adds an array whose k-th number is `value_of(k)`, with `components` numbers for each point or polygon.
  /// ParaView colours the surface by the first array.
  template <class ValueOf>
  void add_values(ValuesOn place, const std::string& name, int components, const ValueOf& value_of) {
    const vtkNew<vtkFloatArray> array;
    array->SetName(name.c_str());
    array->SetNumberOfComponents(components);
    const bool on_points = place == ValuesOn::points;
    const vtkIdType count = on_points ? data_->GetNumberOfPoints() : data_->GetNumberOfPolys();
    for (vtkIdType k = 0; k < components * count; ++k)
      array->InsertNextValue(static_cast<float>(value_of(k)));
    vtkDataSetAttributes* attributes =
        on_points ? static_cast<vtkDataSetAttributes*>(data_->GetPointData()) : data_->GetCellData();
    if (attributes->GetNumberOfArrays() == 0) {
      attributes->SetScalars(array);
    } else {
      attributes->AddArray(array);
    }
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
  VtkSurface surface;
  const vtkIdType phi_count = count_of(far.phis);
  const auto directivity = [&](vtkIdType index) {
    return std::norm(far.e_theta[index]) + std::norm(far.e_phi[index]);
  };
  for (vtkIdType index = 0; index < count_of(far.e_theta); ++index) {
    const double theta = far.thetas[index / phi_count] * pi / 180;
    const double phi = far.phis[index % phi_count] * pi / 180;
    const Vec3 direction(std::sin(theta) * std::cos(phi), std::sin(theta) * std::sin(phi), std::cos(theta));
    surface.add_point(directivity(index) / far.directivity * direction);
    // A quadrilateral joins this direction to the next in phi, and to those two at the previous theta.
    const vtkIdType next = index - index % phi_count + (index + 1) % phi_count;
    if (index >= phi_count) surface.add_polygon({index - phi_count, index, next, next - phi_count});
  }
  surface.add_values(ValuesOn::points, "directivity_dBi", 1, [&](vtkIdType index) {
    return 10 * std::log10(std::max(directivity(index), least_vtk_directivity));
  });
  surface.add_values(ValuesOn::points, "directivity", 1, directivity);
  return surface.text();
}

void write_voltage_series(const ConductorVoltages& history, double metres, OutputFolder& folder) {
  const auto file_of = [](std::size_t k) { return fmt::format("fields/voltage-{:05}.vtp", k); };
  for (std::size_t k = 0; k < history.times.size(); ++k) {
    VtkSurface surface;
    for (const auto& point : history.points) surface.add_point(to_vec(point) / metres);
    for (const std::vector<int>& polygon : history.polygons)
      surface.add_polygon({polygon.begin(), polygon.end()});
    surface.add_values(ValuesOn::points, "V", 1, [&](vtkIdType point) { return history.voltages[k][point]; });
    folder.write(file_of(k), surface.text());
  }
  folder.write("voltage.pvd", collection_pvd(history.times, file_of));
}

std::string cut_vtp(const PhasorCut& cut, double metres) {
  VtkSurface surface;
  const int axis = cut.cut.axis;
  for (const auto& polygon : cut.cut.polygons) {
    std::vector<vtkIdType> corners;
    corners.reserve(polygon.size());
    for (const auto& [u, v] : polygon) {
      const Vec3 corner =
          cut.cut.level * Vec3::Unit(axis) + u * Vec3::Unit((axis + 1) % 3) + v * Vec3::Unit((axis + 2) % 3);
      corners.push_back(surface.add_point(corner / metres));
    }
    surface.add_polygon(corners);
  }
  surface.add_values(ValuesOn::polygons, cut.quantity + "_magnitude", 1,
                     [&](vtkIdType k) { return cut.cut.strength[k]; });
  surface.add_values(ValuesOn::polygons, cut.quantity + "_real", 3,
                     [&](vtkIdType k) { return cut.values[k].real(); });
  surface.add_values(ValuesOn::polygons, cut.quantity + "_imaginary", 3,
                     [&](vtkIdType k) { return cut.values[k].imag(); });
  return surface.text();
}

}  // namespace barywave
