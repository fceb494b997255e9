#include "core/stencil.hpp"

#include <algorithm>
#include <cmath>

namespace barywave {

void Stencil::add(const Stencil& other, double scale) {
  for (const StencilTerm& term : other.terms) terms.push_back({term.index, scale * term.weight});
}

void Stencil::compress() {
  std::ranges::stable_sort(terms, {}, &StencilTerm::index);
  std::vector<StencilTerm> merged;
  double largest = 0;
  for (const StencilTerm& term : terms) {
    if (merged.empty() || merged.back().index != term.index) merged.push_back({term.index, 0});
    merged.back().weight += term.weight;
    largest = std::max(largest, std::abs(term.weight));
  }
  constexpr double relative_round_off = 1e-13;
  const double negligible = relative_round_off * largest;
  std::erase_if(merged, [&](const StencilTerm& term) { return std::abs(term.weight) <= negligible; });
  terms = std::move(merged);
}

}  // namespace barywave
