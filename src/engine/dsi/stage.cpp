#include "engine/dsi/stage.hpp"

#include <algorithm>
#include <cstring>
#include <map>
#include <numeric>

#include "core/parallel.hpp"

namespace barywave {

using Pattern = std::vector<std::uint16_t>;

/// Keeps one copy of each pattern.
class Patterns {
 public:
  explicit Patterns(Arena& arena) : arena_(arena) {}

  const std::uint16_t* keep(const Pattern& pattern) {
    if (pattern.empty()) return nullptr;
    const std::scoped_lock lock(mutex_);
    const std::uint16_t*& kept = kept_[pattern];
    if (kept == nullptr) kept = arena_.copy(pattern).data();
    return kept;
  }

 private:
  Arena& arena_;
  std::mutex mutex_;
  std::map<Pattern, const std::uint16_t*> kept_;
};

namespace {

/// Blocks are sorted into packs within runs of this many, whose edges fit the first-level cache together.
constexpr int run_length = 512;

double entry_of(const Matrix& matrix, int i, int j) {
  return std::max(i, j) < matrix.rows() ? matrix(i, j) : 0;
}

/// Appends the entries of one matrix of each lane that are not zero in all lanes. Returns their pattern.
template <class Real, class MatrixOf>
Pattern interleave(const std::vector<const Block*>& lanes, const MatrixOf& matrix, int size, bool symmetric,
                   std::vector<Real>& values) {
  Pattern pattern;
  const auto append = [&](int i, int j) {
    for (const Block* block : lanes)
      values.push_back(block == nullptr ? 0 : static_cast<Real>(entry_of(std::invoke(matrix, *block), i, j)));
  };
  for (int i = 0; i < size; ++i) {
    const std::size_t length_at = pattern.size();
    pattern.push_back(0);
    for (int j = 0; j < (symmetric ? i : size); ++j) {
      if (std::ranges::none_of(lanes, [&](const Block* b) {
            return b != nullptr && entry_of(std::invoke(matrix, *b), i, j) != 0;
          }))
        continue;
      pattern.push_back(j);
      ++pattern[length_at];
      append(i, j);
    }
    if (symmetric) append(i, i);
  }
  return pattern;
}

/// The first lane holds the largest block. Empty lanes and rows point at its edges, and add zero to them.
template <class Real>
Pack<Real> make_pack(const std::vector<const Block*>& lanes,
                     const std::vector<std::vector<Pole<Real>>>& poles, Patterns& patterns, Arena& arena,
                     std::vector<std::int32_t>& edges, std::vector<Real>& values) {
  const Block& first = *lanes[0];
  Pack<Real> pack;
  pack.size = static_cast<int>(first.response.rows());
  pack.inputs = count_of(first.edges);
  pack.incidence = patterns.keep(first.incidence);
  for (int k = 0; k < pack.inputs; ++k) {
    for (const Block* block : lanes)
      edges.push_back((block != nullptr && k < count_of(block->edges) ? *block : first).edges[k]);
  }
  if (first.decay.size() > 0)
    pack.decay = patterns.keep(interleave(lanes, &Block::decay, pack.size, false, values));
  pack.response = patterns.keep(interleave(lanes, &Block::response, pack.size, true, values));
  pack.state_rows = (first.admittances.empty() ? 1 : 2) * pack.size;
  std::vector<PackPoles<Real>> terms;
  for (std::size_t k = 0; k < first.admittances.size(); ++k) {
    const Pattern pattern = interleave(
        lanes, [k](const Block& block) -> const Matrix& { return block.weights[k]; }, pack.size, false,
        values);
    for (std::size_t at = 0; at < pattern.size(); at += pattern[at] + 1)
      pack.state_rows += pattern[at] > 0 ? state_count(poles[first.admittances[k]]) : 0;
    terms.push_back({poles[first.admittances[k]], patterns.keep(pattern)});
  }
  if (!terms.empty()) pack.poles = arena.copy(terms);
  return pack;
}

/// Splits a run of blocks into the lanes of packs: alike ones together, the largest first.
std::vector<std::vector<const Block*>> sort_into_lanes(const std::vector<Block>& blocks, int width) {
  const auto kind = [](const Block* b) {
    return std::tuple<bool, const Pattern&, const std::vector<int>&>(b->decay.size() > 0, b->incidence,
                                                                     b->admittances);
  };
  std::vector<std::pair<std::pair<int, int>, const Block*>> sorted;
  for (const Block& block : blocks) {
    if (!block.edges.empty())
      sorted.push_back({{-count_of(block.edges), -(block.response.array() != 0).count()}, &block});
  }
  std::ranges::stable_sort(sorted, [&](const auto& a, const auto& b) {
    return std::pair(kind(a.second), a.first) < std::pair(kind(b.second), b.first);
  });
  std::vector<std::vector<const Block*>> packs;
  for (const auto& entry : sorted) {
    if (packs.empty() || count_of(packs.back()) == width || kind(packs.back()[0]) != kind(entry.second))
      packs.emplace_back();
    packs.back().push_back(entry.second);
  }
  for (auto& lanes : packs) lanes.resize(width, nullptr);
  return packs;
}

/// Calls `visit(row, column)` for each entry of a pattern, in the order of the coefficients.
template <class Visit>
void walk(const std::uint16_t* pattern, int size, bool with_diagonal, const Visit& visit) {
  for (int i = 0; pattern != nullptr && i < size; ++i) {
    for (int left = *pattern++; left > 0; --left) visit(i, *pattern++);
    if (with_diagonal) visit(i, i);
  }
}

}  // namespace

template <class Real>
Stage<Real>::Stage(int blocks, const std::function<Block(int)>& block_of, int slots, int parts,
                   std::vector<std::vector<Pole<Real>>> poles)
    : lanes_(pack_lanes(sizeof(Real))),
      first_state_(blocks, nullptr),
      pack_sizes_(blocks),
      poles_(std::move(poles)) {
  Patterns patterns(arena_);
  std::vector<std::vector<Pack<Real>>> runs((blocks + run_length - 1) / run_length);
  const auto pack_run = [&](int run) {
    std::vector<Block> own;
    for (int block = run * run_length; block < std::min(blocks, (run + 1) * run_length); ++block)
      own.push_back(block_of(block));
    const auto packed = sort_into_lanes(own, lanes_);
    std::vector<std::vector<std::int32_t>> edges(packed.size());
    std::vector<std::vector<Real>> values(packed.size());
    const auto edge_room = [&](std::size_t p) {
      return (edges[p].size() * sizeof(std::int32_t) + 63) / 64 * 64 / sizeof(Real);
    };
    std::size_t room = 0, states = 0;
    for (std::size_t p = 0; p < packed.size(); ++p) {
      states +=
          lanes_ * runs[run]
                       .emplace_back(make_pack(packed[p], poles_, patterns, arena_, edges[p], values[p]))
                       .state_rows;
      room += edge_room(p) + values[p].size();
    }
    // One stream, in the order of use, which the kernel fetches ahead.
    Real* next = arena_.allocate<Real>(room + states).data();
    for (std::size_t p = 0; p < packed.size(); ++p) {
      Pack<Real>& pack = runs[run][p];
      pack.edges = static_cast<std::int32_t*>(
          std::memcpy(next, edges[p].data(), edges[p].size() * sizeof(std::int32_t)));
      pack.state = next + edge_room(p);
      pack.coefficients = pack.state + lanes_ * pack.state_rows;
      next = std::ranges::copy(values[p], pack.state + lanes_ * pack.state_rows).out;
      pack.bytes = static_cast<int>((next - pack.state + edge_room(p)) * sizeof(Real));
      for (int lane = 0; lane < lanes_ && packed[p][lane] != nullptr; ++lane) {
        first_state_[run * run_length + (packed[p][lane] - own.data())] = pack.state + lane;
        pack_sizes_[run * run_length + (packed[p][lane] - own.data())] = pack.size;
      }
    }
#pragma omp atomic
    streamed_bytes_ += (room + 2 * states) * sizeof(Real);
  };
  parallel_for(count_of(runs), pack_run, 1);
  for (const auto& run : runs) packs_.insert(packs_.end(), run.begin(), run.end());
  share_out(slots, parts);
}

template <class Real>
void Stage<Real>::share_out(int slots, int parts) {
  std::vector<double> work{0};
  int largest = 1;
  for (const Pack<Real>& pack : packs_) {
    int entries = 0;
    walk(pack.decay, pack.size, false, [&](int, int) { ++entries; });
    walk(pack.response, pack.size, true, [&](int, int) { ++entries; });
    work.push_back(work.back() + 6 * pack.inputs + entries + 3 * (pack.state_rows - pack.size));
    largest = std::max({largest, pack.inputs, pack.size});
  }
  const auto boundary = [&](int part) {
    return std::ranges::lower_bound(work, work.back() * part / parts) - work.begin();
  };
  for (int number = 0; number < parts; ++number) {
    Part part{std::span(packs_).subspan(boundary(number), boundary(number + 1) - boundary(number)),
              arena_.allocate<Real>(slots), arena_.allocate<Real>(2 * largest * lanes_), slots, 0};
    for (const Pack<Real>& pack : part.packs) {
      const auto [low, high] = std::ranges::minmax(std::span(pack.edges, pack.inputs * lanes_));
      const int sign_bits = pack.incidence != nullptr ? 1 : 0;
      part.low = std::min(part.low, low >> sign_bits);
      part.high = std::max(part.high, (high >> sign_bits) + 1);
    }
    parts_.push_back(part);
  }
}

template <class Real>
void Stage<Real>::sweep_part(int part, const Real* in) {
  sweep(parts_[part].packs, in, parts_[part].sums.data(), parts_[part].scratch.data());
}

template <class Real>
void Stage<Real>::collect_part(int part, Real* out) {
  constexpr int piece = 2048;  // stays in the first-level cache
  const auto boundary = [&](int number) {
    return static_cast<int>(parts_[0].sums.size() * number / parts_.size());
  };
  for (int begin = boundary(part); begin < boundary(part + 1); begin += piece) {
    const int end = std::min(begin + piece, boundary(part + 1));
    std::fill(out + begin, out + end, Real{0});
    for (const Part& other : parts_) {
      Real* sums = other.sums.data();
      const int low = std::max(begin, other.low), high = std::min(end, other.high);
#pragma omp simd
      for (int i = low; i < high; ++i) {
        out[i] += sums[i];
        sums[i] = 0;
      }
    }
  }
}

template <class Real>
void Stage<Real>::reset() {
  for (const Pack<Real>& pack : packs_) std::fill_n(pack.state, pack.state_rows * lanes_, Real{0});
}

template <class Real>
double Stage<Real>::quadratic_form(double share) const {
  double total = 0;
  std::vector<double> kept;
  for (const Pack<Real>& pack : packs_) {
    const Real* y = pack.state;
    const Real* entry = pack.coefficients;
    kept.assign(y, y + pack.size * lanes_);
    walk(pack.decay, pack.size, false, [&](int i, int j) {
      for (int lane = 0; lane < lanes_; ++lane)
        kept[i * lanes_ + lane] -= share * *entry++ * y[j * lanes_ + lane];
    });
    double sum = 0;
    walk(pack.response, pack.size, true, [&](int i, int j) {
      double row = 0;
#pragma omp simd reduction(+ : row)
      for (int lane = 0; lane < lanes_; ++lane) {
        row += entry[lane] * (kept[i * lanes_ + lane] * y[j * lanes_ + lane] +
                              kept[j * lanes_ + lane] * y[i * lanes_ + lane]);
      }
      sum += i == j ? row / 2 : row;
      entry += lanes_;
    });
    total += sum;
  }
  return total;
}

template class Stage<float>;
template class Stage<double>;

}  // namespace barywave
