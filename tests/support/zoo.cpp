#include "support/zoo.hpp"

#include <algorithm>
#include <random>

namespace barywave::test {
namespace {

Vec3 lattice_point(Kind kind, const Eigen::Array3i& at, int n, std::mt19937& random) {
  Eigen::Array3d x = at.cast<double>();
  std::uniform_real_distribution<double> jitter(-1, 1);
  const double amount = kind == Kind::jittered                                                  ? 0.25
                        : kind == Kind::bricks || kind == Kind::graded || kind == Kind::chevron ? 0
                                                                                                : 0.15;
  const bool in_columns = kind == Kind::prisms || kind == Kind::pyramids || kind == Kind::mixed;
  std::mt19937 by_column(at[0] * 1000 + at[1] + 1);
  for (int axis = 0; axis < 3; ++axis) {
    const bool pinned = at[axis] == 0 || at[axis] == n || (axis == 2 && (2 * at[2] == n || in_columns));
    if (!pinned) x[axis] += amount * jitter(in_columns ? by_column : random);
  }
  if (kind == Kind::chevron && at[0] > 0 && at[0] < n) x[0] += at[1] % 2 == 0 ? 0.35 : -0.35;
  x /= n;
  if (kind == Kind::graded) x += 0.08 * (2 * pi * x).sin();
  return x * box_size.array();
}

void add_pyramids(Elements& elements, const std::array<Node, 8>& v, bool split_some) {
  Vec3 centre = Vec3::Zero();
  for (const Node node : v) centre += elements.points[node] / 8;
  const Node apex = elements.points.add(centre);
  for (int side = 0; side < 6; ++side) {
    const std::vector<int>& f = faces_of(Shape::hexahedron)[side];
    if (split_some && side < 2) {
      elements.add(Shape::tetrahedron, std::array{v[f[0]], v[f[1]], v[f[2]], apex});
      elements.add(Shape::tetrahedron, std::array{v[f[0]], v[f[2]], v[f[3]], apex});
    } else {
      elements.add(Shape::pyramid, std::array{v[f[0]], v[f[1]], v[f[2]], v[f[3]], apex});
    }
  }
}

void add_block(Elements& elements, Kind kind, const std::array<Node, 8>& v, int column) {
  if (kind == Kind::tetrahedra) {
    const std::array ring = {1, 2, 3, 7, 4, 5, 1};
    for (int k = 0; k < 6; ++k)
      elements.add(Shape::tetrahedron, std::array{v[0], v[ring[k]], v[ring[k + 1]], v[6]});
  } else if (kind == Kind::prisms || kind == Kind::rough_prisms || (kind == Kind::mixed && column % 3 == 1)) {
    elements.add(Shape::prism, std::array{v[0], v[1], v[2], v[4], v[5], v[6]});
    elements.add(Shape::prism, std::array{v[0], v[2], v[3], v[4], v[6], v[7]});
  } else if (kind == Kind::pyramids || (kind == Kind::mixed && column % 3 == 2)) {
    add_pyramids(elements, v, kind == Kind::mixed);
  } else {
    elements.add(Shape::hexahedron, v);
  }
}

/// Columns over a brick wall's bond, bent into hexagons.
Elements honeycomb(int n) {
  Elements elements;
  const int across = 2 * n;
  const auto node = [&](int i, int j, int k) { return Node{(k * (n + 1) + j) * (across + 1) + i}; };
  for (int index = 0; index < (across + 1) * (n + 1) * (n + 1); ++index) {
    const int i = index % (across + 1), j = index / (across + 1) % (n + 1),
              k = index / ((across + 1) * (n + 1));
    const double bend = j == 0 || j == n ? 0 : (i + j) % 2 == 0 ? 0.2 : -0.2;
    elements.points.add(Vec3(i / 2.0, j + bend, k).cwiseProduct(box_size) / n);
  }
  for (int layer = 0; layer < n * n; ++layer) {
    const int j = layer % n, k = layer / n;
    for (int i = -(j % 2); i < across; i += 2) {
      std::vector<std::pair<int, int>> rim;
      for (int s = 0; s < 6; ++s) {
        const int x = i + (s < 3 ? s : 5 - s), y = s < 3 ? j : j + 1;
        const bool straight = x == i + 1 && x > 0 && x < across && (y == 0 || y == n);
        if (x >= 0 && x <= across && !straight) rim.emplace_back(x, y);
      }
      std::vector<std::vector<Node>> faces(2);
      for (std::size_t s = 0; s < rim.size(); ++s) {
        const auto [x, y] = rim[s];
        const auto [u, v] = rim[(s + 1) % rim.size()];
        faces[0].insert(faces[0].begin(), node(x, y, k));
        faces[1].push_back(node(x, y, k + 1));
        faces.push_back({node(x, y, k), node(u, v, k), node(u, v, k + 1), node(x, y, k + 1)});
      }
      elements.add_polyhedron(faces);
    }
  }
  return elements;
}

}  // namespace

const std::vector<Kind>& all_kinds() {
  static const std::vector<Kind> kinds = {
      Kind::bricks,       Kind::graded,   Kind::jittered, Kind::chevron,   Kind::tetrahedra,  Kind::prisms,
      Kind::rough_prisms, Kind::pyramids, Kind::mixed,    Kind::polyhedra, Kind::warped_mixed};
  return kinds;
}

std::string name_of(const testing::TestParamInfo<Kind>& info) {
  return std::array{"bricks",       "graded",   "jittered", "chevron",   "tetrahedra",  "prisms",
                    "rough_prisms", "pyramids", "mixed",    "polyhedra", "warped_mixed"}[to_int(info.param)];
}

Elements zoo_elements(Kind kind, int n, unsigned seed) {
  if (kind == Kind::polyhedra) return honeycomb(n);
  Elements elements;
  std::mt19937 random(seed);
  const int m = n + 1;
  for (int index = 0; index < m * m * m; ++index)
    elements.points.add(lattice_point(kind, {index % m, index / m % m, index / (m * m)}, n, random));
  for (int index = 0; index < n * n * n; ++index) {
    const int i = index % n, j = index / n % n, first = i + m * (j + m * (index / (n * n)));
    std::array<Node, 8> corners{};
    for (int k = 0; k < 8; ++k) corners[k] = Node{first + std::array{0, 1, m + 1, m}[k % 4] + k / 4 * m * m};
    add_block(elements, kind == Kind::warped_mixed ? Kind::mixed : kind, corners, i + j);
  }
  return elements;
}

Domain zoo_domain(Elements elements, const FaceTest& metal, std::vector<Medium> media,
                  const MediumOf& medium_of) {
  Mesh mesh = build_mesh(std::move(elements));
  const Dual dual = barycentric_dual(mesh);
  Table<Face, bool> metal_faces;
  for (const Face face : mesh.faces())
    metal_faces.add(mesh.on_boundary(face) && (!metal || metal(dual.face_points[face])));
  Table<Cell, int> numbers;
  for (const Cell cell : mesh.cells()) numbers.add(medium_of ? medium_of(dual.cell_centres[cell]) : 0);
  return make_domain(std::move(mesh), std::move(metal_faces), std::move(media), std::move(numbers));
}

Medium medium_with(const Vec3& eps_r, const Vec3& mu_r) {
  Medium medium;
  medium.eps = (eps0 * eps_r).asDiagonal();
  medium.nu = (mu0 * mu_r).cwiseInverse().asDiagonal();
  return medium;
}

INSTANTIATE_TEST_SUITE_P(Zoo, ZooTest, testing::ValuesIn(all_kinds()), name_of);

}  // namespace barywave::test
