#include "physics/thin_layers/thin_layers.hpp"

#include <algorithm>
#include <cmath>

namespace barywave {
namespace {

/// Directions whose cosine exceeds this are parallel.
constexpr double layer_parallel_cosine = 1 - 1e-6;

BoxIndex index_of_metal_faces(const std::vector<MetalFace>& faces, std::size_t count) {
  std::vector<Box> boxes;
  boxes.reserve(count);
  for (std::size_t k = 0; k < count; ++k) boxes.push_back(faces[k].box);
  return BoxIndex(boxes);
}

/// Inserts a crossing into an ordered list, in place of the parts of earlier ones that it overlaps.
void overlay_crossing(const LayerCrossing& added, std::vector<LayerCrossing>& crossings) {
  const auto [from, to] = added.interval;
  if (to <= from) return;
  std::vector<LayerCrossing> result;
  for (const auto& [interval, coating] : crossings) {
    if (interval.from < from) result.push_back({{interval.from, std::min(interval.to, from)}, coating});
  }
  result.push_back(added);
  for (const auto& [interval, coating] : crossings) {
    if (interval.to > to) result.push_back({{std::max(interval.from, to), interval.to}, coating});
  }
  crossings = std::move(result);
}

LineInterval common_part(const LineInterval& a, const LineInterval& b) {
  return {std::max(a.from, b.from), std::min(a.to, b.to)};
}

/// The allowance for round-off at the sides of a face, so that no line slips between two faces.
double face_tolerance(const MetalFace& face) {
  constexpr double relative_tolerance = 1e-7;
  return relative_tolerance * face.box.diagonal().norm();
}

/// Where a line passes through the metal behind a face.
std::optional<LineInterval> crossing_of_metal(const MetalFace& face, const Vec3& point,
                                              const Vec3& direction) {
  const auto over_face = clip_line(face.sides, point, direction, face_tolerance(face));
  if (!over_face) return std::nullopt;
  const auto& [normal, start] = face.plane;
  const auto in_thickness =
      clip_line({{-normal, -start}, {normal, start + face.thickness}}, point, direction);
  if (!in_thickness) return std::nullopt;
  return common_part(*over_face, *in_thickness);
}

}  // namespace

struct ThinLayers::Geometry {
  Geometry(std::vector<MetalFace> metal, Footprints thin_dielectrics, std::vector<Medium> coating_media)
      : faces(std::move(metal)), coatings(std::move(thin_dielectrics)), media(std::move(coating_media)) {
    const auto is_thick = [](const MetalFace& face) { return face.thickness > 0; };
    const auto first_thin = std::stable_partition(faces.begin(), faces.end(), is_thick);
    thick_faces = index_of_metal_faces(faces, first_thin - faces.begin());
    all_faces = index_of_metal_faces(faces, faces.size());
  }

