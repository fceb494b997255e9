// Turns the Touchstone file of a two-terminal part into a passive model of its admittance over a band.
#pragma once

#include "barywave/model/case.hpp"
#include "physics/parts/pole_residue_model.hpp"

namespace barywave {

struct FittedPart {
  PoleResidueModel model;
  std::string description;  ///< how the file was understood, and the error of the fit
  std::vector<std::string> warnings;
};

/// Throws an InputError that starts with `where` if the file is damaged or does not cover the band, or if the
/// part is active, has more than two terminals or cannot be fitted.
FittedPart fit_part_file(const std::filesystem::path& file, const Band& band, const std::string& where);

}  // namespace barywave
