#include "layout/gdsii/hierarchy.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "layout/gdsii/figure_area.hpp"
#include "layout/polygons/booleans.hpp"
#include "layout/polygons/figures.hpp"

namespace barywave::gdsii {
namespace {

/// Real chips nest their cells about 20 deep.
constexpr int deepest_nesting = 200;
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
/// Under the sanitizers, a large but valid array would count as a hang.
constexpr double largest_flat_size = 5e3;
#else
/// Corners and placements of cells, together. This allows about four million vias.
constexpr double largest_flat_size = 2e7;
#endif

/// A cell with its figures as polygons, and only those references that lead to a wanted shape.
struct ResolvedCell {
  std::map<LayerKey, Polygons> layers;
  std::vector<std::pair<const Reference*, const ResolvedCell*>> children;
  std::optional<std::size_t> absolute_width_offset;  ///< of a path whose width is absolute
  double flat_size = 0;
  int levels_below = 0;
  bool is_complete = false;
};

/// Without the translation.
Eigen::Affine2d orientation_of(const Reference& reference) {
  Eigen::Affine2d orientation = Eigen::Affine2d::Identity();
  orientation.rotate(std::fmod(reference.degrees, 360) * pi / 180);
  orientation.scale(reference.magnification);
  if (reference.mirrored) orientation.scale(Vec2(1, -1));
  return orientation;
}

class Flattener {
 public:
  Flattener(const Library& library, const std::function<bool(const LayerKey&)>& is_wanted,
            const std::string& origin)
      : library_(library), is_wanted_(is_wanted), origin_(origin) {}

  FlatCell flatten(const std::string& top) {
    place(resolve(top, 0), Eigen::Affine2d::Identity());
    return std::move(flat_);
  }

 private:
  const ResolvedCell& resolve(const std::string& name, int depth) {
    const auto [entry, is_new] = resolved_.try_emplace(name);
    ResolvedCell& cell = entry->second;
    if (!is_new) return cell;
    for (const Figure& figure : library_.at(name).figures)
      if (is_wanted_(figure.layer)) add_figure(figure, cell);
    for (const Reference& reference : library_.at(name).references) add_reference(reference, depth, cell);
    cell.is_complete = true;
    return cell;
  }

  void add_figure(const Figure& figure, ResolvedCell& cell) {
    Polygons polygons = polygons_of(figure, origin_);
    if (polygons.empty()) ++flat_.figures_without_area;
    if (figure.is_path && figure.width < 0) cell.absolute_width_offset = figure.offset;
    for (Polygon& polygon : polygons) {
      cell.flat_size += static_cast<double>(polygon.outer.size());
      for (const Contour& hole : polygon.holes) cell.flat_size += static_cast<double>(hole.size());
      cell.layers[figure.layer].push_back(std::move(polygon));
    }
    check_size(cell, figure.offset);
  }

  void add_reference(const Reference& reference, int depth, ResolvedCell& cell) {
    if (!library_.contains(reference.cell))
      refuse(
          origin_, reference.offset,
          fmt::format("the cell {} is placed here, but the file does not define it. Export the layout with "
                      "all its library cells.",
                      quoted_name(reference.cell)));
    check_nesting(depth + 1, reference);
    const ResolvedCell& child = resolve(reference.cell, depth + 1);
    if (!child.is_complete)
      refuse(origin_, reference.offset,
             fmt::format("the cell {} is placed within itself, in a cycle.", quoted_name(reference.cell)));
    cell.levels_below = std::max(cell.levels_below, child.levels_below + 1);
    check_nesting(cell.levels_below, reference);
    if (child.flat_size == 0) return;
    cell.children.emplace_back(&reference, &child);
    cell.flat_size += (child.flat_size + 1) * reference.columns * reference.rows;
    check_size(cell, reference.offset);
  }

  void check_nesting(int levels, const Reference& reference) const {
    if (levels > deepest_nesting)
      refuse(origin_, reference.offset, fmt::format("cells are nested more than {} deep.", deepest_nesting));
  }

  void check_size(const ResolvedCell& cell, std::size_t offset) const {
    if (cell.flat_size > largest_flat_size)
      refuse(origin_, offset,
             fmt::format(
                 "the flattened layout would have more than {:g} million corners. Choose a smaller cell, "
                 "or export only the part to be simulated, without fill patterns.",
                 largest_flat_size / 1e6));
  }

  /// Editors disagree on absolute values, so these are accepted only where they equal the relative ones.
  void check_absolute_values(const ResolvedCell& cell, const Eigen::Matrix2d& linear) const {
    constexpr double rounding = 1e-9;
    const double scale = linear.col(0).norm();
    const bool is_magnified = std::abs(scale - 1) > rounding;
    const bool is_turned = !linear.isApprox(scale * Eigen::Matrix2d::Identity(), rounding);
    const auto refuse_absolute = [&](std::size_t offset, std::string_view what) {
      refuse(origin_, offset,
             fmt::format("an absolute {} is not supported. Flatten the cell in the editor.", what));
    };
    if (is_magnified && cell.absolute_width_offset)
      refuse_absolute(*cell.absolute_width_offset, "path width within a magnified cell");
    for (const auto& [reference, child] : cell.children) {
      if (is_magnified && reference->absolute_magnification)
        refuse_absolute(reference->offset, "magnification within a magnified cell");
      if (is_turned && reference->absolute_angle)
        refuse_absolute(reference->offset, "angle within a rotated or mirrored cell");
    }
  }

  void place(const ResolvedCell& cell, const Eigen::Affine2d& placement) {
    check_absolute_values(cell, placement.linear());
    for (const auto& [layer, polygons] : cell.layers) {
      Polygons& placed = flat_.layers[layer];
      for (const Polygon& polygon : polygons) {
        placed.push_back(transformed(polygon, placement));
        check_extent(placed.back());
      }
    }
    for (const auto& [reference, child] : cell.children) place_array(*reference, *child, placement);
  }

  void place_array(const Reference& reference, const ResolvedCell& cell, const Eigen::Affine2d& parent) {
    // Beyond this factor, even one database unit would exceed the largest coordinate, or the reverse.
    constexpr double largest_scale = 1e12;
    Eigen::Affine2d placement = parent * orientation_of(reference);
    const double scale = placement.linear().col(0).norm();
    if (scale > largest_scale || scale < 1 / largest_scale)
      refuse(origin_, reference.offset, fmt::format("a magnification of {:g} is not plausible.", scale));
    for (int row = 0; row < reference.rows; ++row) {
      for (int column = 0; column < reference.columns; ++column) {
        const Vec2 position = reference.position + column * reference.column_step + row * reference.row_step;
        placement.translation() = parent * position;
        latest_offset_ = reference.offset;
        place(cell, placement);
      }
    }
  }

  void check_extent(const Polygon& polygon) const {
    for (const Vec2& point : polygon.outer)
      if (point.cwiseAbs().maxCoeff() > largest_coordinate)
        refuse(origin_, latest_offset_,
               fmt::format("a cell is placed more than {} m from the origin. Check the file's units.",
                           largest_coordinate));
  }

  const Library& library_;
  const std::function<bool(const LayerKey&)>& is_wanted_;
  const std::string& origin_;
  std::map<std::string, ResolvedCell> resolved_;
  std::size_t latest_offset_ = 0;  ///< of the reference that is being placed
  FlatCell flat_;
};

}  // namespace

FlatCell flatten(const Library& library, const std::string& top,
                 const std::function<bool(const LayerKey&)>& is_wanted, const std::string& origin) {
  return Flattener(library, is_wanted, origin).flatten(top);
}

}  // namespace barywave::gdsii