  std::vector<MetalFace> faces;  ///< the thick ones first
  Footprints coatings;
  std::vector<Medium> media;
  BoxIndex thick_faces;
  BoxIndex all_faces;
  RimFieldCache rim_fields;
};

ThinLayers::ThinLayers(std::vector<MetalFace> faces, Footprints coatings, std::vector<Medium> media,
                       const Box& bounds)
    : geometry_(std::make_shared<Geometry>(std::move(faces), std::move(coatings), std::move(media))),
      bounds_(bounds) {}

ThinLayers ThinLayers::continued_from(const Plane& plane) const {
  ThinLayers line = *this;
  line.cross_section_ = plane;
  return line;
}

RimFieldCache& ThinLayers::rim_fields() const { return geometry_->rim_fields; }

Vec3 ThinLayers::projected(const Vec3& point) const {
  if (!cross_section_) return point;
  return point - (cross_section_->normal.dot(point) - cross_section_->start) * cross_section_->normal;
}

Box ThinLayers::shrunk(const Box& box) {
  constexpr double relative_margin = 1e-5;
  return {box.min() + relative_margin * box.sizes(), box.max() - relative_margin * box.sizes()};
}

ThinLayers::Nearby ThinLayers::near(const Box& box) const {
  Box seen;
  for (int k = 0; k < 8; ++k) seen.extend(projected(box.corner(static_cast<Box::CornerType>(k))));
  Nearby nearby;
  std::vector<int> faces = geometry_->thick_faces.near(seen, 0);
  std::ranges::sort(faces);
  for (const int face : faces) nearby.metal.push_back(&geometry_->faces[face]);

  const Footprints& coatings = geometry_->coatings;
  nearby.coatings = coatings.near(seen);
  nearby.has_coating_edge = !nearby.coatings.empty() && coatings.has_outline_in(seen);
  if (!nearby.has_coating_edge)
    std::erase_if(nearby.coatings, [&](int coating) { return !coatings.covers(coating, seen.center()); });
  return nearby;
}

std::vector<LayerCrossing> ThinLayers::crossings(const Nearby& nearby, const Vec3& point,
                                                 const Vec3& direction, const LineInterval& range) const {
  const Vec3 start = projected(point);
  std::vector<LayerCrossing> result;
  for (const int coating : nearby.coatings) {
    if (std::abs(direction.z()) < layer_parallel_cosine) break;
    if (nearby.has_coating_edge && !geometry_->coatings.covers(coating, start)) continue;
    const ThinSolid& solid = geometry_->coatings.solids()[coating];
    const double to_bottom = (solid.bottom - start.z()) / direction.z();
    const double to_top = (solid.top - start.z()) / direction.z();
    const LineInterval inside{std::min(to_bottom, to_top), std::max(to_bottom, to_top)};
    overlay_crossing({common_part(inside, range), &geometry_->media[coating]}, result);
  }
  for (const MetalFace* face : nearby.metal) {
    if (const auto inside = crossing_of_metal(*face, start, direction))
      overlay_crossing({common_part(*inside, range), nullptr}, result);
  }
  return result;
}

bool ThinLayers::is_at_side(const Vec3& point, const Vec3& direction) const {
  constexpr double relative_step = 1e-5;
  return !bounds_.contains(projected(point) + relative_step * bounds_.diagonal().norm() * direction);
}

bool ThinLayers::meets_cross_section(const MetalFace& face, const Plane& side) const {
  constexpr double relative_tolerance = 0.01;
  if (!cross_section_) return true;
  const Vec3 along = face.plane.normal.cross(side.normal);
  const double cosine = along.dot(cross_section_->normal);
  if (std::abs(cosine) < relative_tolerance) return false;
  const Vec3 on_side = face.plane.start * face.plane.normal + side.start * side.normal;
  const Vec3 crossing =
      on_side + (cross_section_->start - cross_section_->normal.dot(on_side)) / cosine * along;
  return clip_line(face.sides, crossing, face.plane.normal, relative_tolerance * face.box.diagonal().norm())
      .has_value();
}

std::vector<LayerSurface> ThinLayers::surfaces_in(const Box& box) const {
  const Nearby nearby = near(box);
  std::vector<LayerSurface> surfaces;
  for (const MetalFace* face : nearby.metal) {
    surfaces.push_back({{face->plane.normal, face->plane.start + face->thickness}, face->box});
    for (const Plane& side : face->sides) {
      if (meets_cross_section(*face, side)) surfaces.push_back({side, face->box});
    }
  }
  for (const int coating : nearby.coatings) {
    const ThinSolid& solid = geometry_->coatings.solids()[coating];
    Box whole;
    for (std::size_t k = 0; k < solid.outline.size(); k += 2) {
      const Vec3& from = solid.outline[k];
      const Vec3& to = solid.outline[k + 1];
      const Box side = Box(Vec3(from.x(), from.y(), solid.bottom)).extend(Vec3(to.x(), to.y(), solid.top));
      const Vec3 normal = (to - from).cross(Vec3::UnitZ()).normalized();
      if (side.exteriorDistance(box) < solid.top - solid.bottom)
        surfaces.push_back({{normal, normal.dot(from)}, side});
      whole.extend(side);
    }
    for (const double z : {solid.bottom, solid.top}) surfaces.push_back({{Vec3::UnitZ(), z}, whole});
  }
  return surfaces;
}

double ThinLayers::distance_to_metal(const Vec3& point, const Vec3& direction, double limit) const {
  constexpr double least_facing_cosine = 0.1;
  const Vec3 start = projected(point);
  double nearest = limit;
  for (const int k : geometry_->all_faces.near(Box(start).extend(start + limit * direction), 0)) {
    const MetalFace& face = geometry_->faces[k];
    const double cosine = -face.plane.normal.dot(direction);
    if (cosine < least_facing_cosine) continue;
    const double distance = (face.plane.normal.dot(start) - face.plane.start) / cosine;
    if (distance <= face_tolerance(face)) continue;
    if (clip_line(face.sides, start + distance * direction, face.plane.normal, face_tolerance(face)))
      nearest = std::min(nearest, distance - face.thickness / cosine);
  }
  return nearest;
}

std::vector<LineInterval> ThinLayers::metal_along(const Vec3& point, const Vec3& direction,
                                                  const Vec3& normal, const LineInterval& range) const {
  constexpr double relative_rounding = 1e-9;
  const Vec3 start = projected(point);
  const Box line = Box(Vec3(start + range.from * direction)).extend(start + range.to * direction);
  std::vector<LineInterval> pieces;
  for (const int k : geometry_->all_faces.near(line, relative_rounding * range.length())) {
    const MetalFace& face = geometry_->faces[k];
    const bool is_in_plane = std::abs(face.plane.normal.dot(normal)) > layer_parallel_cosine &&
                             std::abs(face.plane.normal.dot(start) - face.plane.start) < face_tolerance(face);
    if (!is_in_plane) continue;
    const auto inside = clip_line(face.sides, start, direction, face_tolerance(face));
    if (inside && common_part(*inside, range).length() > 0) pieces.push_back(common_part(*inside, range));
  }
  std::ranges::sort(pieces, {}, &LineInterval::from);
  std::vector<LineInterval> merged;
  for (const LineInterval& piece : pieces) {
    if (merged.empty() || piece.from > merged.back().to) merged.push_back(piece);
    merged.back().to = std::max(merged.back().to, piece.to);
  }
  return merged;
}

}  // namespace barywave
