#pragma once

#include <boost/container/small_vector.hpp>

#include "grid/grid.hpp"

/// Yee's diagonal M and Q. Each entry is a sum over the cells around its edge or face, which averages their
/// media.
namespace barywave {

/// One cell's part of an edge's d / e, in farads, and of a face's h / b, in 1/H. Zero for an edge on metal.
double permittance_share(const Grid& grid, const Index3& cell, const GridItem& edge);
double reluctance_share(const Grid& grid, const Index3& cell, const GridItem& face);

/// An entry of Q or of M, and the rate at which its flux decays. `gain` is zero where there is no field.
struct Coefficient {
  double gain = 0;
  double rate = 0;
};

Coefficient edge_coefficient(const Grid& grid, const GridItem& edge);
Coefficient face_coefficient(const Grid& grid, const GridItem& face);

/// What draws on an edge, from sheets and dispersive media, or on a face: one entry for each admittance.
boost::container::small_vector<Loading, 2> loadings_of(const Grid& grid, const GridItem& item, bool electric);

/// The square of the highest angular frequency of one cell taken alone with its shares.
double fastest_mode(const Grid& grid, const Index3& cell);
/// Courant's bound on that, for a cell without metal.
double fastest_plain_mode(const Grid& grid, const Index3& cell);

struct GridStep {
  double time_step = infinity;
  Index3 cell = Index3::Zero();
};

/// No mode of the grid is faster than the fastest of any one cell taken alone with its shares. For a plain
/// cell that is Courant's limit, so the bound is sharp, and it needs no iteration. The step is 0.995 of it.
GridStep stable_step(const Grid& grid);

}  // namespace barywave
