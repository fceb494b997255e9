#pragma once

#include "grid/grid.hpp"
#include "physics/space/mesh_space.hpp"

namespace barywave {

/// A Cartesian grid as a `Space`. It refers to the grid, and to the tagged mesh that it was laid over.
class GridSpace final : public Space {
 public:
  GridSpace(const Grid& grid, const Domain& source);

  const SpaceProperties& facts() const override { return facts_; }
  const Domain& model() const override { return source_; }
  Submesh submesh(const std::function<bool(const Box&)>& wanted) const override;
  Submesh edges_between_metal_nodes() const override;
  PortSection section(const GroupName& surface, const std::string& where) const override;
  SurfaceIntegral along_surface(const GroupName& surface, const Vec3& direction,
                                const std::string& where) const override;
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
  std::array<Stencil, 3> field_in(const Index3& cell, const Vec3& point, Field field) const;
  std::vector<Index3> inner_cells() const;

  const Grid& grid_;
  const Domain& source_;
  SpaceProperties facts_;
};

/// Those of a grid's cells as hexahedra. `nodes` receives the node that each of their corners became, by its
/// id.
Elements bricks_of(const Grid& grid, const std::vector<Index3>& cells, std::unordered_map<int, Node>& nodes);

}  // namespace barywave
