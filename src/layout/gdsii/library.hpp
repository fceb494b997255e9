// The cells of a GDSII file and their elements, as the file gives them. Lengths are in metres.
#pragma once

#include <map>

#include "layout/gdsii/records.hpp"

namespace barywave::gdsii {

/// The layer number and the datatype.
using LayerKey = std::pair<int, int>;

/// A boundary, a box or a path.
struct Figure {
  std::size_t offset = 0;  ///< of its first record
  LayerKey layer{};
  std::vector<Vec2> points{};
  bool is_path = false;
  int path_type = 0;
  double width = 0;  ///< negative if it is absolute, which means that magnification does not apply to it
  double begin_extension = 0;
  double end_extension = 0;
};

/// An SREF, or an AREF. The cell is mirrored in the x axis first, then magnified and rotated, and then moved.
struct Reference {
  std::size_t offset = 0;  ///< of its first record
  std::string cell{};
  bool mirrored = false;
  double magnification = 1;
  double degrees = 0;  ///< anticlockwise
  bool absolute_magnification = false;
  bool absolute_angle = false;
  Vec2 position = Vec2::Zero();
  int columns = 1;
  int rows = 1;
  Vec2 column_step = Vec2::Zero();  ///< in the coordinates of the cell that holds the reference
  Vec2 row_step = Vec2::Zero();
};

struct Cell {
  std::vector<Figure> figures;
  std::vector<Reference> references;
};

/// By name.
using Library = std::map<std::string, Cell>;

/// Texts and nodes have no area, and are left out. Throws an InputError with the byte offset.
Library parse_library(std::string_view bytes, const std::string& origin);

}  // namespace barywave::gdsii
