#include "cad/stl/patch_faces.hpp"

#include <BRepAdaptor_Curve.hxx>
#include <BRepBuilderAPI_Copy.hxx>
#include <BRepBuilderAPI_MakeFace.hxx>
#include <BRepGProp.hxx>
#include <BRepLib.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <ElCLib.hxx>
#include <GProp_GProps.hxx>
#include <Geom_Circle.hxx>
#include <Geom_ConicalSurface.hxx>
#include <Geom_CylindricalSurface.hxx>
#include <Geom_Ellipse.hxx>
#include <Geom_Line.hxx>
#include <Geom_Plane.hxx>
#include <Geom_SphericalSurface.hxx>
#include <Geom_ToroidalSurface.hxx>
#include <ShapeAnalysis_Edge.hxx>
#include <ShapeFix_Edge.hxx>
#include <ShapeFix_Face.hxx>
#include <ShapeFix_Shape.hxx>
#include <ShapeFix_ShapeTolerance.hxx>
#include <ShapeFix_Shell.hxx>
#include <ShapeFix_Solid.hxx>
#include <ShapeFix_Wire.hxx>
#include <TopoDS.hxx>
#include <algorithm>
#include <map>
#include <set>

#include "cad/cad_file.hpp"
#include "cad/occt.hpp"
#include "cad/stl/border_curve.hpp"
#include "cad/stl/snapping.hpp"

namespace barywave {
namespace {

/// The sides of triangles, in order, that run once around a patch or around a hole in it.
using BorderLoop = std::vector<int>;

Handle(Geom_Surface) occt_surface(const AnalyticSurface& surface, const Vec3& seam) {
  const gp_Ax3 frame(to_point(surface.origin), to_direction(surface.axis), to_direction(seam));
  switch (surface.kind) {
    case SurfaceKind::cylinder:
      return new Geom_CylindricalSurface(frame, surface.radius);
    case SurfaceKind::cone:
      return new Geom_ConicalSurface(frame, surface.half_angle, surface.radius);
    case SurfaceKind::sphere:
      return new Geom_SphericalSurface(frame, surface.radius);
    case SurfaceKind::torus:
      return new Geom_ToroidalSurface(frame, surface.radius, surface.tube_radius);
    default:
      return new Geom_Plane(frame);
  }
}

class FaceBuilder {
 public:
  FaceBuilder(const Shell& shell, const std::vector<Patch>& patches, double tolerance, double rounding)
      : shell_(shell),
        patches_(patches),
        tolerance_(tolerance),
        patch_of_(patch_of_triangles(shell, patches)),
        loops_(patches.size()),
        borders_at_(shell.points.size()),
        points_(shell.points) {
    find_loops();
    move_points_onto_surfaces(rounding);
    for (std::size_t k = 0; k < patches_.size(); ++k) {
      if (patches_[k].surface.kind == SurfaceKind::sphere) choose_poles(k);
      AnalyticSurface& surface = patches_[k].surface;
      if (surface.kind == SurfaceKind::cone && surface.half_angle < 0) {
        surface.axis = -surface.axis;
        surface.half_angle = -surface.half_angle;
      }
      seams_.push_back(seam_direction(k));
    }
  }

  /// Its faces have neither seams nor curves in their surfaces' parameters yet.
  TopoDS_Solid build() {
    TopoDS_Shell faces;
    builder_.MakeShell(faces);
    for (std::size_t k = 0; k < patches_.size(); ++k) builder_.Add(faces, face_of(k));
    faces.Closed(true);
    TopoDS_Solid solid;
    builder_.MakeSolid(solid);
    builder_.Add(solid, faces);
    return solid;
  }

 private:
  int patch_beyond(int side) const { return patch_of_[shell_.twins[side] / 3]; }
  bool is_border(int side) const { return patch_beyond(side) != patch_of_[side / 3]; }
  bool is_vertex(int point) const { return borders_at_[point].size() > 2; }

