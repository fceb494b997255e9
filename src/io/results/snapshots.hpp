#pragma once

#include <memory>

#include "barywave/analysis/results.hpp"
#include "io/results/output_folder.hpp"
#include "physics/space/space.hpp"

namespace barywave {

/// Time series of fields for ParaView: for each excitation fields-K.pvd, and a file in fields/ for each time.
class SnapshotWriter {
 public:
  SnapshotWriter(OutputFolder& folder, const Elements& cells);
  SnapshotWriter(const SnapshotWriter&) = delete;
  SnapshotWriter& operator=(const SnapshotWriter&) = delete;
  ~SnapshotWriter();

  void add(std::size_t excitation, std::size_t number, const CellFields& fields);
  void list(std::size_t excitation, const std::vector<double>& times);

 private:
  struct Grid;
  OutputFolder& folder_;
  std::unique_ptr<Grid> grid_;
};

/// A ParaView collection of files, each of one time.
std::string collection_pvd(const std::vector<double>& times,
                           const std::function<std::string(std::size_t)>& file_of);

/// voltage.pvd, and a file in fields/ for each time.
void write_voltage_series(const ConductorVoltages& history, double metres, OutputFolder& folder);

}  // namespace barywave
