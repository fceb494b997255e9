// A port's cross-section as a plane mesh of triangles that can be refined locally.
#pragma once

#include <map>

#include "hodge/domain.hpp"

namespace barywave {

struct SectionMesh {
  using Point = Eigen::Vector2d;
  using EdgeKey = std::pair<int, int>;  ///< its two nodes, the lower first

  struct Triangle {
    std::array<int, 3> nodes;  ///< anticlockwise
    int material;              ///< an index into `materials`
  };

  /// The tensors that act on the gradient of a potential in the plane, relative to vacuum.
  struct Material {
    Eigen::Matrix2d electric;  ///< for the electric potential
    Eigen::Matrix2d magnetic;  ///< for the axial vector potential
    Medium medium;             ///< from which they were taken
  };

  /// An edge on a conductor, on a curved surface, or on both.
  struct Wall {
    int conductor = -1;  ///< a number that identifies the conductor, or -1 off the metal
    /// Of the drawn surface, in 1/m. It is positive where that bulges to the right on the way from the edge's
    /// lower node to its higher one.
    double curvature = 0;
    int lossy_surface = -1;  ///< an index into `lossy_surfaces`, or -1 for a perfect conductor

    /// The same wall, followed in the opposite direction.
    Wall reversed() const { return {conductor, -curvature, lossy_surface}; }
  };

  /// The walls of one conductor that have the same lossy metal.
  struct LossySurface {
    Sheet sheet;
    bool has_field_on_both_sides = false;
    double length = 0;  ///< of its walls in metres, before a sheet's thickness was drawn
  };

  Eigen::Matrix<double, 2, 3> axes;  ///< projects a point in space onto the plane
  std::vector<Point> points;         ///< in metres
  std::vector<Triangle> triangles;
  std::vector<Material> materials;
  std::map<EdgeKey, Wall> walls;
  std::vector<LossySurface> lossy_surfaces;
  /// Whether some curved wall is not a circular arc, so that its shape between the nodes is an interpolation.
  bool has_interpolated_curves = false;

  double length_of(const EdgeKey& edge) const { return (points[edge.second] - points[edge.first]).norm(); }
  /// The displacement from the middle of an edge to the middle of the arc that it stands for.
  Point bulge_of(const EdgeKey& edge, double curvature) const;

  /// The conductor that is nearest to a point in space.
  int conductor_near(const Vec3& point) const;
};

/// The tensors of a medium at the centre of the band, in the plane onto which `axes` project.
SectionMesh::Material material_in_plane(const Medium& medium, const Eigen::Matrix<double, 2, 3>& axes);

/// The triangles of a port's faces, refined until they follow its curved walls closely.
SectionMesh section_mesh(const Domain& domain, const std::vector<Face>& faces);

/// Halves these edges, and as many others as keep the mesh conforming. Each triangle is cut across its
/// longest edge first (Rivara's bisection), so that repeated refinement does not flatten it.
void bisect(SectionMesh& mesh, const std::vector<SectionMesh::EdgeKey>& edges);

/// Bisects the triangles that hold most of the estimated error (Doerfler's marking).
void refine_largest_errors(SectionMesh& mesh, const Eigen::VectorXd& errors);

/// Adaptive refinement ends after this many passes, even where the error will not fall.
inline constexpr int most_refinement_passes = 60;

/// Grades the mesh towards the sharp edges of conductors, where the field is singular, down to a
/// fraction of the smallest conductor's perimeter. Returns that length.
double refine_sharp_corners(SectionMesh& mesh, double perimeter_fraction);

/// Makes the magnetic walls conductors, and the conductors magnetic walls.
void exchange_wall_types(SectionMesh& mesh);

/// Side k of a triangle, which joins its nodes k and k + 1.
inline SectionMesh::EdgeKey edge_of(const SectionMesh::Triangle& triangle, int k) {
  return std::minmax(triangle.nodes[k % 3], triangle.nodes[(k + 1) % 3]);
}

}  // namespace barywave
