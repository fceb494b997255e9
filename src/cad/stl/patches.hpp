// Divides a shell's triangles into patches, each of which lies on one analytic surface.
#pragma once

#include "cad/stl/analytic_surface.hpp"
#include "cad/stl/shell.hpp"

namespace barywave {

struct Patch {
  AnalyticSurface surface;
  std::vector<int> triangles;
  /// Whether the surface's normal points into the shell. A plane's never does.
  bool is_reversed = false;
};

/// The patches of connected triangles whose corners lie within `tolerance` of one plane.
std::vector<Patch> flat_patches(const Shell& shell, double tolerance);

/// Replaces runs of flat patches by the cylinders, cones, spheres and tori on which their corners lie.
/// Patches that meet at more than `sharp_angle`, in radians, belong to different surfaces.
std::vector<Patch> with_curved_patches(const Shell& shell, const std::vector<Patch>& flat, double tolerance,
                                       double sharp_angle);

/// For each triangle, the index of its patch.
std::vector<int> patch_of_triangles(const Shell& shell, const std::vector<Patch>& patches);

/// The corners of some triangles, each once.
std::vector<Vec3> corner_points(const Shell& shell, const std::vector<int>& triangles);

double patch_area(const Shell& shell, const Patch& patch);

/// The largest distance of a triangle from a surface on which its corners lie.
double triangle_sag(const Shell& shell, int triangle, const AnalyticSurface& surface);

}  // namespace barywave
