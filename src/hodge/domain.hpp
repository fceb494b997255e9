// The computational domain on an unstructured mesh: the mesh with its materials, conductors and absorbers.
// The material operators (the discrete Hodge operators) are built from it.
#pragma once

#include <algorithm>
#include <memory>
#include <unordered_set>
#include "barywave/model/case.hpp"
#include "core/admittance.hpp"
#include "core/pml_region.hpp"
#include "mesh/dual.hpp"

namespace barywave {

class ThinLayers;

/// A linear material, in SI units. The tensors are symmetric.
struct Medium {
  /// The permittivity, in F/m. For a dispersive medium, it is the value at infinite frequency.
  Mat3 eps = eps0 * Mat3::Identity();
  Mat3 nu = Mat3::Identity() / mu0;  ///< the reluctivity (the inverse of the permeability), in m/H
  Mat3 sigma = Mat3::Zero();         ///< the conductivity, in S/m
  double magnetic_rate = 0;          ///< the magnetic conductivity divided by the permeability, in 1/s
  double eps_r = 1;                  ///< the relative permittivity as the case gives it, for plots only
  /// The dispersive part, in S/m, as an index into `Domain::admittances`; -1 if the medium is not dispersive.
  int dispersion = -1;
  Mat3 dispersion_scale = Mat3::Identity();  ///< the tensor that multiplies that admittance
  double band_centre_eps_ratio = 1;          ///< the permittivity at the centre of the band, divided by `eps`
};

/// The refractive index at the centre of the band. For a tensor, it uses the largest eps and mu of the three
/// axes.
inline double refractive_index(const Medium& medium) {
  return c0 * std::sqrt(medium.band_centre_eps_ratio * medium.eps.diagonal().maxCoeff() /
                        medium.nu.diagonal().minCoeff());
}

/// A face with a surface current that is proportional to the tangential E, such as a lossy conductor or a
/// resistive film.
struct Sheet {
  int admittance = 0;  ///< the surface admittance, in S per square, as an index into `Domain::admittances`
  double scale = 1;    ///< multiplies that admittance on this face
  bool conductor = false;  ///< whether ports, probes and the sharp-edge correction treat the sheet as metal
  /// The inverse of the admittance, as an index into `Domain::admittances`, or -1. It is for a wall that a
  /// Yee grid can only treat as metal with a voltage drop along it (a surface impedance).
  int impedance = -1;
  /// The factor F by which current crowding multiplies the impedance of a band of this width along the
  /// sheet's free edge. For `effective_width`, see rim_cells.hpp. It is empty for an outer wall and for a
  /// thin film.
  std::function<double(double width, double effective_width)> crowding{};
  /// With `crowding`, the part U of the admittance Y whose current does not crowd, as an index into
  /// `Domain::admittances`. The band has the admittance U + (Y - U) / F. U equals Y at DC, and Y - U is
  /// passive.
  int uniform_admittance = -1;
  /// For metal with fields on both sides, the admittance that relates the mean of the tangential H on the two
  /// sides to the difference of their tangential E, as an index into `Domain::admittances`; otherwise -1.
  int odd_admittance = -1;
  bool varies = false;  ///< whether neighbouring faces of the same boundary may have other admittances
  /// Whether the current reaches through the metal somewhere in the band, other than at DC itself.
  bool is_penetrated = false;
};

/// A mesh with its materials and boundary conditions. Metal faces are perfect electric conductors (PEC). A
/// boundary face with no other condition is a magnetic wall (PMC).
struct Domain {
  Mesh mesh;
  Dual dual;
  std::vector<Medium> media;
  Table<Cell, int> medium_of;  ///< indices into `media`
  Table<Face, bool> metal_faces;
  Table<Edge, bool> metal_edges;
  /// The sharp-edge correction adds modified copies of media. For each medium, this is the index of its
  /// original. It is empty before the correction.
  std::vector<int> uncorrected{};
  /// In a submesh that was cut from a larger mesh, this marks the boundary faces made by the cut, which are
  /// not physical walls. It is empty in a whole mesh.
  Table<Face, bool> open_faces{};
  std::vector<Admittance> admittances{};  ///< of the dispersive media and the sheets
  std::unordered_map<Face, Sheet> sheets{};
  std::unordered_set<Face> lumped_faces{};  ///< the faces of lumped ports and lumped elements
  std::vector<PmlRegion> pml_regions{};
  std::vector<Plane> open_walls{};  ///< the planes where absorbers of any kind begin, with outward normals
  Box bounds_without_absorbers{};   ///< the bounding box of the model without its absorbers; empty in a
                                    ///< submesh
  std::vector<Wire> wires{};
  /// The faces of TEM ports. The edges of a lossy conductor that lie on one are made perfect conductors, so
  /// that the port is an equipotential contact and adds no spreading resistance.
  std::unordered_set<Face> contact_faces{};

  /// The metal and the coatings that reach into the cells without being meshed. Null if there are none.
  std::shared_ptr<const ThinLayers> thin_layers{};

  const Medium& medium(Cell cell) const { return media[medium_of[cell]]; }
  bool in_pml(Cell cell) const {
    return std::ranges::any_of(
        pml_regions, [&](const PmlRegion& region) { return region.depth(dual.cell_centres[cell]) > 0; });
  }
  /// Whether a face is one of the `open_faces`.
  bool is_open(Face face) const { return !open_faces.empty() && open_faces[face]; }
  /// The index of the medium that a cell had before the sharp-edge correction.
  int uncorrected_medium_of(Cell cell) const {
    return uncorrected.empty() ? medium_of[cell] : uncorrected[medium_of[cell]];
  }
};

/// Makes a domain, computing its dual mesh and its metal edges. The `metal_faces` must all be on the
/// boundary, so cut the mesh along thin metal sheets first (`cut_along`).
Domain make_domain(Mesh mesh, Table<Face, bool> metal_faces, std::vector<Medium> media,
                   Table<Cell, int> medium_of);

}  // namespace barywave
