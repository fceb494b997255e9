#pragma once

#include <map>
#include <unordered_map>
#include <unordered_set>

#include "core/admittance.hpp"
#include "core/ids.hpp"
#include "core/pml_region.hpp"
#include "core/units.hpp"

namespace barywave {

using Index3 = Eigen::Array3i;
using GridLines = std::array<std::vector<double>, 3>;

inline Index3 unit_step(int axis) { return Eigen::Vector3i::Unit(axis).array(); }

/// Calls `visit(at)` for every place from `first` to `last`, both included, with x changing fastest.
template <class Visit>
void for_each_place(const Index3& first, const Index3& last, const Visit& visit) {
  for (int k = first.z(); k <= last.z(); ++k) {
    for (int j = first.y(); j <= last.y(); ++j) {
      for (int i = first.x(); i <= last.x(); ++i) visit(Index3(i, j, k));
    }
  }
}

/// The diagonals of a cell's tensors. All are zero outside the domain.
struct GridMedium {
  Vec3 eps = Vec3::Zero();
  Vec3 nu = Vec3::Zero();
  Vec3 sigma = Vec3::Zero();
  double magnetic_rate = 0;
  double eps_r = 1;  ///< for pictures
  int dispersion = -1;
  Vec3 dispersion_scale = Vec3::Ones();
  double eps_gain = 1;
};

/// An edge or a face. An edge runs from its node along its axis. A face is normal to its axis, and its node
/// is its lowest corner.
struct GridItem {
  Index3 node;
  int axis;
};

/// A wall of the model that lies in a face of the grid.
struct GridWall {
  Face face;  ///< of the tagged mesh
  bool metal;
};

/// An edge draws `weight` times an admittance times its voltage. A face drops alike, by its h.
struct Loading {
  int admittance;
  double weight;
};

/// A graded Cartesian grid. A cell goes by its lowest node.
class Grid {
 public:
  Grid(GridLines lines, LengthUnit unit);

  const GridLines& lines() const { return lines_; }
  const LengthUnit& unit() const { return unit_; }
  const Index3& cells() const { return cells_; }
  bool has_cell(const Index3& cell) const { return (cell >= 0).all() && (cell < cells_).all(); }
  double width(int axis, int cell) const { return lines_[axis][cell + 1] - lines_[axis][cell]; }
  /// The mean width of the cells on the two sides of a line.
  double mean_width(int axis, int line) const;
  Vec3 widths(const Index3& cell) const {
    return {width(0, cell.x()), width(1, cell.y()), width(2, cell.z())};
  }
  Vec3 point(const Index3& node) const {
    return {lines_[0][node.x()], lines_[1][node.y()], lines_[2][node.z()]};
  }
  Box box(const Index3& cell) const { return {point(cell), point(cell + 1)}; }
  /// The cell that holds a coordinate, or the nearest.
  int cell_along(int axis, double coordinate) const;
  Index3 cell_at(const Vec3& p) const {
    return {cell_along(0, p.x()), cell_along(1, p.y()), cell_along(2, p.z())};
  }

  int node_count() const { return (cells_ + 1).prod(); }
  int node_id(const Index3& node) const {
    return node.x() + (cells_.x() + 1) * (node.y() + (cells_.y() + 1) * node.z());
  }
  Index3 node_of(int id) const {
    return {id % (cells_.x() + 1), id / (cells_.x() + 1) % (cells_.y() + 1),
            id / ((cells_.x() + 1) * (cells_.y() + 1))};
  }
  /// The index by which stencils know an edge or a face.
  int id(const GridItem& item) const { return 3 * node_id(item.node) + item.axis; }
  GridItem item(int id) const { return {node_of(id / 3), id % 3}; }

  /// Medium 0 is the outside, which is also all around the grid.
  std::vector<GridMedium> media{GridMedium()};
  int medium_of(const Index3& cell) const { return has_cell(cell) ? cell_media_[node_id(cell)] : 0; }
  const GridMedium& medium(const Index3& cell) const { return media[medium_of(cell)]; }
  void set_medium(const Index3& cell, int medium) { cell_media_[node_id(cell)] = medium; }

  /// The shares of an edge's length and of a face's area that are not in metal. An edge on metal has none.
  double free_length(const GridItem& edge) const { return share(free_lengths_, edge); }
  double free_area(const GridItem& face) const { return share(free_areas_, face); }
  void shorten(const GridItem& edge, double share);
  void set_free_area(const GridItem& face, double share);
  const std::unordered_map<int, double>& shortened_edges() const { return free_lengths_; }
  const std::unordered_map<int, double>& reduced_faces() const { return free_areas_; }
  /// What multiplies the permittance of an edge and the reluctance of a face near the rim of a sheet.
  double permittance_factor(const GridItem& edge) const { return share(permittance_factors_, edge); }
  double reluctance_factor(const GridItem& face) const { return share(reluctance_factors_, face); }
  void scale_permittance(const GridItem& edge, double factor);
  void scale_reluctance(const GridItem& face, double factor);
  /// Whether any edge or face of this node has such a share or factor.
  bool is_marked(const Index3& node) const { return marked_[node_id(node)]; }

  /// Whether ports and probes take an edge for metal: it is, or it lies on a sheet that conducts well.
  bool conducts(const GridItem& edge) const {
    return free_length(edge) == 0 || (!sheet_edges.empty() && sheet_edges.contains(id(edge)));
  }

  std::vector<Admittance> admittances;
  std::vector<PmlRegion> pml_regions;  ///< each across an axis
  std::unordered_set<int> sheet_edges;
  std::map<int, std::vector<Loading>> edge_loadings;  ///< of sheets
  std::map<int, std::vector<Loading>> face_loadings;  ///< of curved lossy walls
  void load(const GridItem& item, bool electric, const Loading& loading);

  std::unordered_map<int, GridWall> walls;  ///< by face
  std::unordered_set<int> cut_cells;        ///< by node: those that curved metal passes through
  std::unordered_set<int> rim_faces;        ///< those that the rim of a flat sheet crosses

 private:
  double share(const std::unordered_map<int, double>& shares, const GridItem& item) const {
    if (!is_marked(item.node)) return 1;
    const auto found = shares.find(id(item));
    return found == shares.end() ? 1 : found->second;
  }

  GridLines lines_;
  LengthUnit unit_;
  Index3 cells_;
  std::vector<std::int32_t> cell_media_;
  std::vector<bool> marked_;
  std::unordered_map<int, double> free_lengths_;
  std::unordered_map<int, double> free_areas_;
  std::unordered_map<int, double> permittance_factors_;
  std::unordered_map<int, double> reluctance_factors_;
};

/// A face's edges, in order around its normal. The last two run against that order.
std::array<GridItem, 4> edges_around(const GridItem& face);
std::array<GridItem, 12> edges_of(const Index3& cell);
std::array<GridItem, 6> faces_of(const Index3& cell);
/// The cells above and below a face. One may be outside the grid.
std::array<Index3, 2> cells_beside(const GridItem& face);
/// The face in the same plane on the other side of one of a face's edges. It may be outside the grid.
GridItem face_beyond(const GridItem& face, const GridItem& edge);

/// The place of one of a cell's edges in `edges_of`.
int place_of(const Index3& cell, const GridItem& edge);

}  // namespace barywave
