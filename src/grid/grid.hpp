// The graded Cartesian grid of the Yee (FDTD) engine: its lines, the medium of each cell, and the corrections
// that metal, conducting sheets and curved walls make to single edges and faces.
#pragma once

#include <map>
#include <unordered_map>
#include <unordered_set>

#include "core/admittance.hpp"
#include "core/ids.hpp"
#include "core/pml_region.hpp"
#include "core/units.hpp"

namespace barywave {

/// The indices (i, j, k) of a node, or of the cell whose lowest corner is that node.
using Index3 = Eigen::Array3i;

/// For each of x, y and z, the coordinates of the grid lines in ascending order, in metres.
using GridLines = std::array<std::vector<double>, 3>;

/// The offset from a node to the next one along an axis (0, 1 and 2 are x, y and z).
inline Index3 unit_step(int axis) { return Eigen::Vector3i::Unit(axis).array(); }

/// Calls `visit(index)` for every index from `first` to `last`, both included, with x changing fastest.
template <class Visit>
void for_each_grid_index(const Index3& first, const Index3& last, const Visit& visit) {
  for (int k = first.z(); k <= last.z(); ++k) {
    for (int j = first.y(); j <= last.y(); ++j) {
      for (int i = first.x(); i <= last.x(); ++i) visit(Index3(i, j, k));
    }
  }
}

/// The material of a cell, as the diagonals of its tensors. All three are zero outside the domain.
struct GridMedium {
  Vec3 eps = Vec3::Zero();    ///< permittivity at infinite frequency, in F/m
  Vec3 nu = Vec3::Zero();     ///< the inverse of the permeability, in m/H
  Vec3 sigma = Vec3::Zero();  ///< conductivity, in S/m
  double magnetic_rate = 0;   ///< magnetic conductivity over permeability, in 1/s
  double eps_r = 1;           ///< relative permittivity as the case gives it; used only for plots
  int dispersion = -1;        ///< index into `Grid::admittances` of a dispersive medium; -1 for none
  Vec3 dispersion_scale = Vec3::Ones();  ///< multiplies that admittance, for each axis
  double band_centre_eps_ratio = 1;      ///< the permittivity at the centre of the band, divided by `eps`
};

/// An edge or a face of the grid. An edge runs from its node along its axis. A face is normal to its axis,
/// and its node is its lowest corner.
struct GridItem {
  Index3 node;
  int axis;
};

/// A wall of the model that lies in a face of the grid.
struct GridWall {
  Face face;   ///< the face of the input mesh that it comes from
  bool metal;  ///< false for a magnetic wall
};

/// A frequency-dependent element on an edge or a face. An edge draws a current of `weight` times the
/// admittance times its voltage. On a face the same model is an impedance: it gives a voltage drop of
/// `weight` times the impedance times the face's magnetic voltage h.
struct Loading {
  int admittance;  ///< index into `Grid::admittances`
  double weight;
};

struct Sheet;

/// An edge of the grid along the free rim of a lossy sheet.
struct LossyRimEdge {
  GridItem edge;
  GridItem face;  ///< the sheet's face at the edge
  const Sheet* sheet;
  double weight;  ///< of the sheet's admittance on the edge
};

/// A graded Cartesian grid. A cell has the indices of its lowest node. Lengths are in metres.
class Grid {
 public:
  /// All cells start outside the domain. `unit` is the case's length unit, for messages.
  Grid(GridLines lines, LengthUnit unit);

  const GridLines& lines() const { return lines_; }
  const LengthUnit& unit() const { return unit_; }
  /// The number of cells along each axis.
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
  /// The index along an axis of the cell that contains a coordinate, or of the nearest cell if none does.
  int cell_along(int axis, double coordinate) const;
  Index3 cell_at(const Vec3& p) const {
    return {cell_along(0, p.x()), cell_along(1, p.y()), cell_along(2, p.z())};
  }

  int node_count() const { return (cells_ + 1).prod(); }
  /// Nodes are numbered with x changing fastest. A cell has the id of its lowest node.
  int node_id(const Index3& node) const {
    return node.x() + (cells_.x() + 1) * (node.y() + (cells_.y() + 1) * node.z());
  }
  Index3 node_of(int id) const {
    const int nx = cells_.x() + 1;
    const int ny = cells_.y() + 1;
    return {id % nx, id / nx % ny, id / (nx * ny)};
  }
  /// The id of an edge or a face, which is also its index in a stencil. `item` is the inverse.
  int id(const GridItem& item) const { return 3 * node_id(item.node) + item.axis; }
  GridItem item(int id) const { return {node_of(id / 3), id % 3}; }

  /// Medium 0 stands for the outside of the domain, such as solid metal. It also surrounds the grid.
  std::vector<GridMedium> media{GridMedium()};
  /// A cell's index into `media`. The cell may lie outside the grid.
  int medium_of(const Index3& cell) const { return has_cell(cell) ? cell_media_[node_id(cell)] : 0; }
  const GridMedium& medium(const Index3& cell) const { return media[medium_of(cell)]; }
  void set_medium(const Index3& cell, int medium) { cell_media_[node_id(cell)] = medium; }

