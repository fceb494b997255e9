// The static fields around the rim of a thick or coated sheet, by finite differences on a finely graded grid
// of its cross-section.
//
// The rim is at the origin. The sheet lies along the positive x axis, and y is across it. Lengths are in
// metres. As for a wedge, the potential f is zero on the sheet and obeys div(a grad f) = 0, where a is the
// relative permittivity or the inverse of the relative permeability.
#pragma once

#include <array>
#include <map>
#include <memory>
#include <mutex>
#include <vector>

#include "core/vectors.hpp"
#include "hodge/blocks.hpp"

namespace barywave {

/// The cross-section of a rim with its surroundings. In each pair, the first is below the sheet and the
/// second above it. Magnetic walls end the cross-section in the middle of the sheet and of its neighbour.
struct RimSection {
  /// A coating between two values of y.
  struct Layer {
    double from;
    double to;
    double eps;
    double dispersion_scale;  ///< as in `Medium`; zero if it is not dispersive
  };

  double height = 0;                  ///< of the metal and its coatings together
  double finest_cell = 0;             ///< of the grid on which it is solved
  std::array<double, 2> thickness{};  ///< of the metal
  std::array<double, 2> to_plane{};   ///< the distances to the ground planes
  std::array<double, 2> eps{};
  std::array<double, 2> nu{};
  double half_width = 0;            ///< of the sheet
  double gap = 0;                   ///< to its neighbour in the same plane, or to the cross-section's end
  double neighbour_half_width = 0;  ///< zero if there is no neighbour
  bool is_ground = false;  ///< whether the sheet has the planes' potential, and its neighbour another
  std::vector<Layer> on_metal;
  std::vector<Layer> beside_metal;  ///< within `beside_width` of the sheet or its neighbour
  double beside_width = 0;
  std::vector<Layer> in_gap;  ///< elsewhere
};

/// The electric or the magnetic field of a `RimSection`.
class RimField {
 public:
  using Point = Eigen::Vector2d;

  RimField(const RimSection& section, bool electric);

  /// The potential f.
  double value(const Point& point) const;

  /// The flux density a grad f.
  Vec3 flux(const Point& point) const;

 private:
  /// A point's cell, and its position in that cell from 0 to 1.
  struct Location {
    Eigen::Vector2i cell;
    Point fraction;
    double mirror;  ///< -1 for a point beyond a magnetic wall, which stands for its image; otherwise 1
  };
  Location locate(Point point) const;

  /// The flux density along an axis in the middle of a cell, at this fraction of the way along the other
  /// axis.
  double flux_in_cell(const Eigen::Vector2i& cell, int axis, double fraction) const;

  std::array<std::vector<double>, 2> lines_;
  Matrix coefficients_;  ///< a in each cell; zero in metal
  Matrix potentials_;    ///< at the nodes
};

struct RimFields {
  std::array<RimField, 2> fields;  ///< the electric one, then the magnetic one
  bool is_coated;
  double height;     ///< as in `RimSection`
  std::size_t hash;  ///< of the section
};

/// Solves each different cross-section once. Threads may share it.
class RimFieldCache {
 public:
  std::shared_ptr<const RimFields> solve(const RimSection& section);

 private:
  struct Entry {
    std::once_flag solved;
    std::shared_ptr<const RimFields> fields;
  };
  std::mutex mutex_;
  std::map<std::vector<double>, Entry> entries_;
};

}  // namespace barywave
