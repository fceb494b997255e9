// The tools of a drill file, and what its comments and its name say about plating and depth.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>

namespace barywave::excellon {

struct Tool {
  double diameter = 0;
  bool plated = true;
};

/// Of a file whose holes are blind or buried.
struct LayerSpan {
  int first = 0;  ///< metal layers count from 1 at the top; both are 0 if the file gives no numbers
  int last = 0;
};

class ToolTable {
 public:
  /// A name such as "board-NPTH.drl" makes the holes unplated, unless the file itself says otherwise.
  explicit ToolTable(const std::string& file_name);

  /// `comment` is the text after the ";".
  void read_comment(std::string_view comment);
  void define(int number, double diameter);
  /// Throws an InputError if the tool has no diameter.
  const Tool& tool(int number) const;

  /// Whether the tools are listed without numbers, and are used in turn, as in some of Allegro's files.
  bool is_sequential() const { return is_sequential_; }
  const std::optional<LayerSpan>& span() const { return span_; }

 private:
  void read_attribute(std::string_view attribute);
  void read_allegro_tool(std::string_view comment);

  std::map<int, Tool> tools_;
  bool plated_;  ///< for the tools that follow
  bool is_sequential_ = false;
  std::optional<LayerSpan> span_;
};

}  // namespace barywave::excellon
