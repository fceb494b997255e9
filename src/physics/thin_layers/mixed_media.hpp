// The materials of the cells into which thick metal or a coating reaches.
//
// Metal that fills the fraction f of a cell leaves the voltage and the magnetic flux 1 - f of the room, so it
// divides both the permittivity and the inverse permeability by 1 - f. The speed of light in the cell, and so
// the time step, stay the same. A coating is in series with the cell's own material across the layer, and in
// parallel with it along the layer.
#pragma once

#include <map>
#include <optional>
#include <vector>

#include "hodge/domain.hpp"
#include "physics/thin_layers/convex_shape.hpp"

namespace barywave {

/// The material of a cell that is otherwise filled with `host`; nothing if no layer reaches into it.
std::optional<Medium> mixed_medium(const ThinLayers& layers, const ConvexShape& cell, const Medium& host);

/// Equal for mixtures in one host that differ only by round-off.
using MediumKey = std::vector<long>;
MediumKey key_of(const Medium& mixed);

using MixedMedia = std::map<Cell, Medium>;

/// The mixed media of all of a domain's cells that have one.
MixedMedia mixed_media_of(const Domain& domain);

/// Gives the cells those media. `domain.uncorrected` must be filled, and keeps track of their hosts.
void apply_mixed_media(const MixedMedia& mixed, Domain& domain);

}  // namespace barywave
