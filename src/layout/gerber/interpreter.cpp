#include "layout/gerber/interpreter.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "core/names.hpp"
#include "layout/gerber/command_stream.hpp"
#include "layout/gerber/fields.hpp"
#include "layout/gerber/macros.hpp"
#include "layout/gerber/plotter.hpp"

namespace barywave::gerber {
namespace {

[[noreturn]] void refuse_command(std::string_view command) {
  bad_input("the command {} is not supported, or is damaged.", excerpt(command));
}

std::vector<Field> required_fields(std::string_view text, std::string_view command) {
  std::optional<std::vector<Field>> fields = fields_of(text);
  if (!fields) refuse_command(command);
  return std::move(*fields);
}

/// The deprecated commands that transform the whole image are accepted only where they change nothing.
void require_identity(std::string_view command) {
  const std::string_view code = command.substr(0, 2);
  const std::string_view value = command.substr(2);
  if (command == "IPPOS" || command == "ASAXBY") return;
  if (command == "IPNEG")
    bad_input("a negative image (IPNEG) is not supported. Export the layer with positive polarity.");
  if (code == "IR" && decimal(value) == 0) return;
  if (code == "MI" || code == "OF" || code == "IO" || code == "SF") {
    const double identity = code == "SF" ? 1 : 0;
    const auto is_identity = [&](const Field& field) { return decimal(field.number) == identity; };
    if (std::ranges::all_of(required_fields(value, command), is_identity)) return;
  }
  bad_input(
      "the deprecated command {} is not supported. Export the layer without mirroring, rotation, scaling or "
      "offset.",
      excerpt(command));
}

class Interpreter {
 public:
  Interpreter(std::string_view text, bool keeps_lines) : stream_(text), plotter_(keeps_lines) {}

  std::size_t line() const { return stream_.line(); }

  Plot run() {
    while (!has_ended_) {
      const std::optional<Command> command = stream_.next();
      if (!command) break;
      has_stopped_ = false;
      if (command->is_extended)
        extended_command(command->text);
      else
        word_command(command->text);
    }
    if (!has_ended_ && !has_stopped_)
      bad_input("the file ends without M02, so it is cut off. Export it again.");
    if (contains(stream_.rest(), "D0")) bad_input("the file goes on drawing after M02, which marks its end.");
    return {plotter_.finish(), plotter_.attributes};
  }

 private:
  enum class Interpolation { linear, clockwise, anticlockwise };
  enum class Quadrants { unstated, single, multiple };

  double unit() const {
    if (!unit_)
      bad_input("the file gives a length before it states its unit (MO). Export it as RS-274X or X2.");
    return *unit_;
  }

  void extended_command(std::string_view command) {
    if (command.size() < 2) refuse_command(command);
    const std::string_view code = command.substr(0, 2);
    const std::string_view value = command.substr(2);
    const auto is_among = [&](std::initializer_list<std::string_view> codes) {
      return std::ranges::find(codes, code) != codes.end();
    };
    if (is_among({"IN", "LN", "PF"}) || command == "ICAS") return;  // names, and the character set
    if (is_among({"TF", "TA", "TO", "TD"})) return plotter_.attributes.apply(command);
    if (is_among({"IP", "AS", "IR", "MI", "OF", "IO", "SF"})) return require_identity(command);
    if (is_among({"LP", "LM", "LR", "LS"})) return set_option(command);
    if (command.starts_with("G04")) return comment(command.substr(3));
    if (code == "FS") return set_format(command);
    if (code == "AM") return define_macro(value);
    if (command.starts_with("ADD")) return define_aperture(command.substr(3));
    if (command.starts_with("ABD")) return plotter_.begin_block_aperture(code_number(command.substr(3)));
    if (command == "AB") return plotter_.end_block_aperture();
    if (code == "SR") return step_and_repeat(command);
    if (code == "TJ")
      bad_input("this is a job file in an early draft format, which has no layers or stack-up.");
    if (command != "MOMM" && command != "MOIN") refuse_command(command);
    unit_ = command == "MOMM" ? millimetre : inch;
  }

