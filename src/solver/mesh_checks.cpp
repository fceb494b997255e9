#include "solver/mesh_checks.hpp"

#include <fmt/format.h>

#include <set>

#include "core/disjoint_sets.hpp"
#include "model/wires.hpp"
#include "physics/ports/port_kinds.hpp"
#include "physics/ports/section_mesh.hpp"
#include "physics/space/groups.hpp"

namespace barywave {
namespace {

/// A port whose mode is further than this from the refined one, relatively, gets a warning.
constexpr double tolerated_port_error = 0.01;

/// Two nodes with a path of so few metal edges between them lie across a corner of one conductor, not a gap.
constexpr int longest_path_around_a_corner = 4;

/// Whether a short path of metal edges joins two nodes, by breadth-first search.
bool are_joined_nearby(const Adjacency<int, int>& metal_neighbours, int from, int to) {
  std::set<int> reached = {from};
  std::vector<int> front = {from};
  for (int step = 0; step < longest_path_around_a_corner; ++step) {
    const std::vector<int> previous_front = std::exchange(front, {});
    for (const int node : previous_front) {
      for (const int next : metal_neighbours[node]) {
        if (next == to) return true;
        const bool is_new = reached.insert(next).second;
        if (is_new) front.push_back(next);
      }
    }
  }
  return false;
}

/// The gaps of lumped ports and parts, whose field is meant to be uniform. One cell suffices there.
std::vector<Box> lumped_gaps(const Domain& model) {
  std::vector<Box> gaps;
  for (const Face face : model.lumped_faces) {
    Box& box = gaps.emplace_back();
    for (const Node node : model.mesh.face_nodes[face]) box.extend(model.mesh.points[node]);
  }
  for (const Wire& wire : model.wires) {
    if (!wire.gap.empty()) gaps.push_back(Box(gap_of(wire).from).extend(gap_of(wire).to));
  }
  return gaps;
}

/// Whether an edge leads from one flat wall of the model to an opposite, parallel one, with the whole model
/// between them. The field between such plates is uniform, and one cell holds it exactly.
bool spans_parallel_plates(const Submesh& graph, const Adjacency<int, int>& metal_neighbours,
                           const Submesh::Link& edge, const Mesh& mesh) {
  constexpr double flatness = 1e-6;
  const Vec3& start = graph.points[edge.from];
  Vec3 normal = Vec3::Zero();
  for (const int neighbour : metal_neighbours[edge.from]) {
    const Vec3 first_side = graph.points[metal_neighbours[edge.from][0]] - start;
    const Vec3 area = first_side.cross(graph.points[neighbour] - start);
    if (area.norm() > normal.norm()) normal = area;
  }
  const double height = normal.dot(graph.points[edge.to] - start);
  if (height == 0) return false;
  const auto level_of = [&](const Vec3& point) { return normal.dot(point - start) / height; };
  const auto is_on_a_plate = [&](const Vec3& point) {
    return std::min(std::abs(level_of(point)), std::abs(level_of(point) - 1)) < flatness;
  };
  const auto is_between = [&](const Vec3& point) { return std::abs(level_of(point) - 0.5) < 0.5 + flatness; };
  return std::ranges::all_of(graph.points, is_on_a_plate) && std::ranges::all_of(mesh.points, is_between);
}

}  // namespace

std::optional<RefinedPortMode> refine_port_mode(const Domain& model, const Port& port, const PortMode& mode,
                                                const Band& band) {
  const PortKind& kind = port_kind(port.type);
  if (!kind.has_cross_section || mode.is_hybrid) return std::nullopt;
  const std::vector<Face>& faces = find_surface(model.mesh, port.surface, port.name).members;
  const FineModeSolution fine = kind.solve_finely(section_mesh(model, faces), mode, band);
  const double impedance_error = std::abs(mode.z0 / fine.z0 - 1);
  const double propagation_ratio = kind.has_cutoff ? mode.cutoff / fine.cutoff : mode.eps_eff / fine.eps_eff;
  return RefinedPortMode{.z0 = fine.z0,
                         .eps_eff = fine.eps_eff,
                         .cutoff = fine.cutoff,
                         .mesh_error = std::max(std::abs(propagation_ratio - 1), impedance_error)};
}

std::optional<std::string> coarse_port_warning(const Port& port, const PortMode& mode,
                                               const RefinedPortMode& refined) {
  if (refined.mesh_error <= tolerated_port_error) return std::nullopt;
  const auto describe = [&](double z0, double eps_eff, double cutoff) {
    if (cutoff > 0)
      return fmt::format("{:.4g} ohm and a cutoff of {}", z0, format_with_si_prefix(cutoff, "Hz"));
    return fmt::format("{:.4g} ohm and an effective permittivity of {:.4g}", z0, eps_eff);
  };
  return fmt::format(
      "The mesh is too coarse at the port '{}': it gives {}, where a much finer mesh of the same "
      "cross-section gives {}. Expect errors of {:.2g} % or more. Use smaller cells (mesh.size, mesh.refine "
      "or grid.size).",
      port.name, describe(mode.z0, mode.eps_eff, mode.cutoff),
      describe(refined.z0, refined.eps_eff, refined.cutoff), 100 * refined.mesh_error);
}

std::optional<std::string> unresolved_gap_warning(const Space& space) {
  const Submesh graph = space.edges_between_metal_nodes();
  const auto metal_neighbours = group_by<int, int>(count_of(graph.points), [&](const auto& emit) {
    for (const Submesh::Link& edge : graph.edges) {
      if (!edge.metal) continue;
      emit(edge.from, edge.to);
      emit(edge.to, edge.from);
    }
  });
  const std::vector<Box> intended_gaps = lumped_gaps(space.model());
  // Around a part on a board, the gaps within the ground are left coarse on purpose.
  const Mesh& mesh = space.model().mesh;
  const bool is_hybrid = mesh.patches_from_cad && std::ranges::count(mesh.shapes, Shape::pyramid) > 0;
  DisjointSets conductors(count_of(graph.points));
  for (const Submesh::Link& edge : graph.edges) {
    if (edge.metal && is_hybrid) conductors.join(edge.from, edge.to);
  }
  double narrowest = infinity;
  Vec3 position = Vec3::Zero();
  for (const Submesh::Link& edge : graph.edges) {
    const Vec3 middle = (graph.points[edge.from] + graph.points[edge.to]) / 2;
    const double length = (graph.points[edge.to] - graph.points[edge.from]).norm();
    if (edge.metal || length >= narrowest || conductors.root(edge.from) == conductors.root(edge.to)) continue;
    const bool is_in_absorber =
        space.properties().bounds_without_absorbers.exteriorDistance(middle) > length / 4;
    if (is_in_absorber) continue;
    if (are_joined_nearby(metal_neighbours, edge.from, edge.to)) continue;
    const auto is_near = [&](const Box& gap) { return gap.exteriorDistance(middle) < length; };
    if (std::ranges::any_of(intended_gaps, is_near)) continue;
    if (narrowest == infinity && spans_parallel_plates(graph, metal_neighbours, edge, mesh))
      return std::nullopt;
    narrowest = length;
    position = middle;
  }
  if (narrowest == infinity) return std::nullopt;
  const LengthUnit& unit = space.properties().unit;
  return fmt::format(
      "One cell of {} spans the gap between two conductors at {}, so the field there, and the capacitance, "
      "may be wrong. Unless that field is uniform, use smaller cells (mesh.size, mesh.refine or grid.size).",
      unit.text(narrowest), unit.text(position));
}

}  // namespace barywave
