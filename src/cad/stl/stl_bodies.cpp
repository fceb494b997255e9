#include "cad/stl/stl_bodies.hpp"

#include <algorithm>
#include <map>

#include "cad/stl/self_intersection.hpp"
#include "cad/stl/welding.hpp"
#include "core/disjoint_sets.hpp"
#include "core/errors.hpp"

namespace barywave {
namespace {

/// Two roundings of one point differ by up to twice the rounding on each axis.
constexpr double weld_roundings = 4;
constexpr std::size_t most_stl_shells = 10000;

/// Pairs the sides on an edge at which several bodies meet, so that each pair has material between them.
void pair_around_edge(Shell& surface, const std::vector<int>& sides) {
  // Of two triangles that coincide, the one that ends a body must come before the one that starts the next.
  constexpr double coincident_angle = 1e-3;
  const int start = surface.from(sides[0]);
  const Vec3 axis = surface.along(sides[0]).normalized();
  const Vec3 x = axis.unitOrthogonal();
  const auto ends_body = [&](int side) { return surface.from(side) == start; };
  std::vector<std::pair<double, int>> around;
  for (const int side : sides) {
    const Vec3 apex = surface.points[surface.from(Shell::previous(side))] - surface.points[start];
    const double angle = std::atan2(apex.dot(axis.cross(x)), apex.dot(x));
    around.emplace_back(std::remainder(angle - (ends_body(side) ? coincident_angle : 0), 2 * pi), side);
  }
  std::ranges::sort(around);
  std::vector<int> unpaired;
  const auto pair_last_with = [&](int side) {
    surface.twins[side] = unpaired.back();
    surface.twins[unpaired.back()] = side;
    unpaired.pop_back();
  };
  for (const auto& [angle, side] : around) {
    if (ends_body(side) && !unpaired.empty() && !ends_body(unpaired.back())) {
      pair_last_with(side);
    } else {
      unpaired.push_back(side);
    }
  }
  // The rest enclose the angle at which the order starts.
  while (!unpaired.empty()) {
    const int first = unpaired.front();
    unpaired.erase(unpaired.begin());
    pair_last_with(first);
  }
}

/// The sets of triangles that twins connect. Each is made to face the way that most of its area does.
std::vector<std::vector<int>> orient_connected_sets(Shell& surface) {
  std::vector<std::vector<int>> sets;
  std::vector<bool> is_reached(surface.triangles.size());
  for (int first = 0; first < surface.triangle_count(); ++first) {
    if (is_reached[first]) continue;
    std::vector<int>& members = sets.emplace_back(1, first);
    is_reached[first] = true;
    double agreeing_area = surface.area_vector(first).norm();

    for (std::size_t k = 0; k < members.size(); ++k) {
      for (int side = 3 * members[k]; side < 3 * members[k] + 3; ++side) {
        const int twin = surface.twins[side];
        if (twin < 0 || is_reached[twin / 3]) continue;
        const bool agrees = surface.from(twin) == surface.to(side);
        if (!agrees) surface.turn_over(twin / 3);

        agreeing_area += (agrees ? 1 : -1) * surface.area_vector(twin / 3).norm();
        is_reached[twin / 3] = true;
        members.push_back(twin / 3);
      }
    }
    if (agreeing_area < 0) {
      for (const int t : members) surface.turn_over(t);
    }

    std::ranges::sort(members);
  }
  return sets;
}

/// Gives each side its twin. Where only two sides meet, that does not depend on the way that they face.
void find_twins(Shell& surface) {
  surface.twins.assign(surface.side_count(), -1);
  bool bodies_touch = false;
  for (const std::vector<int>& sides : sides_by_edge(surface)) {
    bodies_touch = bodies_touch || sides.size() > 2;
    if (sides.size() > 2) continue;
    surface.twins[sides[0]] = sides[1];
    surface.twins[sides[1]] = sides[0];
  }
  if (!bodies_touch) return;
  orient_connected_sets(surface);
  if (surface.volume() < 0) surface.turn_inside_out();
  for (const std::vector<int>& sides : sides_by_edge(surface)) {
    if (sides.size() > 2) pair_around_edge(surface, sides);
  }
}

/// The shell of some triangles, in ascending order. A point at which it touches itself becomes two.
Shell shell_of(const Shell& surface, const std::vector<int>& members) {
  Shell shell;
  shell.triangles.resize(members.size());
  DisjointSets fans(shell.side_count());
  for (int side = 0; side < shell.side_count(); ++side) {
    const int twin = surface.twins[3 * members[side / 3] + side % 3];
    const auto t = static_cast<int>(std::ranges::lower_bound(members, twin / 3) - members.begin());
    shell.twins.push_back(3 * t + twin % 3);
    fans.join(side, Shell::next(shell.twins.back()));
  }
  for (int side = 0; side < shell.side_count(); ++side) {
    const bool is_first = fans.root(side) == side;
    shell.triangles[side / 3][side % 3] =
        is_first ? static_cast<int>(shell.points.size()) : shell.from(fans.root(side));
    if (is_first) shell.points.push_back(surface.points[surface.from(3 * members[side / 3] + side % 3)]);
  }
  return shell;
}

/// By the sum of the triangles' solid angles (Van Oosterom and Strackee, 1983).
bool shell_encloses(const Shell& shell, const Vec3& point) {
  double half_angles = 0;
  for (int t = 0; t < shell.triangle_count(); ++t) {
    const auto corners = shell.corners(t);
    const Vec3 a = (corners[0] - point).normalized();
    const Vec3 b = (corners[1] - point).normalized();
    const Vec3 c = (corners[2] - point).normalized();
    half_angles += std::atan2(a.dot(b.cross(c)), 1 + a.dot(b) + b.dot(c) + c.dot(a));
  }
  return std::abs(half_angles) > pi;
}

class BodyFinder {
 public:
  BodyFinder(const std::string& file_name, const LengthUnit& unit, double tolerance)
      : file_name_(file_name), unit_(unit), tolerance_(tolerance) {}