  void set_option(std::string_view command) {
    ObjectOptions& options = plotter_.options;
    if (command == "LPD" || command == "LPC") {
      options.dark = command == "LPD";
    } else if (command == "LMN" || command == "LMX" || command == "LMY" || command == "LMXY") {
      options.mirror = Vec2(contains(command, "X") ? -1 : 1, contains(command, "Y") ? -1 : 1);
    } else if (command.starts_with("LR")) {
      options.degrees = decimal(command.substr(2));
    } else if (command.starts_with("LS") && decimal(command.substr(2)) > 0) {
      options.scale = decimal(command.substr(2));
    } else {
      refuse_command(command);
    }
  }

  void set_format(std::string_view command) {
    const std::size_t x = command.find('X');
    if (x == std::string_view::npos) refuse_command(command);
    const std::vector<Field> fields = required_fields(command.substr(x), command);
    const std::string_view digits = fields[0].number;
    if (fields.size() < 2 || fields[1].letter != 'Y' || fields[1].number != digits) refuse_command(command);
    if (digits.size() != 2 || !std::ranges::all_of(digits, is_digit)) refuse_command(command);
    const std::string_view modes = command.substr(0, x);
    const OmittedZeros omitted = contains(modes, "T") ? OmittedZeros::trailing : OmittedZeros::leading;
    format_ = {digits[0] - '0', digits[1] - '0', omitted};
    is_incremental_ = contains(modes, "I");
  }

  void define_macro(std::string_view name) {
    std::vector<std::string> statements;
    while (std::optional<Command> statement = stream_.next_in_group())
      statements.push_back(std::move(statement->text));
    macros_[std::string(name)] = std::move(statements);
  }

  /// The definition is like "10R,1.5X0.6".
  void define_aperture(std::string_view definition) {
    const std::vector<std::string_view> parts = split(definition, ',');
    const std::size_t name_start = parts[0].find_first_not_of("0123456789");
    if (parts.size() > 2 || name_start == std::string_view::npos)
      bad_input("the aperture {} is malformed.", excerpt(definition));
    const int number = code_number(parts[0].substr(0, name_start));
    const std::string name(parts[0].substr(name_start));
    std::vector<double> parameters;
    if (parts.size() == 2 && !parts[1].empty())
      for (const std::string_view parameter : split(parts[1], 'X')) parameters.push_back(decimal(parameter));
    if (is_standard_aperture(name))
      return plotter_.define_aperture(number, standard_aperture(name[0], parameters, unit()));
    const auto macro = macros_.find(name);
    if (macro == macros_.end()) bad_input("the aperture macro {} is not defined.", excerpt(name));
    try {
      Polygons shape = macro_shape(macro->second, parameters, unit(), plotter_.budget);
      plotter_.define_aperture(number, aperture_of_shape(std::move(shape)));
    } catch (const InputError& error) {
      bad_input("in the aperture macro {}, {}", excerpt(name), error.what());
    }
  }

  void step_and_repeat(std::string_view command) {
    constexpr int most_repeats = 10'000;
    Eigen::Vector2i counts(1, 1);
    Vec2 step = Vec2::Zero();
    for (const auto& [letter, number] : required_fields(command.substr(2), command)) {
      if (letter == 'X' || letter == 'Y')
        counts[letter - 'X'] = whole_number(decimal(number), 1, most_repeats, "the number of repeats");
      else if (letter == 'I' || letter == 'J')
        step[letter - 'I'] = decimal(number);
      else
        refuse_command(command);
    }
    if (!step.isZero(0)) step *= unit();
    plotter_.step_and_repeat(counts.x(), counts.y(), step);
  }

  void comment(std::string_view text) {
    if (const auto attribute = attribute_in_comment(text)) plotter_.attributes.apply(*attribute);
    // Allegro describes the film in comments.
    const std::vector<std::string_view> parts = split(text, ':');
    if (parts.size() == 2 && parts[0] == "Mode" && parts[1] == "Negative")
      plotter_.attributes.polarity = "negative";
  }

  double length(std::string_view number) const {
    if (!format_)
      bad_input(
          "the file gives a coordinate before it states their format (FS). Export it as RS-274X or X2.");
    return unit() * coordinate(number, *format_);
  }

