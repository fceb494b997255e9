// The odd part of the inner sheets of a grid (see engine/odd_networks.hpp), as lists of work for each row of
// the Yee engine. Each edge on a sheet has one network, whose states are in the edge's row. It reads and
// drives the two faces that stand on the edge, as the edge's own voltage does, so it can be stepped within a
// tile.
#pragma once

#include "engine/odd_networks.hpp"
#include "engine/yee/rows.hpp"

namespace barywave {

template <class Real>
class RowSheets {
 public:
  /// A pointer to the fields, or to the states, of each row.
  using Rows = std::vector<Real*>;

  /// `earlier_state_sizes` is the number of states that each row has already. Those of the sheets follow
  /// them.
  RowSheets(const Grid& grid, const RowLayout& layout, double time_step,
            std::vector<int> earlier_state_sizes);

  /// Adds the magnetic currents of the sheets to H on a row, before its update. Rows without states are
  /// skipped.
  void add_magnetic_currents(int row, const Rows& fields, const Rows& states) const {
    for (const Drive& drive : drives_[row]) {
      const Real* source = states[drive.jump.row];
      if (source != nullptr) fields[row][drive.offset] -= drive.weight * source[drive.jump.offset];
    }
  }

  /// Steps the networks of a row, after the update of its E.
  void advance(int row, const Rows& fields, const Rows& states) const {
    for (const Run& run : runs_[row]) advance_run(run, fields, states[row] + run.first_state);
  }

  /// The number of states of each row, including the earlier ones. It is not zero for a row that has work.
  std::vector<int> state_sizes;

 private:
  /// The mean H at an edge is the weighted sum of the magnetic voltages of two faces.
  struct MeanField {
    std::array<RowPosition, 2> faces;
    std::array<Real, 2> weights;
  };
  /// The networks of one row that have the same admittance.
  struct Run {
    OddNetworks<Real> networks;
    std::vector<MeanField> mean_fields;
    int first_state;
  };
  /// The effect of one network on one face.
  struct Drive {
    int offset;        ///< of the face in its row
    RowPosition jump;  ///< among the states
    Real weight;
  };
  /// An edge on a sheet.
  struct SheetEdge {
    GridItem edge;
    int normal;   ///< the axis of the sheet's normal
    double area;  ///< of the sheet that belongs to the edge, in m^2
  };

  void add_run(const Grid& grid, const RowLayout& layout, double time_step, int row, int admittance,
               const std::vector<SheetEdge>& edges);
  static void advance_run(const Run& run, const Rows& fields, Real* states);

  std::vector<std::vector<Run>> runs_;      ///< by row
  std::vector<std::vector<Drive>> drives_;  ///< by row
};

}  // namespace barywave
