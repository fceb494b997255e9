#include "layout/gerber/drill_program.hpp"

#include <algorithm>
#include <span>

#include "core/errors.hpp"
#include "core/names.hpp"
#include "layout/gerber/arcs.hpp"
#include "layout/gerber/drill_format.hpp"
#include "layout/polygons/booleans.hpp"

namespace barywave::excellon {
namespace {

using gerber::code_number;
using gerber::Field;

/// The densest boards have about 100,000.
constexpr int most_holes = 500'000;
/// A row of this many holes at the finest pitch is longer than any board.
constexpr int most_repeats = 9999;

/// Settings of the machine, such as feed rates and tool changes, which do not move or size any hole.
bool is_machine_setting(std::string_view line) {
  const auto starts_line = [&](std::string_view word) { return line.starts_with(word); };
  return std::ranges::any_of(
      std::initializer_list<std::string_view>{"FMAT", "VER", "DETECT", "ATC", "AFS", "BLKD", "SBK", "SG,",
                                              "TCST", "OSTOP", "RSB", "R,", "M47", "G04"},
      starts_line);
}

/// The shorter arc of the given radius.
gerber::Arc arc_of_radius(double radius, const Vec2& from, const Vec2& to, bool clockwise) {
  const Vec2 half = (to - from) / 2;
  constexpr double rounding = 25e-6;
  if (radius + rounding < half.norm()) bad_input("the radius of an arc is too small to join its ends.");
  const double height = std::sqrt(std::max(radius * radius - half.squaredNorm(), 0.0));
  const Vec2 centre = from + half + (clockwise ? -height : height) * left_of(half.normalized());
  return gerber::arc_around(centre, from, to, clockwise);
}

class DrillMachine {
 public:
  DrillMachine(const std::string& origin, std::optional<double> unit, const gerber::DigitFormat& format)
      : tools_(std::filesystem::path(origin).filename().string()), unit_(unit), format_(format) {}

  std::size_t line_number() const { return line_number_; }

  Drilling run(std::string_view text) {
    // Without commands that lower the tool, every routing move cuts.
    is_always_down_ = !gerber::contains(text, "M15");
    while (!text.empty() && !has_ended_) {
      ++line_number_;
      const std::string_view line = take_line(text);
      if (line.starts_with(';'))
        tools_.read_comment(line.substr(1));
      else
        execute(trimmed(line.substr(0, line.find(';'))));
    }
    if (!has_ended_) bad_input("the file ends without M30, so it is cut off. Export it again.");
    if (gerber::contains(text, "\nX")) bad_input("the file goes on drilling after M30, which marks its end.");
    require_no_unused_position();
    return {std::move(holes_), tools_.span()};
  }

 private:
  enum class Mode { drill, move, line, clockwise, anticlockwise };

  /// The coordinates of one command.
  struct Move {
    std::array<std::optional<double>, 2> target{};
    Vec2 centre_offset = Vec2::Zero();
    std::optional<double> radius{};
    std::optional<int> repeats{};
    bool is_given = false;
    bool has_g_code = false;
  };

  [[noreturn]] void refuse() const {
    bad_input("the command {} is not supported, or is damaged.", gerber::excerpt(command_));
  }

  double unit() const {
    if (!unit_)
      bad_input("the file does not state its unit. Add a line INCH or METRIC at its start, after any M48.");
    return *unit_;
  }

  double length(std::string_view number) const { return unit() * gerber::coordinate(number, format_); }

  void execute(std::string_view command) {
    command_ = command;
    if (command.empty() || is_machine_setting(command)) return;
    if (command == "%") {
      in_header_ = false;
    } else if (command.starts_with("INCH") || command.starts_with("METRIC")) {
      unit_ = command.starts_with("INCH") ? gerber::inch : gerber::millimetre;
    } else if (command == "ICI" || command == "ICI,ON" || command == "ICI,OFF") {
      is_incremental_ = command != "ICI,OFF";
    } else if (const std::optional<std::vector<Field>> fields = gerber::fields_of(command)) {
      if (fields->front().letter == 'T')
        tool_command(*fields);
      else
        motion_command(*fields);
    } else {
      refuse();
    }
  }

  void tool_command(std::span<const Field> fields) {
    const int number = code_number(fields.front().number);
    for (const auto& [letter, value] : fields.subspan(1)) {
      if (letter == 'C')
        tools_.define(number, unit() * gerber::decimal(value));
      else if (!gerber::contains("FSBHZ", std::string_view(&letter, 1)))  // feeds, speed, life and depth
        refuse();
    }
    if (!in_header_ || fields.size() == 1) tool_ = number;
  }

  void motion_command(std::span<const Field> fields) {
    Move move;
    bool is_slot = false;
    for (const auto& [letter, number] : fields) {
      if (letter == 'G' && code_number(number) == 85) {
        position_ = target_of(move);
        move = {};
        is_slot = true;
      } else if (letter == 'G' && code_number(number) == 93) {
        return require_zero_origin(fields.subspan(1));
      } else if (letter == 'G') {
        move.has_g_code = true;
        g_code(code_number(number));
      } else if (letter == 'M') {
        m_code(code_number(number));
      } else if (letter != 'F') {  // the feed rate
        read_coordinate(letter, number, move);
      }
    }
    if (is_slot) return cut_to(target_of(move));
    if (move.repeats) return repeat(move, *move.repeats);
    if (move.is_given) go(move);
  }

