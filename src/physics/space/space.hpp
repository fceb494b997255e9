#pragma once

#include <functional>
#include <optional>

#include "barywave/model/case.hpp"
#include "core/stencil.hpp"
#include "mesh/elements.hpp"
#include "physics/space/submesh.hpp"

namespace barywave {

struct Domain;

/// The static operators of an endless line whose cross-section is a port's faces, per metre of it, as the
/// engine would discretise that line.
struct PortSection {
  Submesh outline;  ///< the nodes and edges of the port's faces
  Vec3 inward;      ///< the unit normal into the domain
  /// phi' K phi is twice the electric energy. The potentials are the nodes', then any more that the scheme
  /// needs.
  Sparse electric;
  Sparse flux;       ///< from those potentials to the electric flux across each edge's dual
  Sparse magnetic;   ///< a' K a is twice the magnetic energy, for the axial vector potential on the nodes
  Sparse elastance;  ///< from the edges' fluxes to their voltages
  Vector axial_permittance;  ///< eps times the dual area of each node. The faces' reluctance is nu over their
                             ///< area.
  bool homogeneous = true;   ///< one isotropic material, whose index of refraction and wave impedance follow
  double index = 1;
  double impedance = eta0;
};

/// The integral over a surface of E along a direction.
struct SurfaceIntegral {
  Stencil stencil;
  double area = 0;
  double length = 0;  ///< of the surface, along that direction
  double slant = 0;   ///< the largest sine of the angle by which the direction leaves it
  Box bounds;
};

/// The cells that a plane cuts, for a picture.
struct PlaneCut {
  int axis = 2;
  double level = 0;
  std::vector<std::vector<Vec3>> polygons;
  std::vector<double> eps_r;
  std::vector<std::array<Stencil, 3>> components;
};

/// Adds normal x H to a current's components.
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

/// What a space is, apart from its cells.
struct SpaceProperties {
  LengthUnit unit;
  Box bounds;
  int cells = 0;
  int edges = 0;  ///< one more than the largest index of an edge
  int faces = 0;
  double largest_index = 1;  ///< of refraction
  bool lossless = true;
  Box own_bounds{};  ///< without absorbers
};

/// The one view of edges and faces against which ports, sources and probes are written, for every engine.
class Space {
 public:
  Space() = default;
  Space(const Space&) = delete;
  Space& operator=(const Space&) = delete;
  virtual ~Space() = default;

  virtual const SpaceProperties& facts() const = 0;

  /// The tagged mesh, which is the space or was laid under it.
  virtual const Domain& model() const = 0;

  /// The cells whose bounding boxes are `wanted`.
  virtual Submesh submesh(const std::function<bool(const Box&)>& wanted) const = 0;

  /// All edges with both ends on metal, whether they are metal themselves or not. It has no faces.
  virtual Submesh edges_between_metal_nodes() const = 0;

  /// `where` starts the message of the InputError for a surface that cannot be a port.
  virtual PortSection section(const GroupName& surface, const std::string& where) const = 0;

  virtual SurfaceIntegral along_surface(const GroupName& surface, const Vec3& direction,
                                        const std::string& where) const = 0;

  /// The centre of the whole conductor that is nearest to a point.
  virtual Vec3 conductor_centre(const Vec3& point) const = 0;

  /// Stencils for the components of E (`Field::e`) or H (`Field::h`) at a point; nothing for a point outside.
  virtual std::optional<std::array<Stencil, 3>> field_at(const Vec3& point, Field field) const = 0;

  virtual bool is_metal(int edge) const = 0;

  /// E (`Field::e`) or H (`Field::h`) in the cells that a plane cuts, but for those of a PML.
  virtual PlaneCut cut(int axis, double level, Field field) const = 0;
  /// The current on the metal that lies in a plane, both sides of a sheet together.
  virtual PlaneCut surface_currents(int axis, double level) const = 0;

  /// The cells' shapes, and their fields from all the values of e and b, in one order.
  virtual Elements drawing() const = 0;
  virtual CellFields cell_fields(const Vector& e, const Vector& b) const = 0;
};

}  // namespace barywave
