// Turns the operations of a Gerber file (strokes, flashes, regions and blocks) into an image.
#pragma once

#include <map>

#include "layout/gerber/apertures.hpp"
#include "layout/gerber/arcs.hpp"
#include "layout/gerber/attributes.hpp"

namespace barywave::gerber {

/// What the commands LP, LM, LR and LS have set.
struct ObjectOptions {
  bool dark = true;
  Vec2 mirror = Vec2::Ones();  ///< the factors of x and y
  double degrees = 0;
  double scale = 1;
};

class Plotter {
 public:
  /// `keeps_lines` fills `Image::lines`.
  explicit Plotter(bool keeps_lines) : keeps_lines_(keeps_lines) {}

  ObjectOptions options;
  Attributes attributes;
  CornerBudget budget;

  void define_aperture(int number, Aperture aperture);
  void select_aperture(int number) { selected_ = number; }

  const Vec2& position() const { return position_; }
  void move_to(const Vec2& point);
  void line_to(const Vec2& point);
  void draw_arc(const Arc& arc);
  void flash_at(const Vec2& point);

  void begin_region();
  void end_region();
  void begin_block_aperture(int number);
  void end_block_aperture();
  /// Ends the step-and-repeat block that is open, if any, and begins another unless it has only one copy.
  void step_and_repeat(int columns, int rows, const Vec2& step);

  /// Throws an InputError if a region or a block aperture is still open.
  Image finish();

 private:
  struct OpenBlock {
    Image image{};
    std::optional<int> aperture{};  ///< absent for step-and-repeat, and for the file itself
    int columns = 1;
    int rows = 1;
    Vec2 step = Vec2::Zero();
  };

  Image& image() { return blocks_.back().image; }
  const Aperture& aperture() const;
  Eigen::Affine2d aperture_transformation() const;
  void open_block(OpenBlock block);
  void end_repetition();
  void require_no_region(std::string_view what) const;
  void follow(const std::vector<Vec2>& path);
  void close_contour();
  void add_shapes(Polygons shapes);
  void keep_line(const std::vector<Vec2>& line);
  /// Records the current net and pad at a point on the object that has just been drawn.
  void label(const Vec2& point, bool is_flash);

  bool keeps_lines_;
  std::map<int, Aperture> apertures_;
  std::optional<int> selected_;
  Vec2 position_ = Vec2::Zero();
  bool in_region_ = false;
  Contour contour_;
  std::vector<OpenBlock> blocks_ = {OpenBlock{}};  ///< from the file itself to the innermost
};

}  // namespace barywave::gerber
