#include "layout/gerber/command_stream.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "core/names.hpp"
#include "layout/gerber/fields.hpp"

namespace barywave::gerber {

void CommandStream::skip_separators() {
  while (!rest_.empty() && contains(" \t\r\n*", rest_.substr(0, 1))) {
    if (rest_.front() == '\n') ++line_;
    rest_.remove_prefix(1);
  }
}

std::optional<Command> CommandStream::next() {
  skip_separators();
  while (rest_.starts_with('%')) {
    in_group_ = !in_group_;
    rest_.remove_prefix(1);
    skip_separators();
  }
  if (rest_.empty()) return std::nullopt;
  command_line_ = line_;
  const std::size_t end = rest_.find('*');
  if (end == std::string_view::npos)
    bad_input("the command {} has no closing \"*\". The file is cut off, or is not a Gerber file.",
              excerpt(rest_));
  Command command{std::string(trimmed(rest_.substr(0, end))), in_group_};
  line_ += static_cast<std::size_t>(std::ranges::count(rest_.substr(0, end), '\n'));
  std::erase_if(command.text, [](char c) { return c == '\n' || c == '\r'; });
  rest_.remove_prefix(end + 1);
  return command;
}

std::optional<Command> CommandStream::next_in_group() {
  skip_separators();
  if (rest_.starts_with('%')) return std::nullopt;
  return next();
}

}  // namespace barywave::gerber
