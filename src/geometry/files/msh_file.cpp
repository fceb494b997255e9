#include "geometry/files/msh_file.hpp"

#include <sstream>

#include "core/errors.hpp"
#include "core/files.hpp"
#include "core/text.hpp"

namespace barywave {
namespace {

constexpr std::string_view format_section = "$MeshFormat";
constexpr std::string_view comments_section = "$Comments";
constexpr std::string_view comments_end = "$EndComments";
constexpr std::string_view white_space = " \t\r\n";

/// Skips the blank lines and comments before the first section.
std::string_view from_first_section(std::string_view text) {
  while (true) {
    text.remove_prefix(std::min(text.find_first_not_of(white_space), text.size()));
    if (!text.starts_with(comments_section)) return text;
    const std::size_t end = text.find(comments_end);
    if (end == std::string_view::npos) return text;
    text.remove_prefix(end + comments_end.size());
  }
}

/// The format section holds the version, and then 1 for a binary file.
bool is_binary_mesh(std::string_view mesh) {
  constexpr std::size_t header_length = 64;
  std::istringstream header{std::string(mesh.substr(0, header_length))};
  std::string section, version, file_type;
  header >> section >> version >> file_type;
  return section == format_section && file_type == "1";
}

/// Removes the $Comments sections. Gmsh would mistake a line in them that starts with a dollar sign for a
/// section.
std::string without_comments(std::string_view text) {
  std::string kept;
  bool in_comments = false;
  while (!text.empty()) {
    const std::size_t line_end = std::min(text.find('\n'), text.size() - 1);
    const std::string_view line = text.substr(0, line_end + 1);
    text.remove_prefix(line.size());
    if (line.starts_with(comments_section)) in_comments = true;
    if (!in_comments) kept += line;
    if (line.starts_with(comments_end)) in_comments = false;
  }
  return kept;
}

void check_whole_mesh(const std::filesystem::path& file, std::string_view mesh) {
  if (!mesh.starts_with(format_section))
    bad_input("{}: this is not a Gmsh mesh, which starts with $MeshFormat. Export it as version 2.2 or 4.1.",
              file.string());
  mesh = mesh.substr(0, mesh.find_last_not_of(white_space) + 1);
  const std::string_view last_line = mesh.substr(mesh.rfind('\n') + 1);
  if (last_line.find("$End") == std::string_view::npos)
    bad_input("{}: the mesh is cut short: its last line is not a section's end. Copy or export it again.",
              file.string());
}

}  // namespace

void prepare_msh(const std::filesystem::path& mesh, const std::filesystem::path& prepared) {
  const std::string bytes = read_bytes(mesh, std::numeric_limits<std::size_t>::max());
  std::string_view content = from_first_section(bytes);
  const bool is_plain_text = content.starts_with(format_section) &&
                             content.find('\r') == std::string_view::npos &&
                             content.find(comments_section) == std::string_view::npos;
  std::string cleaned;
  if (!is_plain_text && !is_binary_mesh(content)) {
    cleaned = without_comments(from_first_section(decoded(bytes)));
    content = cleaned;
  }
  check_whole_mesh(mesh, content);
  const bool is_unchanged = content.data() == bytes.data();
  if (is_unchanged) {
    std::filesystem::create_symlink(std::filesystem::absolute(mesh), prepared);
  } else {
    write_bytes(prepared, content);
  }
}

}  // namespace barywave
