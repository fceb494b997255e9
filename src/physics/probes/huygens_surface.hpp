#pragma once

#include "hodge/domain.hpp"
#include "physics/space/space.hpp"

namespace barywave {

/// A wall that goes on without end.
struct ImagePlane {
  Plane plane;
  bool metal = true;
  bool symmetry =
      false;  ///< the image is a real part of the structure; otherwise nothing lies behind the wall
};

/// The currents that, in empty space, radiate the same field as the model does outside a shell of cells.
/// With chi one on the nodes outside and zero inside, and T = C (chi_face - chi_edge), they are exactly
///   j = T' h along the edges, and m = T e along the dual edges;    -h . T e is the power that passes.
struct HuygensSurface {
  struct Element {
    int id;
    Vec3 at;
    Vec3 along;
  };

  std::vector<Element> edges;
  std::vector<Element> faces;
  Sparse coupling;  ///< T
  std::vector<ImagePlane> image_planes;
  double index = 1;  ///< of the medium there
  double impedance = eta0;
  std::vector<std::string> warnings;
};

/// The shell lies `far_field.inset` inside the open walls. No edge of `feeds` may lie in it.
HuygensSurface huygens_surface(const Case& description, const Space& space,
                               const std::vector<Stencil>& feeds);

}  // namespace barywave
