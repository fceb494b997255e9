#include "solver/mesh_checks.hpp"

#include <fmt/format.h>

#include <set>

#include "model/wires.hpp"
#include "physics/ports/section_solver.hpp"
#include "physics/space/groups.hpp"

namespace barywave {
namespace {

constexpr double tolerated_port_error = 0.01;

/// Two nodes with a path of so few metal edges between them lie across a corner of one conductor, not a gap.
constexpr int longest_path_around_a_corner = 4;

bool are_joined_nearby(const Adjacency<int, int>& metal_neighbours, int from, int to) {
  std::set<int> reached = {from};
  std::vector<int> front = {from};
  for (int step = 0; step < longest_path_around_a_corner; ++step) {
    for (const int node : std::exchange(front, {})) {
      for (const int next : metal_neighbours[node]) {
        if (next == to) return true;
        if (reached.insert(next).second) front.push_back(next);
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

}  // namespace

std::optional<RefinedPortMode> refine_port_mode(const Domain& model, const Port& port, const PortMode& mode,
                                                const Band& band) {
  if (port.type == PortType::lumped) return std::nullopt;
  SectionMesh mesh = section_mesh(model, find_surface(model.mesh, port.surface, port.name).members);
  RefinedPortMode refined;
  if (port.type == PortType::tem) {
    const int signal = mesh.conductor_near(mode.signal_point);
    const LineParameters line = solve_line(std::move(mesh), signal);
    refined.z0 = std::sqrt(line.inductance / line.capacitance);
    refined.eps_eff = square(c0) * line.inductance * line.capacitance;
    refined.mesh_error =
        std::max(std::abs(mode.z0 / refined.z0 - 1), std::abs(mode.eps_eff / refined.eps_eff - 1));
    return refined;
  }
  const double wavenumber_per_hertz = 2 * pi * mode.index / c0;
  PortMode finer = mode;
  finer.cutoff = solve_cutoff(std::move(mesh), mode.transverse_electric, mode.cutoff * wavenumber_per_hertz) /
                 wavenumber_per_hertz;
  refined.z0 = finer.impedance_at((band.min + band.max) / 2);
  refined.eps_eff = finer.eps_eff_at((band.min + band.max) / 2);
  refined.cutoff = finer.cutoff;
  refined.mesh_error =
      std::max(std::abs(mode.cutoff / refined.cutoff - 1), std::abs(mode.z0 / refined.z0 - 1));
  return refined;
}

std::optional<std::string> coarse_port_warning(const Port& port, const PortMode& mode,
                                               const RefinedPortMode& refined) {
  if (refined.mesh_error <= tolerated_port_error) return std::nullopt;
  const auto describe = [&](double z0, double eps_eff, double cutoff) {
    if (cutoff > 0) return fmt::format("{:.4g} ohm and a cutoff of {}", z0, with_prefix(cutoff, "Hz"));
    return fmt::format("{:.4g} ohm and an effective permittivity of {:.4g}", z0, eps_eff);
  };
  return fmt::format(
      "The mesh is too coarse at the port '{}': it gives {}, where a much finer mesh of the same "
      "cross-section "
      "gives {}. Expect errors of {:.2g} % or more. Use smaller cells (mesh.size, mesh.refine or grid.size).",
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
  const std::vector<Box> intended = lumped_gaps(space.model());
  double narrowest = infinity;
  Vec3 where = Vec3::Zero();
  for (const Submesh::Link& edge : graph.edges) {
    const Vec3 middle = (graph.points[edge.from] + graph.points[edge.to]) / 2;
    const double length = (graph.points[edge.to] - graph.points[edge.from]).norm();
    if (edge.metal || length >= narrowest) continue;
    if (space.facts().own_bounds.exteriorDistance(middle) > length / 4) continue;  // It is in an absorber.
    if (are_joined_nearby(metal_neighbours, edge.from, edge.to)) continue;
    if (std::ranges::any_of(intended, [&](const Box& gap) { return gap.exteriorDistance(middle) < length; }))
      continue;
    narrowest = length;
    where = middle;
  }
  if (narrowest == infinity) return std::nullopt;
  const LengthUnit& unit = space.facts().unit;
  return fmt::format(
      "One cell of {} spans the gap between two conductors at {}, so the field there, and the capacitance, "
      "may be wrong. Unless that field is uniform, use smaller cells (mesh.size, mesh.refine or grid.size).",
      unit.text(narrowest), unit.text(where));
}

}  // namespace barywave
