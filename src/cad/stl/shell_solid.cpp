#include "cad/stl/shell_solid.hpp"

#include <set>

#include "cad/stl/patch_faces.hpp"
#include "cad/stl/remeshing.hpp"
#include "cad/stl/self_intersection.hpp"
#include "cad/stl/snapping.hpp"

namespace barywave {
namespace {

/// How far corners may lie from their surfaces, in roundings. The second try is for exporters whose edges are
/// only approximate, and for parts that were moved nearer to the origin after they had been rounded.
constexpr std::array fit_roundings = {4.0, 40.0};

/// A shell with more flat patches than this that join others smoothly is taken to have free-form surfaces.
constexpr int most_smooth_flats = 48;

/// Boolean operations take minutes on solids with more faces. The remesher aims well below the limit.
constexpr int most_flat_faces = 6000;
constexpr int usual_flat_faces = 2000;

/// The number of flat patches that meet another at less than the sharp angle.
int count_smooth_flats(const Shell& shell, const std::vector<Patch>& patches, double sharp_angle) {
  const std::vector<int> patch_of = patch_of_triangles(shell, patches);
  std::set<int> smooth;
  for (int side = 0; side < shell.side_count(); ++side) {
    const AnalyticSurface& own = patches[patch_of[side / 3]].surface;
    const AnalyticSurface& other = patches[patch_of[shell.twins[side] / 3]].surface;
    if (&own == &other || own.kind != SurfaceKind::plane) continue;
    const bool is_left_over = patches[patch_of[side / 3]].triangles.size() == 1;
    if (other.kind != SurfaceKind::plane && !is_left_over) continue;
    if (angle_between_vectors(own.axis, shell.area_vector(shell.twins[side] / 3)) <= sharp_angle)
      smooth.insert(patch_of[side / 3]);
  }
  return static_cast<int>(smooth.size());
}

std::optional<ShellSolid> analytic_shell(const Shell& shell, double rounding, double sharp_angle) {
  std::optional<ShellSolid> best;
  for (const double roundings : fit_roundings) {
    const double tolerance = roundings * rounding;
    // A looser fit must not swallow a thin part's thickness.
    if (roundings > fit_roundings[0] && tolerance > 0.01 * shell.volume() / shell.area()) break;
    std::vector<Patch> patches =
        with_curved_patches(shell, flat_patches(shell, tolerance), tolerance, sharp_angle);
    ShellSolid result;
    result.smooth_flats = count_smooth_flats(shell, patches, sharp_angle);
    if (result.smooth_flats > (best ? best->smooth_flats / 2 : most_smooth_flats)) continue;
    snap_surfaces(shell, rounding, patches);
    const std::optional<TopoDS_Shape> solid = solid_of_patches(shell, patches, tolerance, rounding);
    if (!solid) continue;
    result.solid = *solid;
    for (const Patch& patch : patches) {
      ++result.face_counts[static_cast<int>(patch.surface.kind)];
      for (const int t : patch.triangles)
        result.largest_move = std::max(result.largest_move, triangle_sag(shell, t, patch.surface));
    }
    best = result;
    if (result.smooth_flats == 0) break;
  }
  return best;
}

std::optional<ShellSolid> faceted_shell(const Shell& shell, double rounding, ShellSolid::Method method) {
  const double tolerance = fit_roundings[0] * rounding;
  const std::vector<Patch> patches = flat_patches(shell, tolerance);
  if (patches.size() > most_flat_faces) return std::nullopt;
  const std::optional<TopoDS_Shape> solid = solid_of_patches(shell, patches, tolerance, 0);
  if (!solid) return std::nullopt;
  return ShellSolid{*solid, method, {static_cast<int>(patches.size())}};
}

}  // namespace

std::optional<ShellSolid> solid_of_shell(const Shell& shell, double rounding, const CadSettings& settings) {
  const double sharp_angle = settings.sharp_angle * pi / 180;
  if (std::optional<ShellSolid> analytic = analytic_shell(shell, rounding, sharp_angle)) return analytic;

  Shell snapped = shell;
  for (Vec3& point : snapped.points) point = snapped_point(point, rounding);
  // The new facets must not look like sharp edges.
  const double facet_angle = std::min(2 * pi / settings.cells_in_circle, 0.7 * sharp_angle);
  constexpr double worst_volume_change = 0.1;
  // Finer facets help where a thin wall's sides would cross, and fewer sharp edges where a scan is rough.
  constexpr double rough_angle = 80 * pi / 180;
  for (const auto& [fineness, edge_angle] :
       {std::pair(1, sharp_angle), std::pair(2, sharp_angle), std::pair(1, rough_angle)}) {
    const std::optional<Shell> remeshed =
        remeshed_shell(snapped, edge_angle, facet_angle / fineness, fineness * usual_flat_faces);
    if (!remeshed || std::abs(remeshed->volume() / shell.volume() - 1) > worst_volume_change) continue;
    if (self_intersection(*remeshed, rounding)) continue;
    if (std::optional<ShellSolid> solid = faceted_shell(*remeshed, rounding, ShellSolid::Method::remeshed))
      return solid;
  }
  return faceted_shell(snapped, rounding, ShellSolid::Method::as_given);
}

}  // namespace barywave
