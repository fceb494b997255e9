#include "geometry/shapes/round_solids.hpp"

#include <gmsh.h>

#include <algorithm>

#include "geometry/shapes/bounding_box.hpp"
#include "geometry/shapes/cad_primitives.hpp"
#include "model/outlines.hpp"
#include "model/sweep_path.hpp"

namespace barywave {
namespace {

namespace occ = gmsh::model::occ;

/// The axes whose z is along a unit vector, and whose x is along another across it.
Mat3 frame_along(const Vec3& z, const Vec3& x) {
  Mat3 frame;
  frame << x, z.cross(x), z;
  return frame;
}

Entity extrude_to_solid(const Entity& face, const Vec3& along) {
  gmsh::vectorpair made;
  occ::extrude({face}, along.x(), along.y(), along.z(), made);
  return solid_among(made);
}

Entity revolve_to_solid(const Entity& face, const Vec3& about, const Vec3& axis, double angle) {
  gmsh::vectorpair earlier, made;
  occ::getEntities(earlier, 3);
  occ::revolve({face}, about.x(), about.y(), about.z(), axis.x(), axis.y(), axis.z(), angle, made);
  // After a whole turn, Gmsh may leave the solid out of that list. It has the highest tag.
  gmsh::vectorpair solids;
  occ::getEntities(solids, 3);
  if (solids.size() <= earlier.size()) throw std::runtime_error("a shape has no volume");
  return std::ranges::max(solids);
}

/// Seams that are less than this angle apart would leave a short edge between them. It is about one facet.
constexpr double least_angle_between_seams = 0.2;

/// From the centre of an arc to its start.
Vec3 outside_of(const SweepPiece& arc) { return (arc.start - arc.centre).normalized(); }

bool is_slightly_off(const Vec3& seam, const Vec3& other) {
  constexpr double rounding = 1e-9;
  const double angle = (seam - other).norm();
  return angle > rounding && angle < least_angle_between_seams;
}

/// Draws one solid for each line and arc of a sweep. The seams of their round faces continue one another
/// where they can. OpenCASCADE makes a true torus only with the seam on the outside of the bend, and
/// otherwise a surface of revolution, which it cannot join to another of the same shape.
class SweepDrawer {
 public:
  SweepDrawer(const CaseShape& shape, const Eigen::Isometry3d& placement, double metres)
      : pieces_(sweep_pieces(shape)),
        radius_(shape.radius / metres),
        inner_radius_(shape.inner_radius / metres) {
    for (SweepPiece& piece : pieces_) {
      piece.start = placement * (piece.start / metres);
      piece.centre = placement * (piece.centre / metres);
      piece.direction = placement.linear() * piece.direction;
      piece.length /= metres;
    }
  }

  std::vector<Entity> draw() const {
    std::vector<Entity> solids;
    Vec3 seam = first_seam();
    for (std::size_t k = 0; k < pieces_.size(); ++k) {
      const SweepPiece& piece = pieces_[k];
      if (piece.turn > 0) {
        if (!is_slightly_off(seam, outside_of(piece))) seam = outside_of(piece);
        const Entity section = add_section(piece.start, piece.direction, seam);
        solids.push_back(revolve_to_solid(section, piece.centre, piece.rotation().axis(), piece.turn));
        seam = piece.rotation() * seam;
      } else {
        const bool leads_to_arc = k + 1 < pieces_.size() && pieces_[k + 1].turn > 0;
        if (leads_to_arc && is_slightly_off(seam, outside_of(pieces_[k + 1]))) seam = -seam;
        solids.push_back(add_line(k, seam));
        seam = Eigen::Quaterniond::FromTwoVectors(piece.direction, direction_after(k)) * seam;
      }
    }
    return solids;
  }

 private:
  /// The directions in which the path arrives at a line and leaves it. They differ from its own at a mitre.
  Vec3 direction_before(std::size_t k) const {
    return pieces_[k > 0 && pieces_[k - 1].turn == 0 ? k - 1 : k].direction;
  }
  Vec3 direction_after(std::size_t k) const { return pieces_[std::min(k + 1, pieces_.size() - 1)].direction; }

  /// On the outside of the first bend, where OpenCASCADE starts a torus or the ellipse of a mitre anyway.
  Vec3 first_seam() const {
    const SweepPiece& first = pieces_.front();
    if (first.turn > 0) return outside_of(first);
    if (pieces_.size() == 1) return first.direction.unitOrthogonal();
    const SweepPiece& second = pieces_[1];
    if (second.turn > 0) return outside_of(second);
    return second.direction.cross(first.direction).cross(first.direction).normalized();
  }