  void add_surface(WeldedTriangles welded, const std::string& name) {
    Shell& surface = welded.surface;
    if (!welded.open_sides.empty()) {
      const int side = welded.open_sides.front();
      bad_input("{}: the surface is open at the edge from {} to {}. Close it, or export the part as a solid.",
                file_name_, place(surface.points[surface.from(side)]),
                place(surface.points[surface.to(side)]));
    }
    result_.dropped += welded.dropped;
    const std::vector<std::array<int, 3>> as_given = surface.triangles;
    find_twins(surface);
    for (const std::vector<int>& members : orient_connected_sets(surface)) {
      for (const int t : members) {
        for (int side = 3 * t; side < 3 * t + 3; ++side) {
          if (surface.from(surface.twins[side]) != surface.to(side)) refuse_crossing(surface.centre(t));
        }
      }
      const auto is_turned = [&](int t) { return surface.triangles[t] != as_given[t]; };
      add_shell(shell_of(surface, members), name,
                static_cast<int>(std::ranges::count_if(members, is_turned)));
    }
  }

  StlBodies finish() {
    if (shells_.empty())
      bad_input("{}: its triangles enclose no volume. Export the part as a solid.", file_name_);
    // From the largest down, so that a shell's surroundings are settled before it is.
    std::vector<int> order(shells_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, std::greater(), [&](int k) { return std::abs(shells_[k].volume); });
    for (std::size_t rank = 0; rank < order.size(); ++rank) {
      FoundShell& found = shells_[order[rank]];
      for (std::size_t larger = rank; larger-- > 0;) {
        const FoundShell& around = shells_[order[larger]];
        if (!lies_inside(found, around)) continue;
        if (around.cavity_of < 0) (found.volume < 0 ? found.cavity_of : found.lies_in) = order[larger];
        break;
      }
      const bool is_inside_out = found.volume < 0 && found.cavity_of < 0;
      result_.turned += is_inside_out ? found.shell.triangle_count() - found.turned : found.turned;
      if (found.volume < 0) found.shell.turn_inside_out();
    }
    std::map<int, StlBody> bodies;
    for (const int k : order) {
      FoundShell& found = shells_[k];
      if (found.cavity_of < 0) bodies[k].name = found.name;
      bodies[found.cavity_of < 0 ? k : found.cavity_of].shells.push_back(std::move(found.shell));
    }
    for (auto& [k, body] : bodies) {
      const int around = shells_[k].lies_in;
      if (around >= 0 && shells_[around].name == body.name)
        body.lies_in = static_cast<int>(std::distance(bodies.begin(), bodies.find(around)));
      result_.bodies.push_back(std::move(body));
    }
    return std::move(result_);
  }

 private:
  struct FoundShell {
    Shell shell;
    std::string name;
    double volume;  ///< as the file has it: negative if the triangles face inwards
    Box box;
    int turned;  ///< the number of triangles that were turned to agree with the others
    int cavity_of = -1;
    int lies_in = -1;
  };

  std::string place(const Vec3& point) const { return unit_.text(Vec3(point * unit_.metres)); }

  [[noreturn]] void refuse_crossing(const Vec3& point) const {
    bad_input("{}: the surface passes through itself at {}. Repair it, or export the part as STEP.",
              file_name_, place(point));
  }

  void add_shell(Shell shell, const std::string& name, int turned) {
    if (const std::optional<Vec3> crossing = self_intersection(shell, tolerance_)) refuse_crossing(*crossing);
    const double volume = shell.volume();
    if (std::abs(volume) <= shell.area() * tolerance_ / 2) {
      bad_input("{}: the surface at {} has no thickness. Give it one, or draw it as a flat shape.",
                file_name_, place(shell.centre(0)));
    }
    if (shells_.size() == most_stl_shells)
      bad_input("{}: it has over {} bodies. Export only those that are needed.", file_name_, most_stl_shells);
    const Box box = shell.box();
    shells_.push_back({std::move(shell), name, volume, box, turned});
  }

  /// Judged by a sample of the inner shell's triangles.
  static bool lies_inside(const FoundShell& inner, const FoundShell& outer) {
    constexpr int samples = 16;
    if (!outer.box.contains(inner.box)) return false;
    for (int t = 0; t < inner.shell.triangle_count(); t += 1 + inner.shell.triangle_count() / samples) {
      if (!shell_encloses(outer.shell, inner.shell.centre(t))) return false;
    }
    return true;
  }

  const std::string& file_name_;
  const LengthUnit& unit_;
  double tolerance_;
  std::vector<FoundShell> shells_;
  StlBodies result_;
};

}  // namespace

StlBodies find_stl_bodies(const StlFile& file, const std::string& file_name, const LengthUnit& unit) {
  const double tolerance = weld_roundings * file.rounding;
  BodyFinder finder(file_name, unit, tolerance);
  // Some exporters write a block for each face. Such blocks close only together.
  std::vector<std::array<Vec3, 3>> gathered;
  for (const StlBlock& block : file.blocks) {
    WeldedTriangles welded = weld_triangles(block.triangles, tolerance);
    if (welded.open_sides.empty()) {
      finder.add_surface(std::move(welded), block.name);
    } else {
      gathered.insert(gathered.end(), block.triangles.begin(), block.triangles.end());
    }
  }
  if (!gathered.empty()) finder.add_surface(weld_triangles(gathered, tolerance), "");
  return finder.finish();
}

}  // namespace barywave
