// The table of boundary kinds: what each `type` of [[boundaries]] means for the fields, and how it is applied
// to a mesh. A new kind needs a row here, a row for its keyword in model/keywords.cpp, and one source file.
#pragma once

#include "barywave/model/case.hpp"
#include "hodge/domain.hpp"

namespace barywave {

/// How a kind of boundary is built from layers of stretched coordinates (see pml.hpp). `where` locates the
/// boundary for error messages.
struct StretchedLayerRules {
  /// Whether a boundary with these settings has such layers.
  bool (*has_layers)(const Boundary& boundary) = nullptr;
  /// The number of layers on the wall with this outward normal.
  int (*layer_count)(const Boundary& boundary, const Vec3& normal, const std::string& where) = nullptr;
  /// Sets the stretching of a region whose thickness and layers are known. `index` is the refractive index at
  /// the wall.
  void (*set_stretching)(const Band& band, double index, PmlRegion& region) = nullptr;
  /// Throws the InputError for layers that only the Yee grid supports. Null if they work on any mesh.
  void (*refuse_unstructured_mesh)(const std::string& where) = nullptr;
};

/// What the user is told about the surface admittances of boundaries.
struct AdmittanceReport {
  std::vector<std::string> lines;  ///< for `check`, one on each fit
  std::vector<std::string> warnings;
};

struct BoundaryKind {
  /// What `check` and error messages call a surface of this kind.
  const char* role = "";
  /// Whether the role also names the entry of the case, so that two entries cannot share a face.
  bool role_names_entry = false;

  /// No field passes through it, so the mesh is cut along it where it is an inner surface.
  bool is_wall = false;
  /// It is a perfect electric conductor: the tangential E is zero on it.
  bool is_metal = false;
  /// It absorbs outgoing waves, and so stands for open space.
  bool is_open = false;

  // The members below say how it is applied. A PEC or PMC wall needs none of them.

  /// Layers of graded lossy material are extruded from it (see graded_absorber.hpp).
  bool has_lossy_layers = false;
  StretchedLayerRules stretched_layers{};
  /// Gives the boundary's faces a surface admittance. May be null.
  AdmittanceReport (*add_admittance)(const Boundary& boundary, const std::vector<Face>& faces,
                                     const Band& band, const std::string& where, Domain& domain) = nullptr;
};

const BoundaryKind& boundary_kind(BoundaryType type);

}  // namespace barywave
