#include "physics/ports/port_signs.hpp"

#include "physics/ports/port_kinds.hpp"

namespace barywave {
namespace {

/// Below this correlation two ports have different modes or crossed polarisations, and no common sign.
constexpr double least_correlation = 0.3;

/// The rotation of a bend that leads from one port to the other. Parallel ports have none.
Mat3 bend_between(const PortMode& from, const PortMode& to) {
  constexpr double parallel_tolerance = 1e-3;
  const Vec3 axis = from.inward.cross(-to.inward);
  if (axis.norm() < parallel_tolerance) return Mat3::Identity();
  const double angle = std::atan2(axis.norm(), from.inward.dot(-to.inward));
  return Eigen::AngleAxisd(angle, axis.normalized()).toRotationMatrix();
}

void reverse(PortMode& mode) {
  for (StencilTerm& term : mode.stencil.terms) term.weight = -term.weight;
  mode.voltages = -mode.voltages;
  mode.weights = -mode.weights;
  for (FieldSample& sample : mode.field) sample.field = -sample.field;
}

/// Reverses `mode` if it is opposite to the first of the `fixed` modes that resembles it.
void align_with(const std::vector<const PortMode*>& fixed, PortMode& mode) {
  // A parallel port is the better guide, since it leaves no doubt about the bend.
  for (const bool parallel : {true, false}) {
    for (const PortMode* other : fixed) {
      const Mat3 bend = bend_between(*other, mode);
      if (bend.isIdentity() != parallel) continue;
      const double likeness = correlation(other->field, bend, mode.field);
      if (std::abs(likeness) < least_correlation) continue;
      if (likeness < 0) reverse(mode);
      return;
    }
  }
}

}  // namespace

void align_waveguide_signs(const std::vector<Port>& ports, std::vector<PortMode>& modes) {
  std::vector<const PortMode*> fixed;
  for (std::size_t i = 0; i < ports.size(); ++i) {
    if (port_kind(ports[i].type).has_cutoff && ports[i].direction) fixed.push_back(&modes[i]);
  }
  for (std::size_t i = 0; i < ports.size(); ++i) {
    if (!port_kind(ports[i].type).has_cutoff || ports[i].direction) continue;
    align_with(fixed, modes[i]);
    fixed.push_back(&modes[i]);
  }
}

}  // namespace barywave
