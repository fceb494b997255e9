// The Huygens surface for the near-to-far-field transform: a closed layer of cells around the antenna, just
// inside the open boundaries, on which equivalent electric and magnetic currents are recorded.
#pragma once

#include "hodge/domain.hpp"
#include "physics/space/space.hpp"

namespace barywave {

/// A wall on which the Huygens surface ends. The transform treats it as infinite, by image theory.
struct ImagePlane {
  Plane plane;
  bool metal = true;  ///< an electric wall, or else a magnetic one
  /// It is a plane of symmetry, so the image is a real part of the structure. Otherwise it is a ground plane
  /// with no field behind it.
  bool symmetry = false;
};

/// The equivalent currents which, in a uniform medium, radiate the same field as the model does outside the
/// surface. Let chi be 1 on the nodes outside and 0 on those inside, averaged onto the edges and faces. With
/// the curl C and T(face, edge) = C(face, edge) (chi_face - chi_edge), the currents are exactly
///   j = T' h along the edges,    m = T e along the dual edges,
/// and the power through the surface is -h . T e.
struct HuygensSurface {
  /// An edge, or the dual edge through a face, as a short current element.
  struct Element {
    int id;      ///< the engine's index of the edge or face
    Vec3 at;     ///< its centre, in metres
    Vec3 along;  ///< the vector from its start to its end
  };

  std::vector<Element> edges;
  std::vector<Element> faces;
  Sparse coupling;  ///< T, with a row for each of `faces` and a column for each of `edges`
  std::vector<ImagePlane> image_planes;
  double index = 1;         ///< the refractive index of the medium at the surface
  double impedance = eta0;  ///< the intrinsic impedance of that medium, in ohms
  std::vector<std::string> warnings;
};

/// Builds the surface `request.inset` inside the open boundaries. It must enclose the `sources`, the model's
/// thin wires, and the `feeds`, which are the stencils of ports and the like. Otherwise, and for a closed
/// model, it throws an InputError that starts with `where`, the location of the key `far_field`.
HuygensSurface huygens_surface(const Space& space, const FarFieldRequest& request, const Band& band,
                               const std::vector<Port>& ports, const std::vector<Source>& sources,
                               const std::vector<Stencil>& feeds, const std::string& where);

}  // namespace barywave
