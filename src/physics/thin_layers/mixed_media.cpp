#include "physics/thin_layers/mixed_media.hpp"

#include <algorithm>
#include <cmath>

#include "core/parallel.hpp"
#include "physics/thin_layers/thin_layers.hpp"

namespace barywave {
namespace {

/// A cell is sampled by a square array of lines across the layers, with this many on a side. More are needed
/// where the edge of a coating passes through the cell.
constexpr int mixing_lines_per_side = 4;
constexpr int mixing_lines_at_coating_edge = 16;
/// A cell that lies wholly in metal counts as if this fraction of it were free. The field then enters the
/// metal by this fraction of its thickness.
constexpr double least_free_fraction = 1e-3;

/// Sums over the lines through a cell, each weighted by its length outside metal. Permittivities are relative
/// to the host's. The `dispersion` sums are the derivatives of the others with respect to the permittivity of
/// the dispersive coating, which give its share of the loss.
struct MixtureSums {
  double length = 0;  ///< with the metal
  double free_length = 0;
  double across = 0;  ///< of the permittivity across the layers
  double across_dispersion = 0;
  double inverse_along = 0;  ///< of the inverse of that along them; the field crosses a coating's edge
  double along_dispersion = 0;
  const Medium* coating = nullptr;  ///< the first dispersive one, or else any

