#include "physics/ports/tem_port.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "hodge/statics.hpp"
#include "physics/ports/section_solver.hpp"

namespace barywave {
namespace {

/// One conductor, as it appears on the port's face.
struct ConductorOutline {
  int conductor = 0;  ///< its number, as `conductors_of` gives it
  Box box;            ///< around its nodes
  Vec3 point;         ///< one of its nodes

  double size() const { return box.diagonal().norm(); }
};

/// The conductors on the port's face, the smallest first. `conductors` has each node's conductor, or -1.
std::vector<ConductorOutline> outlines_of(const Submesh& submesh, const std::vector<int>& conductors) {
  std::vector<ConductorOutline> outlines(std::ranges::max(conductors) + 1);
  for (std::size_t node = 0; node < conductors.size(); ++node) {
    if (conductors[node] < 0) continue;
    ConductorOutline& outline = outlines[conductors[node]];
    outline.conductor = conductors[node];
    outline.box.extend(submesh.points[node]);
    outline.point = submesh.points[node];
  }
  std::ranges::sort(outlines, {}, &ConductorOutline::size);
  return outlines;
}

/// The conductor nearest to `port.signal`, or else the smallest one. Of two equal ones, such as parallel
/// plates, it is the one whose centre in the whole model has the larger coordinates. All ports then agree on
/// the sign, however the line bends.
ConductorOutline choose_signal(const Space& space, const Port& port, const Submesh& submesh,
                               const std::vector<int>& conductors,
                               const std::vector<ConductorOutline>& outlines, const std::string& where) {
  if (outlines.size() < 2) {
    bad_input(
        "{}: a TEM port needs two separate conductors on its face, and '{}' has {}. A hollow guide has no "
        "TEM mode. List a strip as pec, or the open sides of parallel plates as pmc.",
        where, port.surface, outlines.size());
  }
  if (port.signal) {
    const int node = nearest_node(submesh, to_vec(*port.signal), [&](int n) { return conductors[n] >= 0; });
    return *std::ranges::find(outlines, conductors[node], &ConductorOutline::conductor);
  }
  constexpr double distinct_size_ratio = 1.01;  // Sizes that are closer than this count as equal.
  if (outlines[1].size() > distinct_size_ratio * outlines[0].size()) return outlines[0];
  if (outlines.size() > 2) {
    bad_input(
        "{}: the conductors at {} and {} are alike, so either could carry the signal. Choose one with signal "
        "= [x, y, z].",
        where, space.properties().unit.text(outlines[0].point),
        space.properties().unit.text(outlines[1].point));
  }
  Vec3 separation = space.conductor_centre(outlines[1].point) - space.conductor_centre(outlines[0].point);
  // Where the two centres coincide, the positions on the port's face decide.
  constexpr double coincidence_tolerance = 1e-6;
  if (separation.norm() < coincidence_tolerance * outlines[0].size())
    separation = outlines[1].box.center() - outlines[0].box.center();
  return outlines[separation.dot(generic_direction()) > 0 ? 1 : 0];
}

/// Says which of several conductors was taken for the signal. It is a warning where another is small enough
/// to be a line too, rather than a ground plane or a shield.
void report_signal_choice(const Port& port, const std::vector<ConductorOutline>& outlines,
                          const LengthUnit& unit, PortMode& mode) {
  constexpr double least_size_of_a_ground = 4;  // in sizes of the signal conductor
  if (port.signal || outlines.size() <= 2) return;
  const bool doubtful = outlines[1].size() < least_size_of_a_ground * outlines[0].size();
  std::vector<std::string>& messages = doubtful ? mode.warnings : mode.notes;
  messages.push_back(
      fmt::format("The port '{}' has {} conductors. The smallest, around {}, was taken for the signal, and "
                  "the others for ground. To choose another, give the port signal = [x, y, z].",
                  port.name, outlines.size(), unit.text(Vec3(outlines[0].box.center()))));
}

}  // namespace

PortMode tem_port_mode(const Space& space, const Port& port, const Band& /*band*/, const std::string& where) {
  const PortSection section = space.section(port.surface, where + ".surface");
  const std::vector<int> conductors = conductors_of(section.outline);
  const std::vector<ConductorOutline> outlines = outlines_of(section.outline, conductors);
  const ConductorOutline signal = choose_signal(space, port, section.outline, conductors, outlines, where);

  // Per metre of line, the electric energy at 1 V is C / 2, and the magnetic energy at 1 Wb is 1 / (2 L).
  const Vector potential = minimise_energy(
      section.electric, unit_potential_on(signal.conductor, conductors, section.electric.rows()));
  const Vector vector_potential = minimise_energy(
      section.magnetic, unit_potential_on(signal.conductor, conductors, section.magnetic.rows()));
  const double capacitance = potential.dot(section.electric * potential);
  const double inductance = 1 / vector_potential.dot(section.magnetic * vector_potential);
  constexpr double least_capacitance = 1e-9 * eps0;  // Less is round-off. The test also catches NaN.
  if (!(capacitance > least_capacitance))
    bad_input("{}: no field can pass between the conductors of '{}'. Check its faces.", where, port.surface);

  PortMode mode{.stencil = {},
                .z0 = std::sqrt(inductance / capacitance),
                .eps_eff = c0 * c0 * inductance * capacitance,
                .signal_point = signal.point,
                .inward = section.inward};
  // The voltage is the overlap of E with the mode's electric flux, scaled so that the mode itself reads 1 V.
  const Vector flux = section.flux * potential;
  for (int edge = 0; edge < flux.size(); ++edge)
    mode.stencil.terms.push_back({section.outline.edges[edge].id, flux[edge] / capacitance});
  mode.stencil.compress();
  report_signal_choice(port, outlines, space.properties().unit, mode);
  return mode;
}

FineModeSolution solve_tem_mode_finely(SectionMesh&& section, const PortMode& mode, const Band& /*band*/) {
  const int signal_conductor = section.conductor_near(mode.signal_point);
  const LineParameters line = solve_line(std::move(section), signal_conductor);
  return {.z0 = std::sqrt(line.inductance / line.capacitance),
          .eps_eff = square(c0) * line.inductance * line.capacitance};
}

std::string describe_tem_mode(const PortMode& mode, const LengthUnit& unit) {
  return ", signal conductor at " + unit.text(mode.signal_point);
}

}  // namespace barywave