  void find_loops() {
    std::vector<bool> is_traced(shell_.side_count());
    for (int first = 0; first < shell_.side_count(); ++first) {
      if (is_traced[first] || !is_border(first)) continue;
      BorderLoop& loop = loops_[patch_of_[first / 3]].emplace_back();
      for (int side = first; !is_traced[side];) {
        is_traced[side] = true;
        loop.push_back(side);
        borders_at_[shell_.from(side)].push_back(side);
        side = Shell::next(side);
        while (!is_border(side)) side = Shell::next(shell_.twins[side]);
      }
    }
  }

  void move_points_onto_surfaces(double rounding) {
    for (std::size_t point = 0; point < points_.size(); ++point) {
      if (borders_at_[point].empty() || rounding == 0) continue;
      std::vector<const AnalyticSurface*> surfaces;
      for (const int side : borders_at_[point]) surfaces.push_back(&patches_[patch_of_[side / 3]].surface);
      points_[point] = point_on_surfaces(snapped_point(points_[point], rounding), surfaces);
    }
  }

  std::vector<Vec3> points_along(const std::vector<int>& sides) const {
    std::vector<Vec3> points = {points_[shell_.from(sides.front())]};
    for (const int side : sides) points.push_back(points_[shell_.to(side)]);
    return points;
  }

  /// A sphere's axis goes through the middle of a circular border, or else keeps the poles off the patch.
  void choose_poles(std::size_t k) {
    AnalyticSurface& sphere = patches_[k].surface;
    if (loops_[k].empty()) return;
    for (const BorderLoop& loop : loops_[k]) {
      const std::vector<Vec3> points = points_along(loop);
      const AnalyticSurface plane = plane_through(points);
      if (plane.largest_distance(points) > 2 * tolerance_) continue;
      const AnalyticSurface& neighbour = patches_[patch_beyond(loop.front())].surface;
      sphere.axis = neighbour.axis.cross(plane.axis).norm() < 1e-3 ? neighbour.axis : plane.axis;
      return;
    }
    Vec3 outwards = Vec3::Zero();
    for (const int t : patches_[k].triangles) outwards += shell_.area_vector(t);
    if (outwards.isZero(0)) return;
    const bool is_small = patch_area(shell_, patches_[k]) < 2 * pi * square(sphere.radius);
    sphere.axis = is_small ? outwards.unitOrthogonal() : outwards.normalized();
  }

  /// Where a curved surface's angle starts. That is off the patch if possible. Otherwise it avoids holes, and
  /// passes either through vertices or well away from them, so as to cut no short edges off.
  Vec3 seam_direction(std::size_t k) const {
    const AnalyticSurface& surface = patches_[k].surface;
    const Mat3 frame = surface.frame();
    if (surface.kind == SurfaceKind::plane) return frame.col(0);
    const auto is_on_axis = [&](const Vec3& p) { return surface.radial(p).norm() < 100 * tolerance_; };
    const auto angle_of = [&](const Vec3& p) {
      return std::atan2(frame.col(1).dot(p - surface.origin), frame.col(0).dot(p - surface.origin));
    };
    std::vector<double> vertex_angles;
    std::vector<std::pair<double, double>> spans;  // of the loops that do not go around the axis
    bool goes_around = false;
    for (const BorderLoop& loop : loops_[k]) {
      std::vector<double> angles;
      for (const int side : loop) {
        const int point = shell_.from(side);
        if (is_on_axis(points_[point])) continue;
        const double angle = angle_of(points_[point]);
        angles.push_back(angles.empty() ? angle
                                        : angles.back() + std::remainder(angle - angles.back(), 2 * pi));
        if (is_vertex(point)) vertex_angles.push_back(angle);
      }
      if (angles.empty()) continue;
      const bool is_ring = angles.size() == loop.size() && std::abs(angles.back() - angles.front()) > pi;
      goes_around = goes_around || is_ring;
      if (!is_ring) spans.emplace_back(std::ranges::min(angles), std::ranges::max(angles));
    }
    const auto direction = [&](double angle) -> Vec3 {
      return std::cos(angle) * frame.col(0) + std::sin(angle) * frame.col(1);
    };
    if (!goes_around && spans.size() == 1) return -direction((spans[0].first + spans[0].second) / 2);

    constexpr double clearance = 0.15;  // in radians
    constexpr int even_trials = 16;
    const double exact = 4 * tolerance_ / surface.radius;
    const auto flaws = [&](double angle) {
      const auto is_near = [&](double other) {
        const double gap = std::abs(std::remainder(angle - other, 2 * pi));
        return gap > exact && gap < clearance;
      };
      const auto is_cut = [&](const std::pair<double, double>& span) {
        const double gap = std::abs(std::remainder(angle - (span.first + span.second) / 2, 2 * pi));
        return gap < (span.second - span.first) / 2 + clearance;
      };
      return std::ranges::count_if(vertex_angles, is_near) + std::ranges::count_if(spans, is_cut);
    };
    std::vector<double> trials = vertex_angles;
    for (int trial = 0; trial < even_trials; ++trial) trials.push_back(2 * pi * trial / even_trials);
    return direction(std::ranges::min(trials, {}, flaws));
  }

