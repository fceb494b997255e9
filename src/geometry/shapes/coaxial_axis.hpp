// Recognises a coaxial line among a case's shapes, so that it can be meshed on a polar grid whichever way it
// points.
#pragma once

#include <Eigen/Geometry>
#include <optional>

#include "barywave/model/case.hpp"
#include "core/vectors.hpp"

namespace barywave {

/// If all shapes are cylinders and tubes about one axis, along which there are no fields, returns the motion
/// that takes that axis to the z axis. Its translation is in metres.
std::optional<Eigen::Isometry3d> motion_onto_z_axis(const std::vector<CaseShape>& shapes);

/// Such shapes after that motion.
std::vector<CaseShape> moved_onto_z_axis(std::vector<CaseShape> shapes, const Eigen::Isometry3d& motion);

}  // namespace barywave
