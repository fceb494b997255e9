// The transverse electric field of a waveguide mode, sampled on the faces of its port. The samples choose
// the mode's polarisation and its sign.
#pragma once

#include "physics/space/submesh.hpp"

namespace barywave {

/// The field at the centre of one face of a port.
struct FieldSample {
  Vec3 position;  ///< from the port's centroid, in units of the square root of its area
  Vec3 field;
  double weight;  ///< this face's share of the port's area
};

using ModeField = std::vector<FieldSample>;

/// One sample for each face of a port, from the voltages along the port's edges.
ModeField sample_mode_field(const Submesh& port_faces, const Vector& voltages);

/// The mean of the field over the port's area.
Vec3 mean_field(const ModeField& field);

/// The root mean square of the whole field, or of its component along a unit vector.
double rms_field(const ModeField& field);
double rms_field(const ModeField& field, const Vec3& direction);

/// The mean of the component along a unit vector, with more weight on the side of the port where the
/// coordinates are larger. It gives a sign to modes such as TE20, whose plain mean is zero.
double tilted_mean(const ModeField& field, const Vec3& direction);

/// How alike two fields are once the first has been rotated: 1 for equal ones, -1 for opposite ones, and near
/// 0 for different modes or crossed polarisations.
double correlation(const ModeField& first, const Mat3& rotation, const ModeField& second);

}  // namespace barywave
