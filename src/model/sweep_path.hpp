// The centre line of a sweep as lines and arcs, and the checks that a rod can follow it.
#pragma once

#include "barywave/model/case.hpp"
#include "core/vectors.hpp"

namespace barywave {

/// A line or an arc of the centre line. Lengths are in metres.
struct SweepPiece {
  Vec3 start;
  Vec3 direction;              ///< the unit tangent at the start
  double length = 0;           ///< of a line
  double turn = 0;             ///< the angle of an arc, in radians; zero for a line
  Vec3 centre = Vec3::Zero();  ///< of an arc

  /// The rotation along an arc.
  Eigen::AngleAxisd rotation() const { return {turn, (start - centre).cross(direction).normalized()}; }
};

/// The pieces in order. Where two lines follow each other, the corner is mitred. The shape must be valid.
std::vector<SweepPiece> sweep_pieces(const CaseShape& shape);

/// What is wrong with the path of a sweep whose radii are valid, as the end of a message; empty where nothing
/// is.
std::string complaint_about_sweep_path(const CaseShape& shape);

}  // namespace barywave
