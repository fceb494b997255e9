#pragma once

#include "barywave/model/case.hpp"
#include "hodge/domain.hpp"

namespace barywave {

/// What an absorber makes of a cell's medium.
struct LossRates {
  double electric = 0;  ///< conductivity over the medium's permittivity, in 1/s
  double magnetic = 0;  ///< its magnetic twin
  double eps_scale = 1;
  double mu_scale = 1;

  // NOLINTNEXTLINE(modernize-use-nullptr): it takes the implied zero for a pointer.
  auto operator<=>(const LossRates&) const = default;
};

/// Extrudes the surfaces of the case's graded absorbers outwards. Regions, and the surfaces that meet them,
/// run on through the layers, which end on metal. Returns the loss in each cell of the new mesh. It grows
/// with the square of the depth, alike for E and H, which leaves a TEM wave's impedance as it is.
Table<Cell, LossRates> add_absorbers(const Case& description, const std::vector<Medium>& media,
                                     Table<Cell, int> medium_of, Mesh& mesh);

}  // namespace barywave
