// The syntax of KiCad's files: nested lists in parentheses, and the values in them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/errors.hpp"
#include "layout/polygons/polygon.hpp"

namespace barywave::kicad {

inline constexpr double millimetre = 1e-3;
/// Applies to the names and texts that are used. A page of notes has a few thousand characters.
inline constexpr std::size_t longest_text = 10'000;

/// A list such as `(pad "1" smd rect (at 0 0))`. It refers to the file's text, which must outlive it. The
/// functions that return a value throw a LineError if it is missing or out of range.
struct Node {
  std::string_view name;                  ///< the first word
  std::vector<std::string_view> atoms{};  ///< the other words, as written, with their quotation marks
  std::vector<Node> children{};
  int line = 0;
  int atoms_before = 0;  ///< how many of its parent's atoms precede it

  /// The first child of this name, or null.
  const Node* find(std::string_view key) const;
  const Node& child(std::string_view key) const;
  bool has_word(std::string_view word) const;
  /// Whether an option is on. KiCad has written that as `key`, `(key)`, `(key true)` and `(key yes)`.
  bool flag(std::string_view key) const;

  std::string text(std::size_t index = 0) const;
  double number(std::size_t index = 0) const;
  /// In metres.
  double coordinate(std::size_t index = 0) const;
  /// As `coordinate`, but it must not be negative.
  double length(std::size_t index = 0) const;
  /// In metres, with y negated so that it runs upwards.
  Vec2 point() const;
  /// In radians, or zero if it is left out.
  double angle(std::size_t index) const;

  std::string text_or(std::string_view key, std::string_view fallback) const;
  double number_or(std::string_view key, double fallback) const;
  double length_or(std::string_view key, double fallback) const;
};

/// An error at a line. The reader adds the line and the file's name to the message.
struct LineError : InputError {
  LineError(int at_line, const std::string& message) : InputError(message), line(at_line) {}
  int line;
};

template <class... Args>
[[noreturn]] void refuse(const Node& node, fmt::format_string<Args...> format, Args&&... args) {
  throw LineError(node.line, fmt::format(format, std::forward<Args>(args)...));
}

/// Words from the file as a message shows them: on one line, shortened, and in quotation marks.
std::string excerpt(std::string_view words);

/// Parses a text that consists of one list.
Node parse_s_expression(std::string_view text);

}  // namespace barywave::kicad
