// The interface that all time-stepping engines share (DSI, Yee and planar), and the description of the
// sources, lumped loads and probes that are coupled to an engine.
//
// The unknowns are integrals, as in the finite integration technique: e is the voltage along each edge (V), b
// the magnetic flux through each face (Wb), h the magnetomotive force along each dual edge (A), and d the
// electric flux through each dual face (C). The matrix C is the discrete curl, and C' is its transpose. M
// (inverse permeability) and Q (inverse permittivity) are the material matrices.
#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <span>
#include <string>

#include "core/admittance.hpp"
#include "core/stencil.hpp"
#include "hodge/blocks.hpp"
#include "physics/parts/pole_residue_model.hpp"

namespace barywave {

/// A lumped series RLC element across a weighted set of edges. It is integrated by the trapezoidal rule, so
/// it is passive for any element values.
struct Load {
  Stencil stencil;
  RlcBranch branch;
  /// If set, the load has this admittance in place of `branch`. It must be passive and not zero.
  std::optional<PoleResidueModel> model{};
};

/// A set of values of one field that can be read between calls of `Engine::advance`.
struct FieldSampler {
  Field field = Field::e;
  std::vector<int> indices;  ///< edges for e, faces for b and h
};

/// The ports, sources and probes of a case, reduced to the weighted sums of unknowns that an engine needs.
struct EngineCoupling {
  std::vector<Stencil> sources;  ///< a current I is impressed on edges as j = weight * I
  std::vector<Load> loads;
  std::vector<Stencil> probes;
  std::vector<FieldSampler> samplers;
  int record_every = 1;  ///< steps between readings of the probes
  int copies = 1;        ///< number of independent excitations, which an engine may step together
};

/// Receives each block of memory of an engine's state, in order to save, restore or clear it.
using StateVisitor = std::function<void(std::span<std::byte>)>;

/// Passes the bytes of a contiguous container to `visit`.
template <class Values>
void visit_values(Values& values, const StateVisitor& visit) {
  visit(std::as_writable_bytes(std::span(values.data(), values.size())));
}

/// Advances the fields by the leapfrog scheme. Step n, counted from 0, is
///   b(n+1/2) = b(n-1/2) - dt C e(n),   h = M b,   d(n+1) = d(n) + dt (C' h - j(n+1/2)),   e = Q d.
/// After it, e is read at time (n + 1) dt, and b and h at (n + 1/2) dt.
class Engine {
 public:
  Engine() = default;
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  virtual ~Engine() = default;

  /// The number of independent copies of the fields, one per excitation, that are stepped together.
  virtual int copies() const { return 1; }

  /// Takes one time step for each column of `currents`, which holds the source currents in amperes and has
  /// the shape (copies * sources, steps). Returns the probe values, with the shape (copies * probes, steps /
  /// record_every). In both, the rows of one copy are adjacent. The recording interval is counted from the
  /// start of this call.
  virtual Matrix advance(const Matrix& currents) = 0;

  /// The present values of `EngineCoupling::samplers[sampler]` in one copy of the fields.
  virtual Vector read(int sampler, int copy = 0) const = 0;

  /// The discrete field energy (e(n) . d(n) + b(n-1/2) . M b(n+1/2)) / 2, in joules. It is constant without
  /// sources and loss.
  virtual double energy(int copy = 0) const = 0;

  /// Visits all the memory that holds this MPI rank's time-dependent state, always in the same order.
  virtual void visit_state(const StateVisitor& visit) = 0;

  /// Identifies the memory layout of the state. A checkpoint can be restored into an engine for the same
  /// problem only if this text is the same.
  virtual std::string state_layout() const = 0;

  /// Sets all fields to zero.
  void reset() {
    visit_state([](std::span<std::byte> bytes) { std::ranges::fill(bytes, std::byte{0}); });
  }
};

/// Makes the calling thread treat denormal numbers as zero for the lifetime of the object. Decaying fields
/// reach the denormal range, where arithmetic is very slow.
class FlushDenormals {
 public:
  FlushDenormals();
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;
  ~FlushDenormals();

 private:
  unsigned saved_ = 0;  ///< the floating-point control register to restore
};

}  // namespace barywave
