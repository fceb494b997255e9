#include "geometry/gmsh/script.hpp"

#include <algorithm>
#include <optional>

#include "core/errors.hpp"
#include "core/files.hpp"
#include "core/ids.hpp"
#include "core/names.hpp"
#include "core/text.hpp"

namespace barywave {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t longest_script = 256 << 20;  // bytes
constexpr int deepest_include = 32;

bool is_word_character(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_'; }

/// A word, a string with its quotes, or a single punctuation mark.
struct Token {
  std::string text;
  int line;
  bool follows_space;  ///< white space or a comment separates it from the token before

  bool is_string() const { return text[0] == '"' || text[0] == '\''; }
};

bool starts_with_comment(std::string_view text) { return text.starts_with("//") || text.starts_with("/*"); }

/// The length of the comment, string, word or single character that starts the text. It may exceed the text's
/// length, if a comment or a string is not closed.
std::size_t first_token_length(std::string_view text) {
  const auto up_to_and_including = [&](std::string_view end, std::size_t from) {
    return std::min(text.find(end, from), text.size()) + end.size();
  };
  if (text.starts_with("//")) return up_to_and_including("\n", 2);
  if (text.starts_with("/*")) return up_to_and_including("*/", 2);
  if (text[0] == '"' || text[0] == '\'') return up_to_and_including(text.substr(0, 1), 1);
  if (!is_word_character(text[0])) return 1;
  std::size_t length = 1;
  while (length < text.size() && is_word_character(text[length])) ++length;
  return length;
}

std::vector<Token> tokens_of(std::string_view text) {
  std::vector<Token> tokens;
  bool follows_space = false;
  int line = 1;
  while (!text.empty()) {
    const std::string_view piece = text.substr(0, first_token_length(text));
    const bool blank = starts_with_comment(text) || std::isspace(static_cast<unsigned char>(text[0])) != 0;
    if (!blank) tokens.push_back({std::string(piece), line, follows_space});
    follows_space = blank;
    line += static_cast<int>(std::ranges::count(piece, '\n'));
    text.remove_prefix(piece.size());
  }
  return tokens;
}

/// Joins the tokens again, each on its original line.
std::string text_of_tokens(const std::vector<Token>& tokens) {
  std::string text;
  int line = 1;
  for (const Token& token : tokens) {
    if (token.line > line) {
      text.append(token.line - line, '\n');
    } else if (token.follows_space) {
      text += ' ';
    }
    text += token.text;
    line = token.line + static_cast<int>(std::ranges::count(token.text, '\n'));
  }
  return text + "\n";
}

/// Adds the first word of each item of the list that opens at `tokens[at]` to `names`, unless it is there.
void collect_names(const std::vector<Token>& tokens, std::size_t at, std::vector<std::string>& names) {
  for (int depth = 0; at + 1 < tokens.size(); ++at) {
    const std::string& token = tokens[at].text;
    if (token == "[" || token == "(" || token == "{") ++depth;
    if (token == "]" || token == ")" || token == "}") --depth;
    if (depth <= 0 || token == ";") return;
    const std::string& next = tokens[at + 1].text;
    const bool starts_item = depth == 1 && (token == "[" || token == "(" || token == ",");
    if (starts_item && is_word_character(next[0]) && index_of(names, next) == count_of(names))
      names.push_back(next);
  }
}

/// If `tokens[at]` is a command that reads a file, the index of the string that names the file. Nothing for
/// other tokens, or where the script computes the name.
std::optional<std::size_t> file_name_token(const std::vector<Token>& tokens, std::size_t at) {
  const std::string& word = tokens[at].text;
  if (word != "Include" && word != "Merge" && word != "ShapeFromFile") return std::nullopt;
  const std::size_t name = at + (word == "ShapeFromFile" ? 2 : 1);
  if (name >= tokens.size() || !tokens[name].is_string() || tokens[name].text.size() < 3) return std::nullopt;
  return name;
}

fs::path unquoted(const Token& string) { return string.text.substr(1, string.text.size() - 2); }

bool is_cad_extension(const std::string& extension) {
  return std::set<std::string>{".step", ".stp", ".brep", ".iges", ".igs", ".stl"}.contains(extension);
}

/// Whether `tokens[at]` is the command Exit or Abort, and not a variable of that name.
bool is_exit(const std::vector<Token>& tokens, std::size_t at) {
  const bool ends_script = tokens[at].text == "Exit" || tokens[at].text == "Abort";
  if (!ends_script || at + 1 == tokens.size() || tokens[at + 1].text != ";") return false;
  if (at == 0) return true;
  const char before = tokens[at - 1].text.back();
  return is_word_character(before) || before == ';' || before == ')' || before == '}';
}

/// Exit would end Gmsh before we have the mesh. It can be removed where the script is certain to end
/// anyway: outside all blocks, or with only EndIf after it.
void remove_final_exit(std::vector<Token>& tokens) {
  const std::set<std::string> openers = {"If", "For", "Macro", "Function"};
  const std::set<std::string> closers = {"EndIf", "EndFor", "Return"};
  int depth = 0;
  for (std::size_t at = 0; at < tokens.size(); ++at) {
    if (openers.contains(tokens[at].text)) ++depth;
    if (closers.contains(tokens[at].text)) --depth;
    if (!is_exit(tokens, at)) continue;
    const auto command = tokens.begin() + static_cast<std::ptrdiff_t>(at);
    const auto rest = command + 2;
    const bool is_last =
        std::all_of(rest, tokens.end(), [](const Token& token) { return token.text == "EndIf"; });
    if (depth > 0 && !is_last) continue;
    tokens.erase(command, is_last ? rest : tokens.end());
    return;
  }
}

}  // namespace

void ScriptPermissions::check(const fs::path& file) const {
  if (!folder.empty() && !lies_within(file, folder))
    bad_input("{}: this file is outside {}. Copy it there.", file.string(), folder.string());
}

void ScriptSurvey::add(const fs::path& script, const ScriptPermissions& permissions, int depth) {
  if (depth > deepest_include)
    bad_input("{}: scripts include each other more than {} deep. Does one include itself?", script.string(),
              deepest_include);
  const std::vector<Token> tokens = tokens_of(read_text(script, longest_script));
  const fs::path canonical = fs::canonical(script);
  if (scripts.contains(canonical)) return;
  for (std::size_t at = 0; at < tokens.size(); ++at) {
    const std::string& word = tokens[at].text;
    if (word == "DefineConstant") collect_names(tokens, at + 1, parameters);
    if (word == "System" || word.ends_with("SystemCall") || word == "OnelabRun") calls_shell = true;
    const std::optional<std::size_t> name = file_name_token(tokens, at);
    if (!name) continue;
    const fs::path file = file_named(script.parent_path() / unquoted(tokens[*name]));
    permissions.check(file);
    // A missing file is an error only if the script comes to read it.
    std::error_code error;
    const bool is_script = word == "Include" || lower_case(file.extension().string()) == ".geo";
    if (is_script && fs::exists(file, error)) add(file, permissions, depth + 1);
  }
  scripts.insert(canonical);
}

std::string adapted_script(const fs::path& script, bool is_included) {
  std::vector<Token> tokens = tokens_of(read_text(script, longest_script));
  if (!is_included) remove_final_exit(tokens);
  for (std::size_t at = 0; at < tokens.size(); ++at) {
    const std::optional<std::size_t> name = file_name_token(tokens, at);
    if (!name) continue;
    const std::string extension = unquoted(tokens[*name]).extension().string();
    const std::string lower = lower_case(extension);
    std::string& quoted = tokens[*name].text;
    if (extension != lower && is_cad_extension(lower)) quoted.insert(quoted.size() - 1, lower);
  }
  return text_of_tokens(tokens);
}

fs::path file_named(const fs::path& name) {
  // Only the part that does not exist was written in the script. A real folder may have a backslash.
  std::error_code error;
  fs::path file;
  for (const fs::path& part : name) {
    std::string text = part.string();
    if (!fs::exists(file / part, error)) std::ranges::replace(text, '\\', '/');
    file /= text;
  }
  const std::string extension = file.extension().string();
  const bool extended =
      is_cad_extension(extension) && lower_case(file.stem().extension().string()) == extension;
  if (extended && !fs::exists(file, error)) file.replace_extension();
  return file;
}

}  // namespace barywave
