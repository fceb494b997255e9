// The `Space` of a polyhedral mesh, which the DSI and the planar engines use.
#pragma once

#include "hodge/domain.hpp"
#include "physics/space/space.hpp"

namespace barywave {

/// It refers to the domain, which must outlive it.
class MeshSpace final : public Space {
 public:
  explicit MeshSpace(const Domain& domain);

  const SpaceProperties& properties() const override { return properties_; }
  const Domain& model() const override { return domain_; }
  Submesh submesh(const std::function<bool(const Box&)>& wanted) const override;
  Submesh edges_between_metal_nodes() const override;
  PortSection section(const GroupName& surface, const std::string& where) const override;
  SurfaceIntegral along_surface(const std::vector<Face>& faces, const Vec3& direction) const override;
  Vec3 conductor_centre(const Vec3& point) const override;
  std::optional<std::array<Stencil, 3>> field_at(const Vec3& point, Field field) const override;
  bool is_metal(int edge) const override { return domain_.metal_edges[Edge{edge}]; }
  PlaneCut cut(int axis, double level, Field field) const override;
  PlaneCut surface_currents(int axis, double level) const override;
  Elements drawing() const override;
  CellFields cell_fields(const Vector& e, const Vector& b) const override;

 private:
  /// Stencils for E or H at a point, interpolated within one cell.
  std::array<Stencil, 3> field_in(Cell cell, const Vec3& point, Field field) const;

  const Domain& domain_;
  SpaceProperties properties_;
};

/// Collects a `Submesh` of a domain. The two sides of a metal sheet share their nodes in it.
class SubmeshBuilder {
 public:
  explicit SubmeshBuilder(const Domain& domain);

  /// Each of these three adds an item if it is new, and returns its index in the submesh.
  int node(Node id);
  int edge(Edge id);
  int face(Face id);
  /// Adds a cell's edges and faces, with the cell's shares of their permittances and reluctances.
  void add(Cell cell);
  bool is_on_metal(Node id) const { return on_metal_[id]; }

  Submesh submesh;

 private:
  const Domain& domain_;
  Table<Node, bool> on_metal_;
  std::unordered_map<Node, int> nodes_;
  std::unordered_map<Edge, int> edges_;
  std::unordered_map<Face, int> faces_;
};

}  // namespace barywave
