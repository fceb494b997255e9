#include "physics/boundaries/graded_absorber.hpp"

#include <set>

#include "core/errors.hpp"
#include "mesh/extrude.hpp"
#include "model/key_location.hpp"
#include "physics/boundaries/outer_walls.hpp"
#include "physics/space/groups.hpp"

namespace barywave {
namespace {

/// Of a wave that meets the absorber head on, where the case gives no conductivity.
constexpr double default_reflection = 1e-4;
constexpr int default_layers = 20;

struct Grading {
  int layers = 0;
  double thickness = 0;
  double last_rate = 0;
  double index = 1;  ///< of refraction, at the wall

  /// A layer is a pi section of a ladder. It stands for a piece of line of a + j b nepers if its series part
  /// is sinh(a + j b) and its shunt part 2 tanh((a + j b) / 2). These are both to first order in b; with the
  /// plain values the ladder itself would reflect some 2e-3.
  LossRates add_to(LossRates rates, int layer) const {
    const double crossing = thickness / layers * index / c0;
    const double nepers =
        std::min(crossing * last_rate * (layer * (layer + 1) + 1 / 3.0) / square(layers), 3.0);
    return {rates.electric + 2 * std::tanh(nepers / 2) / crossing,
            rates.magnetic + std::sinh(nepers) / crossing, rates.eps_scale / square(std::cosh(nepers / 2)),
            rates.mu_scale * std::cosh(nepers)};
  }
};

Grading grading_of(const Boundary& boundary, const Wall& wall,
                   const std::function<const Medium&(Cell)>& medium) {
  double area = 0, eps = 0, index = 0, least_index = infinity;
  for (const Extruder::Side& side : wall) {
    area += side.area.norm();
    eps += side.area.norm() * medium(side.cell).eps.trace() / 3;
    index += side.area.norm() * refractive_index(medium(side.cell));
    least_index = std::min(least_index, refractive_index(medium(side.cell)));
  }
  Grading grading{boundary.layers.value_or(default_layers)};
  grading.thickness = boundary.thickness.value_or(grading.layers * cell_depth_at(wall));
  grading.index = index / area;
  // There and back, the wave falls by exp(-2 (integral of the rate) / speed).
  grading.last_rate = boundary.sigma
                          ? *boundary.sigma * area / eps
                          : -1.5 * std::log(default_reflection) * c0 / (least_index * grading.thickness);
  return grading;
}

}  // namespace

Table<Cell, LossRates> add_absorbers(const Case& description, const std::vector<Medium>& media,
                                     Table<Cell, int> medium_of, Mesh& mesh) {
  Table<Cell, LossRates> rates(mesh.shapes.size());
  if (std::ranges::count(description.boundaries, BoundaryType::graded, &Boundary::type) == 0) return rates;
  Extruder extruder(mesh);
  for (std::size_t i = 0; i < description.boundaries.size(); ++i) {
    const Boundary& boundary = description.boundaries[i];
    if (boundary.type != BoundaryType::graded) continue;
    const std::string where = key_location(description, entry_key("boundaries", i) + ".surfaces");
    for (Wall wall;
         wall = next_wall(outer_sides(boundary, mesh, extruder, where), mesh.unit, where), !wall.empty();) {
      const Grading grading =
          grading_of(boundary, wall, [&](Cell cell) -> const Medium& { return media[medium_of[cell]]; });
      const Vec3 step = wall[0].area.normalized() * grading.thickness / grading.layers;
      for (const auto& [source, layer] :
           extruder.extrude(wall, step, grading.layers, ending_surfaces(description, mesh))) {
        rates.add(grading.add_to(rates[source], layer));
        medium_of.add(int{medium_of[source]});
      }
    }
  }
  Table<Cell, Cell> renamed;
  mesh = std::move(extruder).finish(&renamed);
  Table<Cell, LossRates> result(rates.size());
  for (const Cell cell : rates.ids()) result[renamed[cell]] = rates[cell];
  return result;
}

}  // namespace barywave
