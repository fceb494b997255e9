#include "physics/boundaries/metal_depth.hpp"

#include "core/box_index.hpp"
#include "core/distance.hpp"
#include "core/parallel.hpp"

namespace barywave {
namespace {

using Triangle3d = std::array<Vec3, 3>;

/// Whether a face lies in the plane of a foil that was meshed as a sheet. It is then the end of a via,
/// through which the current goes on, and takes none of the via's cross-section.
bool lies_in_foil(const Mesh& mesh, Face face) {
  constexpr double relative_rounding = 1e-6;
  return std::ranges::any_of(mesh.thin_solids, [&](const ThinSolid& solid) {
    const double rounding = relative_rounding * (solid.top - solid.bottom);
    return solid.metal && std::ranges::all_of(mesh.face_nodes[face], [&](Node node) {
             return mesh.points[node].z() > solid.bottom - rounding &&
                    mesh.points[node].z() < solid.top + rounding;
           });
  });
}

/// The outer faces of a mesh, as triangles in a spatial index.
class OuterSurface {
 public:
  explicit OuterSurface(const Mesh& mesh) {
    std::vector<Box> boxes;
    for (const Face face : mesh.faces()) {
      if (!mesh.on_boundary(face) || lies_in_foil(mesh, face)) continue;
      const auto loop = mesh.face_nodes[face];
      for (std::size_t k = 2; k < loop.size(); ++k) {
        const Triangle3d corners = {mesh.points[loop[0]], mesh.points[loop[k - 1]], mesh.points[loop[k]]};
        boxes.push_back(Box(corners[0]).extend(corners[1]).extend(corners[2]));
        triangles_.push_back(corners);
      }
    }
    index_ = BoxIndex(boxes);
  }

  /// The triangles within `distance` of a box that have a corner beyond a plane.
  std::vector<Triangle3d> beyond(const Plane& plane, const Box& box, double distance) const {
    constexpr double relative_rounding = 1e-7;  // Keeps out the triangles that lie in the plane itself.
    const double rounding = relative_rounding * box.diagonal().norm();
    const auto is_beyond = [&](const Vec3& corner) {
      return plane.normal.dot(corner) > plane.start + rounding;
    };
    std::vector<Triangle3d> found;
    for (const int k : index_.near(box, distance)) {
      if (std::ranges::any_of(triangles_[k], is_beyond)) found.push_back(triangles_[k]);
    }
    return found;
  }

 private:
  std::vector<Triangle3d> triangles_;
  BoxIndex index_;
};

/// The radius, up to `largest`, of the largest ball that touches the surface at a point and meets no
/// obstacle. Up to the ball's centre, the metal is nearer to that point than to any other surface. The ball
/// shrinks until it only touches each obstacle.
double inscribed_radius(const Vec3& point, const Vec3& into_metal, const std::vector<Triangle3d>& obstacles,
                        double largest) {
  constexpr double accuracy = 1e-3;  // of the radius, relative
  constexpr int most_iterations = 30;
  double radius = largest;
  for (const Triangle3d& obstacle : obstacles) {
    for (int k = 0; k < most_iterations; ++k) {
      const Vec3 centre = point + radius * into_metal;
      const Vec3 contact = nearest_on_triangle(centre, obstacle);
      if ((contact - centre).norm() >= (1 - accuracy) * radius) break;
      // The ball that touches the surface at `point` and passes through `contact`.
      radius = (contact - point).squaredNorm() / (2 * (contact - point).dot(into_metal));
    }
  }
  return radius;
}

/// The mean of a function over a face. The depth has a ridge along the middle of many faces, so Gauss's
/// four-point rule is applied to each half of each side.
double mean_over(const Mesh& mesh, Face face, const std::function<double(const Vec3&)>& function) {
  constexpr std::array<double, 4> abscissas = {0.0694318442, 0.3300094782, 0.6699905218, 0.9305681558};
  constexpr std::array<double, 4> weights = {0.1739274226, 0.3260725774, 0.3260725774, 0.1739274226};
  const auto loop = mesh.face_nodes[face];
  double integral = 0;
  double area = 0;
  // A fan of quadrilaterals, the last of which may be a triangle.
  for (std::size_t first = 1; first + 1 < loop.size(); first += 2) {
    const Vec3& a = mesh.points[loop[0]];
    const Vec3& b = mesh.points[loop[first]];
    const Vec3& c = mesh.points[loop[first + 1]];
    const Vec3& d = mesh.points[loop[std::min(first + 2, loop.size() - 1)]];
    // The bilinear map from (u, v) in the unit square to the quadrilateral a, b, c, d.
    for (int i = 0; i < 8; ++i) {
      for (int j = 0; j < 8; ++j) {
        const double u = (abscissas[i % 4] + (i < 4 ? 0 : 1)) / 2;
        const double v = (abscissas[j % 4] + (j < 4 ? 0 : 1)) / 2;
        const Vec3 along_u = (1 - v) * (b - a) + v * (c - d);
        const Vec3 along_v = (1 - u) * (d - a) + u * (c - b);
        const double weight = weights[i % 4] * weights[j % 4] * along_u.cross(along_v).norm();
        integral += weight * function(a + v * (d - a) + u * along_u);
        area += weight;
      }
    }
  }
  return integral / area;
}

}  // namespace

std::vector<double> metal_depths(const Domain& domain, const std::vector<Face>& faces, double thickness) {
  const Mesh& mesh = domain.mesh;
  const OuterSurface surface(mesh);
  std::vector<double> depths(faces.size(), thickness);
  parallel_for(count_of(faces), [&](int i) {
    if (lies_in_foil(mesh, faces[i])) return;
    const Vec3& centre = domain.dual.face_points[faces[i]];
    const Vec3 into_metal = domain.dual.face_areas[faces[i]].normalized();
    const Plane plane{into_metal, into_metal.dot(centre)};
    Box box;
    for (const Node node : mesh.face_nodes[faces[i]]) box.extend(mesh.points[node]);
    std::vector<Triangle3d> obstacles = surface.beyond(plane, box, 2 * thickness);
    if (obstacles.empty()) return;
    // Where the thickness far exceeds the solid's, the depth at the centre narrows the search.
    const double at_centre = inscribed_radius(centre, into_metal, obstacles, thickness);
    const double largest = std::min(thickness, 2 * at_centre + box.diagonal().norm());
    if (largest < thickness) obstacles = surface.beyond(plane, box, 2 * largest);
    depths[i] = mean_over(mesh, faces[i], [&](const Vec3& point) {
      return inscribed_radius(point, into_metal, obstacles, largest);
    });
  });
  return depths;
}

}  // namespace barywave
