#pragma once

#include "core/ids.hpp"
#include "hodge/blocks.hpp"

namespace barywave {

template <class Real>
struct ResolvedTerm {
  Real* value;  ///< which those of the other copies of the fields follow
  double weight;
};

/// Stencils, resolved to the places where a tuned engine keeps its numbers.
template <class Real>
class ResolvedStencils {
 public:
  void add(std::vector<ResolvedTerm<Real>> contacts) {
    std::erase_if(contacts, [](const ResolvedTerm<Real>& contact) { return contact.weight == 0; });
    rows_.add(contacts);
  }

  int size() const { return count_of(rows_); }

  double read(int wire, int copy) const {
    // Four sums, so that the additions need not wait for each other.
    const auto contacts = rows_[wire];
    double a = 0, b = 0, c = 0, d = 0;
    const auto term = [&](std::size_t k) { return contacts[k].weight * contacts[k].value[copy]; };
    std::size_t k = 0;
    for (; k + 4 <= contacts.size(); k += 4) {
      a += term(k);
      b += term(k + 1);
      c += term(k + 2);
      d += term(k + 3);
    }
    for (; k < contacts.size(); ++k) a += term(k);
    return a + b + c + d;
  }

  Vector read_all(int copy) const {
    return Vector::NullaryExpr(size(), [&](Eigen::Index wire) { return read(static_cast<int>(wire), copy); });
  }

  void add_to(int wire, int copy, double amount) const {
    if (amount == 0) return;
    for (const ResolvedTerm<Real>& contact : rows_[wire])
      contact.value[copy] += static_cast<Real>(amount * contact.weight);
  }

 private:
  Adjacency<int, ResolvedTerm<Real>> rows_;
};

}  // namespace barywave
