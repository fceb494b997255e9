// The result of loading a case's geometry, and the settings that all kinds of input share.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "barywave/analysis/results.hpp"
#include "barywave/model/case.hpp"
#include "mesh/elements.hpp"

namespace barywave {

/// Whether the facets approximate curved surfaces, and whether refinement can follow those surfaces.
enum class Curves {
  none,     ///< all surfaces are flat
  known,    ///< the true surfaces are known, from a CAD model or from cells of higher order
  unknown,  ///< only the facets are known
};

/// A mesh with its named regions and surfaces, and the messages that arose in making it.
struct Geometry {
  Elements elements;
  Curves curves = Curves::none;
  std::vector<std::string> notes;  ///< decisions that were taken on the user's behalf
  std::string fingerprint{};       ///< a hash of the members above, by which a checkpoint recognises its mesh
  std::vector<std::string> warnings{};
  /// The case with what its geometry implies spelled out: the boundaries of metal sheets, and the materials,
  /// boundaries and port surfaces of a layout.
  Case description{};
  LayoutView layout{};
  std::set<std::string> left_out{};    ///< the regions and surfaces of the case that the fields cannot reach
  std::vector<std::string> listing{};  ///< the solids of the parts' files, a line for each
};

/// The settings that apply to every kind of input.
struct MeshRequest {
  std::string origin;         ///< the file that holds the geometry, for messages
  std::string case_file;      ///< for messages
  LengthUnit unit;            ///< of the coordinates in the input
  int refine = 0;             ///< how many times every edge is halved
  bool follow_curves = true;  ///< whether refinement puts new nodes on the curved surfaces
};

}  // namespace barywave