  void read_coordinate(char letter, std::string_view number, Move& move) const {
    move.is_given = true;
    if (letter == 'X' || letter == 'Y')
      move.target[letter - 'X'] = length(number);
    else if (letter == 'I' || letter == 'J')
      move.centre_offset[letter - 'I'] = length(number);
    else if (letter == 'A')
      move.radius = length(number);
    else if (letter == 'R')
      move.repeats = gerber::whole_number(gerber::decimal(number), 0, most_repeats, "the number of repeats");
    else
      refuse();
  }

  void require_zero_origin(std::span<const Field> fields) const {
    for (const Field& field : fields)
      if (gerber::decimal(field.number) != 0) refuse();
  }

  void g_code(int code) {
    switch (code) {
      case 0:
        mode_ = Mode::move;
        break;
      case 1:
        mode_ = Mode::line;
        break;
      case 2:
        mode_ = Mode::clockwise;
        break;
      case 3:
        mode_ = Mode::anticlockwise;
        break;
      case 5:
      case 81:
        mode_ = Mode::drill;
        break;
      case 40:
        break;  // no compensation for the cutter's radius
      case 90:
        is_incremental_ = false;
        break;
      case 91:
        is_incremental_ = true;
        break;
      default:
        refuse();
    }
  }

  void m_code(int code) {
    switch (code) {
      case 0:
        stop();
        break;
      case 15:
        plunge();
        break;
      case 16:
      case 17:
        lift();
        break;
      case 30:
        has_ended_ = true;
        break;
      case 48:
        in_header_ = true;
        break;
      case 71:
        unit_ = gerber::millimetre;
        break;
      case 72:
        unit_ = gerber::inch;
        break;
      case 95:
        in_header_ = false;
        break;
      default:
        refuse();
    }
  }

  /// M00 stops the machine for the next tool of a list, or else ends the program.
  void stop() {
    if (tools_.is_sequential() && tool_ < most_holes)
      tool_ = std::max(tool_, 1) + 1;
    else
      has_ended_ = true;
  }

  void plunge() {
    is_down_ = true;
    holes_before_plunge_ = holes_.size();
  }

  void lift() {
    if (is_down_ && holes_.size() == holes_before_plunge_) cut_to(position_);
    is_down_ = false;
  }

  Vec2 target_of(const Move& move) const {
    Vec2 target = position_;
    for (const int axis : {0, 1})
      if (const std::optional<double>& value = move.target[axis])
        target[axis] = is_incremental_ ? target[axis] + *value : *value;
    return target;
  }

  void repeat(const Move& move, int count) {
    const Vec2 step(move.target[0].value_or(0), move.target[1].value_or(0));
    for (int k = 0; k < count; ++k) drill_at(position_ + step);
  }

  /// In routing mode, bare coordinates only move the tool. If no cut follows, they were meant as a hole.
  void require_no_unused_position() const {
    if (has_unused_position_)
      bad_input("the last position is neither drilled nor routed. A G05 seems to be missing before it.");
  }

  void go(const Move& move) {
    const Vec2 target = target_of(move);
    if (mode_ == Mode::drill) return drill_at(target);
    if (mode_ == Mode::move || !(is_down_ || is_always_down_)) {
      require_no_unused_position();
      has_unused_position_ = !move.has_g_code;
      position_ = target;
      return;
    }
    if (mode_ == Mode::line) return cut_to(target);
    const bool clockwise = mode_ == Mode::clockwise;
    const gerber::Arc arc =
        move.radius ? arc_of_radius(*move.radius, position_, target, clockwise)
                    : gerber::arc_around(position_ + move.centre_offset, position_, target, clockwise);
    const std::vector<Vec2> points = gerber::points_of(arc);
    for (std::size_t k = 1; k < points.size(); ++k) cut_to(points[k]);
  }

  void drill_at(const Vec2& point) {
    require_no_unused_position();
    position_ = point;
    cut_to(point);
  }

  void cut_to(const Vec2& point) {
    has_unused_position_ = false;
    if (tool_ == 0 && tools_.is_sequential()) tool_ = 1;
    if (tool_ == 0) bad_input("a hole comes before any tool is selected.");
    if (holes_.size() >= most_holes) bad_input("the file has more than {} holes.", most_holes);
    const Tool& tool = tools_.tool(tool_);
    for (const Vec2& end : {position_, point})
      if (!end.allFinite() || end.cwiseAbs().maxCoeff() + tool.diameter > largest_coordinate)
        bad_input("a hole lies more than {} m from the origin. Check the file's units.", largest_coordinate);
    holes_.push_back({position_, point, tool.diameter, tool.plated});
    position_ = point;
  }

  ToolTable tools_;
  std::optional<double> unit_;
  gerber::DigitFormat format_;
  std::vector<Hole> holes_;
  std::string_view command_;
  std::size_t line_number_ = 0;
  std::size_t holes_before_plunge_ = 0;
  Vec2 position_ = Vec2::Zero();
  Mode mode_ = Mode::drill;
  int tool_ = 0;
  bool in_header_ = false;
  bool is_incremental_ = false;
  bool is_down_ = false;
  bool is_always_down_ = false;
  bool has_unused_position_ = false;
  bool has_ended_ = false;
};

}  // namespace

Drilling run_drill_program(std::string_view text, const std::string& origin, std::optional<double> unit,
                           const gerber::DigitFormat& format) {
  DrillMachine machine(origin, unit, format);
  try {
    return machine.run(text);
  } catch (const InputError& error) {
    bad_input("{}, line {}: {}", origin, std::max<std::size_t>(machine.line_number(), 1), error.what());
  }
}

}  // namespace barywave::excellon
