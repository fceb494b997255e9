// Chooses the cell sizes for automatic meshing, and gives them to Gmsh as a size field. Cells are small at
// the edges of metal, at curved surfaces and at wires, and grow with the distance from those.
#pragma once

#include <set>

#include <functional>
#include <map>

#include "barywave/model/case.hpp"
#include "core/vectors.hpp"
#include "geometry/gmsh/model_queries.hpp"
#include "geometry/sizing/local_sizes.hpp"
#include "layout/cut_out/metal_gaps.hpp"

namespace barywave {

/// The settings of a case that decide its cell sizes.
struct SizingRules {
  std::optional<double> size;               ///< the maximum cell size in metres, if the user gave one
  double cells_in_gap = 0;                  ///< across the gap between two edges of metal
  int cells_in_circle = 0;                  ///< the fewest sides of a circle
  double max_frequency = 0;                 ///< in hertz
  double largest_index = 1;                 ///< the largest refractive index of any material
  double outside_index = 1;                 ///< the same for the region `outside`
  bool is_coaxial = false;                  ///< whether the model is a coaxial line about the z axis
  std::set<std::string> lumped_surfaces{};  ///< the names of the surfaces of lumped ports and parts
  std::optional<double> brick_ratio{};      ///< in place of `brick_growth_ratio`
  const MetalGaps* layout_gaps = nullptr;   ///< for a model with a layout
  std::map<std::string, double> indices{};  ///< the refractive index of each region that a material names
};

SizingRules sizing_rules(const MeshSettings& mesh, const std::vector<Material>& materials, const Band& band);

/// A curve of the open GmshSession's model. One that is not straight gets cells of at most `largest`.
SizingCurve sizing_curve(int tag, double largest);

/// A distance at or under this is taken for the thickness of a foil, not for a gap that cells must resolve.
/// In a layered model, gaps between conductors are exempt.
inline double foil_thickness_limit(double largest_cell) {
  constexpr double foils_per_cell = 30;
  return largest_cell / foils_per_cell;
}

/// Applies the rules to the open GmshSession's model. All lengths that it takes and returns are in the
/// model's unit.
class CellSizer {
 public:
  /// A point near which the cells are small, and the cell size there.
  struct PointSize {
    Vec3 point;
    double size;
  };

  /// `metres` is the length of the model's unit.
  CellSizer(const SizingRules& rules, std::vector<Wire> wires, double metres);

  double cells_in_gap() const { return rules_.cells_in_gap; }
  int cells_in_circle() const { return rules_.cells_in_circle; }
  bool is_coaxial() const { return rules_.is_coaxial; }
  std::optional<double> brick_ratio() const { return rules_.brick_ratio; }
  const MetalGaps* layout_gaps() const { return rules_.layout_gaps; }
  double metres() const { return metres_; }
  bool is_lumped(const std::string& name) const { return rules_.lumped_surfaces.contains(name); }

  /// The user's size; or else a twelfth of the shortest wavelength, but at most a quarter of the model.
  double largest_cell() const;

  /// Likewise for one region, whose wavelength may be longer.
  double largest_cell_in(const std::string& region) const;

  /// The ends of all wires and of their gaps.
  std::vector<PointSize> wire_joints() const;

  /// `largest`, or less if the user gave no size and this many cells in the shortest wavelength need it.
  double size_for_wavelength(double cells, double largest) const;

  /// The maximum thickness of the layers in this much added air. It is never less than `largest`.
  double thickest_air_layer(double air_thickness, double largest) const;

  /// Whether Gmsh's model is the whole model, or its projection onto the plane z = 0.
  enum class View { solid, plan };

  /// Gives Gmsh the size field of these sources, and of the wires. Some entities may have lower `limits`.
  void set_size_field(std::vector<SizeSource> sources, double largest, View view,
                      const std::map<Entity, double>& limits = {}) const;

 private:
  SizingRules rules_;
  std::vector<Wire> wires_;
  double metres_;
};

}  // namespace barywave
