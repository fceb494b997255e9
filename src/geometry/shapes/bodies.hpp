// The solids, sheets and lines of an automatically meshed model, and the rules for where they overlap: a
// later solid replaces an earlier one, and a shape with `subtract_from` cuts a hole in the earlier ones that
// it names.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <set>
#include <string>

#include "geometry/gmsh/model_queries.hpp"

namespace barywave {

/// One copy of a shape, one solid of a CAD file, one segment of a wire, or the air box. It is an entity of
/// the open GmshSession's OpenCASCADE model.
struct Body {
  std::string name;
  Entity entity;
  bool metal = false;
  std::vector<std::string> subtract_from{};  ///< the names of the bodies in which it cuts a hole
  int shape = -1;         ///< its index among the case's shapes; -1 if it is not one of them
  bool is_layer = false;  ///< whether it belongs to a layer of a layout
  std::optional<std::pair<int, int>> island{};  ///< for a layout's metal: its layer, and its index there
  std::optional<std::string> part{};            ///< for a solid from a file: its `PlacedSolid::label`
  double smooth_angle = 0;  ///< in radians; its flat faces that meet at less stand for one smooth surface

  bool is_solid() const { return entity.first == 3; }
  /// In quotes, for messages.
  std::string label() const;
  /// Whether it only cuts other bodies, and adds no material itself.
  bool is_cutter() const { return !subtract_from.empty(); }
};

/// The area of all of a body's faces.
double area_of(const Body& body);

/// The indices of the bodies that contain one fragment of a volume or a surface.
using BodyIndices = std::set<int>;

/// What `fragment` does with the entities that it has split.
enum class Originals { remove, keep };

/// Splits entities into fragments wherever they meet, by OpenCASCADE's Boolean operation. Returns, for each
/// fragment, the indices in `entities` of those that contain it.
std::map<Entity, BodyIndices> fragment(const std::vector<Entity>& entities,
                                       Originals originals = Originals::remove);

/// The solid whose material fills a volume fragment: the last one that contains it and is not cut away there.
/// Null where there is none.
const Body* owner_of(const std::vector<Body>& bodies, const BodyIndices& containing);

/// Whether a volume fragment holds fields, which it does if its owner is not metal.
bool holds_fields(const std::vector<Body>& bodies, const BodyIndices& containing);

/// The names of the surface groups that a surface fragment belongs to: the sheets that contain it, and the
/// metal solids that it bounds. `sides` are the volume fragments on its two sides.
std::set<std::string> surface_names(const std::vector<Body>& bodies, BodyIndices containing,
                                    const std::array<BodyIndices, 2>& sides);

}  // namespace barywave
