// Checks that every shape that the user drew is in the mesh, with its volume.
#pragma once

#include "geometry/shapes/bodies.hpp"
#include "mesh/elements.hpp"

namespace barywave {

/// A mesher reports each piece into which the bodies have cut each other, and the inventory then compares
/// those with the bodies as drawn and with the finished mesh. Volumes are in the case's units.
class ShapeInventory {
 public:
  /// Make it before the bodies are cut.
  ShapeInventory(const Case& description, std::vector<Body> bodies);

  /// A piece of space that lies in these bodies.
  void add_volume(const Members& members, double volume);
  /// A piece of surface that lies in the bodies `own`, between two pieces of space, and borders the fields.
  void add_surface(const Members& own, const std::array<Members, 2>& sides);

  /// Throws an InputError for a shape that later ones cover or cut away wholly, or that was damaged in
  /// cutting. Returns warnings of metal and sheets that the fields cannot reach.
  std::vector<std::string> check_shapes() const;

  /// Throws an InputError for a region that has lost or gained most of its volume in the mesh, and warns of
  /// one whose volume is off by much.
  std::vector<std::string> check_mesh(const Elements& elements) const;

 private:
  struct Tally {
    double drawn_volume = 0;
    double volume_of_pieces = 0;
    double own_volume = 0;  ///< that no later shape has taken
    bool in_fields = false;
    std::set<std::string> covered_by;
  };

  std::string place_of(const Body& body) const;

  const Case& description_;
  std::vector<Body> bodies_;
  std::vector<Tally> tallies_;
};

}  // namespace barywave