  TopoDS_Vertex new_vertex(const gp_Pnt& point) const {
    TopoDS_Vertex vertex;
    builder_.MakeVertex(vertex, point, Precision::Confusion());
    return vertex;
  }

  const TopoDS_Vertex& vertex_at(int point) {
    TopoDS_Vertex& vertex = vertices_[point];
    if (vertex.IsNull()) vertex = new_vertex(to_point(points_[point]));
    return vertex;
  }

  /// The edge along the sides from one vertex to the next, or around a loop without vertices.
  TopoDS_Edge new_edge(const std::vector<int>& sides) {
    const std::vector<Vec3> points = points_along(sides);
    const int start = shell_.from(sides.front());
    const int end = shell_.to(sides.back());
    const Handle(Geom_Curve) curve = border_curve(points, patches_[patch_of_[sides[0] / 3]].surface,
                                                  patches_[patch_beyond(sides[0])].surface, tolerance_);
    const auto circle = Handle(Geom_Circle)::DownCast(curve);
    const auto ellipse = Handle(Geom_Ellipse)::DownCast(curve);
    double first = curve->FirstParameter();
    double last = curve->LastParameter();
    if (curve->IsKind(STANDARD_TYPE(Geom_Line))) {
      first = 0;
      last = (points.back() - points.front()).norm();
    } else if (circle || ellipse) {
      const gp_Pnt centre = Handle(Geom_Conic)::DownCast(curve)->Location();
      const Vec3 from = is_vertex(start) ? points.front() : start_of_ring(sides, to_vec(centre));
      if (circle)
        circle->SetPosition({centre, circle->Axis().Direction(), to_direction(from - to_vec(centre))});
      const auto parameter = [&](const Vec3& p) {
        return circle ? ElCLib::Parameter(circle->Circ(), to_point(p))
                      : ElCLib::Parameter(ellipse->Elips(), to_point(p));
      };
      first = circle ? 0 : parameter(from);
      last =
          start == end ? first + 2 * pi : ElCLib::InPeriod(parameter(points.back()), first, first + 2 * pi);
    }
    TopoDS_Edge edge;
    builder_.MakeEdge(edge, curve, Precision::Confusion());
    const TopoDS_Vertex from = is_vertex(start) ? vertex_at(start) : new_vertex(curve->Value(first));
    const TopoDS_Vertex to = is_vertex(start) ? vertex_at(end) : from;
    builder_.Add(edge, from.Oriented(TopAbs_FORWARD));
    builder_.Add(edge, to.Oriented(TopAbs_REVERSED));
    builder_.Range(edge, first, last);
    builder_.UpdateVertex(from, 1.01 * BRep_Tool::Pnt(from).Distance(curve->Value(first)));
    builder_.UpdateVertex(to, 1.01 * BRep_Tool::Pnt(to).Distance(curve->Value(last)));
    return edge;
  }

