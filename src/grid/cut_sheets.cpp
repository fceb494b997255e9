#include "grid/cut_sheets.hpp"

#include <algorithm>
#include <set>

#include "core/disjoint_sets.hpp"
#include "grid/cut_cells.hpp"
#include "grid/rim_crowding.hpp"
#include "grid/walls.hpp"

namespace barywave {
namespace {

/// The tip of a sharp corner is narrower than a cell for a few faces, which does no harm. This many narrow
/// faces within `cluster_reach` cells of one of them make a strip or a slot.
constexpr int least_cluster = 5;
constexpr int cluster_reach = 3;

/// The limits, in cells, of the band of lossy metal that one edge represents. Without them, the band of an
/// edge that is nearly normal to the rim would be arbitrarily wide, and that of a narrow strip arbitrarily
/// narrow.
constexpr double widest_band = 4;
constexpr double narrowest_band = 0.25;

/// Its derivative is 1 off the metal and 0 on it, so its mean slope along an edge or over a face is the free
/// fraction.
double free_part(double distance) { return std::max(distance, 0.0); }

void make_metal(const GridItem& edge, const RimFace& face, Grid& grid) {
  if (face.sheet == nullptr) {
    grid.shorten(edge, 0);
  } else {
    grid.sheet_edges.insert(grid.id(edge));
  }
}

/// The number of connected pieces of metal, or of free area, among the samples of a face. Diagonal neighbours
/// count as connected.
int count_pieces(const RimFace& face, bool metal) {
  constexpr int n = rim_steps + 1;
  const auto belongs = [&](int i, int j) {
    return i < n && j >= 0 && j < n && (face.distance(i, j) < 0) == metal;
  };
  DisjointSets pieces(n * n);
  for (int at = 0; at < n * n; ++at) {
    const int i = at / n;
    const int j = at % n;
    if (!belongs(i, j)) continue;
    for (const auto& [down, right] : {std::pair(0, 1), std::pair(1, -1), std::pair(1, 0), std::pair(1, 1)}) {
      if (belongs(i + down, j + right)) pieces.join(at, at + down * n + right);
    }
  }
  std::set<int> roots;
  for (int at = 0; at < n * n; ++at) {
    if (belongs(at / n, at % n)) roots.insert(pieces.root(at));
  }
  return count_of(roots);
}

/// The corners of a face that are on metal. Metal that crosses a side between its ends counts for the nearer
/// corner. Side k joins corner k to corner k + 1.
std::array<bool, 4> corners_of_metal(const RimFace& face) {
  std::array<bool, 4> corners{};
  for (int side = 0; side < 4; ++side) {
    // The edges of the last two sides point from corner k + 1 to corner k.
    const int start = side < 2 ? side : (side + 1) % 4;
    const int end = side < 2 ? side + 1 : side;
    const bool starts_on_metal = face.along(side, 0) < 0;
    const bool ends_on_metal = face.along(side, rim_steps) < 0;
    corners[start] = corners[start] || starts_on_metal;
    corners[end] = corners[end] || ends_on_metal;
    if (starts_on_metal || ends_on_metal) continue;
    int deepest = 0;
    for (int step = 1; step <= rim_steps; ++step) {
      if (face.along(side, step) < face.along(side, deepest)) deepest = step;
    }
    const int nearer_corner = 2 * deepest < rim_steps ? start : end;
    if (face.along(side, deepest) < 0) corners[nearer_corner] = true;
  }
  return corners;
}

/// Current flows only along edges that are wholly metal. A strip that crosses a face without covering such a
/// path is given the one that needs the least added metal.
void keep_strip_connected(const RimFace& face, const std::array<double, 4>& free, Grid& grid) {
  const std::array<bool, 4> corners = corners_of_metal(face);
  // A path is described by the length of metal that it adds, its first corner, and its number of sides.
  std::tuple<double, int, int> best{infinity, 0, 0};
  for (int first = 0; first < 4; ++first) {
    int missing = static_cast<int>(std::ranges::count(corners, true));
    double added = 0;
    int sides = 0;
    for (; sides < 3; ++sides) {
      if (corners[(first + sides) % 4]) --missing;
      if (missing == 0) break;
      added += free[(first + sides) % 4];
    }
    best = std::min(best, {added, first, sides});
  }
  const auto [added, first, sides] = best;
  for (int k = 0; k < sides; ++k) make_metal(edges_around(face.face)[(first + k) % 4], face, grid);
}

/// The free fraction of each side of a face.
std::array<double, 4> free_lengths(const RimFace& face) {
  std::array<double, 4> free{};
  for (int side = 0; side < 4; ++side) free[side] = mean_slope_along(free_part, face, side);
  return free;
}

Vec3 centre_of(const Grid& grid, const GridItem& face) {
  return (grid.point(face.node) + grid.point(face.node + 1 - unit_step(face.axis))) / 2;
}

/// Adds the warning if enough of the faces lie close together.
void warn_of_clusters(const std::vector<GridItem>& faces, const std::string& warning, const Grid& grid,
                      GridWarnings& grid_warnings) {
  std::unordered_set<int> ids;
  for (const GridItem& face : faces) ids.insert(grid.id(face));
  for (const GridItem& face : faces) {
    const Index3 reach = cluster_reach * (1 - unit_step(face.axis));
    int count = 0;
    const Index3 first = (face.node - reach).max(0);
    const Index3 last = (face.node + reach).min(grid.cells());
    for_each_grid_index(first, last, [&](const Index3& node) {
      if (ids.contains(grid.id({node, face.axis}))) ++count;
    });
    if (count < least_cluster) continue;
    grid_warnings.try_emplace(warning, centre_of(grid, face));
    return;
  }
}

/// The band of metal whose current an edge carries, on one or both of its sides.
struct MetalBand {
  const Sheet* sheet = nullptr;
  double width = 0;   ///< along the line through the middle of the edge and normal to it
  double slope = 0;   ///< of the distance to the rim along that line
  int cut_sides = 0;  ///< how many of the two faces at the edge a rim crosses
};

/// Adds the metal from the middle of a side to the rim. With the width measured so, a uniform current along
/// a straight rim is an exact solution at any angle.
void add_metal_to_rim(const RimFace& face, int side, double face_width, MetalBand& band) {
  int step = 1;
  while (step < rim_steps && face.inward(side, step) < 0) ++step;
  const double before = face.inward(side, step - 1);
  const double rise = face.inward(side, step) - before;
  // The rim is where the distance passes through zero, by linear interpolation or extrapolation.
  const double cells = rise > 0 ? (step - 1 - before / rise) / rim_steps : widest_band;
  band.width += face_width * std::clamp(cells, 0.0, widest_band);
  band.slope = std::max({band.slope, rise * rim_steps / face_width, 1 / widest_band});
  ++band.cut_sides;
  if (face.sheet != nullptr) band.sheet = face.sheet;
}

bool is_whole_metal(const Grid& grid, const GridItem& face) {
  const auto wall = grid.walls.find(grid.id(face));
  return wall != grid.walls.end() && wall->second.metal && !grid.rim_faces.contains(grid.id(face));
}

}  // namespace

void cut_sheets(const SheetRims& rims, Conformal treatment, Grid& grid, GridWarnings& grid_warnings) {
  std::vector<GridItem> narrow;
  for (const RimFace& face : rims.faces) {
    if (!face.is_cut) continue;
    grid.rim_faces.insert(grid.id(face.face));
    const std::array<double, 4> free = free_lengths(face);
    for (int side = 0; side < 4; ++side) {
      if (free[side] < least_free_length) make_metal(edges_around(face.face)[side], face, grid);
    }
    // A strip divides the free area of a face, and a slot divides its metal.
    const bool holds_strip = count_pieces(face, false) > 1;
    if (holds_strip) keep_strip_connected(face, free, grid);
    if (holds_strip || count_pieces(face, true) > 1) narrow.push_back(face.face);
  }
  // Once it is known which edges are wholly metal, the others are shortened.
  for (const RimFace& face : rims.faces) {
    if (!face.is_cut) continue;
    const std::array<double, 4> free = free_lengths(face);
    for (int side = 0; side < 4; ++side) {
      const GridItem edge = edges_around(face.face)[side];
      if (!grid.conducts(edge) && free[side] < 1 - least_free_length) grid.shorten(edge, free[side]);
    }
    if (treatment == Conformal::area)
      grid.set_free_area(face.face,
                         std::clamp(mean_slope_over(free_part, face.distance), least_free_area, 1.0));
  }
  warn_of_clusters(
      narrow,
      "A slanted or curved strip or slot that is narrower than about one and a half cells is only "
      "approximated",
      grid, grid_warnings);
  warn_of_clusters(rims.near_solid_metal,
                   "A sheet's rim within a cell of curved solid metal becomes a staircase", grid,
                   grid_warnings);
  if (!rims.closed_holes.empty())
    grid_warnings.try_emplace("A hole in a sheet that is smaller than a cell is closed",
                              centre_of(grid, rims.closed_holes.front()));
}

void add_rim_loadings(const SheetRims& rims, Grid& grid) {
  std::map<std::pair<int, int>, MetalBand> bands;  // by edge, and by the normal of the sheet
  for (const RimFace& face : rims.faces) {
    if (!face.is_cut) continue;
    for (int side = 0; side < 4; ++side) {
      const GridItem edge = edges_around(face.face)[side];
      if (!grid.sheet_edges.contains(grid.id(edge)) || grid.free_length(edge) == 0) continue;
      const int across = 3 - face.face.axis - edge.axis;
      MetalBand& band = bands[{grid.id(edge), face.face.axis}];
      add_metal_to_rim(face, side, grid.width(across, face.face.node[across]), band);
      const GridItem beyond = face_beyond(face.face, edge);
      if (beyond.node[across] >= 0 && is_whole_metal(grid, beyond))
        band.width += grid.width(across, beyond.node[across]) / 2;
    }
  }
  for (const auto& [key, band] : bands) {
    if (band.sheet == nullptr) continue;
    const GridItem edge = grid.item(key.first);
    const int normal = key.second;
    const int across = 3 - normal - edge.axis;
    const double width = std::max(band.width, narrowest_band * grid.mean_width(across, edge.node[across]));
    // The extent of the band at right angles to the rim.
    const double depth = width * band.slope / band.cut_sides;
    const double length = grid.width(edge.axis, edge.node[edge.axis]);
    const Sheet& sheet = *band.sheet;
    const double weight = sheet.scale * width / length;
    grid.add_edge_loading(edge, {sheet.admittance, weight});
    add_odd_loading(edge, normal, sheet, width * length, grid);
    // The cut faces follow the singular field, so the edge carries the current of just its own band.
    if (sheet.crowding) add_crowding(edge, sheet, weight, sheet.crowding(depth, depth), grid);
  }
}

}  // namespace barywave
