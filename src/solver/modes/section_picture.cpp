#include "solver/modes/section_picture.hpp"

namespace barywave {
namespace {

using PicturePoint = Eigen::Vector2d;

struct PictureTriangle {
  int index;  ///< in the mesh
  std::array<PicturePoint, 3> corners;
  double strength;  ///< at the centroid

  PicturePoint at(const Vec3& weights) const {
    return weights[0] * corners[0] + weights[1] * corners[1] + weights[2] * corners[2];
  }
  Eigen::AlignedBox2d box() const {
    return Eigen::AlignedBox2d(corners[0]).extend(corners[1]).extend(corners[2]);
  }
  double energy() const {
    const PicturePoint first = corners[1] - corners[0];
    const PicturePoint second = corners[2] - corners[0];
    return square(strength) * std::abs(first.x() * second.y() - first.y() * second.x());
  }
};

struct PictureRange {
  Eigen::AlignedBox2d window;
  double full_scale = 0;
};

/// The field is singular at sharp edges and weak in most of a wide port, so both ranges follow its energy.
PictureRange choose_picture_range(std::vector<PictureTriangle> triangles) {
  constexpr double saturated_share = 0.15;  // of the energy, in fields that are beyond the colour scale
  constexpr double shown_share = 0.97;
  constexpr double margin = 0.1;  // of the window's diagonal
  std::ranges::sort(triangles, std::greater(), &PictureTriangle::strength);
  double total = 0;
  for (const PictureTriangle& triangle : triangles) total += triangle.energy();
  PictureRange range;
  Eigen::AlignedBox2d whole;
  double stronger = 0;
  for (const PictureTriangle& triangle : triangles) {
    whole.extend(triangle.box());
    if (stronger <= saturated_share * total) range.full_scale = triangle.strength;
    if (stronger <= shown_share * total) range.window.extend(triangle.box());
    stronger += triangle.energy();
  }
  const PicturePoint border = PicturePoint::Constant(margin * range.window.diagonal().norm());
  range.window = whole.intersection({range.window.min() - border, range.window.max() + border});
  return range;
}

}  // namespace

FieldCut section_picture(const QuadraticSpace& space, const Vector& potential, const Vec3& point_in_plane,
                         const std::function<Eigen::Matrix2d(const SectionMesh::Material&)>& tensor_of) {
  const SectionMesh& mesh = space.mesh();
  const Vec3 normal = Vec3(mesh.axes.row(0)).cross(Vec3(mesh.axes.row(1)));
  FieldCut cut;
  normal.cwiseAbs().maxCoeff(&cut.axis);
  cut.level = point_in_plane[cut.axis];
  const auto strength_at = [&](int triangle, const Vec3& weights) {
    return (tensor_of(space.material(triangle)) * space.gradient(potential, triangle, weights)).norm();
  };
  std::vector<PictureTriangle> triangles;
  for (int index = 0; index < count_of(mesh.triangles); ++index) {
    PictureTriangle triangle{index, {}, strength_at(index, Vec3::Constant(1.0 / 3))};
    for (int k = 0; k < 3; ++k) {
      const Vec3 point = mesh.axes.transpose() * mesh.points[mesh.triangles[index].nodes[k]] +
                         normal * normal.dot(point_in_plane);
      triangle.corners[k] = PicturePoint(point[(cut.axis + 1) % 3], point[(cut.axis + 2) % 3]);
    }
    triangles.push_back(triangle);
  }
  const PictureRange range = choose_picture_range(triangles);

  // Triangles are divided until they span a few pixels. Those far under a pixel are left out.
  const double coarsest = range.window.diagonal().norm() / 60;
  const double finest = range.window.diagonal().norm() / 2000;
  for (const PictureTriangle& whole : triangles) {
    if (whole.box().diagonal().norm() < finest) continue;
    std::vector<std::array<Vec3, 3>> parts = {{Vec3::UnitX(), Vec3::UnitY(), Vec3::UnitZ()}};
    while (!parts.empty()) {
      const auto [a, b, c] = parts.back();
      parts.pop_back();
      const PictureTriangle part{whole.index, {whole.at(a), whole.at(b), whole.at(c)}, 0};
      if (!part.box().intersects(range.window)) continue;
      if (part.box().diagonal().norm() > coarsest) {
        const Vec3 ab = (a + b) / 2;
        const Vec3 bc = (b + c) / 2;
        const Vec3 ca = (c + a) / 2;
        parts.insert(parts.end(), {{a, ab, ca}, {b, bc, ab}, {c, ca, bc}, {ab, bc, ca}});
        continue;
      }
      auto& polygon = cut.polygons.emplace_back();
      for (const PicturePoint& corner : part.corners) {
        const PicturePoint inside = corner.cwiseMax(range.window.min()).cwiseMin(range.window.max());
        polygon.push_back({static_cast<float>(inside.x()), static_cast<float>(inside.y())});
      }
      cut.strength.push_back(
          static_cast<float>(std::min(strength_at(whole.index, (a + b + c) / 3), range.full_scale)));
    }
  }
  return cut;
}

}  // namespace barywave
