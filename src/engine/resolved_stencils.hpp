// Weighted sums of field values, as used by sources, loads and probes, with each edge or face index already
// resolved to an address in the engine's memory.
#pragma once

#include "core/ids.hpp"
#include "hodge/blocks.hpp"

namespace barywave {

/// One term of a weighted sum.
template <class Real>
struct ResolvedTerm {
  Real* value;  ///< `value[copy]` belongs to each copy of the fields
  double weight;
};

/// A numbered list of weighted sums. It does not own the values that it points to.
template <class Real>
class ResolvedStencils {
 public:
  /// Appends a stencil, without its zero terms.
  void add(std::vector<ResolvedTerm<Real>> terms) {
    std::erase_if(terms, [](const ResolvedTerm<Real>& term) { return term.weight == 0; });
    stencils_.add(terms);
  }

  int size() const { return count_of(stencils_); }

  /// The weighted sum of one stencil in one copy of the fields.
  double read(int stencil, int copy) const {
    // Four independent partial sums hide the latency of the additions.
    const auto terms = stencils_[stencil];
    double a = 0, b = 0, c = 0, d = 0;
    const auto product = [&](std::size_t k) { return terms[k].weight * terms[k].value[copy]; };
    std::size_t k = 0;
    for (; k + 4 <= terms.size(); k += 4) {
      a += product(k);
      b += product(k + 1);
      c += product(k + 2);
      d += product(k + 3);
    }
    for (; k < terms.size(); ++k) a += product(k);
    return a + b + c + d;
  }

  Vector read_all(int copy) const {
    return Vector::NullaryExpr(size(),
                               [&](Eigen::Index stencil) { return read(static_cast<int>(stencil), copy); });
  }

  /// Adds `amount` times each weight to the values of one stencil.
  void add_to(int stencil, int copy, double amount) const {
    if (amount == 0) return;
    for (const ResolvedTerm<Real>& term : stencils_[stencil])
      term.value[copy] += static_cast<Real>(amount * term.weight);
  }

 private:
  Adjacency<int, ResolvedTerm<Real>> stencils_;
};

}  // namespace barywave
