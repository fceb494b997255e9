// The box of air that is put around a model whose boundaries name the surface "outside" or one of its sides.
#pragma once

#include "barywave/model/case.hpp"
#include "geometry/shapes/bodies.hpp"

namespace barywave {

/// The distance in metres from the model to each side of the air box: -x, +x, -y, +y, -z, +z.
using AirPadding = std::array<double, 6>;

/// A side with an absorbing boundary stands off by that boundary's `padding`, or else by a quarter of a
/// wavelength at the band's centre. All other sides touch the model. Returns nothing if no boundary names the
/// air box.
std::optional<AirPadding> air_padding(const std::vector<Boundary>& boundaries, const Band& band);

/// Puts the air box, named "outside", before all other bodies so that they replace it where they lie. Does
/// nothing if a body has that name already. `metres` is the length of the model's unit.
void add_air_box(const AirPadding& padding, double metres, std::vector<Body>& bodies);

}  // namespace barywave
