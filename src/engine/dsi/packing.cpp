#include "engine/dsi/packing.hpp"
#include "engine/dsi/forms.hpp"

#include <cstring>
#include <set>

namespace barywave {
namespace {

/// An admittance that so few of a column's lanes have is cheaper in packs of its own, gathers and all.
constexpr int rare_lanes = 3;

double entry_of(const Matrix& matrix, int i, int j) {
  return std::max(i, j) < matrix.rows() ? matrix(i, j) : 0;
}

/// Equal for blocks that take the same steps.
std::vector<int> kind_of(const Block& block) {
  std::vector<int> kind(block.incidence.begin(), block.incidence.end());
  kind.push_back(block.decay.size() > 0 ? -1 : -2);
  for (const auto& entry : block.weights) kind.push_back(entry.first);
  for (const Block::Stretch& stretch : block.stretches) {
    kind.push_back(-1 - stretch.axis);
    kind.insert(kind.end(), stretch.faces.begin(), stretch.faces.end());
  }
  return kind;
}

void sort_by_kind(const std::vector<Block>& blocks, const std::vector<int>& loose, int width,
                  std::vector<Lanes>& packs) {
  std::map<std::vector<int>, std::vector<std::tuple<int, Eigen::Index, int>>> kinds;
  for (const int number : loose) {
    const Block& block = blocks[number];
    kinds[kind_of(block)].emplace_back(-count_of(block.edges), -(block.response.array() != 0).count(),
                                       number);
  }
  for (auto& [unused, alike] : kinds) {
    std::ranges::sort(alike);
    // Neighbours share edges, so that one's addition would wait for the other's. Groups of equals are dealt
    // like cards, which parts them.
    const auto are_equal = [&all = alike](int a, int b) {
      return b < count_of(all) && std::get<0>(all[a]) == std::get<0>(all[b]) &&
             std::get<1>(all[a]) == std::get<1>(all[b]);
    };
    for (int first = 0, groups = 1; first < count_of(alike); first += groups * width) {
      for (groups = 1; are_equal(first, first + (groups + 1) * width - 1);) ++groups;
      packs.resize(packs.size() + groups, {std::vector<const Block*>(width, nullptr)});
      for (int k = 0; k < std::min(groups * width, count_of(alike) - first); ++k) {
        Lanes& lanes = packs[packs.size() - groups + k % groups];
        lanes.blocks[k / groups] = &blocks[std::get<2>(alike[first + k])];
        lanes.members.emplace_back(std::get<2>(alike[first + k]), k / groups);
      }
    }
  }
}

/// Gives the nodes of a column the same rows, with zeros for the edges that one lacks. The copies of a node
/// on the two sides of a sheet become one.
void align_nodes(const std::vector<Block>& blocks, Lanes& lanes, std::deque<Block>& made) {
  std::vector<int> rows;
  for (const auto& [number, lane] : lanes.members) {
    for (const int slot : blocks[number].edges) rows.push_back(slot - lane);
  }
  std::ranges::sort(rows);
  rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
  std::set<int> coupled;
  for (const auto& [number, lane] : lanes.members) {
    for (int i = 0; i < count_of(blocks[number].edges); ++i) {
      if ((blocks[number].response.col(i).array() != 0).count() > 1)
        coupled.insert(blocks[number].edges[i] - lane);
    }
  }
  std::stable_partition(rows.begin(), rows.end(), [&](int row) { return coupled.contains(row); });
  const Matrix zero = Matrix::Zero(count_of(rows), count_of(rows));
  std::vector<Block*> own(lanes.blocks.size(), nullptr);
  for (const auto& [number, lane] : lanes.members) {
    if (own[lane] == nullptr) {
      lanes.blocks[lane] = own[lane] = &made.emplace_back();
      for (const int row : rows) own[lane]->edges.push_back(row + lane);
    }
    std::vector<int> at;
    for (const int slot : blocks[number].edges) at.push_back(index_of(rows, slot - lane));
    const auto add = [&](const Matrix& from, Matrix& to) {
      if (from.size() == 0) return;
      if (to.size() == 0) to = zero;
      to(at, at) += from;
    };
    add(blocks[number].response, own[lane]->response);
    add(blocks[number].decay, own[lane]->decay);
    for (const auto& [admittance, weight] : blocks[number].weights)
      add(weight, own[lane]->weights[admittance]);
  }
}

/// Gives the first block whatever another has, with no effect.
void widen_first(Lanes& lanes, std::deque<Block>& made) {
  const Block*& first = lanes.blocks[lanes.members[0].second];
  Block& wide = made.emplace_back(*first);
  const Matrix zero = Matrix::Zero(wide.response.rows(), wide.response.cols());
  for (const Block* block : lanes.blocks) {
    if (block == nullptr) continue;
    if (wide.decay.size() < block->decay.size()) wide.decay = zero;
    for (const auto& entry : block->weights) wide.weights.try_emplace(entry.first, zero);
    for (const Block::Stretch& stretch : block->stretches) {
      if (std::ranges::count(wide.stretches, stretch.axis, &Block::Stretch::axis) == 0)
        wide.stretches.push_back({stretch.axis, stretch.faces, {}});
    }
  }
  first = &wide;
}

/// Makes a layered group part of the pack below it, if it goes on where that ends.
bool stack(Lanes& below, const Lanes& group) {
  const int offset = count_of(below.blocks), low = below.members[0].second, high = group.members[0].second;
  const Block &lower = *below.blocks[low], &upper = *group.blocks[high];
  const int rise = (lower.incidence.empty() ? 1 : 2) * (offset + high - low);
  if (!std::ranges::equal(lower.edges, upper.edges, [&](int a, int b) { return b - a == rise; }) ||
      kind_of(lower) != kind_of(upper))
    return false;
  below.blocks.insert(below.blocks.end(), group.blocks.begin(), group.blocks.end());
  for (const auto& [number, lane] : group.members) below.members.emplace_back(number, offset + lane);
  return true;
}

/// The rows of B from the first that has an entry off the diagonal in any lane, to the last.
std::pair<int, int> coupled_rows(const Lanes& lanes) {
  int first = 1000, end = 0;
  for (const Block* block : lanes.blocks) {
    for (int i = 0; block != nullptr && i < block->response.rows(); ++i) {
      for (int j = 0; j < i; ++j) {
        if (block->response(j, i) != 0)
          std::tie(first, end) = std::pair(std::min(first, j), std::max(end, i + 1));
      }
    }
  }
  return {first, end};
}

bool has_incidence(const Block& block, const CellForm& form) {
  std::vector<std::uint16_t> pattern;
  for (int i = 0; i < form.size; ++i) {
    pattern.push_back(12 - std::ranges::count(form.incidence[i], 0));
    for (int k = 0; k < form.inputs; ++k) {
      if (form.incidence[i][k] != 0) pattern.push_back(2 * k + (form.incidence[i][k] < 0 ? 1 : 0));
    }
  }
  return pattern == block.incidence;
}

bool has_signs(const Block* cell) {
  return cell != nullptr && std::ranges::any_of(cell->edges, [](int entry) { return entry % 2 == 1; });
}

/// Sets the pack's form, and returns the rows among which that has B full.
template <class Real>
std::pair<int, int> choose_form(const Lanes& lanes, const Block& first, Pack<Real>& pack) {
  if (first.decay.size() > 0 || !first.weights.empty() || (first.incidence.empty() && !lanes.layered))
    return {};
  const auto [low, end] = coupled_rows(lanes);
  if (first.incidence.empty() && end <= most_coupled) {
    pack.form = static_cast<std::int8_t>(end);
    return {0, end};
  }
  for (int k = 0; k < count_of(cell_forms); ++k) {
    const CellForm& form = cell_forms[k];
    if (low < form.first_coupled || end > form.end_coupled || !has_incidence(first, form)) continue;
    if (!form.with_signs && std::ranges::any_of(lanes.blocks, has_signs)) continue;
    pack.form = static_cast<std::int8_t>(k);
    return {form.first_coupled, form.end_coupled};
  }
  return {};
}

std::vector<std::uint16_t> transposed_incidence(const std::vector<std::uint16_t>& incidence, int inputs) {
  std::vector<std::uint16_t> spread;
  for (int input = 0; input < inputs && !incidence.empty(); ++input) {
    const std::size_t length_at = spread.size();
    spread.push_back(0);
    for (std::size_t at = 0, row = 0; at < incidence.size(); at += incidence[at] + 1, ++row) {
      for (const std::uint16_t entry : std::span(incidence).subspan(at + 1, incidence[at])) {
        if (entry / 2 != input) continue;
        spread.push_back(2 * row + entry % 2);
        ++spread[length_at];
      }
    }
  }
  return spread;
}

}  // namespace

std::vector<Lanes> sort_into_lanes(const std::vector<Block>& blocks, int width, std::deque<Block>& made) {
  std::vector<Lanes> packs;
  std::vector<int> loose;
  for (int first = 0, end = 0; first < count_of(blocks); first = end) {
    std::map<int, int> uses;
    for (; end < count_of(blocks) &&
           (end == first ||
            (blocks[end].place >= 0 && blocks[end].place / width == blocks[first].place / width));
         ++end) {
      for (const auto& entry : blocks[end].weights) ++uses[entry.first];
    }
    Lanes lanes{{}, true};
    for (int number = first; number < end; ++number) {
      const Block& block = blocks[number];
      if (block.edges.empty()) continue;
      if (block.place < 0 || std::ranges::any_of(block.weights, [&](const auto& entry) {
            return uses[entry.first] <= rare_lanes;
          })) {
        loose.push_back(number);
        continue;
      }
      lanes.blocks.resize(width, nullptr);
      lanes.blocks[block.place % width] = &block;
      lanes.members.emplace_back(number, block.place % width);
    }
    if (lanes.members.empty()) continue;
    if (blocks[first].incidence.empty()) align_nodes(blocks, lanes, made);
    widen_first(lanes, made);
    if (packs.empty() || !stack(packs.back(), lanes)) packs.push_back(std::move(lanes));
  }
  sort_by_kind(blocks, loose, width, packs);
  return packs;
}

template <class Real>
const std::uint16_t* Packer<Real>::keep(const Pattern& pattern) {
  if (pattern.empty()) return nullptr;
  const std::uint16_t*& kept = patterns_[pattern];
  if (kept == nullptr) kept = arena_.copy(pattern).data();
  return kept;
}

/// Appends one coefficient of each lane, unless all are zero and it need not be there.
template <class Real>
template <class ValueOf>
bool Packer<Real>::append(const Lanes& lanes, const ValueOf& value_of, bool always,
                          std::vector<Real>& values) {
  std::vector<double>& own = lane_values_;
  own.assign(lanes.blocks.size(), 0);
  double largest = 0, first = 0;
  for (std::size_t lane = 0; lane < own.size(); ++lane) {
    if (lanes.blocks[lane] != nullptr) own[lane] = value_of(*lanes.blocks[lane]);
    largest = std::max(largest, std::abs(own[lane]));
    if (first == 0) first = own[lane];
  }
  if (largest == 0 && !always) return false;
  if (!lanes.layered) {
    for (const double value : own) values.push_back(static_cast<Real>(value));
    return true;
  }
  // Profiles that differ only by the rounding of the nodes' coordinates are one, so the key is a little
  // coarser.
  const double scale = largest == 0 ? 1 : std::copysign(largest, first);
  key_.resize(own.size() * sizeof(Real));
  for (std::size_t lane = 0; lane < own.size(); ++lane) {
    const double share = own[lane] = own[lane] / scale + 0.0, split = share * (sizeof(Real) == 4 ? 1 : 1025);
    const auto coarse = static_cast<Real>(split - (split - share));
    std::memcpy(&key_[lane * sizeof(Real)], &coarse, sizeof(Real));
  }
  const auto [entry, is_new] = profiles_.try_emplace(key_, pool_.size());
  if (is_new) pool_.insert(pool_.end(), own.begin(), own.end());
  values.insert(values.end(), {static_cast<Real>(scale), 0});
  std::memcpy(&values.back(), &entry->second, sizeof(entry->second));
  return true;
}

/// Appends the entries of one matrix of each lane that are not zero in all lanes, or are among the `full`
/// rows. Returns their pattern.
template <class Real>
template <class MatrixOf>
auto Packer<Real>::interleave(const Lanes& lanes, const MatrixOf& matrix, int size, bool symmetric,
                              std::vector<Real>& values, std::pair<int, int> full) -> Pattern {
  Pattern pattern;
  for (int i = 0; i < size; ++i) {
    const std::size_t length_at = pattern.size();
    pattern.push_back(0);
    for (int j = 0; j < (symmetric ? i + 1 : size); ++j) {
      const bool diagonal = symmetric && j == i;
      if (!append(
              lanes, [&](const Block& block) { return entry_of(std::invoke(matrix, block), i, j); },
              diagonal || (j >= full.first && i < full.second), values) ||
          diagonal)
        continue;
      pattern.push_back(j);
      ++pattern[length_at];
    }
  }
  return pattern;
}

template <class Real>
void Packer<Real>::add_stretches(const Lanes& lanes, const Block& first, Draft& draft) {
  if (first.stretches.empty()) return;
  Pattern pattern(1, first.stretches.size());
  for (const Block::Stretch& stretch : first.stretches) {
    pattern.push_back(stretch.faces.size() / 3);
    pattern.insert(pattern.end(), stretch.faces.begin(), stretch.faces.end());
    draft.pack.state_rows += count_of(stretch.faces);
    for (int k = 0; k < 9; ++k) {
      const auto value_of = [&](const Block& block) {
        const auto own = std::ranges::find(block.stretches, stretch.axis, &Block::Stretch::axis);
        const StretchFilter filter = own == block.stretches.end() ? StretchFilter() : own->filters[k / 3];
        return std::array{filter.now, filter.keep, filter.feed}[k % 3];
      };
      append(lanes, value_of, true, draft.coefficients);
    }
  }
  draft.pack.stretch = keep(pattern);
}

// Empty lanes and rows of a gathered pack point at the first block's edges, and add zero to them.
template <class Real>
auto Packer<Real>::draft(const Lanes& lanes) -> Draft {
  const int first_lane = lanes.members[0].second;
  const Block& first = *lanes.blocks[first_lane];
  Draft draft;
  Pack<Real>& pack = draft.pack;
  pack.layered = lanes.layered;
  pack.groups = count_of(lanes.blocks) / width_;
  pack.size = static_cast<int>(first.response.rows());
  pack.inputs = count_of(first.edges);
  pack.state_rows = (first.weights.empty() ? 1 : 2) * pack.size;
  pack.incidence = keep(first.incidence);
  pack.spread = keep(transposed_incidence(first.incidence, pack.inputs));
  for (int k = 0; k < pack.inputs; ++k) {
    if (lanes.layered) {
      draft.edges.push_back(first.edges[k] - (first.incidence.empty() ? 1 : 2) * first_lane);
      continue;
    }
    for (const Block* block : lanes.blocks)
      draft.edges.push_back((block != nullptr && k < count_of(block->edges) ? *block : first).edges[k]);
  }
  add_stretches(lanes, first, draft);
  if (first.decay.size() > 0)
    pack.decay = keep(interleave(lanes, &Block::decay, pack.size, false, draft.coefficients));
  const Pattern response = interleave(lanes, &Block::response, pack.size, true, draft.coefficients,
                                      choose_form(lanes, first, pack));
  pack.response = keep(response);
  pack.full = count_of(response) == pack.size * (pack.size + 1) / 2;
  std::vector<PackPoles<Real>> terms;
  for (const auto& entry : first.weights) {
    static const Matrix none;
    const auto weight = [&](const Block& block) -> const Matrix& {
      return block.weights.contains(entry.first) ? block.weights.at(entry.first) : none;
    };
    const Pattern pattern = interleave(lanes, weight, pack.size, false, draft.coefficients);
    for (std::size_t at = 0; at < pattern.size(); at += pattern[at] + 1)
      pack.state_rows += pattern[at] > 0 ? poles_[entry.first].states() : 0;
    terms.push_back({&poles_[entry.first], keep(pattern)});
  }
  if (!terms.empty()) pack.poles = arena_.copy(terms);
  return draft;
}

template class Packer<float>;
template class Packer<double>;

}  // namespace barywave