  /// The fractions of an edge's length and of a face's area that are free, which means outside metal. An edge
  /// on a perfect conductor has a free length of 0.
  double free_length(const GridItem& edge) const { return correction_of(free_lengths_, edge); }
  double free_area(const GridItem& face) const { return correction_of(free_areas_, face); }
  /// Lowers an edge's free length to `fraction`, unless it is lower already.
  void shorten(const GridItem& edge, double fraction);
  void set_free_area(const GridItem& face, double fraction);
  /// The free lengths and the free areas that have been set, by the id of the edge or face.
  const std::unordered_map<int, double>& shortened_edges() const { return free_lengths_; }
  const std::unordered_map<int, double>& reduced_faces() const { return free_areas_; }

  /// Factors on the permittance (capacitance) of an edge and on the reluctance of a face. They account for
  /// singular fields, such as those at the rim of a sheet, and are 1 elsewhere.
  double permittance_factor(const GridItem& edge) const { return correction_of(permittance_factors_, edge); }
  double reluctance_factor(const GridItem& face) const { return correction_of(reluctance_factors_, face); }
  void scale_permittance(const GridItem& edge, double factor);
  void scale_reluctance(const GridItem& face, double factor);
  /// Whether any edge or face of this node has been given a free fraction, a factor or a loading. Most nodes
  /// have none, so this test saves a search of the maps.
  bool has_corrections(const Index3& node) const { return has_corrections_[node_id(node)]; }

  /// Whether ports and probes treat an edge as metal: it is a perfect conductor, or lies on a lossy one.
  bool conducts(const GridItem& edge) const {
    return free_length(edge) == 0 || (!sheet_edges.empty() && sheet_edges.contains(id(edge)));
  }

  std::vector<Admittance> admittances;  ///< the models of sheets, lossy walls and dispersive media
  std::vector<PmlRegion> pml_regions;   ///< each is normal to an axis
  std::unordered_set<int> sheet_edges;  ///< the ids of the edges that lie on lossy metal
  std::map<int, std::vector<Loading>> edge_loadings;  ///< from sheets, by edge id
  std::map<int, std::vector<Loading>> face_loadings;  ///< from curved lossy walls, by face id
  /// The odd admittances of inner sheets (see `Sheet::odd_admittance`), by the id of each edge on a sheet and
  /// the axis of that sheet's normal. A weight is the area of the sheet that belongs to the edge, in m^2.
  std::map<std::pair<int, int>, std::vector<Loading>> odd_loadings;
  std::vector<LossyRimEdge> lossy_rim_edges;  ///< those that await `apply_rim_crowding`
  void add_edge_loading(const GridItem& edge, const Loading& loading);
  void add_face_loading(const GridItem& face, const Loading& loading);

  std::unordered_map<int, GridWall> walls;  ///< by face id
  std::unordered_set<int> cut_cells;        ///< the ids of the cells that the surface of solid metal cuts
  std::unordered_set<int> rim_faces;        ///< the ids of the faces that the rim of a flat sheet crosses
  bool is_cut_cell(const Index3& cell) const { return has_cell(cell) && cut_cells.contains(node_id(cell)); }
  /// Whether either of the cells on the two sides of a face is a cut cell.
  bool borders_cut_cell(const GridItem& face) const {
    return is_cut_cell(face.node) || is_cut_cell(face.node - unit_step(face.axis));
  }

 private:
  /// The entry of an edge or a face in one of the maps below, or 1 if it has none.
  double correction_of(const std::unordered_map<int, double>& corrections, const GridItem& item) const {
    if (!has_corrections(item.node)) return 1;
    const auto found = corrections.find(id(item));
    return found == corrections.end() ? 1 : found->second;
  }

  GridLines lines_;
  LengthUnit unit_;
  Index3 cells_;
  std::vector<std::int32_t> cell_media_;  ///< by node id
  std::vector<bool> has_corrections_;     ///< by node id
  std::unordered_map<int, double> free_lengths_;
  std::unordered_map<int, double> free_areas_;
  std::unordered_map<int, double> permittance_factors_;
  std::unordered_map<int, double> reluctance_factors_;
};

/// The edges of a face, counterclockwise about its normal. The last two point against that circulation, so
/// their sign in the curl is negative.
std::array<GridItem, 4> edges_around(const GridItem& face);

/// The edges of a cell: the four along x, then those along y, then those along z.
std::array<GridItem, 12> edges_of(const Index3& cell);

/// The faces of a cell: the lower and the upper one normal to x, then to y, then to z.
std::array<GridItem, 6> faces_of(const Index3& cell);

/// The cells above and below a face. One may be outside the grid.
std::array<Index3, 2> cells_beside(const GridItem& face);

/// The face in the same plane on the other side of one of a face's edges. It may be outside the grid.
GridItem face_beyond(const GridItem& face, const GridItem& edge);

/// The position of one of a cell's edges in `edges_of(cell)`.
int edge_number_in_cell(const Index3& cell, const GridItem& edge);

}  // namespace barywave
