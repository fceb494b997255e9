#include "solver/field_samplers.hpp"

#include <algorithm>

namespace barywave {

int add_sampler(EngineCoupling& coupling, Field field, std::vector<int> indices) {
  std::ranges::sort(indices);
  indices.erase(std::unique(indices.begin(), indices.end()), indices.end());
  coupling.samplers.push_back({field, std::move(indices)});
  return count_of(coupling.samplers) - 1;
}

int position_in_sampler(const FieldSampler& sampler, int index) {
  return static_cast<int>(std::ranges::lower_bound(sampler.indices, index) - sampler.indices.begin());
}

SampledStencils::SampledStencils(EngineCoupling& coupling, Field field,
                                 const std::vector<Stencil>& stencils) {
  std::vector<int> indices;
  for (const Stencil& stencil : stencils) {
    for (const StencilTerm& term : stencil.terms) indices.push_back(term.index);
  }
  sampler_ = add_sampler(coupling, field, std::move(indices));
  const FieldSampler& sampler = coupling.samplers[sampler_];
  Triplets entries;
  for (int row = 0; row < count_of(stencils); ++row) {
    for (const StencilTerm& term : stencils[row].terms)
      entries.emplace_back(row, position_in_sampler(sampler, term.index), term.weight);
  }
  weights_ = sparse_from(count_of(stencils), count_of(sampler.indices), entries);
}

}  // namespace barywave
