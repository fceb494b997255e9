// Reads the solids of STEP, BREP and STL files, and places them in the open GmshSession's OpenCASCADE model.
#pragma once

#include <memory>

#include "barywave/model/case.hpp"
#include "core/units.hpp"
#include "geometry/gmsh/model_queries.hpp"
#include "model/key_location.hpp"

namespace barywave {

/// One solid of a file, in its place in the model.
struct PlacedSolid {
  Entity entity;
  std::string label;  ///< its name in the file, or else its number; empty for a file's only solid
  /// Whether its curved surfaces are many flat faces. Those that meet at less than the shape's `sharp_angle`
  /// then stand for one smooth surface.
  bool is_faceted = false;
};

/// Each file is read once, however often its solids are placed, and even if Gmsh's model has been cleared.
class PartLibrary {
 public:
  /// `unit` is the case's, and the model's. `cells_in_circle` is for remeshing free-form STL surfaces.
  PartLibrary(const LengthUnit& unit, int cells_in_circle, KeyLocator locate);
  PartLibrary(const PartLibrary&) = delete;
  PartLibrary& operator=(const PartLibrary&) = delete;
  ~PartLibrary();

  /// Adds the solids that the shape with this index chooses, moved by `placement`, which is in the model's
  /// unit, and then cropped. The caller synchronises the model. Throws an InputError for a bad file or name.
  std::vector<PlacedSolid> place(const CaseShape& shape, int index, const Eigen::Isometry3d& placement);

  /// For `barywave check`: each solid of each file that has been read, with its volume and its bounding box.
  std::vector<std::string> listing() const;
  /// What was recovered, repaired or left out in reading the files.
  std::vector<std::string> notes() const;
  std::vector<std::string> warnings() const;

 private:
  struct Files;
  std::unique_ptr<Files> files_;
};

}  // namespace barywave
