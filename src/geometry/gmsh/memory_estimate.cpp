#include "geometry/gmsh/memory_estimate.hpp"

#include <gmsh.h>

#include "core/child_process.hpp"
#include "core/errors.hpp"
#include "core/ids.hpp"
#include "core/machine.hpp"
#include "core/units.hpp"

namespace barywave {
namespace {

/// A lower bound on the memory that a run needs for each cell.
constexpr double least_bytes_per_cell = 800;

/// The limit on any machine. The message in `check_memory_for_cells` quotes it.
constexpr double absolute_cell_limit = 1e8;

double most_cells() { return std::min(usable_memory() / least_bytes_per_cell, absolute_cell_limit); }

/// Meshes the open model with all cell sizes multiplied by `coarsening`, and counts the elements.
/// `model_factor` is the model's own Mesh.MeshSizeFactor.
double count_elements(int dimension, double coarsening, double model_factor) {
  gmsh::model::mesh::clear();
  gmsh::option::setNumber("Mesh.MeshSizeFactor", coarsening * model_factor);
  gmsh::model::mesh::generate(dimension);
  std::vector<int> types;
  std::vector<std::vector<std::size_t>> elements, nodes;
  gmsh::model::mesh::getElements(types, elements, nodes, dimension);
  double count = 0;
  for (const auto& of_one_type : elements) count += static_cast<double>(of_one_type.size());
  return count;
}

/// Estimates the number of elements in the open model's mesh, from coarser meshes. Returns zero if the number
/// is clearly under `limit`, or cannot be estimated.
double estimate_elements(int dimension, double limit) {
  double model_factor = 1;
  gmsh::option::getNumber("Mesh.MeshSizeFactor", model_factor);
  gmsh::vectorpair curves;
  gmsh::model::getEntities(curves, 1);

  // Mesh the curves alone, which is quick, ever more finely until their count is meaningful.
  constexpr double first_coarsening = 4096;
  constexpr double coarsening_step = 16;
  constexpr double enough_per_curve = 100;
  double coarsening = first_coarsening;
  double per_curve = count_elements(1, coarsening, model_factor) / count_of(curves);
  while (per_curve < enough_per_curve && coarsening > 1) {
    coarsening /= coarsening_step;
    per_curve = count_elements(1, coarsening, model_factor) / count_of(curves);
  }
  // Few models have more elements than a cube with that many along each edge.
  constexpr double most_elements_per_brick = 20;
  if (most_elements_per_brick * std::pow(per_curve * coarsening, dimension) < limit) return 0;

  // Mesh the whole model, halving the sizes each time, until there are two counts and the last is large.
  constexpr double first_per_curve = 8;
  constexpr double least_coarsening = 2;
  constexpr double enough_elements = 15000;
  double count = 0;
  double previous_count = 0;
  coarsening = std::max(coarsening * per_curve / first_per_curve, least_coarsening);
  while (coarsening >= least_coarsening && (count < enough_elements || previous_count == 0)) {
    previous_count = count;
    count = count_elements(dimension, coarsening, model_factor);
    coarsening /= 2;
  }
  if (previous_count == 0) return 0;

  // Extrapolate the power law through the last two counts to the real cell size.
  const double last_coarsening = 2 * coarsening;
  const double exponent = std::clamp(std::log2(count / previous_count), 0.0, 1.0 * dimension);
  return count * std::pow(last_coarsening, exponent);
}

}  // namespace

double refinement_multiplier(int dimension, int levels) { return std::pow(std::pow(2.0, dimension), levels); }

void check_memory_for_cells(double cells, const std::string& case_file) {
  if (cells <= most_cells()) return;
  bad_input(
      "{}: about {:.2g} cells would need {} of memory or more, and there are {}; the most is 1e8 cells. Use "
      "larger cells, refine less, or check the units.",
      case_file, cells, format_with_si_prefix(cells * least_bytes_per_cell, "B", 3),
      format_with_si_prefix(usable_memory(), "B", 3));
}

void check_cell_count(const Elements& elements, int levels, const std::string& case_file) {
  if (elements.shapes.empty()) {
    bad_input("{}: there are no 3-D cells. Mesh the volumes (gmsh -3), and put them in a Physical Volume.",
              elements.origin);
  }
  check_memory_for_cells(count_of(elements.shapes) * refinement_multiplier(3, levels), case_file);
}

void check_memory_before_meshing(int dimension, double multiplier, const std::string& case_file) {
  const std::optional<std::string> estimate = in_child_process(
      [&] { return fmt::format("{}", estimate_elements(dimension, most_cells() / multiplier)); });
  // There is no estimate if Gmsh crashed on a coarse mesh. The real mesh may still succeed.
  if (estimate) check_memory_for_cells(std::stod(*estimate) * multiplier, case_file);
}

}  // namespace barywave
