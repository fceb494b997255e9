#include "engine/dsi/sheet_sides.hpp"

#include <algorithm>

namespace barywave {
namespace {

/// A sheet has a network for each of its tangential directions.
constexpr int networks_per_face = 2;

/// Stands for the thread of a face whose two cells belong to different MPI ranks.
constexpr int shared_between_ranks = -1;

/// A weight that is smaller than this fraction of the largest one in its cell is only round-off.
constexpr double negligible_sheet_weight = 1e-9;

/// Two orthogonal unit vectors in a face. The first follows an edge.
std::array<Vec3, networks_per_face> tangents_of_face(const Domain& domain, Face face) {
  const Vec3 normal = domain.dual.face_areas[face].normalized();
  const Vec3 edge = domain.mesh.vector(domain.mesh.face_edges[face][0].id());
  const Vec3 across = normal.cross(edge).normalized();
  return {across.cross(normal), across};
}

/// Calls `body(term, copy)` for each term and each copy of the fields. The fluxes are scattered over memory,
/// so those of later terms are prefetched.
template <class Term, class Body>
void for_each_term(std::span<const Term> terms, int copies, const Body& body) {
  constexpr std::size_t terms_ahead = 96;  // Their work takes about as long as an access to main memory.
  for (std::size_t k = 0; k < terms.size(); ++k) {
    if (k + terms_ahead < terms.size()) __builtin_prefetch(terms[k + terms_ahead].flux);
    body(terms[k], 0);
    for (int copy = 1; copy < copies; ++copy) body(terms[k], copy);
  }
}

}  // namespace

/// Connects the networks with the states of the cells.
template <class Real>
struct SheetSides<Real>::Builder {
  const BlockScheme& scheme;
  const WorkPartition& partition;
  const Fields<Real>& fields;
  const LocalSteps<Real>* local;
  std::vector<std::vector<Term>>& drives;
  const Domain& domain = scheme.layout().domain();

  bool is_own(Cell cell) const { return scheme.layout().rank_of(cell) == own_rank(); }

  /// The faces that concern this rank, by the thread that steps them and by their admittance.
  std::map<std::pair<int, int>, std::vector<Face>> faces_by_group() const {
    std::map<std::pair<int, int>, std::vector<Face>> groups;
    for (const auto& [face, sheet] : domain.sheets) {
      if (sheet.odd_admittance < 0) continue;
      const auto [first, second] = domain.mesh.face_cells[face];
      if (scheme.layout().rank_of(first) != scheme.layout().rank_of(second)) {
        groups[{shared_between_ranks, sheet.odd_admittance}].push_back(face);
      } else if (is_own(first)) {
        groups[{partition.cells[first] % fields.threads(), sheet.odd_admittance}].push_back(face);
      }
    }
    // The order of the cells in memory lets the processor prefetch their states.
    const auto memory_order = [&](Face face) {
      const Cell cell = domain.mesh.face_cells[face][0];
      return std::pair(scheme.layers() != nullptr ? scheme.layers()->cells[cell] : to_int(cell), face);
    };
    for (auto& entry : groups) std::ranges::sort(entry.second, {}, memory_order);
    return groups;
  }

  /// Adds a term for each row of a cell's state whose `weights`, one for each direction, are more than
  /// round-off.
  static void add_terms(const Stage<Real>& stage, Cell cell, const Matrix& weights, Real* networks,
                        std::vector<Term>& terms) {
    const double threshold = negligible_sheet_weight * weights.cwiseAbs().maxCoeff();
    for (int row = 0; row < weights.rows(); ++row) {
      if (weights.row(row).cwiseAbs().maxCoeff() <= threshold) continue;
      terms.push_back({stage.state(to_int(cell), row, 1).value,
                       networks,
                       {static_cast<Real>(weights(row, 0)), static_cast<Real>(weights(row, 1))}});
    }
  }

