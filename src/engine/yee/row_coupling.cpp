#include "engine/yee/row_coupling.hpp"

#include <algorithm>

#include "core/mpi.hpp"
#include "grid/coefficients.hpp"

namespace barywave {
namespace {

/// How one term of a stencil is read. The engine stores h, so a flux b is read as h / M. A value that another
/// rank owns gets a weight of zero, so that the sum over the ranks counts it once.
RowCoupling::Reading row_reading_of(const Grid& grid, const RowLayout& layout, Field field,
                                    const StencilTerm& term) {
  const GridItem item = grid.item(term.index);
  const double divisor = field == Field::b ? face_coefficient(grid, item).gain : 1;
  const RowPosition position = layout.position_of(item, field);
  if (!layout.owns_row(position.row)) {
    const RowPosition any_owned{layout.first_owned_plane() * layout.ny(), 0};
    return {any_owned, 0};
  }
  return {position, divisor > 0 ? term.weight / divisor : 0};
}

/// The injections of one current for each stencil, numbered from `first_current`. They include the halo.
Adjacency<int, RowCoupling::Injection> injections_by_row(const Grid& grid, const RowLayout& layout,
                                                         double time_step,
                                                         const std::vector<Stencil>& stencils,
                                                         int first_current) {
  return group_by<int, RowCoupling::Injection>(layout.rows(), [&](const auto& emit) {
    for (int i = 0; i < count_of(stencils); ++i) {
      for (const StencilTerm& term : stencils[i].terms) {
        const GridItem edge = grid.item(term.index);
        const RowPosition position = layout.position_of(edge, Field::e);
        if (!layout.has_row(position.row)) continue;
        const double weight = term.weight * yee_update_gain(grid, edge, Field::e, time_step);
        emit(position.row, RowCoupling::Injection{position.offset, first_current + i, weight});
      }
    }
  });
}

}  // namespace

RowCoupling::RowCoupling(const Grid& grid, const RowLayout& layout, double time_step,
                         const EngineCoupling& coupling)
    : source_count(count_of(coupling.sources)),
      source_injections(injections_by_row(grid, layout, time_step, coupling.sources, 0)) {
  add_loads(grid, layout, time_step, coupling.loads);
  add_probes(grid, layout, coupling.probes);
  for (const FieldSampler& sampler : coupling.samplers) {
    std::vector<Reading>& readings = samplers.emplace_back();
    for (const int index : sampler.indices)
      readings.push_back(row_reading_of(grid, layout, sampler.field, {index, 1}));
  }
}

void RowCoupling::add_loads(const Grid& grid, const RowLayout& layout, double time_step,
                            const std::vector<Load>& loads) {
  std::vector<Stencil> stencils;
  stencils.reserve(loads.size());
  for (const Load& load : loads) stencils.push_back(load.stencil);
  load_injections = injections_by_row(grid, layout, time_step, stencils, source_count);

  load_coupling = Matrix::Zero(count_of(loads), count_of(loads));
  for (int i = 0; i < count_of(loads); ++i) {
    std::vector<Reading>& voltage = load_voltages.emplace_back();
    for (const StencilTerm& term : stencils[i].terms) {
      const Reading reading = row_reading_of(grid, layout, Field::e, term);
      voltage.push_back(reading);
      for (const Injection& injection : load_injections[reading.position.row]) {
        if (injection.offset == reading.position.offset)
          load_coupling(i, injection.current - source_count) += reading.weight * injection.weight;
      }
    }
  }
  sum_over_ranks({load_coupling.data(), static_cast<std::size_t>(load_coupling.size())});

  for (const int row : load_injections.ids()) {
    if (!load_injections[row].empty()) load_rows.push_back(row);
  }
}

void RowCoupling::add_probes(const Grid& grid, const RowLayout& layout,
                             const std::vector<Stencil>& stencils) {
  std::vector<RowPosition> positions;
  for (const Stencil& stencil : stencils) {
    for (const StencilTerm& term : stencil.terms)
      positions.push_back(row_reading_of(grid, layout, stencil.field, term).position);
  }
  std::ranges::sort(positions);
  positions.erase(std::unique(positions.begin(), positions.end()), positions.end());
  probed_offsets = group_by<int, int>(layout.rows(), [&](const auto& emit) {
    for (const RowPosition& position : positions) emit(position.row, position.offset);
  });

  Triplets entries;
  for (int i = 0; i < count_of(stencils); ++i) {
    for (const StencilTerm& term : stencils[i].terms) {
      const Reading reading = row_reading_of(grid, layout, stencils[i].field, term);
      const auto column = std::ranges::lower_bound(positions, reading.position) - positions.begin();
      entries.emplace_back(i, column, reading.weight);
    }
  }
  probes = sparse_from(count_of(stencils), count_of(positions), entries);
}

}  // namespace barywave
