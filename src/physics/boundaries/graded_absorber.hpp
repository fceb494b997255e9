// The boundary of the type `graded`: layers of lossy material outside the model, backed by metal. The loss
// grows with the square of the depth. It is matched (sigma / eps = sigma_m / mu), so a TEM wave sees no
// change of impedance.
#pragma once

#include "physics/boundaries/outer_walls.hpp"

namespace barywave {

/// How a graded absorber changes the medium of a cell. The default values change nothing.
struct LossRates {
  double electric = 0;   ///< conductivity over the medium's permittivity, in 1/s
  double magnetic = 0;   ///< magnetic conductivity over the medium's permeability, in 1/s
  double eps_scale = 1;  ///< the factor on the permittivity
  double mu_scale = 1;   ///< the factor on the permeability

  // NOLINTNEXTLINE(modernize-use-nullptr): the check takes the implied zero for a pointer.
  auto operator<=>(const LossRates&) const = default;
};

/// Extrudes the surfaces of all graded absorbers outwards, and replaces `mesh` by the larger mesh. Regions,
/// and the surfaces that meet the absorber, continue through the layers. Returns the loss in each cell of the
/// new mesh.
Table<Cell, LossRates> add_graded_absorbers(AbsorberInput input, Mesh& mesh);

/// Gives each cell of an absorber a copy of its medium with the loss added. The copies are appended to
/// `media`.
void add_matched_loss(const Table<Cell, LossRates>& rates, std::vector<Medium>& media,
                      Table<Cell, int>& medium_of);

}  // namespace barywave
