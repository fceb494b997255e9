#pragma once

#include <algorithm>
#include <unordered_set>
#include "barywave/model/case.hpp"
#include "core/admittance.hpp"
#include "core/pml_region.hpp"
#include "mesh/dual.hpp"

namespace barywave {

/// A linear material, in SI units. The tensors are symmetric.
struct Medium {
  Mat3 eps = eps0 * Mat3::Identity();
  Mat3 nu = Mat3::Identity() / mu0;  ///< the inverse of the permeability
  Mat3 sigma = Mat3::Zero();
  double magnetic_rate = 0;  ///< magnetic conductivity over permeability, in 1/s
  double eps_r = 1;          ///< as the case gives it, for pictures
  int dispersion = -1;       ///< one of the domain's admittances, in S/m, or none
  Mat3 dispersion_scale = Mat3::Identity();
  double eps_gain =
      1;  ///< the permittivity at the band's centre over `eps`, which is that at infinite frequency
};

/// The largest, over the axes.
inline double refractive_index(const Medium& medium) {
  return c0 * std::sqrt(medium.eps_gain * medium.eps.diagonal().maxCoeff() / medium.nu.diagonal().minCoeff());
}

/// A face that carries a current along itself, in proportion to E there.
struct Sheet {
  int admittance = 0;  ///< of a square
  double scale = 1;
  bool conductor = false;  ///< ports, probes and sharp edges take it for metal
  int impedance = -1;  ///< the inverse, for a wall that a grid can only treat as metal with a drop along it
  /// For a band of this width along the sheet's rim: its loss, over what it would be with an even current.
  std::function<double(double width, double cell_height)> crowding{};
  bool varies = false;  ///< neighbouring faces of the same boundary may have other admittances
};

/// A mesh with its materials and walls. A boundary face that is not metal is a magnetic wall.
struct Domain {
  Mesh mesh;
  Dual dual;
  std::vector<Medium> media;
  Table<Cell, int> medium_of;
  Table<Face, bool> metal_faces;
  Table<Edge, bool> metal_edges;
  /// Once sharp edges are corrected: for each medium, the one that it was before.
  std::vector<int> uncorrected{};
  /// In a patch cut from a larger mesh: the outer faces that are no walls. Empty otherwise.
  Table<Face, bool> open_faces{};
  std::vector<Admittance> admittances{};
  std::unordered_map<Face, Sheet> sheets{};
  std::unordered_set<Face> lumped_faces{};  ///< of lumped ports and parts
  std::vector<PmlRegion> pml_regions{};
  std::vector<Plane> open_walls{};  ///< where absorbers of any kind begin, facing outwards
  Box own_bounds{};                 ///< without the absorbers; empty in a patch
  std::vector<Wire> wires{};
  /// The faces of tem ports. Where a lossy conductor meets one, its edges are perfect metal: the port is then
  /// an equipotential contact, and adds no spreading resistance.
  std::unordered_set<Face> contact_faces{};

  const Medium& medium(Cell cell) const { return media[medium_of[cell]]; }
  bool in_pml(Cell cell) const {
    return std::ranges::any_of(
        pml_regions, [&](const PmlRegion& slab) { return slab.depth(dual.cell_centres[cell]) > 0; });
  }
  bool is_open(Face face) const { return !open_faces.empty() && open_faces[face]; }
  int plain_medium(Cell cell) const {
    return uncorrected.empty() ? medium_of[cell] : uncorrected[medium_of[cell]];
  }
};

/// `metal_faces` must all be on the boundary: cut the mesh along thin sheets first.
Domain make_domain(Mesh mesh, Table<Face, bool> metal_faces, std::vector<Medium> media,
                   Table<Cell, int> medium_of);

}  // namespace barywave
