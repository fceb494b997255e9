#include "layout/kicad/s_expression.hpp"

#include <algorithm>
#include <charconv>

#include "core/names.hpp"

namespace barywave::kicad {
namespace {

/// Boards nest about 10 deep, and a file of 100 MB has about 15 million words.
constexpr int deepest_nesting = 64;
constexpr std::size_t most_words = 60'000'000;
/// KiCad stores lengths as 32-bit numbers of nanometres, so a difference of two is less than this.
constexpr double largest_length = 4.3;

bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\n' || c == '\r'; }

class ListParser {
 public:
  explicit ListParser(std::string_view text) : text_(text) {}

  Node whole_text() {
    skip_blanks();
    if (at_end() || text_[position_] != '(')
      throw LineError(line_, "this is not a KiCad board, which starts with \"(kicad_pcb\".");
    Node root = list(1);
    skip_blanks();
    if (!at_end())
      throw LineError(line_, "the board ends before this line, but the file goes on. Check the parentheses.");
    return root;
  }

 private:
  bool at_end() const { return position_ >= text_.size(); }

  void advance() {
    if (text_[position_] == '\n') ++line_;
    ++position_;
  }

  /// A comment is a line that starts with "#".
  void skip_blanks() {
    bool starts_line = position_ == 0;
    while (!at_end()) {
      const char c = text_[position_];
      if (c == '#' && starts_line) {
        position_ = text_.find('\n', position_);
        continue;
      }
      if (!is_blank(c)) return;
      if (c == '\n') starts_line = true;
      advance();
    }
  }

  void skip_string() {
    const int first_line = line_;
    advance();
    while (!at_end() && text_[position_] != '"') {
      if (text_[position_] == '\\' && position_ + 1 < text_.size()) advance();
      advance();
    }
    if (at_end()) throw LineError(first_line, "a quotation mark is not closed. The file may be truncated.");
    advance();
  }

  bool ends_word() const {
    return at_end() || is_blank(text_[position_]) || text_[position_] == '(' || text_[position_] == ')';
  }

  std::string_view word() {
    if (++words_ > most_words) throw LineError(line_, fmt::format("the file has over {} words.", most_words));
    const std::size_t start = position_;
    if (!at_end() && text_[position_] == '"') {
      skip_string();
    } else {
      while (!ends_word()) ++position_;
    }
    return text_.substr(start, position_ - start);
  }

  Node list(int depth) {
    Node node;
    node.line = line_;
    if (depth > deepest_nesting) refuse(node, "lists are nested more than {} deep.", deepest_nesting);
    advance();
    skip_blanks();
    node.name = word();
    for (skip_blanks(); !at_end(); skip_blanks()) {
      if (text_[position_] == ')') {
        advance();
        return node;
      }
      if (text_[position_] == '(') {
        node.children.push_back(list(depth + 1));
        node.children.back().atoms_before = static_cast<int>(node.atoms.size());
      } else {
        node.atoms.push_back(word());
      }
    }
    throw LineError(line_,
                    fmt::format("the file ends inside {}, which starts on line {}. It may be truncated.",
                                excerpt(node.name), node.line));
  }

  std::string_view text_;
  std::size_t position_ = 0;
  std::size_t words_ = 0;
  int line_ = 1;
};

std::string_view atom_of(const Node& node, std::size_t index) {
  if (index >= node.atoms.size()) refuse(node, "{} has too few values.", excerpt(node.name));
  return node.atoms[index];
}

std::string_view without_quotes(std::string_view atom) {
  return atom.starts_with('"') ? atom.substr(1, atom.size() - 2) : atom;
}

char escaped_character(char c) {
  if (c == 'n') return '\n';
  if (c == 'r') return '\r';
  if (c == 't') return '\t';
  return c;
}

}  // namespace

const Node* Node::find(std::string_view key) const {
  const auto found = std::ranges::find(children, key, &Node::name);
  return found == children.end() ? nullptr : &*found;
}

const Node& Node::child(std::string_view key) const {
  const Node* found = find(key);
  if (found == nullptr) refuse(*this, "{} lacks \"{}\".", excerpt(name), key);
  return *found;
}

bool Node::has_word(std::string_view word) const { return std::ranges::find(atoms, word) != atoms.end(); }

bool Node::flag(std::string_view key) const {
  const Node* option = find(key);
  if (option == nullptr) return has_word(key);
  return option->atoms.empty() || option->has_word("yes") || option->has_word("true");
}

std::string Node::text(std::size_t index) const {
  const std::string_view atom = atom_of(*this, index);
  if (atom.size() > longest_text) refuse(*this, "this text has more than {} characters.", longest_text);
  if (!atom.starts_with('"')) return std::string(atom);
  const std::string_view inner = without_quotes(atom);
  std::string result;
  for (std::size_t k = 0; k < inner.size(); ++k) {
    const bool is_escape = inner[k] == '\\' && k + 1 < inner.size();
    result += is_escape ? escaped_character(inner[++k]) : inner[k];
  }
  return result;
}

double Node::number(std::size_t index) const {
  std::string_view atom = without_quotes(atom_of(*this, index));
  if (atom.starts_with('+')) atom.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(atom.data(), atom.data() + atom.size(), value);
  if (error != std::errc() || end != atom.data() + atom.size() || !std::isfinite(value))
    refuse(*this, "{} has {} where a number belongs.", excerpt(name), excerpt(atom));
  return value;
}

double Node::coordinate(std::size_t index) const {
  const double value = number(index) * millimetre;
  if (std::abs(value) > largest_length)
    refuse(*this, "{} has a length of {:g} mm, which is beyond KiCad's range.", excerpt(name), number(index));
  return value;
}

double Node::length(std::size_t index) const {
  const double value = coordinate(index);
  if (value < 0) refuse(*this, "{} must not be negative.", excerpt(name));
  return value;
}

Vec2 Node::point() const {
  const double x = coordinate(0);
  return {x, -coordinate(1)};
}

double Node::angle(std::size_t index) const {
  if (index >= atoms.size() || atoms[index] == "unlocked") return 0;
  const double degrees = number(index);
  return (std::abs(degrees) > 360 ? std::fmod(degrees, 360) : degrees) / 180 * pi;
}

std::string Node::text_or(std::string_view key, std::string_view fallback) const {
  const Node* found = find(key);
  return found == nullptr ? std::string(fallback) : found->text();
}

double Node::number_or(std::string_view key, double fallback) const {
  const Node* found = find(key);
  return found == nullptr ? fallback : found->number();
}

double Node::length_or(std::string_view key, double fallback) const {
  const Node* found = find(key);
  return found == nullptr ? fallback : found->length();
}

std::string excerpt(std::string_view words) {
  constexpr std::size_t longest = 40;
  if (words.size() <= longest) return fmt::format("\"{}\"", one_line(words));
  std::size_t end = longest;
  while (end > 0 && (words[end] & 0xC0) == 0x80) --end;  // Do not cut a character of UTF-8 in two.
  return fmt::format("\"{}...\"", one_line(words.substr(0, end)));
}

Node parse_s_expression(std::string_view text) { return ListParser(text).whole_text(); }

}  // namespace barywave::kicad
