#include "geometry/gmsh/memory_estimate.hpp"

#include <gmsh.h>

#include "core/child_process.hpp"
#include "core/errors.hpp"
#include "core/ids.hpp"
#include "core/machine.hpp"
#include "core/units.hpp"

namespace barywave {
namespace {

constexpr double least_bytes_per_cell = 800;

double most_cells() { return std::min(usable_memory() / least_bytes_per_cell, 1e8); }

/// With all sizes so many times as large.
double count_elements(int dimension, double coarsening, double own_factor) {
  gmsh::model::mesh::clear();
  gmsh::option::setNumber("Mesh.MeshSizeFactor", coarsening * own_factor);
  gmsh::model::mesh::generate(dimension);
  std::vector<int> types;
  std::vector<std::vector<std::size_t>> elements, nodes;
  gmsh::model::mesh::getElements(types, elements, nodes, dimension);
  double count = 0;
  for (const auto& own : elements) count += static_cast<double>(own.size());
  return count;
}

double estimate_elements(int dimension, double most) {
  double factor = 1;
  gmsh::option::getNumber("Mesh.MeshSizeFactor", factor);
  gmsh::vectorpair curves;
  gmsh::model::getEntities(curves, 1);
  double coarsening = 4096, along_a_curve = 0;
  while ((along_a_curve = count_elements(1, coarsening, factor) / count_of(curves)) < 100 && coarsening > 1)
    coarsening /= 16;
  // A cube with so many along each edge is the worst that most models could be.
  if (20 * std::pow(along_a_curve * coarsening, dimension) < most) return 0;
  double count = 0, before = 0;
  for (coarsening = std::max(coarsening * along_a_curve / 8, 2.0);
       coarsening >= 2 && (count < 15000 || before == 0); coarsening /= 2)
    before = std::exchange(count, count_elements(dimension, coarsening, factor));
  return before == 0
             ? 0
             : count * std::pow(2 * coarsening, std::clamp(std::log2(count / before), 0.0, 1.0 * dimension));
}

}  // namespace

void check_memory_for_cells(const Case& description, double cells) {
  if (cells <= most_cells()) return;
  bad_input(
      "{}: about {:.2g} cells would need {} of memory or more, and there are {}; the most is 1e8 cells. Use "
      "larger cells, refine less, or check the units.",
      description.file.string(), cells, with_prefix(cells * least_bytes_per_cell, "B", 3),
      with_prefix(usable_memory(), "B", 3));
}

// A model that Gmsh cannot mesh coarsely gets no forecast.
void check_memory_before_meshing(const Case& description, int dimension, double multiplier) {
  const auto estimate = in_child_process(
      [&] { return fmt::format("{}", estimate_elements(dimension, most_cells() / multiplier)); });
  if (estimate) check_memory_for_cells(description, std::stod(*estimate) * multiplier);
}

}  // namespace barywave
