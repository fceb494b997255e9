#include "cad/stl/stl_reader.hpp"

#include <BRep_Builder.hxx>
#include <TopoDS_Solid.hxx>
#include <set>

#include "cad/occt.hpp"
#include "cad/stl/patch_faces.hpp"
#include "cad/stl/snapping.hpp"
#include "cad/stl/stl_bodies.hpp"
#include "core/errors.hpp"
#include "core/files.hpp"

namespace barywave {
namespace {

/// How far corners may lie from their surfaces, in roundings. The second try is for exporters whose edges are
/// only approximate, and for parts that were moved nearer to the origin after they had been rounded.
constexpr std::array fit_roundings = {4.0, 40.0};

/// A shell with more flat patches than this that join others smoothly is taken to have free-form surfaces.
constexpr int most_smooth_flats = 48;

struct RecoveredShell {
  TopoDS_Shape solid;
  std::array<int, 5> face_counts{};  ///< by SurfaceKind
  double largest_move = 0;           ///< of the surface, from the triangles
  int smooth_flats = 0;
  bool is_faceted = false;
};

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

std::optional<RecoveredShell> analytic_shell(const Shell& shell, double rounding, double sharp_angle) {
  std::optional<RecoveredShell> best;
  for (const double roundings : fit_roundings) {
    const double tolerance = roundings * rounding;
    // A looser fit must not swallow a thin part's thickness.
    if (roundings > fit_roundings[0] && tolerance > 0.01 * shell.volume() / shell.area()) break;
    std::vector<Patch> patches =
        with_curved_patches(shell, flat_patches(shell, tolerance), tolerance, sharp_angle);
    RecoveredShell result;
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

std::optional<RecoveredShell> faceted_shell(const Shell& shell, double rounding) {
  const double tolerance = fit_roundings[0] * rounding;
  const std::optional<TopoDS_Shape> solid =
      solid_of_patches(shell, flat_patches(shell, tolerance), tolerance, 0);
  if (!solid) return std::nullopt;
  return RecoveredShell{.solid = *solid, .is_faceted = true};
}

std::string counted(int count, const char* one, const char* several) {
  return fmt::format("{} {}", count, count == 1 ? one : several);
}

/// Such as "5 planes, 2 cylinders and 1 cone".
std::string surfaces_text(const std::array<int, 5>& counts) {
  constexpr std::array one = {"plane", "cylinder", "cone", "sphere", "torus"};
  constexpr std::array several = {"planes", "cylinders", "cones", "spheres", "tori"};
  std::string text;
  auto left = std::ranges::count_if(counts, [](int count) { return count > 0; });
  for (std::size_t k = 0; k < counts.size(); ++k) {
    if (counts[k] == 0) continue;
    text += counted(counts[k], one[k], several[k]);
    if (--left > 0) text += left == 1 ? " and " : ", ";
  }
  return text;
}

}  // namespace

CadFile read_stl(const std::filesystem::path& path, const CadSettings& settings) {
  if (std::filesystem::file_size(path) > most_stl_bytes)
    bad_input("{}: it is over {} MB. Export it more coarsely, or as STEP.", path.string(),
              most_stl_bytes / 1'000'000);
  const StlFile stl = parse_stl(read_bytes(path, most_stl_bytes), path.string());
  const StlBodies found = find_stl_bodies(stl, path.string(), settings.unit);
  const double sharp_angle = settings.sharp_angle * pi / 180;
  const LengthUnit& unit = settings.unit;

  CadFile file;
  RecoveredShell total;
  int analytic_triangles = 0;
  for (const StlBody& body : found.bodies) {
    TopoDS_Solid solid;
    BRep_Builder().MakeSolid(solid);
    bool is_faceted = false;
    for (const Shell& shell : body.shells) {
      std::optional<RecoveredShell> recovered = analytic_shell(shell, stl.rounding, sharp_angle);
      if (!recovered) recovered = faceted_shell(shell, stl.rounding);
      if (!recovered) {
        bad_input("{}: no valid solid can be made of the surface through {}. Export the part as STEP.",
                  path.string(), unit.text(Vec3(shell.points.front() * unit.metres)));
      }
      const TopoDS_Shape faces = subshapes(recovered->solid, TopAbs_SHELL).front();
      BRep_Builder().Add(solid, &shell == &body.shells.front() ? faces : faces.Reversed());
      is_faceted = is_faceted || recovered->is_faceted;
      if (recovered->is_faceted) continue;
      analytic_triangles += shell.triangle_count();
      for (std::size_t k = 0; k < total.face_counts.size(); ++k)
        total.face_counts[k] += recovered->face_counts[k];
      total.largest_move = std::max(total.largest_move, recovered->largest_move);
    }
    CadSolid result{.shape = std::make_shared<TopoDS_Shape>(solid),
                    .name = body.name,
                    .is_faceted = is_faceted,
                    .is_checked = true};
    if (!body.name.empty()) result.names = {body.name};
    file.solids.push_back(result);
  }
  if (analytic_triangles > 0) {
    std::string note =
        fmt::format("{} triangles became {}", analytic_triangles, surfaces_text(total.face_counts));
    if (total.largest_move > fit_roundings[0] * stl.rounding)
      note += fmt::format(", which moved the surface by up to {:.2g} {}", total.largest_move, unit.name);
    file.notes.insert(file.notes.begin(), note + ".");
  }
  if (found.dropped > 0)
    file.notes.push_back(fmt::format("left out {}, repeated or without area.",
                                     counted(found.dropped, "triangle", "triangles")));
  if (found.turned > 0)
    file.notes.push_back(
        fmt::format("turned over {} that faced inwards.", counted(found.turned, "triangle", "triangles")));
  return file;
}

}  // namespace barywave
