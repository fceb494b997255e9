#pragma once

#include <memory>

#include "io/output_folder.hpp"
#include "physics/space.hpp"

namespace barywave {

/// A time series of fields for ParaView: NAME.pvd, and a file in fields/ for each time.
class SnapshotSeries {
 public:
  SnapshotSeries(OutputFolder& folder, std::string name, const Elements& cells);
  ~SnapshotSeries();

  void add(double time, const CellFields& fields);
  void finish();

 private:
  struct Grid;

  OutputFolder& folder_;
  std::string name_;
  std::unique_ptr<Grid> grid_;
  std::vector<std::string> entries_;
};

}  // namespace barywave
