#pragma once

#include "physics/space/space.hpp"

/// Stencils for points and paths. `where` starts the message of an InputError.
namespace barywave {

/// E or H at a point that must be inside.
std::array<Stencil, 3> point_stencils(const Space& space, const Vec3& point, Field field,
                                      const std::string& where);

/// The current distribution of a dipole of one ampere-metre.
Stencil dipole_stencil(const Space& space, const Source& source, const std::string& where);

/// The integral of E along the edges that follow the path most closely. Its ends may lie inside metal.
Stencil voltage_stencil(const Space& space, const std::vector<Triple>& path, const std::string& where);

/// The integral of H around the dual edges that follow the closed path most closely: the current through it,
/// by the right-hand rule.
Stencil current_stencil(const Space& space, const std::vector<Triple>& path, const std::string& where);

/// Currents all over the space that leave no mode up to this frequency unexcited.
Stencil random_source_stencil(const Space& space, double frequency);

/// Edges off the metal, drawn at random; the same ones for the same seed.
std::vector<int> random_edges(const Space& space, int count, unsigned seed);

}  // namespace barywave
