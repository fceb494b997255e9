#include "engine/yee/row_coupling.hpp"

#include <algorithm>

#include "core/mpi.hpp"
#include "grid/coefficients.hpp"

namespace barywave {
namespace {

/// The kernel keeps h, so a flux b is read as h / M. What another rank owns reads as zero here.
std::pair<Slot, double> reading_of(const Grid& grid, const RowLayout& layout, Field field,
                                   const StencilTerm& term) {
  const GridItem item = grid.item(term.index);
  const double m = field == Field::b ? face_coefficient(grid, item).gain : 1;
  const Slot slot = layout.slot(item, field);
  if (!layout.owns(slot.row)) return {{layout.first_own() * layout.ny(), 0}, 0};
  return {slot, m > 0 ? term.weight / m : 0};
}

}  // namespace

RowWiring::RowWiring(const Grid& grid, const RowLayout& layout, double time_step,
                     const EngineCoupling& wiring)
    : sources(count_of(wiring.sources)) {
  const auto injections = [&](const std::vector<Stencil>& stencils, int first) {
    return group_by<int, Injection>(layout.rows(), [&](const auto& emit) {
      for (int i = 0; i < count_of(stencils); ++i) {
        for (const StencilTerm& term : stencils[i].terms) {
          const Slot slot = layout.slot(grid.item(term.index), Field::e);
          if (layout.has(slot.row))
            emit(slot.row,
                 Injection{slot.offset, first + i,
                           term.weight * stepped_gain(grid, grid.item(term.index), Field::e, time_step)});
        }
      }
    });
  };
  std::vector<Stencil> loads;
  for (const Load& load : wiring.loads) loads.push_back(load.stencil);
  from_sources = injections(wiring.sources, 0);
  from_loads = injections(loads, sources);

  load_coupling = Matrix::Zero(count_of(loads), count_of(loads));
  for (int i = 0; i < count_of(loads); ++i) {
    auto& stencil = load_stencils.emplace_back();
    for (const StencilTerm& term : loads[i].terms) {
      const auto [slot, weight] = stencil.emplace_back(reading_of(grid, layout, Field::e, term));
      for (const Injection& other : from_loads[slot.row])
        load_coupling(i, other.current - sources) += other.offset == slot.offset ? weight * other.weight : 0;
    }
  }
  sum_over_ranks({load_coupling.data(), static_cast<std::size_t>(load_coupling.size())});
  for (const int row : from_loads.ids()) {
    if (!from_loads[row].empty()) load_rows.push_back(row);
  }

  std::vector<Slot> slots;
  for (const Stencil& stencil : wiring.probes) {
    for (const StencilTerm& term : stencil.terms)
      slots.push_back(reading_of(grid, layout, stencil.field, term).first);
  }
  std::ranges::sort(slots);
  slots.erase(std::unique(slots.begin(), slots.end()), slots.end());
  watched = group_by<int, int>(layout.rows(), [&](const auto& emit) {
    for (const Slot& slot : slots) emit(slot.row, slot.offset);
  });
  Triplets entries;
  for (int i = 0; i < count_of(wiring.probes); ++i) {
    for (const StencilTerm& term : wiring.probes[i].terms) {
      const auto [slot, weight] = reading_of(grid, layout, wiring.probes[i].field, term);
      entries.emplace_back(i, std::ranges::lower_bound(slots, slot) - slots.begin(), weight);
    }
  }
  probes = sparse_from(count_of(wiring.probes), count_of(slots), entries);

  for (const FieldSampler& sampler : wiring.samplers) {
    auto& readings = samplers.emplace_back();
    for (const int index : sampler.indices)
      readings.push_back(reading_of(grid, layout, sampler.field, {index, 1}));
  }
}

}  // namespace barywave
