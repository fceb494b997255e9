#pragma once

#include <memory>

#include "barywave/study/run.hpp"
#include "engine/engine.hpp"
#include "grid/grid.hpp"
#include "physics/planar/signal_surface.hpp"
#include "physics/space/space.hpp"

namespace barywave {

/// A case's geometry as one engine sees it. All that follows is the same for every engine.
class Discretisation {
 public:
  Discretisation() = default;
  Discretisation(const Discretisation&) = delete;
  Discretisation& operator=(const Discretisation&) = delete;
  virtual ~Discretisation() = default;

  virtual const Space& space() const = 0;
  virtual double stable_time_step() const = 0;
  /// The engine refers to this object.
  virtual std::unique_ptr<Engine> make_engine(double time_step, const EngineCoupling& wiring) const = 0;
  /// Lines for `check`: the cells' quality, what each group became, and what limits the time step.
  struct Description {
    std::vector<std::string> lines;
    Vec3 limiting_place;
  };
  virtual Description describe() const = 0;

  int own_cells = 0;  ///< without those added for absorbers
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
  /// Of the planar engine. Its points' voltages are read as the edges that follow the mesh's.
  const SignalSurface* conductor = nullptr;
};

/// For dsi and dsi-classic.
std::unique_ptr<Discretisation> discretise_mesh(const Case& description, Elements elements);

/// The grid's lines, before those of a PML are added.
GridLines own_lines(const Case& description, Mesh mesh);

/// For yee.
std::unique_ptr<Discretisation> discretise_grid(const Case& description, Elements elements);

std::unique_ptr<Discretisation> discretise_planar(const Case& description, Elements elements);

}  // namespace barywave
