// The `Space` of a Cartesian Yee grid.
#pragma once

#include "grid/grid.hpp"
#include "physics/space/mesh_space.hpp"

namespace barywave {

/// It refers to the grid and to the mesh from which the grid was made, which must both outlive it.
class GridSpace final : public Space {
 public:
  GridSpace(const Grid& grid, const Domain& source);

  const SpaceProperties& properties() const override { return properties_; }
  const Domain& model() const override { return source_; }
  Submesh submesh(const std::function<bool(const Box&)>& wanted) const override;
  Submesh edges_between_metal_nodes() const override;
  PortSection section(const GroupName& surface, const std::string& where) const override;
  SurfaceIntegral along_surface(const std::vector<Face>& faces, const Vec3& direction) const override;
  Vec3 conductor_centre(const Vec3& point) const override {
    return MeshSpace(source_).conductor_centre(point);
  }
  std::optional<std::array<Stencil, 3>> field_at(const Vec3& point, Field field) const override;
  bool is_metal(int edge) const override;
  PlaneCut cut(int axis, double level, Field field) const override;
  PlaneCut surface_currents(int axis, double level) const override;
  Elements drawing() const override;
  CellFields cell_fields(const Vector& e, const Vector& b) const override;

 private:
  /// Stencils for E or H at a point, interpolated within one cell.
  std::array<Stencil, 3> field_in(const Index3& cell, const Vec3& point, Field field) const;
  /// Adds the integral of E along `direction` over the triangle with the sides u and v from `origin`.
  void integrate_over_triangle(const Vec3& origin, const Vec3& u, const Vec3& v, const Vec3& direction,
                               Stencil& stencil) const;
  /// All cells except those in metal or outside the model, which have medium 0.
  std::vector<Index3> cells_with_fields() const;

  const Grid& grid_;
  const Domain& source_;
  SpaceProperties properties_;
};

/// Makes hexahedra of some of a grid's cells. `nodes` receives the node of each of their corners, by the
/// corner's id in the grid.
Elements bricks_of(const Grid& grid, const std::vector<Index3>& cells, std::unordered_map<int, Node>& nodes);

}  // namespace barywave