  Entity add_section(const Vec3& at, const Vec3& direction, const Vec3& seam) const {
    const auto add_circle = [&](double radius) {
      return occ::addCurveLoop({occ::addCircle(at.x(), at.y(), at.z(), radius)});
    };
    std::vector<int> loops = {add_circle(radius_)};
    if (inner_radius_ > 0) loops.push_back(add_circle(inner_radius_));
    const Entity section{2, occ::addPlaneSurface(loops)};
    turn_entity(section, at, frame_along(direction, seam));
    return section;
  }

  /// A cylinder is drawn too long at each mitre, and cut off there by the plane that halves the corner.
  Entity add_line(std::size_t k, const Vec3& seam) const {
    const SweepPiece& line = pieces_[k];
    const std::array<Vec3, 2> ends = {line.start, line.start + line.length * line.direction};
    const std::array<Vec3, 2> neighbours = {direction_before(k), direction_after(k)};
    const std::array<Vec3, 2> outward = {-(line.direction + neighbours[0]).normalized(),
                                         (line.direction + neighbours[1]).normalized()};
    std::array<double, 2> excess{};
    for (const int end : {0, 1}) {
      constexpr double rounding = 1e-12;
      if ((neighbours[end] - line.direction).norm() > rounding)
        excess[end] = 2 * radius_ / std::abs(outward[end].dot(line.direction));
    }
    const Entity section = add_section(ends[0] - excess[0] * line.direction, line.direction, seam);
    Entity solid = extrude_to_solid(section, (excess[0] + line.length + excess[1]) * line.direction);
    for (const int end : {0, 1}) {
      if (excess[end] > 0) solid = cut_off(solid, ends[end], outward[end], 2 * excess[end]);
    }
    return solid;
  }

  /// Removes what lies beyond a plane, within `reach` of its point `at`.
  static Entity cut_off(const Entity& solid, const Vec3& at, const Vec3& normal, double reach) {
    const Vec3 u = reach * normal.unitOrthogonal();
    const Vec3 v = normal.cross(u);
    const Entity block =
        extrude_to_solid(add_polygon_sheet({at - u - v, at + u - v, at + u + v, at - u + v}), reach * normal);
    gmsh::vectorpair remainder;
    std::vector<gmsh::vectorpair> unused;
    occ::cut({solid}, {block}, remainder, unused);
    return solid_among(remainder);
  }

  std::vector<SweepPiece> pieces_;  ///< in the model's unit
  double radius_;
  double inner_radius_;
};

/// The flat face of a solid whose middle is nearest to a point.
int flat_face_at(const Entity& solid, const Vec3& point) {
  std::vector<int> faces = surfaces_of(solid);
  std::erase_if(faces, [](int face) { return !is_plane(face); });
  if (faces.empty()) throw std::runtime_error("a sweep has no flat end");
  return std::ranges::min(faces, {}, [&](int face) { return (box_of({2, face}).center() - point).norm(); });
}

}  // namespace

Entity add_revolution(const CaseShape& shape, const Eigen::Isometry3d& placement, double metres) {
  const Vec3 from = placement * (to_vec(shape.from) / metres);
  const Vec3 axis = placement.linear() * (to_vec(shape.to) - to_vec(shape.from)).normalized();
  const Vec3 outward = axis.unitOrthogonal();
  Polyline corners = profile_of(shape);
  for (Vec3& corner : corners) corner = from + (corner.x() * axis + corner.y() * outward) / metres;
  const Entity section = add_polygon_sheet(corners);
  const Entity solid = revolve_to_solid(section, from, axis, 2 * pi);
  // After a whole turn, the section is no face of the solid.
  occ::remove({section}, true);
  return solid;
}

// The pieces are sewn rather than fused, since a Boolean operation is unreliable on tangent faces.
Entity add_sweep(const CaseShape& shape, const Eigen::Isometry3d& placement, double metres) {
  const std::vector<Entity> pieces = SweepDrawer(shape, placement, metres).draw();
  if (pieces.size() == 1) return pieces.front();
  occ::synchronize();
  std::vector<int> faces = {flat_face_at(pieces.front(), placement * (to_vec(shape.points.front()) / metres)),
                            flat_face_at(pieces.back(), placement * (to_vec(shape.points.back()) / metres))};
  for (const Entity& piece : pieces)
    std::ranges::remove_copy_if(surfaces_of(piece), std::back_inserter(faces), is_plane);
  return sew_solid(faces, pieces);
}

}  // namespace barywave
