// Cuts the text of a Gerber file into its commands.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace barywave::gerber {

struct Command {
  std::string text;          ///< without line breaks and the closing "*"
  bool is_extended = false;  ///< whether it stands between two "%"
};

class CommandStream {
 public:
  explicit CommandStream(std::string_view text) : rest_(text) {}

  /// Nothing at the end of the text. Throws an InputError if that comes within a command.
  std::optional<Command> next();
  /// The next command before the closing "%", if there is one.
  std::optional<Command> next_in_group();

  /// Where the latest command starts.
  std::size_t line() const { return command_line_; }
  std::string_view rest() const { return rest_; }

 private:
  void skip_separators();

  std::string_view rest_;
  std::size_t line_ = 1;
  std::size_t command_line_ = 1;
  bool in_group_ = false;
};

}  // namespace barywave::gerber
