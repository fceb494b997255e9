// The interface through which ports, sources, probes and field plots see a discretisation, so that each is
// written once for all engines. The unknowns are the voltages e along the edges and the magnetic fluxes b
// through the faces. A stencil is a weighted sum of those. All quantities are in SI units.
#pragma once

#include <functional>
#include <optional>

#include "barywave/model/case.hpp"
#include "core/admittance.hpp"
#include "core/stencil.hpp"
#include "mesh/elements.hpp"
#include "physics/space/submesh.hpp"

namespace barywave {

struct Domain;

/// One term of the complex permittance of a cross-section, per metre of line.
struct PermittanceTerm {
  /// The unknowns are the voltages of the edges, followed by any more that the scheme needs. Those take the
  /// values that make the energy stationary.
  Sparse transverse;
  Vector axial;  ///< for each node
  /// The term is multiplied by this over j omega. It is absent for the permittivity at infinite frequency.
  std::optional<Admittance> admittance{};
};

/// The operators, per metre, of an infinite transmission line whose cross-section is a port's faces.
/// They are discretised as the engine would discretise that line.
struct PortSection {
  Submesh
      outline;  ///< the nodes, edges and faces of the cross-section; a face's reluctance is nu over its area
  Vec3 inward;  ///< the unit normal into the domain
  /// The matrix K for which phi' K phi is twice the electric energy. The potentials phi are those of the
  /// nodes, followed by any more that the scheme needs.
  Sparse electric;
  Sparse flux;  ///< (edges x potentials) gives the electric flux through each edge's dual face
  /// (nodes x nodes) The matrix K for which a' K a is twice the magnetic energy, where a is the axial
  /// component of the vector potential.
  Sparse magnetic;
  Sparse elastance;  ///< (edges x edges) the inverse capacitance, from the edges' fluxes to their voltages
  Vector axial_permittance;  ///< for each node, eps times its dual area
  bool homogeneous = true;   ///< whether one isotropic material fills the cross-section
  double index = 1;          ///< that material's refractive index
  double impedance = eta0;   ///< that material's wave impedance

  /// (edges x edges) The matrix K for which b' K b is twice the energy of the transverse magnetic field,
  /// where b is the flux per metre through the strip that each edge sweeps along the line.
  Sparse reluctance;
  std::vector<PermittanceTerm> permittances;  ///< with all losses; the first has no admittance
  /// The length of the cells along the line, if those at the port are one layer of an extrusion; otherwise
  /// zero.
  double layer_depth = 0;
  double largest_index = 1;  ///< the largest refractive index in the cross-section
};

/// The integral over a surface of the component of E along a direction, for lumped ports and elements.
struct SurfaceIntegral {
  Stencil stencil;
  double area = 0;
  double length = 0;  ///< the surface's extent along that direction
  double slant = 0;   ///< the sine of the largest angle between the direction and the surface
  Box bounds;
};

/// A field on a plane across one axis, for a picture. The three lists have one entry for each polygon.
struct PlaneCut {
  int axis = 2;
  double level = 0;                         ///< the plane's coordinate along that axis
  std::vector<std::vector<Vec3>> polygons;  ///< in which the plane cuts the cells
  std::vector<double> eps_r;
  std::vector<std::array<Stencil, 3>> components;  ///< x, y and z
};

/// Adds the surface current density normal x H to `current`. Both arrays hold the components x, y and z.
inline void add_current(const Vec3& normal, const std::array<Stencil, 3>& h,
                        std::array<Stencil, 3>& current) {
  for (int axis = 0; axis < 3; ++axis) {
    current[axis].field = h[axis].field;
    current[axis].add(h[(axis + 2) % 3], normal[(axis + 1) % 3]);
    current[axis].add(h[(axis + 1) % 3], -normal[(axis + 2) % 3]);
    current[axis].compress();
  }
}

/// E and H at the centres of all cells.
struct CellFields {
  std::vector<Eigen::Vector3f> electric;
  std::vector<Eigen::Vector3f> magnetic;
};

/// The overall size and character of a discretisation.
struct SpaceProperties {
  LengthUnit unit;  ///< the user's, for messages
  Box bounds;
  int cells = 0;
  int edges = 0;                   ///< one more than the largest index of an edge
  int faces = 0;                   ///< one more than the largest index of a face
  double largest_index = 1;        ///< the largest refractive index
  bool lossless = true;            ///< whether no material, sheet or absorber takes up energy
  Box bounds_without_absorbers{};  ///< the bounds without the absorbing layers that were added
};

/// A mesh or a grid with its materials and walls. In all its functions, `where` starts the message of the
/// InputError for a surface that is missing or unsuitable.
class Space {
 public:
  Space() = default;
  Space(const Space&) = delete;
  Space& operator=(const Space&) = delete;
  virtual ~Space() = default;

  virtual const SpaceProperties& properties() const = 0;

  /// The mesh with its named regions and surfaces. For a grid, it is the mesh from which the grid was made.
  virtual const Domain& model() const = 0;

  /// The submesh of all cells whose bounding boxes are `wanted`.
  virtual Submesh submesh(const std::function<bool(const Box&)>& wanted) const = 0;

  /// All edges with both ends on metal, whether they are metal themselves or not. The result has no faces.
  virtual Submesh edges_between_metal_nodes() const = 0;

  /// The cross-section of a wave port on a flat outer surface.
  virtual PortSection section(const GroupName& surface, const std::string& where) const = 0;

  /// The integral over some faces of `model()` of the component of E along the unit vector `direction`.
  virtual SurfaceIntegral along_surface(const std::vector<Face>& faces, const Vec3& direction) const = 0;

  /// The centre of the bounding box of the conductor that is nearest to a point.
  virtual Vec3 conductor_centre(const Vec3& point) const = 0;

  /// Stencils for the components of E (`Field::e`) or H (`Field::h`) at a point. Nothing for a point outside
  /// the model or in a PML.
  virtual std::optional<std::array<Stencil, 3>> field_at(const Vec3& point, Field field) const = 0;

  /// Whether the voltage of an edge is always zero.
  virtual bool is_metal(int edge) const = 0;

  /// E (`Field::e`) or H (`Field::h`) in the cells that a plane cuts, except those of a PML.
  virtual PlaneCut cut(int axis, double level, Field field) const = 0;
  /// The current density on the metal that lies in a plane, summed over both sides of a sheet.
  virtual PlaneCut surface_currents(int axis, double level) const = 0;

  /// The cells' shapes, for a 3-D picture.
  virtual Elements drawing() const = 0;
  /// E and H in the cells, in the order of `drawing`, from the values on all edges and faces.
  virtual CellFields cell_fields(const Vector& e, const Vector& b) const = 0;
};

}  // namespace barywave
