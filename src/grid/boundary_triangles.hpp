// The surfaces of a model as a list of triangles: its walls, its sheets, and the interfaces between its
// media. They are all the geometry that the Cartesian grid takes from the mesh.
#pragma once

#include "grid/grid.hpp"
#include "hodge/domain.hpp"

namespace barywave {

/// A triangle of a wall, or of an interface within the domain.
struct BoundaryTriangle {
  /// An `interior` triangle separates two media, or carries a resistive sheet or a lumped element.
  enum class Kind { interior, metal, magnetic };

  std::array<Vec3, 3> corners;
  std::array<int, 2> media;  ///< the domain's media on its two sides, in no order; -1 is the outside
  Kind kind = Kind::interior;
  Face face = Face::none;        ///< the face of the mesh that it is part of
  bool on_curve = false;         ///< whether it is known to approximate a curved surface
  const Sheet* sheet = nullptr;  ///< its surface admittance, if it has one

  /// Whether it is a wall of zero thickness, with the domain on both sides.
  bool is_sheet() const { return kind != Kind::interior && media[0] >= 0 && media[1] >= 0; }
  Box bounds() const { return Box(corners[0]).extend(corners[1]).extend(corners[2]); }
  Vec3 normal() const { return (corners[1] - corners[0]).cross(corners[2] - corners[0]).normalized(); }
  /// The axis that it is normal to, or -1 for none. Its corners may differ by `tolerance` along that axis.
  int axis(double tolerance = 0) const;
};

/// Collects the triangles from the faces of the mesh. The shapes of its cells are not used, so they may be
/// tangled. The triangles point to the domain's sheets.
std::vector<BoundaryTriangle> boundary_triangles_of(const Domain& domain);

}  // namespace barywave
