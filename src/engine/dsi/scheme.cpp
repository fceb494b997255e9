#include "engine/dsi/scheme.hpp"

#include <boost/container/small_vector.hpp>

#include "engine/dsi/face_holders.hpp"
#include "engine/dsi/half_edges.hpp"

namespace barywave {

namespace {

/// In a PML, directions are either parallel or perpendicular, so any threshold between 0 and 1 on their
/// cosine tells which.
constexpr double pml_parallel_cosine = 0.5;

/// Room for the incidence pattern of a hexahedron, which has 6 * (1 + 4) entries.
constexpr int incidence_capacity = 32;

/// The places of the corners of a layered cell: around the base, from the lowest place towards the lower of
/// its two neighbours, and then around the top in the same way.
std::array<int, 8> corner_places_in_order(const Mesh& mesh, const Layers& layers, Cell cell) {
  const auto place = [&](Node node) { return layers.nodes[node]; };
  const Node lowest = std::ranges::min(mesh.cell_nodes[cell], {}, place);
  std::array<int, 8> places{};
  for (const Signed<Face> face : mesh.cell_faces[cell]) {
    const auto loop = mesh.face_nodes[face.id()];
    const auto on_base = [&](Node node) { return (place(node) - place(lowest)) % layers.stride == 0; };
    if (!std::ranges::all_of(loop, on_base)) continue;
    const int n = count_of(loop);
    const int first = index_of(loop, lowest);
    const bool forwards = place(loop[(first + 1) % n]) < place(loop[(first + n - 1) % n]);
    const int step = forwards ? 1 : n - 1;
    for (int k = 0; k < 2 * n; ++k) places[k] = place(loop[(first + k * step) % n]) + k / n;
  }
  return places;
}

/// An off-diagonal entry below this fraction of the diagonal entry in its row is round-off in the mesh's
/// coordinates.
constexpr double diagonal_loss_tolerance = 1e-10;

bool is_diagonal_to_round_off(const Matrix& matrix) {
  for (int i = 0; i < matrix.rows(); ++i) {
    const double limit = diagonal_loss_tolerance * std::abs(matrix(i, i));
    for (int j = 0; j < matrix.cols(); ++j) {
      if (j != i && std::abs(matrix(i, j)) > limit) return false;
    }
  }
  return true;
}

/// See `Block::has_diagonal_losses`.
bool are_losses_diagonal(const Block& node, const std::vector<Admittance>& admittances) {
  const auto is_resonant = [](const RlcBranch& branch) {
    return branch.inductance > 0 && branch.elastance > 0;
  };
  for (const auto& [number, weight] : node.weights) {
    if (std::ranges::any_of(admittances[number].branches, is_resonant)) return false;
    if (!is_diagonal_to_round_off(weight.lazyProduct(node.response))) return false;
  }
  return is_diagonal_to_round_off(node.decay);
}

}  // namespace

// Boost does not mark the move constructor of small_vector as noexcept.
struct BlockScheme::Frame {  // NOLINT(bugprone-exception-escape)
  using EdgeEntries = boost::container::small_vector<std::uint16_t, 4>;

  struct OrientedFace {   // NOLINT(bugprone-exception-escape)
    EdgeEntries entries;  ///< the face's edges as in `Pack::incidence`, in ascending order
    int number;           ///< index in the mesh's list of the cell's faces
    int sign;             ///< -1 if the orientation is opposite to that of the mesh's face
  };

