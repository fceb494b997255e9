// Conversions to and from OpenCASCADE's types, and the handling of its messages and exceptions.
#pragma once

#include <Standard_Failure.hxx>
#include <TopoDS_Shape.hxx>
#include <functional>
#include <gp_Dir.hxx>
#include <gp_Pnt.hxx>
#include <string>
#include <vector>

#include "core/vectors.hpp"

namespace barywave {

inline gp_Pnt to_point(const Vec3& v) { return {v.x(), v.y(), v.z()}; }
inline gp_Dir to_direction(const Vec3& v) { return {v.x(), v.y(), v.z()}; }
inline Vec3 to_vec(const gp_Pnt& p) { return {p.X(), p.Y(), p.Z()}; }

/// The subshapes of one type, in the shape's order. Those inside a subshape of the type `outside` are left
/// out.
std::vector<TopoDS_Shape> subshapes(const TopoDS_Shape& shape, TopAbs_ShapeEnum type,
                                    TopAbs_ShapeEnum outside = TopAbs_SHAPE);

/// Runs calls to OpenCASCADE, which prints nothing meanwhile. Its exceptions become an InputError with the
/// message made of `what`, its own message and `cure`.
void attempt_occt(const std::string& what, const std::string& cure, const std::function<void()>& calls);

}  // namespace barywave
