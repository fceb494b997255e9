#include "support/zoo.hpp"

#include <algorithm>
#include <random>

namespace barywave::test {
namespace {

/// The largest random displacement of a node along each axis, relative to the size of a block.
double jitter_amplitude(Kind kind) {
  if (kind == Kind::jittered) return 0.25;
  if (kind == Kind::bricks || kind == Kind::graded || kind == Kind::chevron) return 0;
  return 0.15;
}

/// The position of the lattice node with the indices `at`. Nodes on the walls and on the middle plane z = 0.3
/// stay in those planes.
Vec3 lattice_point(Kind kind, const Eigen::Array3i& at, int n, std::mt19937& random) {
  Eigen::Array3d x = at.cast<double>();
  std::uniform_real_distribution<double> jitter(-1, 1);
  const double amount = jitter_amplitude(kind);
  // In these kinds, all the nodes of a vertical column move alike, which keeps the faces flat.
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

/// Divides a block into six pyramids round its centre. With `split_some`, the bottom and the top one are each
/// divided into two tetrahedra.
void add_pyramids(Elements& elements, const std::array<Node, 8>& corners, bool split_some) {
  Vec3 centre = Vec3::Zero();
  for (const Node node : corners) centre += elements.points[node] / 8;
  const Node apex = elements.points.add(centre);
  for (int side = 0; side < 6; ++side) {
    const std::vector<int>& face = faces_of(Shape::hexahedron)[side];
    if (split_some && side < 2) {
      elements.add(Shape::tetrahedron,
                   std::array{corners[face[0]], corners[face[1]], corners[face[2]], apex});
      elements.add(Shape::tetrahedron,
                   std::array{corners[face[0]], corners[face[2]], corners[face[3]], apex});
    } else {
      elements.add(Shape::pyramid,
                   std::array{corners[face[0]], corners[face[1]], corners[face[2]], corners[face[3]], apex});
    }
  }
}

/// Adds the cells of one block. In a mixed mesh, `column` selects their shape.
void add_block(Elements& elements, Kind kind, const std::array<Node, 8>& corners, int column) {
  if (kind == Kind::tetrahedra) {
    const std::array ring = {1, 2, 3, 7, 4, 5, 1};
    for (int k = 0; k < 6; ++k)
      elements.add(Shape::tetrahedron,
                   std::array{corners[0], corners[ring[k]], corners[ring[k + 1]], corners[6]});
  } else if (kind == Kind::prisms || kind == Kind::rough_prisms || (kind == Kind::mixed && column % 3 == 1)) {
    elements.add(Shape::prism,
                 std::array{corners[0], corners[1], corners[2], corners[4], corners[5], corners[6]});
    elements.add(Shape::prism,
                 std::array{corners[0], corners[2], corners[3], corners[4], corners[6], corners[7]});
  } else if (kind == Kind::pyramids || (kind == Kind::mixed && column % 3 == 2)) {
    add_pyramids(elements, corners, kind == Kind::mixed);
  } else {
    elements.add(Shape::hexahedron, corners);
  }
}

/// The lattice indices (i, j), anticlockwise, of the outline of the hexagon that starts at i in row j. It is
/// clipped at the side walls, and has no middle node where it lies flat along the front or the back wall.
std::vector<std::pair<int, int>> hexagon_outline(int i, int j, int n) {
  const int across = 2 * n;
  std::vector<std::pair<int, int>> outline;
  for (int s = 0; s < 6; ++s) {
    const int x = i + (s < 3 ? s : 5 - s);
    const int y = s < 3 ? j : j + 1;
    const bool straight = x == i + 1 && x > 0 && x < across && (y == 0 || y == n);
    if (x >= 0 && x <= across && !straight) outline.emplace_back(x, y);
  }
  return outline;
}

/// Hexagonal prisms. In plan they are staggered rows of rectangles, whose long sides are bent to make
/// hexagons.
Elements honeycomb(int n) {
  Elements elements;
  const int across = 2 * n;
  const auto node = [&](int i, int j, int k) { return Node{(k * (n + 1) + j) * (across + 1) + i}; };
  for (int k = 0; k <= n; ++k) {
    for (int j = 0; j <= n; ++j) {
      for (int i = 0; i <= across; ++i) {
        double bend = (i + j) % 2 == 0 ? 0.2 : -0.2;
        if (j == 0 || j == n) bend = 0;
        elements.points.add(Vec3(i / 2.0, j + bend, k).cwiseProduct(box_size) / n);
      }
    }
  }
  for (int row = 0; row < n * n; ++row) {
    const int j = row % n;
    const int k = row / n;
    for (int i = -(j % 2); i < across; i += 2) {
      const std::vector<std::pair<int, int>> outline = hexagon_outline(i, j, n);
      std::vector<std::vector<Node>> faces(2);  // the bottom and the top, followed by the sides
      for (std::size_t s = 0; s < outline.size(); ++s) {
        const auto [x, y] = outline[s];
        const auto [next_x, next_y] = outline[(s + 1) % outline.size()];
        faces[0].insert(faces[0].begin(), node(x, y, k));
        faces[1].push_back(node(x, y, k + 1));
        faces.push_back(
            {node(x, y, k), node(next_x, next_y, k), node(next_x, next_y, k + 1), node(x, y, k + 1)});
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
    const int i = index % n;
    const int j = index / n % n;
    const int layer = index / (n * n);
    const int first = i + m * (j + m * layer);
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