  boost::container::small_vector<Signed<Edge>, 12> edges;
  boost::container::small_vector<OrientedFace, 6> faces;
};

BlockScheme::BlockScheme(const DsiLayout& layout, const SymmetricOperators& operators, double time_step,
                         Options options)
    : layout_(layout), operators_(operators), dt_(time_step), options_(options) {
  if (!options.update_once || layers() == nullptr) return;
  voltage_fractions_ = half_edge_voltage_fractions(mesh(), operators);
  face_holders_ = find_face_holders(layout.domain(), *layers(), operators);
}

bool BlockScheme::holds_flux(Cell cell, Face face) const {
  return face_holders_.empty() || face_holders_[to_int(face)].value_or(cell) == cell;
}

Matrix BlockScheme::cell_matrix(Cell cell) const {
  Matrix m = operators_.cells.matrix(to_int(cell));
  if (face_holders_.empty()) return m;
  const auto faces = operators_.cells.members(to_int(cell));
  for (int i = 0; i < count_of(faces); ++i) {
    const std::optional<Cell> holder = face_holders_[faces[i]];
    if (holder == cell) {
      const int other = to_int(mesh().across(Face{faces[i]}, cell));
      m(i, i) += operators_.cells.diagonal(other, index_of(operators_.cells.members(other), faces[i]));
    } else if (holder) {
      m(i, i) = 0;
    }
  }
  return m;
}

double BlockScheme::half_edge_factor(Node node, int edge) const {
  if (voltage_fractions_.empty() || voltage_fractions_[edge] == 0) return 1;
  const bool is_first_node = mesh().edge_nodes[Edge{edge}][0] == node;
  const bool slot_starts_here = is_first_node == (layout_.slot(edge).sign() > 0);
  if (!slot_starts_here) return 0;
  return is_first_node ? voltage_fractions_[edge] : 1 - voltage_fractions_[edge];
}

double BlockScheme::half_step_loss(Cell cell) const {
  return options_.with_loss ? layout_.domain().medium(cell).magnetic_rate * dt_ / 2 : 0;
}

bool BlockScheme::is_stretched(Cell cell) const {
  return options_.with_loss && layout_.domain().in_pml(cell);
}

// Edges are sorted by their nodes, and point from the earlier node to the later. In a layered mesh the nodes
// are ordered by `corner_places_in_order`, so that all cells of a column agree. The nodes of a tetrahedron
// are ordered by their global numbers, which also orient the mesh's edges, so that none of its edges is
// reversed.
BlockScheme::Frame BlockScheme::frame_of(Cell cell) const {
  const Mesh& m = mesh();
  std::array<int, 8> places{};
  if (layers() != nullptr) places = corner_places_in_order(m, *layers(), cell);
  const auto order_of = [&](Node node) {
    if (m.shapes[cell] == Shape::tetrahedron) return to_int(node);
    return layers() != nullptr ? index_of(places, layers()->nodes[node]) : index_of(m.cell_nodes[cell], node);
  };
  boost::container::small_vector<std::tuple<int, int, Edge, int>, 12> ranked;
  for (const Signed<Face> face : m.cell_faces[cell]) {
    for (const Signed<Edge> edge : m.face_edges[face.id()]) {
      if (edge.sign() != face.sign()) continue;  // The cell's other face at this edge lists it.
      const int a = order_of(m.edge_nodes[edge.id()][0]);
      const int b = order_of(m.edge_nodes[edge.id()][1]);
      ranked.emplace_back(std::min(a, b), std::max(a, b), edge.id(), b - a);
    }
  }
  std::ranges::sort(ranked);
  Frame frame;
  for (const auto& [low, high, edge, sign] : ranked) frame.edges.emplace_back(edge, sign);
  for (const Signed<Face> face : m.cell_faces[cell]) {
    Frame::OrientedFace oriented{{}, count_of(frame.faces), 1};
    for (const Signed<Edge> edge : m.face_edges[face.id()]) {
      const auto found = std::ranges::find(frame.edges, edge.id(), &Signed<Edge>::id);
      oriented.entries.push_back(2 * (found - frame.edges.begin()) + (edge.sign() != found->sign() ? 1 : 0));
    }
    std::ranges::sort(oriented.entries);
    // Orient the face so that its first edge has a positive sign.
    if (!oriented.entries.empty() && oriented.entries.front() % 2 == 1) {
      oriented.sign = -1;
      for (std::uint16_t& entry : oriented.entries) entry ^= 1;
    }
    frame.faces.push_back(std::move(oriented));
  }
  std::ranges::sort(frame.faces, [](const Frame::OrientedFace& a, const Frame::OrientedFace& b) {
    return a.entries < b.entries;
  });
  return frame;
}

// The state holds the fluxes divided by dt, before the loss of the coming half step. Outside a PML the
// outward fluxes sum to zero (div B = 0). Where the matrix is dense anyway, the last flux is therefore
// omitted, which makes the matrix smaller.
Matrix BlockScheme::fluxes_from_state(Cell cell, const Frame& frame, const Matrix& m) const {
  const auto faces = mesh().cell_faces[cell];
  const int n = count_of(faces);
  const int last = frame.faces.back().number;
  const bool may_omit = layers() == nullptr && !is_stretched(cell);
  const bool omit_last = may_omit && (n == 4 || (m.array() != 0).count() > (n - 1) * (n - 1));
  Matrix fluxes = Matrix::Zero(n, omit_last ? n - 1 : n);
  for (int i = 0; i < fluxes.cols(); ++i) {
    const Frame::OrientedFace& oriented = frame.faces[i];
    fluxes(oriented.number, i) = oriented.sign;
    if (omit_last) fluxes(last, i) = -oriented.sign * faces[oriented.number].sign() * faces[last].sign();
  }
  return fluxes;
}

std::vector<Block::Stretch> BlockScheme::stretches_of(Cell cell, const Frame& frame) const {
  const std::vector<PmlRegion>& pml_regions = layout_.domain().pml_regions;
  const Vec3& centre = layout_.domain().dual.cell_centres[cell];
  std::vector<Block::Stretch> stretches;
  for (const PmlRegion& region : pml_regions) {
    if (region.depth(centre) <= 0) continue;
    const auto first = std::ranges::find_if(pml_regions, [&](const PmlRegion& other) {
      return std::abs(other.normal.dot(region.normal)) > pml_parallel_cosine;
    });
    Block::Stretch& stretch =
        stretches.emplace_back(Block::Stretch{static_cast<int>(first - pml_regions.begin()), {}, {}});
    stretch.filters[0] = region.filter(region.depth(centre), dt_);
    for (int row = 0; row < count_of(frame.faces); ++row) {
      // A face is parallel to the axis if it has exactly one transverse edge at each end of the cell.
      std::array<int, 2> counts{}, ends{};
      for (const std::uint16_t entry : frame.faces[row].entries) {
        const Edge edge = frame.edges[entry / 2].id();
        if (std::abs(region.normal.dot(mesh().vector(edge).normalized())) > pml_parallel_cosine) continue;
        const int end = first->normal.dot(mesh().middle(edge) - centre) > 0 ? 1 : 0;
        ++counts[end];
        ends[end] = entry;
        stretch.filters[1 + end] = region.filter(region.depth(mesh().middle(edge)), dt_);
      }
      if (counts == std::array{1, 1})
        stretch.faces.insert(stretch.faces.end(),
                             {static_cast<std::uint16_t>(row), static_cast<std::uint16_t>(ends[0]),
                              static_cast<std::uint16_t>(ends[1])});
    }
  }
  std::ranges::sort(stretches, {}, &Block::Stretch::axis);
  return stretches;
}

Block BlockScheme::cell_block(Cell cell) const {
  const Frame frame = frame_of(cell);
  const Matrix m = cell_matrix(cell);
  const Matrix fluxes = fluxes_from_state(cell, frame, m);
  const double loss = half_step_loss(cell);
  Block block;
  if (layers() != nullptr) block.place = layers()->cells[cell];
  block.response = dt_ / (1 + loss) * fluxes.transpose().lazyProduct(Matrix(m.lazyProduct(fluxes)));
  if (loss > 0) block.decay = 2 * loss / (1 + loss) * Matrix::Identity(fluxes.cols(), fluxes.cols());
  block.edges.reserve(frame.edges.size());
  for (const Signed<Edge> edge : frame.edges) {
    const Signed<int> slot = layout_.slot(to_int(edge.id()));
    block.edges.push_back(2 * slot.id() + (edge.sign() != slot.sign() ? 1 : 0));
  }
  block.incidence.reserve(incidence_capacity);
  for (int row = 0; row < fluxes.cols(); ++row) {
    block.incidence.push_back(frame.faces[row].entries.size());
    block.incidence.insert(block.incidence.end(), frame.faces[row].entries.begin(),
                           frame.faces[row].entries.end());
  }
  if (is_stretched(cell)) block.stretches = stretches_of(cell, frame);
  return block;
}

// With A the node's capacitance matrix, G its conductance matrix and u the voltages of its half edges,
//   (A + dt G / 2) u(n+1) = (A - dt G / 2) u(n) + dt (C' h - j).
// The state is the right-hand side divided by dt. The instantaneous conductance of a dispersive admittance is
// added on the left only, because the kernel subtracts it from the state together with the history current of
// the poles.
Block BlockScheme::node_block(Node node) const {
  Matrix a = operators_.nodes.matrix(to_int(node));
  Matrix g = Matrix::Zero(a.rows(), a.cols());
  Block block;
  if (layers() != nullptr) block.place = layers()->nodes[node];
  if (options_.with_loss && operators_.conductance.contains(node)) g += operators_.conductance.at(node);
  if (options_.with_loss && operators_.loadings.contains(node)) {
    for (const auto& [number, weight] : operators_.loadings.at(node)) {
      const Admittance& admittance = operators_.admittances[number];
      if (admittance.branches.empty()) {
        g += admittance.conductance * weight;
      } else {
        block.weights[number] = weight;
        a += dt_ / 2 * admittance.step_conductance(dt_) * weight;
      }
    }
  }
  a += dt_ / 2 * g;

  const auto edges = operators_.nodes.members(to_int(node));
  std::vector<int> order;
  order.reserve(edges.size());
  for (int i = 0; i < count_of(edges); ++i) {
    const double factor = half_edge_factor(node, edges[i]);
    if (factor > 0) order.push_back(i);
    a(i, i) *= factor;
    g(i, i) *= factor;
    for (auto& entry : block.weights) entry.second(i, i) *= factor;
  }

  // Lossy edges go first, and edges with few couplings last, so that similar nodes have the same sparsity
  // pattern.
  const Eigen::VectorXi couplings = (a.array() != 0).rowwise().count().cast<int>();
  Vector lossy = g.diagonal();
  Vector signs(count_of(order));
  for (const auto& entry : block.weights) lossy += entry.second.diagonal();
  std::ranges::stable_sort(order, std::greater(),
                           [&](int i) { return std::pair(lossy[i] > 0, couplings[i]); });
  for (const int i : order) {
    const Signed<int> slot = layout_.slot(edges[i]);
    signs[count_of(block.edges)] = slot.sign();
    block.edges.push_back(slot.id());
  }
  const auto reordered = [&](const Matrix& matrix) -> Matrix {
    return signs.asDiagonal() * matrix(order, order) * signs.asDiagonal();
  };
  block.response = dt_ * symmetric_inverse(reordered(a));
  if (!g.isZero(0)) block.decay = reordered(g) * block.response;
  for (auto& entry : block.weights) entry.second = reordered(entry.second);
  std::erase_if(block.weights, [](const auto& entry) { return entry.second.isZero(0); });
  block.has_diagonal_losses = layers() != nullptr && are_losses_diagonal(block, operators_.admittances);
  return block;
}

BlockScheme::UniformField BlockScheme::uniform_field(Cell cell) const {
  const Frame frame = frame_of(cell);
  const Matrix m = operators_.cells.matrix(to_int(cell));
  const Matrix expansion = fluxes_from_state(cell, frame, m);
  Matrix fluxes(expansion.cols(), 3);
  for (int row = 0; row < fluxes.rows(); ++row) {
    const Face face = mesh().cell_faces[cell][frame.faces[row].number].id();
    fluxes.row(row) = frame.faces[row].sign * layout_.domain().dual.face_areas[face].transpose();
  }
  const double loss = half_step_loss(cell);
  const Matrix magnetic_voltages = m.lazyProduct(Matrix(expansion.lazyProduct(fluxes)));
  return {fluxes, dt_ * (1 - loss) / square(1 + loss) * expansion.transpose().lazyProduct(magnetic_voltages)};
}

Vector BlockScheme::face_weights(Cell cell, Face face, Field field) const {
  const Matrix m = cell_matrix(cell);
  const Matrix b = dt_ / (1 + half_step_loss(cell)) * fluxes_from_state(cell, frame_of(cell), m);
  const int row = index_of(operators_.cells.members(to_int(cell)), to_int(face));
  return field == Field::b ? Vector(b.row(row)) : Vector(m.row(row) * b);
}

}  // namespace barywave
