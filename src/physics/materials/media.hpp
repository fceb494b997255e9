// Turns the case's [[materials]] into the media that the engines use, and assigns them to the cells.
#pragma once

#include "hodge/domain.hpp"
#include "model/key_location.hpp"

namespace barywave {

/// The media of a case. Medium 0 is vacuum, and medium i + 1 is the case's material i.
struct CaseMedia {
  std::vector<Medium> media;
  std::vector<std::string> descriptions;  ///< one for each medium, such as "eps_r 2.2, loss tangent 0.001"
  std::vector<Admittance> admittances;    ///< of the dispersive media, indexed by `Medium::dispersion`
  std::vector<std::string> warnings;
};

/// Loss tangents are fitted over `band`.
CaseMedia make_case_media(const std::vector<Material>& materials, const Band& band, const KeyLocator& locate);

/// The index of each cell's medium. Cells in no listed region are vacuum. Throws an InputError for a region
/// that the mesh lacks, and for a cell with two materials.
Table<Cell, int> assign_materials(const std::vector<Material>& materials, const Mesh& mesh,
                                  const KeyLocator& locate);

}  // namespace barywave