  void word_command(std::string_view command) {
    if (command.starts_with("G04")) return comment(command.substr(3));
    if (command.starts_with("G4 ")) return comment(command.substr(2));
    Vec2 target = plotter_.position();
    Vec2 centre_offset = Vec2::Zero();
    bool operates = false;
    for (const auto& [letter, number] : required_fields(command, command)) {
      if (letter == 'X' || letter == 'Y') {
        const int axis = letter - 'X';
        target[axis] = length(number) + (is_incremental_ ? target[axis] : 0);
        operates = true;
      } else if (letter == 'I' || letter == 'J') {
        centre_offset[letter - 'I'] = length(number);
        operates = true;
      } else if (letter == 'D') {
        operates = d_code(code_number(number)) || operates;
      } else if (letter == 'G') {
        g_code(code_number(number));
      } else if (letter == 'M') {
        m_code(code_number(number));
      } else if (letter != 'N') {  // N numbers the commands
        refuse_command(command);
      }
    }
    if (operates) operate(target, centre_offset);
  }

  /// Returns whether the code is an operation, and not the number of an aperture.
  bool d_code(int code) {
    const bool is_operation = code >= 1 && code <= 3;
    if (is_operation)
      operation_ = code;
    else
      plotter_.select_aperture(code);
    return is_operation;
  }

  void g_code(int code) {
    switch (code) {
      case 1:
        interpolation_ = Interpolation::linear;
        break;
      case 2:
        interpolation_ = Interpolation::clockwise;
        break;
      case 3:
        interpolation_ = Interpolation::anticlockwise;
        break;
      case 36:
        plotter_.begin_region();
        break;
      case 37:
        plotter_.end_region();
        break;
      case 54:  // announces the selection of an aperture
      case 55:  // announces a flash
        break;
      case 70:
        unit_ = inch;
        break;
      case 71:
        unit_ = millimetre;
        break;
      case 74:
        quadrants_ = Quadrants::single;
        break;
      case 75:
        quadrants_ = Quadrants::multiple;
        break;
      case 90:
        is_incremental_ = false;
        break;
      case 91:
        is_incremental_ = true;
        break;
      default:
        refuse_command(fmt::format("G{:02}", code));
    }
  }

  void m_code(int code) {
    if (code > 2) refuse_command(fmt::format("M{:02}", code));
    has_stopped_ = code == 0;
    has_ended_ = code == 2;
  }

  /// Coordinates without an operation repeat the last one.
  void operate(const Vec2& target, const Vec2& centre_offset) {
    if (operation_ == 2) return plotter_.move_to(target);
    if (operation_ == 3) return plotter_.flash_at(target);
    if (interpolation_ == Interpolation::linear) return plotter_.line_to(target);
    const Vec2 from = plotter_.position();
    const bool clockwise = interpolation_ == Interpolation::clockwise;
    const Arc any_angle = arc_around(from + centre_offset, from, target, clockwise);
    if (quadrants_ == Quadrants::multiple) return plotter_.draw_arc(any_angle);
    const Arc quadrant = single_quadrant_arc(centre_offset, from, target, clockwise);
    if (quadrants_ == Quadrants::single || quadrant.sweep == any_angle.sweep)
      return plotter_.draw_arc(quadrant);
    bad_input("the shape of this arc depends on the quadrant mode, but neither G74 nor G75 comes before it.");
  }

  CommandStream stream_;
  Plotter plotter_;
  std::map<std::string, std::vector<std::string>> macros_;
  std::optional<double> unit_;
  std::optional<DigitFormat> format_;
  bool is_incremental_ = false;
  Interpolation interpolation_ = Interpolation::linear;
  Quadrants quadrants_ = Quadrants::unstated;
  int operation_ = 2;         ///< the latest of D01, D02 and D03
  bool has_stopped_ = false;  ///< whether the latest command was M00, with which old files end
  bool has_ended_ = false;
};

}  // namespace

Plot interpret(std::string_view text, const std::string& origin, bool keeps_lines) {
  Interpreter interpreter(text, keeps_lines);
  try {
    return interpreter.run();
  } catch (const InputError& error) {
    bad_input("{}, line {}: {}", origin, interpreter.line(), error.what());
  }
}

}  // namespace barywave::gerber
