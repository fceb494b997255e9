#include "engine/dsi/scheme.hpp"

#include <boost/container/small_vector.hpp>
#include <numeric>

namespace barywave {

namespace {

std::array<int, 8> places_in_order(const Mesh& mesh, const Layers& layers, Cell cell) {
  const auto place = [&](Node node) { return layers.nodes[node]; };
  const Node lowest = std::ranges::min(mesh.cell_nodes[cell], {}, place);
  std::array<int, 8> places{};
  for (const Signed<Face> face : mesh.cell_faces[cell]) {
    const auto loop = mesh.face_nodes[face.id()];
    if (!std::ranges::all_of(loop,
                             [&](Node node) { return (place(node) - place(lowest)) % layers.stride == 0; }))
      continue;
    const int n = count_of(loop), first = index_of(loop, lowest),
              step = place(loop[(first + 1) % n]) < place(loop[(first + n - 1) % n]) ? 1 : n - 1;
    for (int k = 0; k < 2 * n; ++k) places[k] = place(loop[(first + k * step) % n]) + k / n;
  }
  return places;
}

}  // namespace

struct BlockScheme::Frame {  // NOLINT(bugprone-exception-escape): Boost does not mark small_vector's move as
                             // noexcept
  using Rim = boost::container::small_vector<std::uint16_t, 4>;

  struct Side {  // NOLINT(bugprone-exception-escape)
    Rim rim;     ///< entries of a pack's incidence, in ascending order
    int number;  ///< in the cell's own list
    int sign;    ///< of the face's normal
  };

  boost::container::small_vector<Signed<Edge>, 12> edges;
  boost::container::small_vector<Side, 6> sides;
};

BlockScheme::BlockScheme(const DsiLayout& layout, const SymmetricOperators& operators, double time_step,
                         Options options)
    : layout_(layout), operators_(operators), dt_(time_step), options_(options) {}

double BlockScheme::half_step_loss(Cell cell) const {
  return options_.with_loss ? layout_.domain().medium(cell).magnetic_rate * dt_ / 2 : 0;
}

bool BlockScheme::is_stretched(Cell cell) const {
  return options_.with_loss && layout_.domain().in_pml(cell);
}

// In layers the nodes go around the base from its lowest column, and then around the top, so that all cells
// of a column agree. A tetrahedron's go by their numbers, as the edges do, which leaves it no signs.
BlockScheme::Frame BlockScheme::frame_of(Cell cell) const {
  const Mesh& m = mesh();
  std::array<int, 8> places{};
  if (layers() != nullptr) places = places_in_order(m, *layers(), cell);
  const auto rank = [&](Node node) {
    if (m.shapes[cell] == Shape::tetrahedron) return to_int(node);
    return layers() != nullptr ? index_of(places, layers()->nodes[node]) : index_of(m.cell_nodes[cell], node);
  };
  boost::container::small_vector<std::tuple<int, int, Edge, int>, 12> ranked;
  for (const Signed<Face> face : m.cell_faces[cell]) {
    for (const Signed<Edge> edge : m.face_edges[face.id()]) {
      if (edge.sign() != face.sign()) continue;  // The cell's other face at this edge lists it.
      const int a = rank(m.edge_nodes[edge.id()][0]), b = rank(m.edge_nodes[edge.id()][1]);
      ranked.emplace_back(std::min(a, b), std::max(a, b), edge.id(), b - a);
    }
  }
  std::ranges::sort(ranked);
  Frame frame;
  for (const auto& [low, high, edge, sign] : ranked) frame.edges.emplace_back(edge, sign);
  for (const Signed<Face> face : m.cell_faces[cell]) {
    Frame::Side side{{}, count_of(frame.sides), 1};
    for (const Signed<Edge> edge : m.face_edges[face.id()]) {
      const auto own = std::ranges::find(frame.edges, edge.id(), &Signed<Edge>::id);
      side.rim.push_back(2 * (own - frame.edges.begin()) + (edge.sign() != own->sign() ? 1 : 0));
    }
    std::ranges::sort(side.rim);
    if (side.rim[0] % 2 == 1) side.sign = -1;
    for (std::uint16_t& entry : side.rim) entry ^= side.sign < 0 ? 1 : 0;
    frame.sides.push_back(std::move(side));
  }
  std::ranges::sort(frame.sides, [](const Frame::Side& a, const Frame::Side& b) { return a.rim < b.rim; });
  return frame;
}

// The state is the fluxes over dt, before the loss of the coming half step. Outside a PML the outward ones
// sum to zero, so where the matrix is full the last is left out, which shrinks it.
Matrix BlockScheme::fluxes_from_state(Cell cell, const Frame& frame, const Matrix& m) const {
  const auto faces = mesh().cell_faces[cell];
  const int n = count_of(faces), last = frame.sides.back().number;
  const bool leave_out =
      layers() == nullptr && !is_stretched(cell) && (n == 4 || (m.array() != 0).count() > (n - 1) * (n - 1));
  Matrix fluxes = Matrix::Zero(n, leave_out ? n - 1 : n);
  for (int i = 0; i < fluxes.cols(); ++i) {
    const Frame::Side& side = frame.sides[i];
    fluxes(side.number, i) = side.sign;
    if (leave_out) fluxes(last, i) = -side.sign * faces[side.number].sign() * faces[last].sign();
  }
  return fluxes;
}

std::vector<Block::Stretch> BlockScheme::stretches_of(Cell cell, const Frame& frame) const {
  const std::vector<PmlRegion>& pml_regions = layout_.domain().pml_regions;
  const Vec3& centre = layout_.domain().dual.cell_centres[cell];
  std::vector<Block::Stretch> stretches;
  for (const PmlRegion& slab : pml_regions) {
    if (slab.depth(centre) <= 0) continue;
    const auto first = std::ranges::find_if(
        pml_regions, [&](const PmlRegion& other) { return std::abs(other.normal.dot(slab.normal)) > 0.5; });
    Block::Stretch& stretch =
        stretches.emplace_back(Block::Stretch{static_cast<int>(first - pml_regions.begin()), {}, {}});
    stretch.filters[0] = slab.filter(slab.depth(centre), dt_);
    for (int row = 0; row < count_of(frame.sides); ++row) {
      std::array<int, 2> counts{}, ends{};
      for (const std::uint16_t entry : frame.sides[row].rim) {
        const Edge edge = frame.edges[entry / 2].id();
        if (std::abs(slab.normal.dot(mesh().vector(edge).normalized())) > 0.5) continue;
        const int end = first->normal.dot(mesh().middle(edge) - centre) > 0 ? 1 : 0;
        ++counts[end];
        ends[end] = entry;
        stretch.filters[1 + end] = slab.filter(slab.depth(mesh().middle(edge)), dt_);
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
  const Matrix m = operators_.cells.matrix(to_int(cell)), fluxes = fluxes_from_state(cell, frame, m);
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
  block.incidence.reserve(32);
  for (int row = 0; row < fluxes.cols(); ++row) {
    block.incidence.push_back(frame.sides[row].rim.size());
    block.incidence.insert(block.incidence.end(), frame.sides[row].rim.begin(), frame.sides[row].rim.end());
  }
  if (is_stretched(cell)) block.stretches = stretches_of(cell, frame);
  return block;
}

// (A + dt G / 2) u(n+1) = (A - dt G / 2) u(n) + dt (C' h - j); the state is the right-hand side over dt.
// Admittances with memory take their own part of G u from it, beside what they remember.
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
        a += dt_ / 2 * admittance.step_conductance(dt_) * (block.weights[number] = weight);
      }
    }
  }
  a += dt_ / 2 * g;

