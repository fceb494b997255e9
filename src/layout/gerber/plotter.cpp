#include "layout/gerber/plotter.hpp"

#include "core/errors.hpp"
#include "layout/gerber/area_index.hpp"
#include "layout/polygons/booleans.hpp"
#include "layout/polygons/figures.hpp"

namespace barywave::gerber {

void Plotter::define_aperture(int number, Aperture aperture) {
  budget.spend(corners_in(aperture.shape) + static_cast<double>(aperture.pen.size()));
  apertures_.insert_or_assign(number, std::move(aperture));
}

const Aperture& Plotter::aperture() const {
  if (!selected_) bad_input("the file draws before it has selected an aperture.");
  const auto found = apertures_.find(*selected_);
  if (found == apertures_.end())
    bad_input(
        "the aperture D{} is not defined. Export the file as RS-274X or X2, which include their apertures.",
        *selected_);
  return found->second;
}

Eigen::Affine2d Plotter::aperture_transformation() const {
  return rotation_by(options.degrees) * Eigen::Scaling(Vec2(options.scale * options.mirror));
}

void Plotter::add_shapes(Polygons shapes) {
  budget.spend(corners_in(shapes));
  for (Polygon& shape : shapes) image().add(std::move(shape), options.dark);
}

void Plotter::keep_line(const std::vector<Vec2>& line) {
  if (!keeps_lines_) return;
  budget.spend(static_cast<double>(line.size()));
  image().lines.push_back(line);
}

void Plotter::label(const Vec2& point, bool is_flash) {
  if (!options.dark || (attributes.net.empty() && attributes.pad.empty())) return;
  budget.spend(label_cost(attributes.net, attributes.pad));
  if (!attributes.net.empty()) image().net_points.push_back({attributes.net, "", point});
  if (attributes.pad.empty()) return;
  // A pad that is painted with several strokes or regions is listed once.
  std::vector<Pad>& pads = image().pads;
  if (is_flash || pads.empty() || pads.back().name != attributes.pad)
    pads.push_back({attributes.pad, point, {}, attributes.net});
}

void Plotter::move_to(const Vec2& point) {
  if (in_region_) close_contour();
  position_ = point;
}

void Plotter::line_to(const Vec2& point) { follow({position_, point}); }

void Plotter::follow(const std::vector<Vec2>& path) {
  position_ = path.back();
  if (in_region_) {
    budget.spend(static_cast<double>(path.size() - 1));
    if (contour_.empty()) contour_.push_back(path.front());
    contour_.insert(contour_.end(), path.begin() + 1, path.end());
    return;
  }
  keep_line(path);
  const Aperture& tool = aperture();
  if (tool.diameter == 0.0) return;
  if (tool.pen.empty())
    bad_input("strokes with a block aperture, or a macro that is not convex, are not supported.");
  for (std::size_t k = 1; k < path.size(); ++k) {
    if (tool.diameter)
      add_shapes({capsule(path[k - 1], path[k], options.scale * *tool.diameter)});
    else
      add_shapes({swept(transformed({tool.pen}, aperture_transformation()).outer, path[k - 1], path[k])});
  }
  label((path[0] + path[1]) / 2, false);
}

void Plotter::draw_arc(const Arc& arc) {
  // A true arc is drawn if rounding has moved its ends by less than this share of its width.
  constexpr double negligible_deviation = 0.05;
  const std::vector<Vec2> path = points_of(arc);
  const double width = in_region_ ? 0 : options.scale * aperture().diameter.value_or(0);
  if (arc.sweep == 0 || arc.deviation() >= negligible_deviation * width) {
    follow(path);
    return;
  }
  position_ = arc.to;
  keep_line(path);
  add_shapes(arc_stroke(arc.centre, arc.radius(), arc.start_angle(), arc.sweep, width));
  label(path[path.size() / 2], false);
}

void Plotter::flash_at(const Vec2& point) {
  require_no_region("a flash (D03)");
  position_ = point;
  const Aperture& tool = aperture();
  const Eigen::Affine2d placement = Eigen::Translation2d(point) * aperture_transformation();
  if (tool.block) {
    budget.spend(tool.block->corners());
    image().add(*tool.block, placement, options.dark);
    return;
  }
  for (const Polygon& polygon : tool.shape) add_shapes({transformed(polygon, placement)});
  if (tool.inner) label(placement * *tool.inner, true);
}

void Plotter::require_no_region(std::string_view what) const {
  if (in_region_) bad_input("{} is not allowed within a region. A G37 is missing before it.", what);
}

void Plotter::begin_region() {
  require_no_region("G36");
  in_region_ = true;
}

void Plotter::end_region() {
  close_contour();
  in_region_ = false;
}

void Plotter::close_contour() {
  if (contour_.empty()) return;
  Polygons area = filled(contour_);
  contour_.push_back(contour_.front());
  keep_line(contour_);
  contour_.clear();
  if (!attributes.net.empty() || !attributes.pad.empty())
    if (const std::optional<Vec2> point = inner_point(area)) label(*point, false);
  for (Polygon& polygon : area) image().add(std::move(polygon), options.dark);
}

void Plotter::open_block(OpenBlock block) {
  constexpr std::size_t deepest = 32;
  require_no_region("a block");
  if (blocks_.size() > deepest) bad_input("blocks are nested more than {} deep.", deepest);
  blocks_.push_back(std::move(block));
}

void Plotter::begin_block_aperture(int number) { open_block({.aperture = number}); }

void Plotter::end_block_aperture() {
  require_no_region("the end of a block");
  end_repetition();
  const std::optional<int> number = blocks_.back().aperture;
  if (!number) bad_input("AB ends a block aperture, but none has begun.");
  define_aperture(*number, {.block = std::move(image())});
  blocks_.pop_back();
}

void Plotter::step_and_repeat(int columns, int rows, const Vec2& step) {
  require_no_region("SR");
  end_repetition();
  if (columns > 1 || rows > 1) open_block({.columns = columns, .rows = rows, .step = step});
}

void Plotter::end_repetition() {
  if (blocks_.back().columns == 1 && blocks_.back().rows == 1) return;
  const OpenBlock block = std::move(blocks_.back());
  blocks_.pop_back();
  budget.spend(block.image.corners() * block.columns * block.rows);
  // The order matters where copies overlap: the specification steps along y first.
  for (int column = 0; column < block.columns; ++column) {
    for (int row = 0; row < block.rows; ++row) {
      const Eigen::Translation2d shift(column * block.step.x(), row * block.step.y());
      image().add(block.image, Eigen::Affine2d(shift), true);
    }
  }
}

Image Plotter::finish() {
  require_no_region("the end of the file");
  end_repetition();
  if (blocks_.size() > 1) bad_input("the file ends within a block aperture (AB).");
  return std::move(image());
}

}  // namespace barywave::gerber
