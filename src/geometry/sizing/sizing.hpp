#pragma once

#include <functional>
#include "core/vectors.hpp"
#include "geometry/shapes/bodies.hpp"

/// How large the cells of shapes may be, in the case's units.
namespace barywave {

/// mesh.size; or else a twelfth of the shortest wavelength, and a quarter of the model.
double largest_cell(const Case& description);

/// A curve of the open model as points along it: its two ends where it is straight.
std::vector<Vec3> points_along(int curve);

/// Of the whole open model, with Gmsh's margin.
Box model_box();

/// The curves that bound an entity.
std::vector<int> curves_of(const Entity& entity);

/// Tells the open model's mesher to keep cells small along the `features`, curves with a size that they must
/// not exceed, by the gap to the nearest other curve, and wherever the model curves. Returns the size at each
/// feature.
/// Cells are small at the case's wires too. For a model that was flattened, `rise` gives the height between
/// two curves; infinity where one is a mere seam.
std::map<int, double> size_cells(const Case& description, std::map<int, double> features, double largest,
                                 const std::function<double(int, int)>& rise = {});

}  // namespace barywave
