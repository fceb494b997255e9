#include "physics/boundaries/absorbing_wall.hpp"

#include "core/errors.hpp"

namespace barywave {

AdmittanceReport add_absorbing_wall(const Boundary& /*boundary*/, const std::vector<Face>& faces,
                                    const Band& /*band*/, const std::string& where, Domain& domain) {
  // All faces share a conductance of 1 S, which each scales to its own medium.
  const int unit_conductance = count_of(domain.admittances);
  domain.admittances.push_back({1, {}});
  for (const Face face : faces) {
    if (!domain.mesh.on_boundary(face)) {
      bad_input("{}: an absorbing wall must be on the outside, and {} is not.", where,
                domain.mesh.unit.text(domain.dual.face_points[face]));
    }
    const Medium& medium = domain.medium(domain.mesh.face_cells[face][0]);
    const double wave_admittance = std::sqrt(eps0 * medium.eps_r * medium.nu.trace() / 3);
    domain.sheets[face] = {unit_conductance, wave_admittance};
  }
  return {};
}

}  // namespace barywave
