#include "physics/ports/mode_field.hpp"

#include <algorithm>

namespace barywave {

// For a uniform field, the sum over a face's edges of the voltage times the edge's offset from the centre is
// the area vector crossed with the field.
ModeField sample_mode_field(const Submesh& port_faces, const Vector& voltages) {
  ModeField samples;
  double total_area = 0;
  Vec3 first_moment = Vec3::Zero();
  for (const int face : port_faces.face_edges.ids()) {
    const Vec3& centre = port_faces.faces[face].centre;
    Vec3 area = Vec3::Zero();
    Vec3 area_cross_field = Vec3::Zero();
    for (const Signed<int> edge : port_faces.face_edges[face]) {
      const Vec3& from = port_faces.points[port_faces.edges[edge.id()].from];
      const Vec3& to = port_faces.points[port_faces.edges[edge.id()].to];
      const Vec3 offset = (from + to) / 2 - centre;
      area += edge.sign() * offset.cross(to - from) / 2;
      area_cross_field += edge.sign() * voltages[edge.id()] * offset;
    }
    samples.push_back({centre, area.cross(area_cross_field) / area.squaredNorm(), area.norm()});
    total_area += area.norm();
    first_moment += area.norm() * centre;
  }
  for (FieldSample& sample : samples) {
    sample.position = (sample.position - first_moment / total_area) / std::sqrt(total_area);
    sample.weight /= total_area;
  }
  return samples;
}

Vec3 mean_field(const ModeField& field) {
  Vec3 sum = Vec3::Zero();
  for (const FieldSample& sample : field) sum += sample.weight * sample.field;
  return sum;
}

double rms_field(const ModeField& field) {
  double sum = 0;
  for (const FieldSample& sample : field) sum += sample.weight * sample.field.squaredNorm();
  return std::sqrt(sum);
}

double rms_field(const ModeField& field, const Vec3& direction) {
  double sum = 0;
  for (const FieldSample& sample : field) sum += sample.weight * square(sample.field.dot(direction));
  return std::sqrt(sum);
}

double tilted_mean(const ModeField& field, const Vec3& direction) {
  // Steep enough for modes of third or fourth order to stand out from the mesh's errors.
  constexpr double slope = 3;
  double sum = 0;
  for (const FieldSample& sample : field) {
    const double tilt = std::exp(slope * generic_direction().dot(sample.position));
    sum += sample.weight * tilt * sample.field.dot(direction);
  }
  return sum;
}

double correlation(const ModeField& first, const Mat3& rotation, const ModeField& second) {
  constexpr std::size_t most_samples = 500;  // Each costs a search through the other port.
  double product = 0;
  double first_square = 0;
  double second_square = 0;
  const std::size_t stride = first.size() / most_samples + 1;
  for (std::size_t k = 0; k < first.size(); k += stride) {
    const Vec3 position = rotation * first[k].position;
    const auto distance = [&](const FieldSample& sample) {
      return (sample.position - position).squaredNorm();
    };
    const Vec3& other = std::ranges::min_element(second, {}, distance)->field;
    product += first[k].weight * other.dot(rotation * first[k].field);
    first_square += first[k].weight * first[k].field.squaredNorm();
    second_square += first[k].weight * other.squaredNorm();
  }
  return product / std::sqrt(first_square * second_square);
}

}  // namespace barywave
