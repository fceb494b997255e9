#pragma once

#include "barywave/model/case.hpp"
#include "hodge/domain.hpp"
#include "mesh/quality.hpp"

namespace barywave {

struct Assignment {
  Domain domain;
  int own_cells = 0;  ///< without those of absorbers
  Quality quality;
  std::vector<std::string> roles;  ///< a line for each region and surface: what it became
  std::vector<std::string> notes;  ///< what the case left unsaid, and what was assumed
};

/// Gives a mesh the case's materials and walls. A port's face is a magnetic wall but for the port's own
/// current.
Assignment assign(const Case& description, Mesh mesh);

}  // namespace barywave