  void add_line(double line_length, const std::vector<LayerCrossing>& crossings, double host_eps) {
    double free = line_length;
    double host_length = line_length;
    double series = 0;
    double parallel = 0;
    double dispersive = 0;
    double dispersive_series = 0;
    for (const auto& [interval, medium] : crossings) {
      host_length -= interval.length();
      if (medium == nullptr) {
        free -= interval.length();
        continue;
      }
      if (coating == nullptr || coating->dispersion < 0) coating = medium;
      const double eps = medium->eps(0, 0) / host_eps;
      series += interval.length() / eps;
      parallel += interval.length() * eps;
      if (medium->dispersion < 0 || medium->dispersion != coating->dispersion) continue;
      dispersive += interval.length();
      dispersive_series += interval.length() / square(eps);
    }
    length += line_length;
    if (free < least_free_fraction * line_length) return;
    const double eps_across = free / (series + host_length);
    const double eps_along = (parallel + host_length) / free;
    free_length += free;
    across += free * eps_across;
    across_dispersion += square(eps_across) * dispersive_series;
    inverse_along += free / eps_along;
    along_dispersion += dispersive / square(eps_along);
  }
};

MixtureSums sample_cell(const ThinLayers& layers, const ThinLayers::Nearby& nearby, const ConvexShape& cell,
                        double host_eps) {
  const Vec3 normal = nearby.coatings.empty() ? nearby.metal[0]->plane.normal : Vec3::UnitZ();
  Mat3 frame;
  frame << normal.unitOrthogonal().transpose(), normal.cross(normal.unitOrthogonal()).transpose(),
      normal.transpose();
  Box extent;
  for (const Vec3& corner : cell.corners) extent.extend(frame * corner);

  const int count = nearby.has_coating_edge ? mixing_lines_at_coating_edge : mixing_lines_per_side;
  MixtureSums sums;
  for (int i = 0; i < count; ++i) {
    for (int j = 0; j < count; ++j) {
      const Vec3 fraction((i + 0.5) / count, (j + 0.5) / count, 0.5);
      const Vec3 point = frame.transpose() * (extent.min() + fraction.cwiseProduct(extent.sizes()));
      if (const auto in_cell = clip_line(cell.planes, point, normal))
        sums.add_line(in_cell->length(), layers.crossings(nearby, point, normal, *in_cell), host_eps);
    }
  }
  return sums;
}

/// Coatings lie in vacuum, so the only conductivity that their host can have is a graded absorber's. That
/// stays matched if it grows with the permittivity.
Medium with_coating(const MixtureSums& sums, Medium medium) {
  const double along = sums.free_length / sums.inverse_along;
  const Vec3 eps(along, along, sums.across / sums.free_length);
  const double host_eps = medium.eps(0, 0);
  medium.eps = medium.eps * eps.asDiagonal();
  medium.sigma = medium.sigma * eps.asDiagonal();
  const Medium& coating = *sums.coating;
  if (coating.dispersion < 0) return medium;

  const double share_along = square(along) * sums.along_dispersion / sums.free_length;
  const Vec3 shares(share_along, share_along, sums.across_dispersion / sums.free_length);
  const double rise = (coating.band_centre_eps_ratio - 1) * coating.eps(0, 0) / host_eps;
  medium.dispersion = coating.dispersion;
  medium.dispersion_scale = coating.dispersion_scale * shares.asDiagonal();
  medium.band_centre_eps_ratio = 1 + rise * shares.cwiseQuotient(eps).tail<2>().mean();
  return medium;
}

ConvexShape convex_shape_of_cell(const Domain& domain, Cell cell) {
  ConvexShape shape;
  for (const Signed<Face> face : domain.mesh.cell_faces[cell]) {
    const Vec3 normal = face.sign() * domain.dual.face_areas[face.id()].normalized();
    shape.planes.push_back({normal, normal.dot(domain.dual.face_points[face.id()])});
  }
  for (const Node node : domain.mesh.cell_nodes[cell]) shape.corners.push_back(domain.mesh.points[node]);
  return shape;
}

}  // namespace

std::optional<Medium> mixed_medium(const ThinLayers& layers, const ConvexShape& cell, const Medium& host) {
  constexpr double least_metal_fraction = 1e-6;  // Less is round-off.
  Box box;
  for (const Vec3& corner : cell.corners) box.extend(corner);
  const ThinLayers::Nearby nearby = layers.near(ThinLayers::shrunk(box));
  if (nearby.empty()) return std::nullopt;
  const MixtureSums sums = sample_cell(layers, nearby, cell, host.eps(0, 0));
  const bool is_coated = sums.coating != nullptr && sums.free_length > 0;
  if (!is_coated && sums.free_length >= (1 - least_metal_fraction) * sums.length) return std::nullopt;

  Medium medium = is_coated ? with_coating(sums, host) : host;
  const double free_fraction = std::max(sums.free_length / sums.length, least_free_fraction);
  for (Mat3* tensor : {&medium.eps, &medium.nu, &medium.sigma, &medium.dispersion_scale})
    *tensor /= free_fraction;
  return medium;
}

MediumKey key_of(const Medium& mixed) {
  constexpr double steps_per_unit = 1e5;
  MediumKey key = {mixed.dispersion};
  for (const double value : {mixed.eps(0, 0) / eps0, mixed.eps(2, 2) / eps0, mixed.nu(0, 0) * mu0})
    key.push_back(std::lround(steps_per_unit * std::log(value)));
  return key;
}

MixedMedia mixed_media_of(const Domain& domain) {
  if (!domain.thin_layers) return {};
  std::vector<Cell> cells;
  for (const Cell cell : domain.mesh.cells()) {
    if (domain.thin_layers->reach_into(domain.mesh.bounds(cell))) cells.push_back(cell);
  }
  std::vector<std::optional<Medium>> media(cells.size());
  parallel_for(count_of(cells), [&](int k) {
    media[k] =
        mixed_medium(*domain.thin_layers, convex_shape_of_cell(domain, cells[k]), domain.medium(cells[k]));
  });
  MixedMedia mixed;
  for (std::size_t k = 0; k < cells.size(); ++k) {
    if (const std::optional<Medium>& medium = media[k]) mixed.emplace(cells[k], *medium);
  }
  return mixed;
}

void apply_mixed_media(const MixedMedia& mixed, Domain& domain) {
  std::map<std::pair<int, MediumKey>, int> known;
  for (const auto& [cell, medium] : mixed) {
    const auto [entry, is_new] =
        known.try_emplace({domain.medium_of[cell], key_of(medium)}, count_of(domain.media));
    if (is_new) {
      domain.media.push_back(medium);
      domain.uncorrected.push_back(domain.uncorrected_medium_of(cell));
    }
    domain.medium_of[cell] = entry->second;
  }
}

}  // namespace barywave