  /// Connects one of its cells to the networks of a face, whose first one has the index `first` in the
  /// group's arrays. Adds the cell's share to their `stiffnesses`.
  void connect_cell(Face face, Cell cell, int first, Group& group, std::vector<double>& stiffnesses) const {
    const int thread = partition.cells[cell] % fields.threads();
    const Stage<Real>& stage = *fields.part(thread).cells;
    const double area = domain.dual.face_areas[face].norm();
    const double volume = volume_of(domain.mesh, domain.dual, cell);
    const BlockScheme::UniformField uniform = scheme.uniform_field(cell);
    const int fine_part = local != nullptr ? local->partition().cells[cell] : -1;
    const auto [along, across] = tangents_of_face(domain, face);
    // Each of the two cells supplies half of the mean field, and takes half of the magnetic current.
    Matrix shares(3, networks_per_face);
    shares << along / (2 * volume), across / (2 * volume);
    const Matrix reading = uniform.integral_of_h.lazyProduct(shares);
    const Matrix drive = area * uniform.fluxes.lazyProduct(shares);
    Real* jumps = &group.states[first];
    Real* mean_fields = jumps + stiffnesses.size();
    add_terms(stage, cell, reading, mean_fields, group.readings);
    if (fine_part >= 0) {
      const Matrix correction = local->scheme().uniform_field(cell).integral_of_h.lazyProduct(shares);
      add_terms(*local->fields().part(fine_part % fields.threads()).cells, cell, correction, mean_fields,
                group.readings);
    }
    add_terms(stage, cell, -drive, jumps, drives[thread]);
    int index = first;
    for (int direction = 0; direction < networks_per_face; ++direction) {
      const double stiffness = std::abs(reading.col(direction).dot(drive.col(direction)));
      for (int copy = 0; copy < fields.copies(); ++copy) stiffnesses[index++] += stiffness;
    }
  }

  /// The copies of the fields have a network each, and those of one direction are adjacent.
  void build(const std::vector<Face>& faces, const Admittance& admittance, bool is_shared,
             Group& group) const {
    const int per_face = networks_per_face * fields.copies();
    std::vector<double> stiffnesses(faces.size() * per_face, 0);
    group.states.resize(stiffnesses.size() * OddNetworks<Real>::states_per_network(admittance));
    for (int i = 0; i < count_of(faces); ++i) {
      for (const Cell cell : domain.mesh.face_cells[faces[i]]) {
        if (is_own(cell)) connect_cell(faces[i], cell, i * per_face, group, stiffnesses);
      }
    }
    if (is_shared) sum_over_ranks(stiffnesses);
    group.networks.emplace(admittance, scheme.time_step(), stiffnesses);
  }
};

template <class Real>
SheetSides<Real>::SheetSides(const BlockScheme& scheme, const WorkPartition& partition,
                             const Fields<Real>& fields, const LocalSteps<Real>* local)
    : fields_(fields), groups_(fields.threads()), drives_(fields.threads()) {
  const Builder builder{scheme, partition, fields, local, drives_};
  for (const auto& [key, faces] : builder.faces_by_group()) {
    const auto [thread, admittance] = key;
    const bool is_shared = thread == shared_between_ranks;
    std::deque<Group>& groups = is_shared ? shared_groups_ : groups_[thread];
    builder.build(faces, scheme.operators().admittances[admittance], is_shared, groups.emplace_back());
  }
}

template <class Real>
void SheetSides<Real>::read_mean_fields(Group& group) const {
  std::fill_n(group.networks->mean_fields(group.states.data()), group.networks->size(), Real{0});
  const int copies = fields_.copies();
  for_each_term<Term>(group.readings, copies, [copies](const Term& term, int copy) {
    const Real flux = term.flux[copy];
    term.networks[copy] += term.weights[0] * flux;
    term.networks[copies + copy] += term.weights[1] * flux;
  });
}

template <class Real>
void SheetSides<Real>::add_magnetic_currents() const {
  const int copies = fields_.copies();
  fields_.for_own_parts([&](int thread, const auto&) {
    for_each_term<Term>(drives_[thread], copies, [copies](const Term& term, int copy) {
      term.flux[copy] +=
          term.weights[0] * term.networks[copy] + term.weights[1] * term.networks[copies + copy];
    });
  });
}

template <class Real>
void SheetSides<Real>::advance() {
  fields_.for_own_parts([&](int thread, const auto&) {
    for (Group& group : groups_[thread]) {
      read_mean_fields(group);
      group.networks->step(group.states.data());
    }
  });
  if (shared_groups_.empty()) return;
#pragma omp single
  for (Group& group : shared_groups_) {
    read_mean_fields(group);
    Real* mean_fields = group.networks->mean_fields(group.states.data());
    std::vector<double> sums(mean_fields, mean_fields + group.networks->size());
    sum_over_ranks(sums);
    std::ranges::transform(sums, mean_fields, [](double sum) { return static_cast<Real>(sum); });
    group.networks->step(group.states.data());
  }
}

template <class Real>
void SheetSides<Real>::visit_state(const std::function<void(std::span<Real>)>& visit) {
  for (std::deque<Group>& groups : groups_) {
    for (Group& group : groups) visit(group.states);
  }
  for (Group& group : shared_groups_) visit(group.states);
}

template class SheetSides<float>;
template class SheetSides<double>;

}  // namespace barywave