  /// A closed circle or ellipse starts on the seam of a surface whose axis it goes around, if there is one.
  Vec3 start_of_ring(const std::vector<int>& sides, const Vec3& centre) const {
    const std::vector<Vec3> points = points_along(sides);
    for (const int k : {patch_of_[sides[0] / 3], patch_beyond(sides[0])}) {
      const AnalyticSurface& surface = patches_[k].surface;
      if (surface.kind == SurfaceKind::plane || surface.radial(centre).norm() > tolerance_) continue;
      const Vec3 normal = plane_through(points).axis;
      const Vec3 across = surface.radial(points.front()).norm() * seams_[k];
      return centre + across - normal.dot(across) / normal.dot(surface.axis) * surface.axis;
    }
    return points.front();
  }

  TopoDS_Wire wire_of(BorderLoop loop) {
    const auto starts_edge = [&](int side) { return is_vertex(shell_.from(side)); };
    std::rotate(loop.begin(), std::ranges::find_if(loop, starts_edge), loop.end());
    TopoDS_Wire wire;
    builder_.MakeWire(wire);
    for (auto start = loop.begin(); start != loop.end();) {
      const auto end = std::find_if(start + 1, loop.end(), starts_edge);
      if (!edges_.contains(*start)) {
        const TopoDS_Edge edge = new_edge({start, end});
        edges_[*start] = edge;
        for (auto side = start; side != end; ++side) edges_[shell_.twins[*side]] = edge.Reversed();
      }
      builder_.Add(wire, edges_[*start]);
      start = end;
    }
    wire.Closed(true);
    return wire;
  }

  TopoDS_Shape face_of(std::size_t k) {
    const Patch& patch = patches_[k];
    const Handle(Geom_Surface) surface = occt_surface(patch.surface, seams_[k]);
    TopoDS_Face face;
    if (loops_[k].empty()) {
      face = BRepBuilderAPI_MakeFace(surface, Precision::Confusion());
    } else {
      builder_.MakeFace(face, surface, Precision::Confusion());
    }
    for (const BorderLoop& loop : loops_[k]) {
      const TopoDS_Wire wire = wire_of(loop);
      builder_.Add(face, patch.is_reversed ? wire.Reversed() : TopoDS_Shape(wire));
    }
    return patch.is_reversed ? face.Reversed() : TopoDS_Shape(face);
  }

