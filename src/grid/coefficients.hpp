// The material coefficients of the Yee scheme (Yee 1966) in integral form, and the time step that they allow.
//
// An edge has a voltage e and an electric flux d, with e = Q d. A face has a magnetic flux b and a magnetic
// voltage h, with h = M b. Q and M are diagonal. The permittance (capacitance) 1 / Q of an edge and the
// reluctance M of a face are sums over the adjacent cells, which averages their media.
#pragma once

#include <boost/container/small_vector.hpp>

#include "grid/grid.hpp"

namespace barywave {

/// One cell's contribution to the permittance d / e of one of its edges, in farads. Zero for an edge on
/// metal.
double permittance_share(const Grid& grid, const Index3& cell, const GridItem& edge);

/// One cell's contribution to the reluctance h / b of one of its faces, in 1/H.
double reluctance_share(const Grid& grid, const Index3& cell, const GridItem& face);

/// The material coefficients of one edge or face.
struct YeeCoefficient {
  double gain = 0;       ///< the entry of Q in 1/F, or of M in 1/H; zero where there is no field
  double loss_rate = 0;  ///< the rate at which the flux decays, in 1/s; sigma / eps for an edge
};

YeeCoefficient edge_coefficient(const Grid& grid, const GridItem& edge);
YeeCoefficient face_coefficient(const Grid& grid, const GridItem& face);

/// The loadings of an edge (if `electric`), from sheets and dispersive media, or of a face, from lossy walls.
/// Those of the same admittance are merged into one entry.
boost::container::small_vector<Loading, 2> loadings_of(const Grid& grid, const GridItem& item, bool electric);

/// The square of the highest angular eigenfrequency of one cell on its own, with only its own contributions
/// to the permittances and reluctances. In 1/s^2.
double cell_max_omega_squared(const Grid& grid, const Index3& cell);

/// The CFL bound on that, 4 c^2 (1/dx^2 + 1/dy^2 + 1/dz^2), which holds for a cell without corrections.
double cell_cfl_omega_squared(const Grid& grid, const Index3& cell);

struct GridStep {
  double time_step = infinity;   ///< in seconds
  Index3 cell = Index3::Zero();  ///< the cell that limits it
};

/// A time step just under the stability limit 2 / omega_max. No mode of the grid has a higher frequency than
/// the highest of any single cell, so no iteration is needed. For ordinary cells this is the CFL limit, so
/// the bound is sharp.
GridStep stable_step(const Grid& grid);

}  // namespace barywave
