// Stencils for probes and sources at points and along paths: the field at a point, a dipole, a voltage and a
// current. Also the random source with which resonances are excited. In all of them, `where` starts the
// message of an InputError.
#pragma once

#include "physics/space/space.hpp"

namespace barywave {

/// The x, y and z components of E or H at a point, which must be inside the mesh.
std::array<Stencil, 3> point_stencils(const Space& space, const Vec3& point, Field field,
                                      const std::string& where);

/// The current distribution of an infinitesimal dipole with a moment of one ampere-metre.
Stencil dipole_stencil(const Space& space, const Source& source, const std::string& where);

/// The integral of E along the edges that follow the path most closely. Its ends may lie inside metal.
Stencil voltage_stencil(const Space& space, const std::vector<Triple>& path, const std::string& where);

/// The integral of H around the dual edges that follow the closed path most closely. By Ampere's law that is
/// the current through the path, with the sign of the right-hand rule.
Stencil current_stencil(const Space& space, const std::vector<Triple>& path, const std::string& where);

/// Random currents throughout the model, which excite every mode up to `frequency`, in hertz. They are the
/// same in every run.
Stencil random_source_stencil(const Space& space, double frequency);

/// Up to `count` edges off the metal, drawn at random. The same seed gives the same edges.
std::vector<int> random_edges(const Space& space, int count, unsigned seed);

}  // namespace barywave
