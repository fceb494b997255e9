// The interface between the set-up and the engines. A discretisation holds the model in the form that one
// engine needs: a mesh with its operators, a Yee grid, or a planar network. Ports, monitors and the time loop
// use only this interface, so they are the same for every engine.
#pragma once

#include <memory>

#include "barywave/study/run.hpp"
#include "engine/engine.hpp"
#include "grid/grid.hpp"
#include "physics/planar/signal_surface.hpp"
#include "physics/space/space.hpp"

namespace barywave {

class Discretisation {
 public:
  Discretisation() = default;
  Discretisation(const Discretisation&) = delete;
  Discretisation& operator=(const Discretisation&) = delete;
  virtual ~Discretisation() = default;

  /// The edges and faces on which ports, sources and probes are placed.
  virtual const Space& space() const = 0;

  /// The largest time step that is stable (the CFL limit), in seconds.
  virtual double stable_time_step() const = 0;

  /// The engine may refer to this object, which must outlive it.
  virtual std::unique_ptr<Engine> make_engine(double time_step, const EngineCoupling& coupling) const = 0;

  /// What `barywave check` prints about the cells.
  struct Description {
    std::vector<std::string> lines;  ///< their quality, what each group became, and what limits the time step
    Vec3 limiting_place;             ///< the position of the cell that limits the time step
  };
  virtual Description describe() const = 0;

  int model_cells = 0;  ///< the number of cells, without those that were added for absorbers
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
  /// The planar engine's signal conductor; null for other engines. The voltages of its points are read as
  /// extra edges, which are numbered after those of the mesh.
  const SignalSurface* conductor = nullptr;
};

/// The fewest cells to a wavelength that pass without a warning. About 10 are needed for good results.
inline constexpr double fewest_cells_without_warning = 6;

/// For the engines dsi and dsi-classic, which step on the mesh itself. Throws TangledMesh if they cannot.
std::unique_ptr<Discretisation> discretise_mesh(const Case& description, Elements elements);

/// For the engine yee, which steps on a rectilinear FDTD grid that is filled from the mesh.
std::unique_ptr<Discretisation> discretise_grid(const Case& description, Elements elements);

/// The lines of that grid, before those of a PML are added.
GridLines grid_lines_without_pml(const Case& description, Mesh mesh);

/// For the engine planar, which steps an LC network on the signal conductor. Throws an InputError for a case
/// that needs more than such a network can model.
std::unique_ptr<Discretisation> discretise_planar(const Case& description, Elements elements);

}  // namespace barywave