  // Edges with few couplings go last, so that alike nodes have their zeros in the same places.
  std::vector<int> order(a.rows());
  std::iota(order.begin(), order.end(), 0);
  const Eigen::VectorXi couplings = (a.array() != 0).rowwise().count().cast<int>();
  Vector lossy = g.diagonal(), signs(a.rows());
  for (const auto& entry : block.weights) lossy += entry.second.diagonal();
  std::ranges::stable_sort(order, std::greater(),
                           [&](int i) { return std::pair(lossy[i] > 0, couplings[i]); });
  for (const int i : order) {
    const Signed<int> slot = layout_.slot(operators_.nodes.members(to_int(node))[i]);
    signs[count_of(block.edges)] = slot.sign();
    block.edges.push_back(slot.id());
  }
  const auto arranged = [&](const Matrix& matrix) -> Matrix {
    return signs.asDiagonal() * matrix(order, order) * signs.asDiagonal();
  };
  block.response = dt_ * symmetric_inverse(arranged(a));
  if (!g.isZero(0)) block.decay = arranged(g) * block.response;
  for (auto& entry : block.weights) entry.second = arranged(entry.second);
  return block;
}

Vector BlockScheme::face_weights(Cell cell, Face face, Field field) const {
  const Matrix m = operators_.cells.matrix(to_int(cell));
  const Matrix b = dt_ / (1 + half_step_loss(cell)) * fluxes_from_state(cell, frame_of(cell), m);
  const int row = index_of(operators_.cells.members(to_int(cell)), to_int(face));
  return field == Field::b ? Vector(b.row(row)) : Vector(m.row(row) * b);
}

}  // namespace barywave
