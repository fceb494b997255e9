// The set-up of a run: everything between the case and the engine. It meshes the geometry, discretises it for
// the chosen engine, places the ports and probes, and chooses the time step.
#pragma once

#include "geometry/load.hpp"
#include "solver/discretisation/discretisation.hpp"
#include "solver/recording.hpp"

namespace barywave {

/// A case that is ready for time stepping.
struct Setup {
  Case resolved;  ///< as `Geometry::description`, with the pulse and the engine that were chosen
  std::vector<Comparison> expected;  ///< the case's reference values, still without the computed ones
  std::unique_ptr<Discretisation> discretisation;
  Instrumentation instrumentation;
  SamplingSchedule schedule;
  double meshing_seconds = 0;
  Curves curves = Curves::none;
  std::string mesh_fingerprint{};  ///< a hash, by which a checkpoint recognises its mesh
  LayoutView layout{};
  std::vector<std::string> part_listing{};  ///< see `Geometry::listing`
};

/// Validates and sets up a case, and passes the notes and warnings that are known by then to the callbacks of
/// `options`. Throws an InputError or a RunError.
Setup set_up(const Case& description, const RunOptions& options);

}  // namespace barywave
