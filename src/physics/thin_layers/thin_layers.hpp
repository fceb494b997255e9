// The true geometry that a mesh leaves out: the thickness of metal sheets, and thin coatings on a board.
//
// Both count in two steps. Each cell that they reach into gets a mixed material (mixed_media.hpp). The
// correction at each rim of a sheet is then calibrated against the true rim's fields (rim_section.hpp), in
// place of those of an infinitely thin edge. Neither step shortens the time step. Lengths are in metres.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "hodge/domain.hpp"
#include "physics/thin_layers/convex_shape.hpp"
#include "physics/thin_layers/footprints.hpp"
#include "physics/thin_layers/rim_field.hpp"

namespace barywave {

/// One side of a metal face of the mesh.
struct MetalFace {
  Plane plane;               ///< its normal points into the fields
  std::vector<Plane> sides;  ///< perpendicular to the face, with outward normals
  double thickness = 0;      ///< how far the true metal reaches beyond the face, into the fields
  Box box;                   ///< around the face and that metal
};

/// A stretch of a line that lies in a thin layer.
struct LayerCrossing {
  LineInterval interval;
  const Medium* coating = nullptr;  ///< null in metal
};

/// A plane in which part of a layer's surface lies, and a box around that part.
struct LayerSurface {
  Plane plane;
  Box box;
};

class ThinLayers {
 public:
  /// `faces` are all the metal faces, thick or not. `media` has the medium of each of the `coatings`.
  /// `bounds` are those of the mesh.
  ThinLayers(std::vector<MetalFace> faces, Footprints coatings, std::vector<Medium> media, const Box& bounds);

  /// The layers of a uniform line, whose cross-section is that of these layers in a plane.
  ThinLayers continued_from(const Plane& plane) const;

  /// The layers whose bounding boxes meet a box.
  struct Nearby {
    std::vector<const MetalFace*> metal;
    std::vector<int> coatings;
    bool has_coating_edge = false;  ///< if not, each of those coatings covers the whole box

    bool empty() const { return metal.empty() && coatings.empty(); }
  };
  Nearby near(const Box& box) const;

  /// Whether any layer may reach into a box, rather than only touch it.
  bool reach_into(const Box& box) const { return !near(shrunk(box)).empty(); }
  static Box shrunk(const Box& box);

  /// The stretches of a line within `range` that lie in these layers, in ascending order and without overlap.
  /// Only a line along z sees coatings.
  std::vector<LayerCrossing> crossings(const Nearby& nearby, const Vec3& point, const Vec3& direction,
                                       const LineInterval& range) const;

  /// Whether a short step from a point in this direction leaves the mesh's bounding box.
  bool is_at_side(const Vec3& point, const Vec3& direction) const;

  /// The surfaces of the layers within a box. For a uniform line, they are those that meet its plane.
  std::vector<LayerSurface> surfaces_in(const Box& box) const;

  /// The distance from a point to the true surface of the first metal that faces it in this direction; at
  /// most `limit`.
  double distance_to_metal(const Vec3& point, const Vec3& direction, double limit) const;

  /// The stretches of a line that lie on metal faces in the plane across `normal`, in ascending order and
  /// merged where they touch.
  std::vector<LineInterval> metal_along(const Vec3& point, const Vec3& direction, const Vec3& normal,
                                        const LineInterval& range) const;

  /// The fields of the rims that have been solved so far. All copies of these layers share them.
  RimFieldCache& rim_fields() const;

 private:
  struct Geometry;

  /// The point in the plane of a uniform line that stands for `point`; otherwise that point itself.
  Vec3 projected(const Vec3& point) const;

  /// Whether one side of a face crosses the plane of a uniform line, or ends on it.
  bool meets_cross_section(const MetalFace& face, const Plane& side) const;

  std::shared_ptr<Geometry> geometry_;
  Box bounds_;
  std::optional<Plane> cross_section_;
};

}  // namespace barywave
