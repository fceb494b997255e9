// A KiCad board while it is read: its layers and nets, and the shapes that its items have drawn so far.
#pragma once

#include <map>

#include "layout/kicad/s_expression.hpp"
#include "layout/layout.hpp"

namespace barywave::kicad {

inline constexpr const char* front_mask = "F.Mask";
inline constexpr const char* back_mask = "B.Mask";
inline constexpr const char* edge_cuts = "Edge.Cuts";

/// What the items of a footprint inherit from it. Items outside footprints use the defaults.
struct Footprint {
  Eigen::Affine2d placement = Eigen::Affine2d::Identity();
  std::string reference{};
  std::string value{};
  std::optional<double> mask_margin{};
};

class Board {
 public:
  /// Reads the version and the tables of layers and nets.
  explicit Board(const Node& root);

  int version() const { return version_; }
  /// KiCad's standard names of the copper layers, from the top down.
  const std::vector<std::string>& copper_layers() const { return copper_layers_; }
  bool is_copper(const std::string& layer) const;
  /// The copper layers and masks that an item is on, and Edge.Cuts, under their standard names.
  std::vector<std::string> layers_of(const Node& item) const;
  /// Empty if the item has no net.
  std::string net_of(const Node& item) const;
  /// The item's own expansion of the opening in the solder mask, if it has one.
  std::optional<double> mask_margin_of(const Node& item) const;
  /// The expansion for items that have none of their own.
  double default_mask_margin() const { return default_mask_margin_; }

  /// Adds copper or an opening in a mask. The polygons may overlap. `item` locates an error.
  void draw(const Node& item, const std::string& layer, const std::string& net, const Polygons& polygons);
  /// Counts corners against the limit for a board.
  void count_corners(const Node& item, std::size_t corners);
  /// Records a point in a net's copper. Both functions ignore an empty net and layers other than copper.
  void mark_net(const std::string& layer, const std::string& net, const Vec2& point);
  void mark_net(const std::string& layer, const std::string& net, const Polygon& polygon);
  const Polygons& shapes_of(const std::string& layer, const std::string& net) { return shapes_[layer][net]; }
  /// Removes all shapes of a layer and returns their union.
  Polygons take_united(const std::string& layer);

  /// Both ignore a message that was given before.
  void note(const std::string& message);
  void warn(const std::string& message);
  /// Throws if the item is on copper, and warns if it is on a mask or on Edge.Cuts.
  void report_unsupported(const Node& item, const std::string& what, std::string_view cure);

  Layout& layout() { return layout_; }

 private:
  void read_layer_table(const Node& table);
  std::vector<std::string> layers_named(const std::string& name) const;

  int version_ = 0;
  std::vector<std::string> copper_layers_;
  std::map<std::string, std::string> standard_names_;  ///< by the file's name of a copper layer
  std::map<std::string, std::string> net_names_;       ///< by number
  double default_mask_margin_ = 0;
  std::map<std::string, std::map<std::string, Polygons>> shapes_;  ///< by layer and net
  std::size_t corners_ = 0;
  Layout layout_;
};

/// A point well inside a polygon.
Vec2 inner_point(const Polygon& polygon);

Polygons placed(Polygons polygons, const Eigen::Affine2d& placement);

/// The polygons with a margin added on all sides. They may overlap, and the margin may be negative.
Polygons expanded(const Polygons& polygons, double margin);

}  // namespace barywave::kicad
