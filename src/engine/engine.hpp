#pragma once

#include <algorithm>
#include <functional>
#include <span>
#include <string>

#include "core/admittance.hpp"
#include "core/stencil.hpp"
#include "hodge/blocks.hpp"

namespace barywave {

/// A resistor, an inductor and a capacitor in series across a stencil of edges. It is centred in time, and so
/// passive for any values.
struct Load {
  Stencil stencil;
  RlcBranch branch;
};

/// Values of one field that can be read between calls of `advance`.
struct FieldSampler {
  Field field = Field::e;
  std::vector<int> indices;
};

/// All that an engine knows of ports, sources and probes.
struct EngineCoupling {
  std::vector<Stencil> sources;  ///< over edges: a current I enters as j = w I
  std::vector<Load> loads;
  std::vector<Stencil> probes;
  std::vector<FieldSampler> samplers;
  int record_every = 1;  ///< steps between readings of the probes
  int copies = 1;        ///< how many runs from rest are wanted; an engine may step some side by side
};

using StateVisitor = std::function<void(std::span<std::byte>)>;

template <class Values>
void visit_values(Values& values, const StateVisitor& visit) {
  visit(std::as_writable_bytes(std::span(values.data(), values.size())));
}

/// The leapfrog. Step n, counted from 0, is
///   b(n+1/2) = b(n-1/2) - dt C e(n),   h = M b,   d(n+1) = d(n) + dt (C' h - j(n+1/2)),   e = Q d.
/// After it, e is read at time (n + 1) dt, and b and h at (n + 1/2) dt.
class Engine {
 public:
  Engine() = default;
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  virtual ~Engine() = default;

  /// How many independent copies of the fields it steps in one pass.
  virtual int copies() const { return 1; }

  /// Takes as many steps as `currents` has columns; its rows are the sources' amperes, for each copy in turn.
  /// Returns a column of the probes' values, for each copy in turn, for every `record_every` steps, counted
  /// from the start of this call.
  virtual Matrix advance(const Matrix& currents) = 0;

  virtual Vector read(int sampler, int copy = 0) const = 0;

  /// (e(n) . d(n) + b(n-1/2) . M b(n+1/2)) / 2, in joules: constant without sources and loss.
  virtual double energy(int copy = 0) const = 0;

  /// Shows all the memory in which this rank's fields differ from rest, always in the same order.
  virtual void visit_state(const StateVisitor& visit) = 0;

  /// Two engines for one problem lay out their state alike if this is the same.
  virtual std::string state_layout() const = 0;

  /// Sets all fields to zero.
  void reset() {
    visit_state([](std::span<std::byte> bytes) { std::ranges::fill(bytes, std::byte{0}); });
  }
};

/// The currents that the loads draw in one step, which depend on each other through Q.
class LoadCurrents {
 public:
  LoadCurrents() = default;
  /// `coupling(i, j)` is the voltage by which load i falls when load j draws one ampere for one step.
  LoadCurrents(const std::vector<Load>& loads, const Matrix& coupling, double time_step);

  /// Takes the voltages that the loads would have after the step if they drew nothing.
  Vector draw(const Vector& open_voltages);

  void visit_state(const StateVisitor& visit);

 private:
  Matrix coupling_;
  Matrix admittance_;
  Vector voltages_;
  Eigen::ArrayXd inertia_, stiffness_;  ///< 4 L / dt and dt / C
  Eigen::ArrayXd momenta_, charges_;    ///< 2 L i / dt and the capacitor's voltage
};

/// Treats numbers too small for full speed as zero, on this thread, while it lives. Fields that die away
/// reach them.
class FlushDenormals {
 public:
  FlushDenormals();
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;
  ~FlushDenormals();

 private:
  unsigned saved_ = 0;
};

}  // namespace barywave
