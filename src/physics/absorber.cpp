#include "physics/absorber.hpp"

#include <set>

#include "core/fail.hpp"
#include "mesh/extrude.hpp"
#include "model/keywords.hpp"
#include "physics/groups.hpp"
#include "physics/outer_walls.hpp"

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
    if (layer < 0) return rates;
    const double crossing = thickness / layers * index / c0;
    const double nepers =
        std::min(crossing * last_rate * (layer * (layer + 1) + 1 / 3.0) / square(layers), 3.0);
    return {rates.electric + 2 * std::tanh(nepers / 2) / crossing,
            rates.magnetic + std::sinh(nepers) / crossing, rates.eps_scale / square(std::cosh(nepers / 2)),
            rates.mu_scale * std::cosh(nepers)};
  }
};

Grading grading_of(const Boundary& boundary, const Mesh& mesh, const Dual& dual,
                   const std::vector<Face>& wall, const std::function<const Medium&(Cell)>& medium) {
  double area = 0, eps = 0, index = 0, least_index = infinity;
  for (const Face face : wall) {
    const Cell cell = mesh.face_cells[face][0];
    const double own_area = dual.face_areas[face].norm();
    area += own_area;
    eps += own_area * medium(cell).eps.trace() / 3;
    index += own_area * refractive_index(medium(cell));
    least_index = std::min(least_index, refractive_index(medium(cell)));
  }
  Grading grading{boundary.layers.value_or(default_layers)};
  grading.thickness = boundary.thickness.value_or(grading.layers * cell_depth_at(mesh, dual, wall));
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
  const std::set<int> ports = ending_surfaces(description, mesh);
  for (std::size_t i = 0; i < description.boundaries.size(); ++i) {
    const Boundary& boundary = description.boundaries[i];
    const std::string where = place(description, entry_key("boundaries", i) + ".surfaces");
    for (std::size_t k = 0; boundary.type == BoundaryType::graded && k < boundary.surfaces.size(); ++k) {
      // Walls are extruded one after the other. The sides of one join the next, which fills the corners.
      for (bool first = true;; first = false) {
        const Dual dual = barycentric_dual(mesh);
        const std::vector<Face> wall =
            next_wall(mesh, dual, find_surface(mesh, boundary.surfaces[k], where), where);
        if (wall.empty() && first)
          bad_input("{}: '{}' is not on the outside, where an absorber must be.", where,
                    boundary.surfaces[k]);
        if (wall.empty()) break;
        const Grading grading = grading_of(
            boundary, mesh, dual, wall, [&](Cell cell) -> const Medium& { return media[medium_of[cell]]; });
        Extrusion extrusion = extrude_outwards(
            mesh, wall, dual.face_areas[wall[0]].normalized() * grading.thickness / grading.layers,
            grading.layers, ports);
        Table<Cell, LossRates> new_rates;
        Table<Cell, int> new_media;
        for (const auto& [source, layer] : extrusion.sources) {
          new_rates.add(grading.add_to(rates[source], layer));
          new_media.add(medium_of[source]);
        }
        rates = std::move(new_rates);
        medium_of = std::move(new_media);
        mesh = std::move(extrusion.mesh);
      }
    }
  }
  return rates;
}

}  // namespace barywave
