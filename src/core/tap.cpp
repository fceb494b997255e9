#include "core/tap.hpp"

#include <algorithm>
#include <cmath>

namespace barywave {

void Tap::add(const Tap& other, double scale) {
  for (const Term& term : other.terms) terms.push_back({term.index, scale * term.weight});
}

void Tap::compress() {
  std::ranges::stable_sort(terms, {}, &Term::index);
  std::vector<Term> merged;
  double largest = 0;
  for (const Term& term : terms) {
    if (merged.empty() || merged.back().index != term.index) merged.push_back({term.index, 0});
    merged.back().weight += term.weight;
    largest = std::max(largest, std::abs(term.weight));
  }
  std::erase_if(merged, [&](const Term& term) { return std::abs(term.weight) <= 1e-13 * largest; });
  terms = std::move(merged);
}

}  // namespace barywave
