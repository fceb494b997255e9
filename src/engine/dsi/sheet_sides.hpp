// The odd part of the inner sheets of a mesh (see engine/odd_networks.hpp), for the DSI engine.
//
// Each face of a sheet has two networks, one for each tangential direction. They read the mean H of the cells
// on the two sides, and drive a uniform magnetic current in each. A cell keeps its own copy of its fluxes,
// and a uniform flux density has no divergence, so the kernel needs no change and other cells pay nothing.
#pragma once

#include <deque>

#include "engine/dsi/local_steps.hpp"
#include "engine/odd_networks.hpp"

namespace barywave {

template <class Real>
class SheetSides {
 public:
  /// `fields` was built from `scheme` and `partition`. `local` is null without local time stepping.
  SheetSides(const BlockScheme& scheme, const WorkPartition& partition, const Fields<Real>& fields,
             const LocalSteps<Real>* local);

  /// Adds the magnetic currents to the states of the cells, before their half step. Every thread of a
  /// parallel region must call it.
  void add_magnetic_currents() const;

  /// Steps the networks, once all threads have finished the half step of the cells and the local steps. Every
  /// thread must call it, and pass a barrier before the next call of `add_magnetic_currents`.
  void advance();

  void visit_state(const std::function<void(std::span<Real>)>& visit);

 private:
  /// Links one flux of a cell with the two networks of a face, in each copy of the fields.
  struct Term {
    Real* flux;
    Real* networks;               ///< their jumps or their mean fields, with the shape (directions, copies)
    std::array<Real, 2> weights;  ///< for each direction
  };
  /// The networks of the faces that have the same admittance and are stepped by the same thread.
  struct Group {
    std::optional<OddNetworks<Real>> networks;
    std::vector<Real> states;
    std::vector<Term> readings;  ///< from the states of the cells to the mean fields
  };
  struct Builder;

  void read_mean_fields(Group& group) const;

  const Fields<Real>& fields_;
  std::vector<std::deque<Group>> groups_;  ///< for each thread
  std::deque<Group> shared_groups_;        ///< of the faces between MPI ranks; every rank steps all of them
  std::vector<std::vector<Term>> drives_;  ///< for each thread, from the jumps to the states of its cells
};

}  // namespace barywave