  const Shell& shell_;
  std::vector<Patch> patches_;
  double tolerance_;
  std::vector<int> patch_of_;                   ///< by triangle
  std::vector<std::vector<BorderLoop>> loops_;  ///< by patch
  std::vector<std::vector<int>> borders_at_;    ///< by point: the sides on borders that start at it
  std::vector<Vec3> points_;                    ///< with those on borders moved onto their surfaces
  std::vector<Vec3> seams_;                     ///< by patch
  std::map<int, TopoDS_Vertex> vertices_;       ///< by point
  std::map<int, TopoDS_Shape> edges_;           ///< by side
  BRep_Builder builder_;
};

/// Adds the seams and the curves in the surfaces' parameters, and sets the tolerances.
TopoDS_Shape completed_solid(const TopoDS_Solid& solid, double tolerance) {
  ShapeFix_Shape fixer(solid);
  fixer.SetPrecision(std::max(tolerance, Precision::Confusion()));
  fixer.SetMaxTolerance(std::max(100 * tolerance, Precision::Confusion()));
  // The faces are connected and oriented already.
  fixer.FixSolidTool()->FixShellOrientationMode() = 0;
  fixer.FixShellTool()->FixOrientationMode() = 0;
  fixer.FixFaceTool()->FixIntersectingWiresMode() = 0;
  fixer.FixWireTool()->FixSelfIntersectionMode() = 0;
  fixer.Perform();
  return fixer.Shape();
}

/// A copy whose tolerances are the true gaps. Healing leaves them far larger, and they widen bounding boxes
/// and blur Boolean operations.
TopoDS_Shape with_least_tolerances(const TopoDS_Shape& solid) {
  constexpr double margin = 1.5;  // for the gaps between the points that are sampled
  TopoDS_Shape copy = BRepBuilderAPI_Copy(solid).Shape();
  ShapeFix_ShapeTolerance().SetTolerance(copy, Precision::Confusion());
  for (const TopoDS_Shape& face : subshapes(copy, TopAbs_FACE)) {
    for (const TopoDS_Shape& shape : subshapes(face, TopAbs_EDGE)) {
      const TopoDS_Edge& edge = TopoDS::Edge(shape);
      const int samples = BRepAdaptor_Curve(edge).GetType() == GeomAbs_Line ? 3 : 101;
      double gap = 0;
      ShapeAnalysis_Edge().CheckSameParameter(edge, TopoDS::Face(face), gap, samples);
      BRep_Builder().UpdateEdge(edge, margin * gap);
      ShapeFix_Edge().FixVertexTolerance(edge, TopoDS::Face(face));
    }
  }
  BRepLib::UpdateTolerances(copy);
  return copy;
}

/// Whether the solid is the triangles, with the thin caps between them and their surfaces added.
bool matches_patches(const TopoDS_Shape& solid, const Shell& shell, const std::vector<Patch>& patches,
                     double tolerance) {
  // The caps' volumes are estimated by quadrature at the middles of the sides.
  constexpr double cap_error = 0.25;
  constexpr double area_error =
      0.08;  // A circle has 6 % more area than the coarsest polygon that stands for it.
  const double area = shell.area();
  double volume = shell.volume();
  double allowance = 2 * area * tolerance + 1e-5 * volume;
  for (const Patch& patch : patches) {
    for (const int t : patch.triangles) {
      const auto [a, b, c] = shell.corners(t);
      const AnalyticSurface& s = patch.surface;
      const double depth = -(s.distance((a + b) / 2) + s.distance((b + c) / 2) + s.distance((c + a) / 2)) / 3;
      volume += (patch.is_reversed ? -depth : depth) * shell.area_vector(t).norm();
      allowance += cap_error * triangle_sag(shell, t, s) * shell.area_vector(t).norm();
    }
  }
  GProp_GProps surface;
  BRepGProp::SurfaceProperties(solid, surface);
  return std::abs(volume_of_solid(solid) - volume) <= allowance &&
         std::abs(surface.Mass() / area - 1) <= area_error;
}

}  // namespace

std::optional<TopoDS_Shape> solid_of_patches(const Shell& shell, const std::vector<Patch>& patches,
                                             double tolerance, double rounding) {
  try {
    const TopoDS_Solid built = FaceBuilder(shell, patches, tolerance, rounding).build();
    const bool is_polyhedron = std::ranges::all_of(
        patches, [](const Patch& patch) { return patch.surface.kind == SurfaceKind::plane; });
    const std::vector<TopoDS_Shape> solids =
        subshapes(is_polyhedron ? TopoDS_Shape(built) : completed_solid(built, tolerance), TopAbs_SOLID);
    if (solids.size() != 1 || !matches_patches(solids[0], shell, patches, tolerance)) return std::nullopt;
    for (const TopoDS_Shape& solid : {with_least_tolerances(solids[0]), solids[0]}) {
      if (is_valid_solid(solid)) return solid;
    }
  } catch (const Standard_Failure&) {
    return std::nullopt;
  }
  return std::nullopt;
}

}  // namespace barywave
