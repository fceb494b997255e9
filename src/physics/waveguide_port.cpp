#include <algorithm>

#include "core/fail.hpp"
#include "hodge/statics.hpp"
#include "physics/port.hpp"

namespace barywave {
namespace {

/// A mode's cutoff, and its transverse field as voltages and fluxes on the section's edges.
struct GuideMode {
  double omega = 0;
  bool te = true;
  Vector e;
  Vector d;
};

/// H along the line lives on the section's faces: C Q C' h = w^2 h / M. A constant h is no mode.
void add_te_modes(const Section& section, int count, double shift, std::vector<GuideMode>& modes) {
  Triplets entries;
  Vector mass(count_of(section.outline.faces));
  for (const int face : section.outline.face_edges.ids()) {
    for (const Signed<int> edge : section.outline.face_edges[face])
      entries.emplace_back(face, edge.id(), edge.sign());
    mass[face] = 1 / section.outline.faces[face].reluctance;
  }
  const Sparse curl = sparse_from(static_cast<int>(mass.size()), count_of(section.outline.edges), entries),
               transposed = curl.transpose();
  const LowestModes found = lowest_modes(curl * section.elastance * transposed, mass, count, shift);
  for (int k = 0; k < found.values.size(); ++k) {
    const Vector d = transposed * found.vectors.col(k);
    if (found.values[k] > 1e-4 * shift)
      modes.push_back({std::sqrt(found.values[k]), true, section.elastance * d, d});
  }
}

/// E along the line lives on the nodes, and the transverse field is its gradient.
void add_tm_modes(const Section& section, const std::vector<int>& conductors, int count, double shift,
                  std::vector<GuideMode>& modes) {
  Triplets entries;
  std::vector<double> mass;
  for (int node = 0; node < count_of(conductors); ++node) {
    if (conductors[node] >= 0) continue;
    entries.emplace_back(node, count_of(mass), 1);
    mass.push_back(section.axial_permittance[node]);
  }
  if (mass.empty()) return;
  const Sparse spread = sparse_from(count_of(conductors), count_of(mass), entries);
  const LowestModes found = lowest_modes(Sparse(spread.transpose()) * section.magnetic * spread,
                                         Vector::Map(mass.data(), count_of(mass)), count, shift);
  for (int k = 0; k < found.values.size(); ++k) {
    if (found.values[k] <= 1e-4 * shift) continue;
    Vector given = all_unknown(section.electric.rows());
    given.head(count_of(conductors)) = spread * found.vectors.col(k);
    const Vector d = section.flux * least_energy(section.electric, given);
    modes.push_back({std::sqrt(found.values[k]), false, section.elastance * d, d});
  }
}

Box box_around(const Piece& outline) {
  Box box;
  for (const Vec3& point : outline.points) box.extend(point);
  return box;
}

/// How far a mode's E points along a direction. The weight rises gently across the port, so that a mode whose
/// field has no mean gets a sign too, and the same one at parallel ports.
double leaning(const Piece& outline, const GuideMode& mode, const Vec3& direction) {
  const Box box = box_around(outline);
  double sum = 0;
  for (int i = 0; i < mode.d.size(); ++i) {
    const Vec3 &from = outline.points[outline.edges[i].from], &to = outline.points[outline.edges[i].to];
    const double rise = generic_direction().dot((from + to) / 2 - box.center()) / box.diagonal().norm();
    sum += mode.d[i] * direction.dot(to - from) * std::exp(rise);
  }
  return sum;
}

}  // namespace

PortMode waveguide_port(const Space& space, const Port& port, const Band& band, const std::string& where) {
  const Section section = space.section(port.surface, where + ".surface");
  if (!section.homogeneous)
    bad_input(
        "{}: a waveguide port needs one isotropic material over '{}'. Move it to such a part of the guide.",
        where, port.surface);
  const double shift = square(c0 / (section.index * box_around(section.outline).diagonal().norm()));
  std::vector<GuideMode> modes;
  add_te_modes(section, port.mode + 4, shift, modes);
  add_tm_modes(section, conductors_of(section.outline), port.mode + 3, shift, modes);
  std::ranges::sort(modes, {}, &GuideMode::omega);
  if (count_of(modes) < port.mode)
    bad_input("{}.mode: '{}' has too few cells for that mode. Refine the mesh.", where, port.surface);

  // Of modes with one cutoff, such as a round guide's two polarisations, the mixture that leans most one way.
  const GuideMode& chosen = modes[port.mode - 1];
  const Vec3 direction = port.direction ? to_vec(*port.direction) : generic_direction();
  const auto alike = [&](const GuideMode& other) {
    return other.te == chosen.te && std::abs(other.omega / chosen.omega - 1) < 0.004;
  };
  if (!port.direction && std::ranges::count_if(modes, alike) > 1) {
    bad_input(
        "{}: two modes of '{}' share the cutoff {}. Choose the polarisation with direction = [x, y, z].",
        where, port.surface, with_prefix(chosen.omega / (2 * pi), "Hz"));
  }
  Vector e = Vector::Zero(chosen.e.size()), d = e;
  for (const GuideMode& mode : modes) {
    const double weight = alike(mode) ? leaning(section.outline, mode, direction) / mode.e.dot(mode.d) : 0;
    e += weight * mode.e;
    d += weight * mode.d;
  }
  PortMode result;
  result.cutoff = chosen.omega / (2 * pi);
  result.transverse_electric = chosen.te;
  result.index = section.index;
  result.medium_impedance = section.impedance;
  result.inward = section.inward;
  if (band.min <= 1.01 * result.cutoff) {
    bad_input("{}: the mode of '{}' is cut off below {}. Raise frequency.min above that.", where,
              port.surface, with_prefix(result.cutoff, "Hz", 5));
  }
  result.z0 = result.impedance_at((band.min + band.max) / 2);
  result.eps_eff = result.eps_eff_at((band.min + band.max) / 2);
  // V is scaled so that V^2 over the wave impedance is the power: the mean of E^2 times the area is V^2.
  const double eps = section.index / (c0 * section.impedance);
  for (int edge = 0; edge < d.size(); ++edge) {
    if (!section.outline.edges[edge].metal)
      result.tap.terms.push_back({section.outline.edges[edge].id, d[edge] / std::sqrt(eps * e.dot(d))});
  }
  result.tap.compress();
  return result;
}

double PortMode::impedance_at(double frequency) const {
  if (cutoff == 0) return z0;
  const double root = std::sqrt(1 - square(cutoff / frequency));
  return transverse_electric ? medium_impedance / root : medium_impedance * root;
}

double PortMode::wavenumber_at(double frequency) const {
  return 2 * pi / c0 *
         (cutoff == 0 ? frequency * std::sqrt(eps_eff)
                      : index * std::sqrt(square(frequency) - square(cutoff)));
}

}  // namespace barywave
