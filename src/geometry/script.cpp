#include "geometry/script.hpp"

#include <algorithm>
#include <fstream>
#include <set>

#include "core/fail.hpp"
#include "core/files.hpp"
#include "core/ids.hpp"
#include "core/names.hpp"
#include "core/text.hpp"

namespace barywave {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t longest_script = 256 << 20;
constexpr int deepest_include = 32, most_files = 10000;

bool in_word(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_'; }

/// A word, a string with its quotes, or a single sign.
struct Token {
  std::string text;
  int line;
  bool spaced;  ///< from the one before

  bool is_string() const { return text[0] == '"' || text[0] == '\''; }
};

std::vector<Token> tokens_of(std::string_view text) {
  std::vector<Token> tokens;
  bool spaced = false;
  for (int line = 1; !text.empty();) {
    const auto through = [&](std::string_view end, std::size_t from) {
      return std::min(text.find(end, from), text.size()) + end.size();
    };
    const bool comment = text.starts_with("//") || text.starts_with("/*");
    std::size_t length = comment                             ? through(text[1] == '/' ? "\n" : "*/", 2)
                         : text[0] == '"' || text[0] == '\'' ? through(text.substr(0, 1), 1)
                                                             : 1;
    while (in_word(text[0]) && length < text.size() && in_word(text[length])) ++length;
    const std::string_view piece = text.substr(0, length);
    const bool blank = comment || std::isspace(static_cast<unsigned char>(text[0])) != 0;
    if (!blank) tokens.push_back({std::string(piece), line, spaced});
    spaced = blank;
    line += static_cast<int>(std::ranges::count(piece, '\n'));
    text.remove_prefix(piece.size());
  }
  return tokens;
}

std::string text_of_tokens(const std::vector<Token>& tokens) {
  std::string text;
  int line = 1;
  for (const Token& token : tokens) {
    text += token.line > line ? std::string(token.line - line, '\n') : token.spaced ? " " : "";
    text += token.text;
    line = token.line + static_cast<int>(std::ranges::count(token.text, '\n'));
  }
  return text + "\n";
}

/// The names in the list that opens at `tokens[at]`: the first word of each of its items.
void collect_names(const std::vector<Token>& tokens, std::size_t at, std::vector<std::string>& names) {
  for (int depth = 0; at + 1 < tokens.size(); ++at) {
    const std::string& token = tokens[at].text;
    if (token == "[" || token == "(" || token == "{") ++depth;
    if (token == "]" || token == ")" || token == "}") --depth;
    if (depth <= 0 || token == ";") return;
    const std::string& next = tokens[at + 1].text;
    const bool starts_item = depth == 1 && (token == "[" || token == "(" || token == ",");
    if (starts_item && in_word(next[0]) && index_of(names, next) == count_of(names)) names.push_back(next);
  }
}

bool prints_to_a_file(const std::vector<Token>& tokens, std::size_t at) {
  for (int depth = 0; ++at < tokens.size() && tokens[at].text != ";";) {
    if (tokens[at].text == "(" || tokens[at].text == "[") ++depth;
    if (tokens[at].text == ")" || tokens[at].text == "]") --depth;
    if (depth <= 0 && tokens[at].text == ">") return true;
  }
  return false;
}

/// Whether the token could run a program or write a file. A command can be spelt by StringToName; and in a
/// branch that it skips, Gmsh finds the branch's end inside strings too.
bool is_a_command(const std::vector<Token>& tokens, std::size_t at) {
  static const std::set<std::string> commands = {"SystemCall",
                                                 "System",
                                                 "NonBlockingSystemCall",
                                                 "OnelabRun",
                                                 "ExternalProcess",
                                                 "Solver",
                                                 "Plugin",
                                                 "Save",
                                                 "Print",
                                                 "CreateDir",
                                                 "SendToServer",
                                                 "StringToName",
                                                 "S2N",
                                                 "MergeWithBoundingBox",
                                                 "Exit"};
  const std::string& word = tokens[at].text;
  const auto holds = [&](const std::string& part) { return word.find(part) != std::string::npos; };
  if (tokens[at].is_string())
    return std::ranges::any_of(std::vector<std::string>{"EndIf", "Else", "EndFor", "Return"}, holds);
  if (std::isdigit(static_cast<unsigned char>(word[0])) != 0)
    return std::ranges::any_of(commands, holds) || holds("Include") || holds("Merge") || holds("Printf");
  if (at > 1 && tokens[at - 2].text == "General") return holds("File") || holds("Editor") || holds("Browser");
  return commands.contains(word) || (word == "Printf" && prints_to_a_file(tokens, at));
}

class Screen {
 public:
  Screen(fs::path scratch, const Leave& leave) : scratch_(std::move(scratch)), leave_(leave) {}

  fs::path script(const fs::path& file, int depth) {
    if (depth > deepest_include)
      bad_input("{}: scripts include each other more than {} deep. Does one include itself?", file.string(),
                deepest_include);
    std::vector<Token> tokens = tokens_of(read_text(file, longest_script));
    for (std::size_t at = 0; at < tokens.size(); ++at) {
      const Token& token = tokens[at];
      const auto refuse = [&](const std::string& reason) {
        if (!leave_.commands)
          bad_input("{}:{}: {}. Remove it; or, if you trust this script, add --allow-commands.",
                    file.string(), token.line, reason);
      };
      if (is_a_command(tokens, at))
        refuse(fmt::format("{:.40} could run a program or write a file", token.text));
      if (token.text == "DefineConstant") collect_names(tokens, at + 1, parameters);
      if (token.text != "Include" && token.text != "Merge" && token.text != "ShapeFromFile") continue;
      const std::size_t name = at + (token.text == "ShapeFromFile" ? 2 : 1);
      if (name >= tokens.size() || !tokens[name].is_string() || tokens[name].text.size() < 3) {
        refuse(fmt::format("{} takes a file whose name is worked out, so it cannot be looked at first",
                           token.text));
        continue;
      }
      std::string relative = tokens[name].text.substr(1, tokens[name].text.size() - 2);
      std::ranges::replace(relative, '\\', '/');
      const fs::path copy = bring(file.parent_path() / relative, token.text == "Include", depth);
      if (copy.empty())
        refuse(fmt::format("Gmsh would run '{}' as a script if it did not know its format", relative));
      tokens[name].text = '"' + copy.string() + '"';
    }
    fs::path copy = new_folder(file) / plain_name(file);
    write_bytes(copy, text_of_tokens(tokens));
    return copy;
  }

  std::vector<std::string> parameters;

 private:
  static std::string plain_name(const fs::path& file) {
    std::string name = file.filename().string();
    std::ranges::replace(name, '"', '_');
    return name;
  }

  fs::path new_folder(const fs::path& file) {
    if (++files_ > most_files)
      bad_input("{}: the script reads over {} files. Read fewer.", file.string(), most_files);
    fs::create_directory(scratch_ / std::to_string(files_));
    return scratch_ / std::to_string(files_);
  }

  fs::path bring(const fs::path& file, bool included, int depth) {
    leave_.check(file);
    const std::string extension = lower_case(file.extension().string());
    if (included || extension == ".geo") return script(file, depth + 1);
    if (extension == ".msh") return screen_mesh(file, new_folder(file));
    if (!std::set<std::string>{".step", ".stp", ".brep", ".iges", ".igs", ".stl"}.contains(extension))
      return {};
    read_bytes(file, 1);
    fs::path link = new_folder(file) / ("shape" + extension);
    fs::create_symlink(fs::absolute(file), link);
    return link;
  }

  fs::path scratch_;
  const Leave& leave_;
  int files_ = 0;
};

}  // namespace

void Leave::check(const fs::path& file) const {
  if (!folder.empty() && !lies_within(file, folder))
    bad_input("{}: this file is outside {}. Copy it there.", file.string(), folder.string());
}

ScreenedScript screen_script(const fs::path& script, const fs::path& scratch, const Leave& leave) {
  Screen screen(scratch, leave);
  const fs::path copy = screen.script(script, 0);
  return {leave.commands ? fs::absolute(script) : copy, std::move(screen.parameters)};
}

fs::path screen_mesh(const fs::path& mesh, const fs::path& scratch) {
  fs::path own = scratch / "mesh.msh";
  const std::string start = read_bytes(mesh, 24);
  if (!decoded(start).starts_with("$MeshFormat"))
    bad_input("{}: this is not a Gmsh mesh, which starts with $MeshFormat. Export it as version 2.2 or 4.1.",
              mesh.string());
  start.starts_with("$MeshFormat") ? fs::create_symlink(fs::absolute(mesh), own)
                                   : write_bytes(own, read_text(mesh, std::size_t{4} << 30));
  std::string end(std::min<std::size_t>(fs::file_size(own), 200), '\0');
  std::ifstream(own, std::ios::binary)
      .seekg(-std::ssize(end), std::ios::end)
      .read(end.data(), std::ssize(end));
  if (const std::size_t last = end.rfind("$End");
      last == std::string::npos || trimmed(end.substr(last)).find('\n') != std::string::npos)
    bad_input("{}: the mesh is cut short: its last line is not a section's end. Copy or export it again.",
              mesh.string());
  return own;
}

}  // namespace barywave
