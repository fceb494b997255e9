#include <algorithm>
#include <numeric>

#include "core/errors.hpp"
#include "hodge/statics.hpp"
#include "physics/ports/port.hpp"

namespace barywave {
namespace {

struct Outline {
  int conductor = 0;
  Box box;
  Vec3 point;

  double size() const { return box.diagonal().norm(); }
};

/// The conductors, the smallest first.
std::vector<Outline> outlines_of(const Submesh& submesh, const std::vector<int>& conductors) {
  std::vector<Outline> outlines(std::ranges::max(conductors) + 1);
  for (std::size_t node = 0; node < conductors.size(); ++node) {
    if (conductors[node] < 0) continue;
    Outline& outline = outlines[conductors[node]];
    outline.conductor = conductors[node];
    outline.box.extend(submesh.points[node]);
    outline.point = submesh.points[node];
  }
  std::ranges::sort(outlines, {}, &Outline::size);
  return outlines;
}

/// The smallest conductor. Of two equal ones, such as parallel plates, the one that lies higher as a whole,
/// so that all ports agree on the sign however the line bends.
Outline choose_signal(const Space& space, const Port& port, const Submesh& submesh,
                      const std::vector<int>& conductors, const std::vector<Outline>& outlines,
                      const std::string& where) {
  if (outlines.size() < 2) {
    bad_input(
        "{}: a TEM port needs two separate conductors on its face, and '{}' has {}. A hollow guide has no "
        "TEM mode. "
        "List a strip as pec, or the open sides of parallel plates as pmc.",
        where, port.surface, outlines.size());
  }
  if (port.signal) {
    const int node = nearest_node(submesh, to_vec(*port.signal), [&](int n) { return conductors[n] >= 0; });
    return *std::ranges::find(outlines, conductors[node], &Outline::conductor);
  }
  if (outlines[1].size() > 1.01 * outlines[0].size()) return outlines[0];
  if (outlines.size() > 2) {
    bad_input(
        "{}: the conductors at {} and {} are alike, so either could carry the signal. Choose one with signal "
        "= [x, y, z].",
        where, space.facts().unit.text(outlines[0].point), space.facts().unit.text(outlines[1].point));
  }
  Vec3 rise = space.conductor_centre(outlines[1].point) - space.conductor_centre(outlines[0].point);
  if (rise.norm() < 1e-6 * outlines[0].size()) rise = outlines[1].box.center() - outlines[0].box.center();
  return outlines[rise.dot(generic_direction()) > 0 ? 1 : 0];
}

/// Says which of several conductors was taken for the signal. It is a warning where another is small enough
/// to be a line too, rather than a ground plane or a shield.
void report_choice(const Port& port, const std::vector<Outline>& outlines, const LengthUnit& unit,
                   PortMode& mode) {
  constexpr double least_size_of_a_ground = 4;  // in sizes of the signal conductor
  if (port.signal || outlines.size() <= 2) return;
  const bool doubtful = outlines[1].size() < least_size_of_a_ground * outlines[0].size();
  std::vector<std::string>& messages = doubtful ? mode.warnings : mode.notes;
  messages.push_back(
      fmt::format("The port '{}' has {} conductors. The smallest, around {}, was taken for the signal, and "
                  "the others for "
                  "ground. To choose another, give the port signal = [x, y, z].",
                  port.name, outlines.size(), unit.text(Vec3(outlines[0].box.center()))));
}

}  // namespace

PortMode tem_port(const Space& space, const Port& port, const std::string& where) {
  const PortSection section = space.section(port.surface, where + ".surface");
  const std::vector<int> conductors = conductors_of(section.outline);
  const std::vector<Outline> outlines = outlines_of(section.outline, conductors);
  const Outline signal = choose_signal(space, port, section.outline, conductors, outlines, where);

  // At 1 V the energy is C / 2; at a flux of 1 Wb per metre it is 1 / (2 L).
  const Vector potential = minimise_energy(
      section.electric, unit_potential_on(signal.conductor, conductors, section.electric.rows()));
  const Vector flux_function = minimise_energy(
      section.magnetic, unit_potential_on(signal.conductor, conductors, section.magnetic.rows()));
  const double capacitance = potential.dot(section.electric * potential);
  const double inductance = 1 / flux_function.dot(section.magnetic * flux_function);
  if (!(capacitance > 1e-9 * eps0))
    bad_input("{}: no field can pass between the conductors of '{}'. Check its faces.", where, port.surface);

  PortMode mode{{},
                std::sqrt(inductance / capacitance),
                c0 * c0 * inductance * capacitance,
                signal.point,
                section.inward};
  const Vector flux = section.flux * potential;
  for (int edge = 0; edge < flux.size(); ++edge)
    mode.stencil.terms.push_back({section.outline.edges[edge].id, flux[edge] / capacitance});
  mode.stencil.compress();
  report_choice(port, outlines, space.facts().unit, mode);
  return mode;
}

}  // namespace barywave
