// Checks that every shape that the user drew is in the mesh, with its volume.
#pragma once

#include "geometry/shapes/bodies.hpp"
#include "mesh/elements.hpp"
#include "model/key_location.hpp"

namespace barywave {

/// The mesher reports each fragment into which the bodies have cut each other. The inventory compares those
/// with the bodies as they were drawn, and with the finished mesh. Volumes are in the model's unit, cubed.
class ShapeInventory {
 public:
  /// Measures the bodies, so it must be made before they are split into fragments.
  ShapeInventory(std::vector<Body> bodies, KeyLocator locate);

  /// Records a volume fragment that lies in the bodies `containing`.
  void add_volume(const BodyIndices& containing, double volume);
  /// Records a surface fragment that borders the fields. `sides` are the volume fragments on its two sides.
  void add_surface(const BodyIndices& containing, const std::array<BodyIndices, 2>& sides);

  /// Records a volume fragment that is left out, since no fields reach it.
  void add_unreached_volume(const BodyIndices& containing, double volume);

  /// Records that this fraction of a body's volume is a thin solid, which is not meshed.
  void set_aside(int body, double fraction);

  /// Throws an InputError for a shape that later ones cover or cut away wholly, or that a Boolean operation
  /// has damaged. Returns warnings about metal and sheets that the fields cannot reach.
  std::vector<std::string> check_shapes() const;

  /// Throws an InputError for a region whose cells have several times too much or too little volume. Returns
  /// warnings about smaller errors in volume.
  std::vector<std::string> check_mesh(const Elements& elements) const;

 private:
  /// What has become of one body, or of all the copies of one shape.
  struct Tally {
    double drawn_volume = 0;
    double fragment_volume = 0;        ///< the sum over its fragments
    double own_volume = 0;             ///< the part that no later shape has taken
    double unreached_volume = 0;       ///< the part of that which is left out
    double uncertain_volume = 0;       ///< by which closing gaps may change it
    bool touches_fields = false;       ///< it holds fields, or borders a volume that does
    std::set<std::string> covered_by;  ///< the names of the later shapes that replace some of it
  };

  /// The start of a message about a body.
  std::string location_of(const Body& body) const;

  KeyLocator locate_;
  std::vector<Body> bodies_;
  std::vector<Tally> tallies_;  ///< one for each body
};

}  // namespace barywave
