// Decides where the thickness of each metal sheet lies, and collects it with the coatings of a mesh.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "barywave/model/case.hpp"
#include "hodge/domain.hpp"

namespace barywave {

/// Adds a perfectly conducting boundary for each foil that the mesher made a sheet of, and that no boundary
/// lists.
std::vector<Boundary> with_unlisted_foils(std::vector<Boundary> boundaries, const Mesh& mesh);

/// Returns null if there is neither thick metal nor a coating. `uncut` is the domain in which lossy sheets
/// are inner faces, and `ideal` the one in which they are perfect metal with two sides.
std::shared_ptr<const ThinLayers> find_thin_layers(const Case& description, const Domain& uncut,
                                                   const Domain& ideal, std::vector<std::string>& warnings);

}  // namespace barywave
