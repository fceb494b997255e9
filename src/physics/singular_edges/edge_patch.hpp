// Calibrates the correction factors of a sharp edge, by solving two static problems on a small patch of the
// mesh around it and comparing their energies with the exact ones.
#pragma once

#include <optional>

#include "mesh/elements.hpp"
#include "physics/singular_edges/wedge.hpp"
#include "physics/thin_layers/rim_field.hpp"

namespace barywave {

/// The factors on a cell's permittivity, along the axes of a patch, and on its inverse permeability.
struct MaterialChange {
  Vec3 eps = Vec3::Ones();
  double nu = 1;
  Vec3 eps_rise = Vec3::Zero();  ///< of `eps`, with the denser coating of `EdgePatch::denser_rim_fields`

  bool operator==(const MaterialChange&) const = default;
};

/// The cells around a section of a sharp edge, straightened so that the edge runs along z and its first wall
/// along x.
struct EdgePatch {
  Elements elements;
  Table<Cell, bool> touches;    ///< whether the cell has a node on the edge
  std::array<bool, 2> metal{};  ///< whether the first wall and the last wall are metal
  /// For each cell, how thick metal and coatings that reach into it change its material.
  Table<Cell, MaterialChange> changes;
  /// At the rim of a thick or coated sheet, the true fields, which replace those of the wedges.
  std::shared_ptr<const RimFields> rim_fields;
  /// If the coating is lossy, the fields with a slightly higher permittivity in it. The rise of the energy is
  /// the coating's share of it, and so gives the loss.
  std::shared_ptr<const RimFields> denser_rim_fields;
};

/// The factors for the components across the edge of the permittivity and of the inverse permeability, in the
/// cells that touch the edge. They are near 0.75 for a thin strip.
struct EdgeFactors {
  double eps = 1;
  double nu = 1;
  double coating_loss = 1;  ///< a further factor on the dispersion that a coating adds to those cells
};

/// Imposes each wedge's exact field on the patch's boundary, and finds the factor for which the discrete
/// static solution has the exact energy. Returns nothing where straightening has tangled the cells, or no
/// factor fits.
std::optional<EdgeFactors> calibrate_edge_factors(const EdgePatch& patch, const Wedge& electric,
                                                  const Wedge& magnetic);

/// The angle of a point about z, chosen within pi of the angle of `near`, which is taken from 0 to 2 pi. With
/// a cell's centre as `near`, this tells the two sides of a sheet apart.
double angle_about_edge(const Vec3& point, const Vec3& near);

}  // namespace barywave
