#pragma once

#include <variant>

#include "barywave/model/case.hpp"

namespace barywave {

/// One key of a shape. The reader and the writer both go by these.
struct ShapeKey {
  std::string name;
  std::variant<double CaseShape::*, Triple CaseShape::*, std::vector<Triple> CaseShape::*> member;
  bool is_length = true;
  bool required = true;
};

std::vector<ShapeKey> keys_of(ShapeType type);

/// What is wrong with a shape's dimensions; empty where nothing is.
std::string complaint_about_dimensions(const CaseShape& shape);

/// The sides of a box, as they follow its name: ".xmin" to ".zmax".
const std::vector<std::string>& side_names();

/// Whether a surface is "outside", or one of its sides: the air that is added around shapes.
bool is_outside_name(const GroupName& name);

/// The case, with each metal sheet among its shapes that no boundary lists made a perfect conductor.
Case with_metal_sheets(Case description);

}  // namespace barywave
