#include "physics/boundaries/graded_absorber.hpp"

#include <map>

#include "physics/boundaries/boundary_kinds.hpp"

namespace barywave {
namespace {

/// The profile of the loss through the layers on one wall.
struct LossGrading {
  int layers = 0;
  double thickness = 0;  ///< of all layers together, in metres
  double last_rate = 0;  ///< conductivity over permittivity at the far end, in 1/s
  double index = 1;      ///< the mean refractive index at the wall

  /// Adds the loss of a layer, counted outwards from 0, to `rates`. In a corner those hold the loss of the
  /// wall that was extruded before.
  ///
  /// A layer is a pi section of a ladder network. It equals a line with the propagation a + j b if its series
  /// part is sinh(a + j b) and its shunt part is 2 tanh((a + j b) / 2). Both are matched here to first order
  /// in b. With the uncorrected values the ladder itself would reflect about 2e-3.
  LossRates add_to(LossRates rates, int layer) const {
    constexpr double most_nepers = 3;  // Bounds the hyperbolic functions, and so the change of eps and mu.
    const double transit_time = thickness / layers * index / c0;
    // The mean of x^2 from x = layer to layer + 1.
    const double mean_square_depth = layer * (layer + 1) + 1 / 3.0;
    const double nepers =
        std::min(transit_time * last_rate * mean_square_depth / square(layers), most_nepers);
    return {.electric = rates.electric + 2 * std::tanh(nepers / 2) / transit_time,
            .magnetic = rates.magnetic + std::sinh(nepers) / transit_time,
            .eps_scale = rates.eps_scale / square(std::cosh(nepers / 2)),
            .mu_scale = rates.mu_scale * std::cosh(nepers)};
  }
};

LossGrading loss_grading_of(const Boundary& boundary, const OuterFaces& wall, const AbsorberInput& input) {
  constexpr int default_layer_count = 20;
  // The reflection at normal incidence that sets the conductivity, where the case gives none.
  constexpr double design_reflection = 1e-4;
  double area = 0;
  double eps_integral = 0;
  double index_integral = 0;
  double least_index = infinity;
  for (const Extruder::Side& side : wall) {
    const Medium& medium = input.media[input.medium_of[side.cell]];
    area += side.area.norm();
    eps_integral += side.area.norm() * medium.eps.trace() / 3;
    index_integral += side.area.norm() * refractive_index(medium);
    least_index = std::min(least_index, refractive_index(medium));
  }
  LossGrading grading{boundary.layers.value_or(default_layer_count)};
  grading.thickness = boundary.thickness.value_or(grading.layers * mean_cell_depth(wall));
  grading.index = index_integral / area;
  if (boundary.sigma) {
    grading.last_rate = *boundary.sigma * area / eps_integral;
  } else {
    // On its way in and back a wave falls by exp(-2 (integral of the rate) / speed). For a quadratic profile
    // that integral is last_rate * thickness / 3.
    grading.last_rate = -1.5 * std::log(design_reflection) * c0 / (least_index * grading.thickness);
  }
  return grading;
}

bool is_graded_absorber(const Boundary& boundary) { return boundary_kind(boundary.type).has_lossy_layers; }

}  // namespace

Table<Cell, LossRates> add_graded_absorbers(AbsorberInput input, Mesh& mesh) {
  Table<Cell, LossRates> rates(mesh.shapes.size());
  if (std::ranges::none_of(input.boundaries, is_graded_absorber)) return rates;
  Extruder extruder(mesh);
  for (std::size_t i = 0; i < input.boundaries.size(); ++i) {
    const Boundary& boundary = input.boundaries[i];
    if (!is_graded_absorber(boundary)) continue;
    const std::string where = input.locate(entry_key("boundaries", i) + ".surfaces");
    // Each pass covers one flat wall, whose faces are then no longer outer ones.
    while (true) {
      const OuterFaces remaining = outer_faces_of(boundary, mesh, extruder, where);
      const OuterFaces wall = first_flat_wall(remaining, mesh.unit, where);
      if (wall.empty()) break;
      const LossGrading grading = loss_grading_of(boundary, wall, input);
      const Vec3 step = wall[0].area.normalized() * grading.thickness / grading.layers;
      for (const auto& [source, layer] :
           extruder.extrude(wall, step, grading.layers, input.ending_surfaces)) {
        rates.add(grading.add_to(rates[source], layer));
        const int medium = input.medium_of[source];
        input.medium_of.add(medium);
      }
    }
  }
  Table<Cell, Cell> renumbered;
  mesh = std::move(extruder).finish(&renumbered);
  Table<Cell, LossRates> result(rates.size());
  for (const Cell cell : rates.ids()) result[renumbered[cell]] = rates[cell];
  return result;
}

void add_matched_loss(const Table<Cell, LossRates>& rates, std::vector<Medium>& media,
                      Table<Cell, int>& medium_of) {
  // Cells with the same medium and the same loss share one new medium.
  std::map<std::pair<int, LossRates>, int> lossy_media;
  for (const Cell cell : rates.ids()) {
    if (rates[cell] == LossRates()) continue;
    const auto [entry, is_new] = lossy_media.try_emplace({medium_of[cell], rates[cell]}, count_of(media));
    if (is_new) {
      Medium medium = media[medium_of[cell]];
      medium.sigma += rates[cell].electric * medium.eps;
      medium.magnetic_rate = rates[cell].magnetic / rates[cell].mu_scale;
      medium.eps *= rates[cell].eps_scale;
      medium.nu /= rates[cell].mu_scale;
      media.push_back(medium);
    }
    medium_of[cell] = entry->second;
  }
}

}  // namespace barywave
