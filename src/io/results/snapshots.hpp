// Time series of fields for ParaView, as VTK files.
#pragma once

#include <memory>

#include "barywave/analysis/results.hpp"
#include "io/results/output_folder.hpp"
#include "physics/space/space.hpp"

namespace barywave {

/// Writes E and H in every cell: one .vtu file in fields/ for each time, and fields-K.pvd, which lists those
/// of excitation K.
class SnapshotWriter {
 public:
  SnapshotWriter(OutputFolder& folder, const Elements& cells);
  SnapshotWriter(const SnapshotWriter&) = delete;
  SnapshotWriter& operator=(const SnapshotWriter&) = delete;
  ~SnapshotWriter();

  /// Writes one snapshot. Both `excitation` and the snapshot's `number` count from zero.
  void add(std::size_t excitation, std::size_t number, const CellFields& fields);
  /// Writes the .pvd file of an excitation. `times` has the time of each of its snapshots, in seconds.
  void list(std::size_t excitation, const std::vector<double>& times);

 private:
  struct Grid;  ///< keeps VTK's headers out of this one
  OutputFolder& folder_;
  std::unique_ptr<Grid> grid_;
};

/// The text of a ParaView collection (.pvd), which names the file `file_of(k)` for the time `times[k]`.
std::string collection_pvd(const std::vector<double>& times,
                           const std::function<std::string(std::size_t)>& file_of);

/// Writes the planar engine's voltages: voltage.pvd, and a file in fields/ for each time. Coordinates are in
/// the case's unit, which is `metres` long.
void write_voltage_series(const ConductorVoltages& history, double metres, OutputFolder& folder);

}  // namespace barywave
