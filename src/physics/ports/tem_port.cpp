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

// Per metre of line, the electric energy is V' C V / 2, and the magnetic energy is psi' L^-1 psi / 2 for the
// fluxes psi.
StaticLines static_lines(const PortSection& section, const std::vector<int>& signals) {
  const std::vector<int> conductors = conductors_of(section.outline);
  const Sparse differences = section.outline.differences();
  const int count = count_of(signals);
  Matrix potentials(section.electric.rows(), count);
  Matrix vector_potentials(section.magnetic.rows(), count);
  for (int k = 0; k < count; ++k) {
    potentials.col(k) =
        minimise_energy(section.electric, unit_potential_on(signals[k], conductors, potentials.rows()));
    vector_potentials.col(k) = minimise_energy(
        section.magnetic, unit_potential_on(signals[k], conductors, vector_potentials.rows()));
  }
  StaticLines lines;
  lines.voltages = differences * Matrix(potentials.topRows(differences.cols()));
  lines.capacitance = potentials.transpose() * Matrix(section.electric * potentials);
  lines.inductance =
      symmetric_inverse(vector_potentials.transpose() * Matrix(section.magnetic * vector_potentials));
  // In one material the charge has the pattern of the current. In several, a port with the pattern of the
  // charge would excite other modes too, whose stored energy acts as an inductance in series.
  if (section.homogeneous) {
    lines.weights = Matrix(section.flux * potentials) * symmetric_inverse(lines.capacitance);
  } else {
    lines.weights = Matrix(section.reluctance * Matrix(differences * vector_potentials)) * lines.inductance;
  }
  return lines;
}

PortMode tem_port_mode(const Space& space, const PortSection& section, const Port& port, const Band& /*band*/,
                       const std::string& where) {
  const std::vector<int> conductors = conductors_of(section.outline);
  const std::vector<ConductorOutline> outlines = outlines_of(section.outline, conductors);
  const ConductorOutline signal = choose_signal(space, port, section.outline, conductors, outlines, where);

  const StaticLines line = static_lines(section, {signal.conductor});
  const double capacitance = line.capacitance(0, 0);
  const double inductance = line.inductance(0, 0);
  constexpr double least_capacitance = 1e-9 * eps0;  // Less is round-off. The test also catches NaN.
  if (!(capacitance > least_capacitance))
    bad_input("{}: no field can pass between the conductors of '{}'. Check its faces.", where, port.surface);

  PortMode mode{.stencil = stencil_on(section.outline, line.weights.col(0)),
                .z0 = std::sqrt(inductance / capacitance),
                .eps_eff = c0 * c0 * inductance * capacitance,
                .signal_point = signal.point,
                .inward = section.inward,
                .voltages = line.voltages.col(0),
                .weights = line.weights.col(0),
                .signal_conductor = signal.conductor};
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
