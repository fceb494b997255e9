// Finds the faces of an extruded mesh whose flux only one cell needs to update.
//
// In the DSI scheme both cells at a face hold its flux, and each adds its own part of h. Between rectangular
// bricks the face is coupled to no other, so one of them can hold the flux and add both parts, as in the Yee
// scheme. A brick holds the three faces at its first corner, which halves its state and that of its PML.
#pragma once

#include <optional>

#include "engine/dsi/layers.hpp"
#include "hodge/symmetric.hpp"

namespace barywave {

/// For each face, the one cell that holds its flux. It is `Cell::none` if no cell needs to, because the face
/// is metal. It is empty if each of the face's cells holds its own copy.
std::vector<std::optional<Cell>> find_face_holders(const Domain& domain, const Layers& layers,
                                                   const SymmetricOperators& operators);

}  // namespace barywave
