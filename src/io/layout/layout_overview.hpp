// What `barywave layout` makes of a layout file: tables, pictures, summary.json and a case to start from.
#pragma once

#include "core/units.hpp"
#include "io/report/html_page.hpp"
#include "layout/layout_file.hpp"

namespace barywave {

struct LayoutOverview {
  std::filesystem::path file;
  LayoutFormat format = LayoutFormat::kicad;
  std::optional<std::string> cell;
  Layout layout;
  LengthUnit unit;  ///< micrometres for a chip, and millimetres for a board
  Box2 extent;      ///< of the metal, the holes and the outline, with y upwards; empty if there are none

  /// A point in metres, with the sign of y that the file's editor shows.
  Vec2 as_shown(const Vec2& point) const { return {point.x(), layout.y_down ? 0 - point.y() : point.y()}; }
  Box2 as_shown(const Box2& box) const { return Box2(as_shown(box.min())).extend(as_shown(box.max())); }
  /// A length as a bare number in `unit`.
  std::string number(double length) const;
};

LayoutOverview read_layout_overview(const std::filesystem::path& file,
                                    const std::optional<std::string>& cell);

struct NetOverview {
  std::string name;
  int pads = 0;
  std::vector<std::string> layers{};  ///< those on which it has copper, from the top down
};

/// In the order of their names.
std::vector<NetOverview> nets_of(const Layout& layout);

/// The name of the picture of `layout.layers[index]`. It contains no text from the layout's file.
std::string layer_picture_name(std::size_t index);

/// One line with the format, the extent and the number of holes.
std::string layout_headline(const LayoutOverview& overview);

struct TitledTable {
  std::string title;
  Rows rows;
};

/// The layers, the stack-up, the nets and the pads. Empty tables are left out.
std::vector<TitledTable> layout_tables(const LayoutOverview& overview);

/// Writes the pictures, report.html, summary.json and the starting case, and returns the path of the case.
/// That is case.toml, or case-2.toml and so on if that name is taken by other contents. Throws an InputError
/// if the folder holds the results of a run.
std::filesystem::path write_layout_files(const LayoutOverview& overview, const std::filesystem::path& folder);

}  // namespace barywave
