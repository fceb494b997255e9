#include "physics/ports/cutoff_modes.hpp"

#include <cmath>

#include "hodge/statics.hpp"

namespace barywave {
namespace {

/// An eigenvalue under this fraction of the solver's shift is zero but for round-off, and belongs to no mode.
constexpr double null_eigenvalue_fraction = 1e-4;

/// What `lowest_modes` is asked for.
struct ModeSearch {
  int count;
  double shift;
  double tolerance;
};

/// Appends the TE modes, and returns whether they converged. Their axial H has one value h on each face of
/// the cross-section, and obeys
///   C Q C' h = omega^2 h / M,
/// with the curl C, the elastance Q and the faces' reluctance M. A constant h solves it too, but is no mode.
bool add_te_modes(const PortSection& section, const ModeSearch& search, std::vector<GuideMode>& modes) {
  Vector mass(count_of(section.outline.faces));
  for (int face = 0; face < mass.size(); ++face) mass[face] = 1 / section.outline.faces[face].reluctance;
  const Sparse curl = section.outline.curl();
  const Sparse transposed = curl.transpose();
  const LowestModes found = lowest_modes(curl * section.elastance * transposed, mass, search.count + 1,
                                         search.shift, search.tolerance);
  for (int k = 0; k < found.values.size(); ++k) {
    const Vector d = transposed * found.vectors.col(k);
    if (found.values[k] > null_eigenvalue_fraction * search.shift)
      modes.push_back({std::sqrt(found.values[k]), true, section.elastance * d, d});
  }
  return found.converged;
}

/// The same for the TM modes. Their axial E has one value on each node off the metal, and the transverse
/// field is its gradient.
bool add_tm_modes(const PortSection& section, const ModeSearch& search, std::vector<GuideMode>& modes) {
  const std::vector<int> conductors = conductors_of(section.outline);
  Triplets entries;
  std::vector<double> mass;
  for (int node = 0; node < count_of(conductors); ++node) {
    if (conductors[node] >= 0) continue;
    entries.emplace_back(node, count_of(mass), 1);
    mass.push_back(section.axial_permittance[node]);
  }
  if (mass.empty()) return true;
  // From the nodes off the metal to all nodes.
  const Sparse spread = sparse_from(count_of(conductors), count_of(mass), entries);
  const LowestModes found =
      lowest_modes(Sparse(spread.transpose()) * section.magnetic * spread,
                   Vector::Map(mass.data(), count_of(mass)), search.count, search.shift, search.tolerance);
  for (int k = 0; k < found.values.size(); ++k) {
    if (found.values[k] <= null_eigenvalue_fraction * search.shift) continue;
    Vector given = all_unknown(section.electric.rows());
    given.head(count_of(conductors)) = spread * found.vectors.col(k);
    const Vector d = section.flux * minimise_energy(section.electric, given);
    modes.push_back({std::sqrt(found.values[k]), false, section.elastance * d, d});
  }
  return found.converged;
}

}  // namespace

Box box_around(const Submesh& outline) {
  Box box;
  for (const Vec3& point : outline.points) box.extend(point);
  return box;
}

std::optional<std::vector<GuideMode>> cutoff_modes(const PortSection& section, int count, double tolerance) {
  // This is omega^2 for a wavelength of 2 pi times the port's diagonal, which lies below the lowest cutoff.
  const double shift = square(c0 / (section.index * box_around(section.outline).diagonal().norm()));
  std::vector<GuideMode> modes;
  if (!add_te_modes(section, {count, shift, tolerance}, modes)) return std::nullopt;
  if (!add_tm_modes(section, {count, shift, tolerance}, modes)) return std::nullopt;
  return modes;
}

}  // namespace barywave
