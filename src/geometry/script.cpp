#include "geometry/script.hpp"

#include <cctype>
#include <set>

#include "core/files.hpp"
#include "core/ids.hpp"

namespace barywave {
namespace {

bool in_word(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_'; }

/// Words, strings with their opening quote, and single signs; no comments.
std::vector<std::string> tokens_of(std::string_view text) {
  std::vector<std::string> tokens;
  const auto skip_past = [&](std::string_view end, std::size_t from) {
    const std::size_t at = text.find(end, from);
    text.remove_prefix(at == std::string_view::npos ? text.size() : at + end.size());
  };
  while (!text.empty()) {
    if (text.starts_with("//")) {
      skip_past("\n", 2);
    } else if (text.starts_with("/*")) {
      skip_past("*/", 2);
    } else if (const char quote = text[0]; quote == '"' || quote == '\'') {
      tokens.emplace_back(text.substr(0, text.find(quote, 1)));
      skip_past({&quote, 1}, 1);
    } else {
      std::size_t length = 1;
      while (in_word(text[0]) && length < text.size() && in_word(text[length])) ++length;
      if (std::isspace(static_cast<unsigned char>(text[0])) == 0) tokens.emplace_back(text.substr(0, length));
      text.remove_prefix(length);
    }
  }
  return tokens;
}

/// The names in the list that opens at `tokens[at]`: the first word of each of its items.
void collect_names(const std::vector<std::string>& tokens, std::size_t at, std::vector<std::string>& names) {
  for (int depth = 0; at + 1 < tokens.size(); ++at) {
    const std::string& token = tokens[at];
    if (token == "[" || token == "(" || token == "{") ++depth;
    if (token == "]" || token == ")" || token == "}") --depth;
    if (depth <= 0) return;
    const std::string& next = tokens[at + 1];
    const bool starts_item = depth == 1 && (token == "[" || token == "(" || token == ",");
    if (starts_item && in_word(next[0]) && index_of(names, next) == count_of(names)) names.push_back(next);
  }
}

void scan(const std::filesystem::path& script, std::set<std::filesystem::path>& seen,
          std::vector<std::string>& names) {
  if (!seen.insert(std::filesystem::weakly_canonical(script)).second) return;
  const std::vector<std::string> tokens = tokens_of(read_bytes(script, 1 << 30));
  for (std::size_t at = 0; at + 1 < tokens.size(); ++at) {
    if (tokens[at] == "DefineConstant") collect_names(tokens, at + 1, names);
    if (tokens[at] == "Include" && tokens[at + 1][0] == '"')
      scan(script.parent_path() / tokens[at + 1].substr(1), seen, names);
  }
}

}  // namespace

std::vector<std::string> script_parameters(const std::filesystem::path& script) {
  std::set<std::filesystem::path> seen;
  std::vector<std::string> names;
  scan(script, seen, names);
  return names;
}

}  // namespace barywave
