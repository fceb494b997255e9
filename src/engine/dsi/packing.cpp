#include "engine/dsi/packing.hpp"

#include <cstring>
#include <limits>
#include <optional>

#include "engine/dsi/forms.hpp"

namespace barywave {
namespace {

/// An entry of a square matrix that is padded with zeros to any size.
double padded_entry(const Matrix& matrix, int i, int j) {
  return std::max(i, j) < matrix.rows() ? matrix(i, j) : 0;
}

/// The smallest range [first, end) of rows outside which B is diagonal in every lane. If B is diagonal
/// throughout, `end` is 0 and `first` is larger than any row.
std::pair<int, int> coupled_rows(const LaneAssignment& lanes) {
  int first = std::numeric_limits<int>::max();
  int end = 0;
  for (const Block* block : lanes.blocks) {
    for (int i = 0; block != nullptr && i < block->response.rows(); ++i) {
      for (int j = 0; j < i; ++j) {
        if (block->response(j, i) == 0) continue;
        first = std::min(first, j);
        end = std::max(end, i + 1);
      }
    }
  }
  return {first, end};
}

/// Whether a cell has exactly the curl matrix of `form`.
bool has_incidence(const Block& block, const CellForm& form) {
  std::vector<std::uint16_t> pattern;
  for (int i = 0; i < form.size; ++i) {
    pattern.push_back(count_of(form.incidence[i]) - std::ranges::count(form.incidence[i], 0));
    for (int k = 0; k < form.inputs; ++k) {
      if (form.incidence[i][k] != 0) pattern.push_back(2 * k + (form.incidence[i][k] < 0 ? 1 : 0));
    }
  }
  return pattern == block.incidence;
}

/// Whether any slot of a cell points against the cell's own direction for that edge.
bool has_reversed_edges(const Block* cell) {
  return cell != nullptr && std::ranges::any_of(cell->edges, [](int entry) { return entry % 2 == 1; });
}

/// Whether the slots of a layered cell are as the unrolled kernel assumes: each edge of the top follows the
/// edge of the base below it, and only the reversible edges are reversed.
bool has_layered_slots(const Block& cell, const CellForm& form) {
  for (int k = 0; k < form.inputs; ++k) {
    const bool is_reversible = (form.reversible_edges >> k & 1U) != 0;
    if (cell.edges[k] % 2 == 1 && !is_reversible) return false;
  }
  const CellAxis& axis = form.axes[0];
  return std::ranges::all_of(std::span(axis.faces).first(axis.face_count), [&](const AxialFace& face) {
    return cell.edges[face.far_edge] == cell.edges[face.near_edge] + 2;
  });
}

/// How a PML's stretching lies in a cell's form.
struct StretchOrientation {
  int axis = 0;           ///< an index into `CellForm::axes`
  bool reversed = false;  ///< the lower end of the stretching is the far end of that axis
};

/// Returns nothing if the stretching is along none of the form's axes.
std::optional<StretchOrientation> orientation_of(const Block::Stretch& stretch, const CellForm& form) {
  std::vector<int> rows_and_edges(stretch.faces.begin(), stretch.faces.end());
  for (std::size_t k = 0; k < rows_and_edges.size(); ++k) {
    if (k % 3 != 0) rows_and_edges[k] /= 2;
  }
  for (int axis = 0; axis < form.axis_count; ++axis) {
    std::vector<int> forwards, backwards;
    for (const auto [row, near_edge, far_edge] :
         std::span(form.axes[axis].faces).first(form.axes[axis].face_count)) {
      forwards.insert(forwards.end(), {row, near_edge, far_edge});
      backwards.insert(backwards.end(), {row, far_edge, near_edge});
    }
    if (rows_and_edges == forwards) return StretchOrientation{axis, false};
    if (rows_and_edges == backwards) return StretchOrientation{axis, true};
  }
  return std::nullopt;
}

/// Whether each stretching of a cell is along a different axis of the form.
bool has_axial_stretches(const Block& cell, const CellForm& form) {
  std::array<bool, 3> is_taken{};
  for (const Block::Stretch& stretch : cell.stretches) {
    const std::optional<StretchOrientation> orientation = orientation_of(stretch, form);
    if (!orientation || is_taken[orientation->axis]) return false;
    is_taken[orientation->axis] = true;
  }
  return true;
}

/// If the lanes are bricks that hold only the faces at their first corners, returns the first block without
/// the other faces. Those are its last rows, so the remaining rows keep their numbers.
std::optional<Block> as_brick_corner(const LaneAssignment& lanes, const Block& first) {
  constexpr int size = cell_forms[brick_corner_form].size;
  const CellForm& brick = cell_forms[brick_form];
  if (!lanes.brick_corners || first.decay.size() > 0) return std::nullopt;
  if (!has_incidence(first, brick) || !has_axial_stretches(first, brick)) return std::nullopt;
  Block corner = first;
  corner.response = first.response.topLeftCorner(size, size);
  corner.incidence.resize(first.incidence.size() / 2);
  // Of the faces that are parallel to an axis, the first half touch the corner.
  for (Block::Stretch& stretch : corner.stretches) stretch.faces.resize(stretch.faces.size() / 2);
  return corner;
}

/// Selects an unrolled kernel for the pack, if one fits. Returns the range of rows in which that kernel
/// expects all entries of B, even zeros.
template <class Real>
std::pair<int, int> choose_form(const LaneAssignment& lanes, const Block& first, Pack<Real>& pack) {
  const bool is_lossy = first.decay.size() > 0 || !first.weights.empty();
  if ((is_lossy && !lanes.diagonal_losses) || (!first.is_cell() && !lanes.layered)) return {};
  const auto [low, end] = coupled_rows(lanes);
  if (!first.is_cell() && end <= max_unrolled_node_rows) {
    pack.form = static_cast<std::int8_t>(end);
    return {0, end};
  }
  for (int k = 0; k < count_of(cell_forms); ++k) {
    const CellForm& form = cell_forms[k];
    if (low < form.first_coupled || end > form.end_coupled || !has_incidence(first, form)) continue;
    if (!form.with_signs && std::ranges::any_of(lanes.blocks, has_reversed_edges)) continue;
    if (lanes.layered && !has_layered_slots(first, form)) continue;
    if (!has_axial_stretches(first, form)) continue;
    pack.form = static_cast<std::int8_t>(k);
    return {form.first_coupled, form.end_coupled};
  }
  return {};
}

/// The pattern of C' from that of C: the faces at each of a cell's `inputs` edges.
std::vector<std::uint16_t> transposed_incidence(const std::vector<std::uint16_t>& incidence, int inputs) {
  std::vector<std::uint16_t> transposed;
  for (int input = 0; input < inputs && !incidence.empty(); ++input) {
    const std::size_t length_at = transposed.size();
    transposed.push_back(0);
    for (std::size_t at = 0, row = 0; at < incidence.size(); at += incidence[at] + 1, ++row) {
      for (const std::uint16_t entry : std::span(incidence).subspan(at + 1, incidence[at])) {
        if (entry / 2 != input) continue;
        transposed.push_back(2 * row + entry % 2);
        ++transposed[length_at];
      }
    }
  }
  return transposed;
}

}  // namespace

/// Returns the one stored copy of a pattern, so that equal patterns have equal addresses. Null if it is
/// empty.
template <class Real>
const std::uint16_t* Packer<Real>::intern(const Pattern& pattern) {
  if (pattern.empty()) return nullptr;
  const std::uint16_t*& stored = patterns_[pattern];
  if (stored == nullptr) stored = arena_.copy(pattern).data();
  return stored;
}

/// Appends the coefficient `value_of(block)` of each lane, unless it is zero in all lanes and `always` is
/// false. Returns whether it was appended.
template <class Real>
template <class ValueOf>
bool Packer<Real>::append_coefficient(const LaneAssignment& lanes, const ValueOf& value_of, bool always,
                                      std::vector<Real>& values) {
  lane_values_.assign(lanes.blocks.size(), 0);
  double largest = 0;
  double first_nonzero = 0;
  for (std::size_t lane = 0; lane < lane_values_.size(); ++lane) {
    if (lanes.blocks[lane] != nullptr) lane_values_[lane] = value_of(*lanes.blocks[lane]);
    largest = std::max(largest, std::abs(lane_values_[lane]));
    if (first_nonzero == 0) first_nonzero = lane_values_[lane];
  }
  if (largest == 0 && !always) return false;
  if (lanes.layered) {
    append_profile(largest == 0 ? 1 : std::copysign(largest, first_nonzero), values);
  } else {
    for (const double value : lane_values_) values.push_back(static_cast<Real>(value));
  }
  return true;
}

/// Appends `lane_values_` in the form of a layered pack: `scale`, and the offset in the pool of the values
/// divided by it.
template <class Real>
void Packer<Real>::append_profile(double scale, std::vector<Real>& values) {
  // Profiles that differ only by round-off in the node coordinates should be shared, so the look-up key has
  // fewer digits than a double. The conversion to float does that in single precision. In double precision,
  // Veltkamp's splitting with 2^10 + 1 drops ten bits.
  constexpr int splitter = sizeof(Real) == 4 ? 1 : 1025;
  profile_key_.resize(lane_values_.size() * sizeof(Real));
  for (std::size_t lane = 0; lane < lane_values_.size(); ++lane) {
    const double normalised = lane_values_[lane] / scale + 0.0;  // Adding zero turns -0 into +0.
    lane_values_[lane] = normalised;
    const double split = normalised * splitter;
    const auto rounded = static_cast<Real>(split - (split - normalised));
    std::memcpy(&profile_key_[lane * sizeof(Real)], &rounded, sizeof(Real));
  }
  const auto [entry, is_new] = profiles_.try_emplace(profile_key_, pool_.size());
  if (is_new) pool_.insert(pool_.end(), lane_values_.begin(), lane_values_.end());
  values.insert(values.end(), {static_cast<Real>(scale), 0});
  std::memcpy(&values.back(), &entry->second, sizeof(entry->second));
}

/// Appends, by rows, the entries of `matrix(block)` that are nonzero in any lane or lie within `dense_rows`,
/// and returns their pattern. Of a symmetric matrix it takes the lower triangle, whose diagonal is always
/// stored and is not listed in the pattern.
template <class Real>
template <class MatrixOf>
auto Packer<Real>::append_matrix(const LaneAssignment& lanes, const MatrixOf& matrix, int size,
                                 bool symmetric, std::vector<Real>& values, std::pair<int, int> dense_rows)
    -> Pattern {
  Pattern pattern;
  for (int i = 0; i < size; ++i) {
    const std::size_t length_at = pattern.size();
    pattern.push_back(0);
    for (int j = 0; j < (symmetric ? i + 1 : size); ++j) {
      const bool diagonal = symmetric && j == i;
      const bool required = diagonal || (j >= dense_rows.first && i < dense_rows.second);
      const auto value_of = [&](const Block& block) {
        return padded_entry(std::invoke(matrix, block), i, j);
      };
      const bool appended = append_coefficient(lanes, value_of, required, values);
      if (!appended || diagonal) continue;
      pattern.push_back(j);
      ++pattern[length_at];
    }
  }
  return pattern;
}

/// Adds the pattern, the filter coefficients and the state rows of the PML.
template <class Real>
void Packer<Real>::add_stretches(const LaneAssignment& lanes, const Block& first, Draft& draft) {
  if (first.stretches.empty()) return;
  std::map<int, std::pair<const Block::Stretch*, bool>> in_order;
  for (const Block::Stretch& stretch : first.stretches) {
    StretchOrientation orientation{count_of(in_order), false};
    if (draft.pack.form >= 0) {
      orientation = orientation_of(stretch, cell_forms[draft.pack.form]).value_or(orientation);
      draft.pack.stretched_axes |= 1U << orientation.axis;
    }
    in_order[orientation.axis] = {&stretch, orientation.reversed};
  }
  Pattern pattern(1, first.stretches.size());
  for (const auto& entry : in_order) {
    const Block::Stretch& stretch = *entry.second.first;
    const bool reversed = entry.second.second;
    const std::array<int, 3> order = reversed ? std::array{0, 2, 1} : std::array{0, 1, 2};
    // Each face has three entries in `faces`, and also three filter states.
    pattern.push_back(stretch.faces.size() / 3);
    for (std::size_t face = 0; face < stretch.faces.size(); face += 3) {
      for (const int k : order) pattern.push_back(stretch.faces[face + k]);
    }
    draft.pack.state_rows += count_of(stretch.faces);
    for (int k = 0; k < coefficients_per_pml_axis; ++k) {
      const auto value_of = [&](const Block& block) {
        const auto found = std::ranges::find(block.stretches, stretch.axis, &Block::Stretch::axis);
        if (found == block.stretches.end()) return 0.0;
        const StretchFilter& filter = found->filters[order[k / coefficients_per_filter]];
        return std::array{filter.now, filter.keep, filter.feed}[k % coefficients_per_filter];
      };
      append_coefficient(lanes, value_of, true, draft.coefficients);
    }
  }
  draft.pack.stretch = intern(pattern);
}

/// Adds the weight matrix W and the state rows of each dispersive admittance.
template <class Real>
void Packer<Real>::add_poles(const LaneAssignment& lanes, const Block& first, Draft& draft) {
  Pack<Real>& pack = draft.pack;
  std::vector<PackPoles<Real>> terms;
  for (const auto& entry : first.weights) {
    static const Matrix none;
    const auto weight = [&](const Block& block) -> const Matrix& {
      return block.weights.contains(entry.first) ? block.weights.at(entry.first) : none;
    };
    const Pattern pattern = append_matrix(lanes, weight, pack.size, false, draft.coefficients);
    for (std::size_t at = 0; at < pattern.size(); at += pattern[at] + 1)
      pack.state_rows += pattern[at] > 0 ? poles_[entry.first].states() : 0;
    terms.push_back({&poles_[entry.first], intern(pattern)});
  }
  if (!terms.empty()) pack.poles = arena_.copy(terms);
}

/// Returns the one stored arrangement of an admittance's poles in segments of the given width.
template <class Real>
const SegmentedPoles<Real>* Packer<Real>::segmented_poles(int admittance, int segment_width) {
  const SegmentedPoles<Real>*& stored = segmented_poles_[{admittance, segment_width}];
  if (stored != nullptr) return stored;
  const Poles<Real>& poles = poles_[admittance];
  const int count = count_of(poles.plain);
  const int segments = std::min(width_ / segment_width, count);
  const int registers = (count + segments - 1) / segments;
  const auto positions = arena_.allocate<typename SegmentedPoles<Real>::Index>(width_);
  for (int lane = 0; lane < width_; ++lane) positions[lane] = lane % segment_width;
  const std::span<Real> coefficients = arena_.allocate<Real>(2 * registers * width_);
  for (int k = 0; k < count; ++k) {
    Real* segment = &coefficients[k / segments * 2 * width_ + k % segments * segment_width];
    std::fill_n(segment, segment_width, poles.plain[k].a);
    std::fill_n(segment + width_, segment_width, poles.plain[k].b);
  }
  const std::vector<SegmentedPoles<Real>> result{
      {poles.conductance, segment_width, segments, registers, positions.data(), coefficients.data()}};
  stored = arena_.copy(result).data();
  return stored;
}

/// For a group with diagonal losses: adds the diagonal of W B and the state rows of each dispersive
/// admittance.
template <class Real>
void Packer<Real>::add_row_poles(const LaneAssignment& lanes, const Block& first, Draft& draft) {
  std::vector<PolesOnRow<Real>> terms;
  std::vector<int> key;
  for (int row = 0; row < draft.pack.size; ++row) {
    for (const auto& entry : first.weights) {
      const auto rate = [&](const Block& block) {
        const auto found = block.weights.find(entry.first);
        return found == block.weights.end() ? 0.0 : found->second.row(row).dot(block.response.col(row));
      };
      if (!append_coefficient(lanes, rate, false, draft.coefficients)) continue;
      int first_lane = 0;
      int end_lane = width_;
      while (lane_values_[first_lane] == 0) ++first_lane;
      while (lane_values_[end_lane - 1] == 0) --end_lane;
      terms.push_back({row, first_lane, segmented_poles(entry.first, end_lane - first_lane)});
      key.insert(key.end(), {row, entry.first, first_lane, end_lane});
      draft.pack.state_rows += terms.back().poles->registers;
    }
  }
  if (terms.empty()) return;
  std::span<const PolesOnRow<Real>>& stored = row_poles_[key];
  if (stored.empty()) stored = arena_.copy(terms);
  draft.pack.row_poles = stored;
}

/// Adds the whole diagonal of D, and leaves out the round-off beside it.
template <class Real>
void Packer<Real>::add_diagonal_decay(const LaneAssignment& lanes, Draft& draft) {
  Pattern pattern;
  for (int row = 0; row < draft.pack.size; ++row) {
    const auto decay = [&](const Block& block) { return padded_entry(block.decay, row, row); };
    append_coefficient(lanes, decay, true, draft.coefficients);
    pattern.insert(pattern.end(), {1, static_cast<std::uint16_t>(row)});
  }
  draft.pack.decay = intern(pattern);
}

template <class Real>
auto Packer<Real>::draft(const LaneAssignment& lanes) -> Draft {
  const int first_lane = lanes.members[0].second;
  const std::optional<Block> corner = as_brick_corner(lanes, *lanes.blocks[first_lane]);
  const Block& first = corner ? *corner : *lanes.blocks[first_lane];
  Draft draft;
  Pack<Real>& pack = draft.pack;
  pack.layered = lanes.layered;
  pack.groups = count_of(lanes.blocks) / width_;
  pack.size = static_cast<int>(first.response.rows());
  pack.inputs = count_of(first.edges);
  pack.diagonal_losses = lanes.diagonal_losses;
  const bool stores_pole_currents = !first.weights.empty() && !lanes.diagonal_losses;
  pack.state_rows = (stores_pole_currents ? 2 : 1) * pack.size;
  pack.incidence = intern(first.incidence);
  pack.incidence_transposed = intern(transposed_incidence(first.incidence, pack.inputs));
  for (int k = 0; k < pack.inputs; ++k) {
    if (lanes.layered) {
      draft.edges.push_back(first.edges[k] - (first.is_cell() ? 2 : 1) * first_lane);
      continue;
    }
    // Empty lanes and unused rows point at the first block's edges, and add zero to them.
    for (const Block* block : lanes.blocks) {
      const bool has_edge = block != nullptr && k < count_of(block->edges);
      draft.edges.push_back(has_edge ? block->edges[k] : first.edges[k]);
    }
  }
  const std::pair<int, int> dense_rows = choose_form(lanes, first, pack);
  add_stretches(lanes, first, draft);
  if (lanes.diagonal_losses) {
    add_row_poles(lanes, first, draft);
    if (first.decay.size() > 0) add_diagonal_decay(lanes, draft);
  } else if (first.decay.size() > 0) {
    pack.decay = intern(append_matrix(lanes, &Block::decay, pack.size, false, draft.coefficients));
  }
  const Pattern response =
      append_matrix(lanes, &Block::response, pack.size, true, draft.coefficients, dense_rows);
  pack.response = intern(response);
  pack.dense = count_of(response) == pack.size * (pack.size + 1) / 2;
  if (stores_pole_currents) add_poles(lanes, first, draft);
  pack.pool_end = static_cast<std::uint32_t>(pool_.size());
  return draft;
}

template class Packer<float>;
template class Packer<double>;

}  // namespace barywave
