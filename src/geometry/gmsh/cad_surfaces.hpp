#pragma once

#include "mesh/elements.hpp"

/// What is known of the surfaces that the facets approximate. Patch ids are the tags of Gmsh's surfaces.
namespace barywave {

void mark_flat_patches(Elements& elements);

/// Moves the nodes from `first_new` on that lie on curved facets onto the open model's exact surfaces.
/// `metres` is the length of the model's unit.
void snap_to_cad(Elements& elements, Node first_new, double metres);

/// Gives one patch id to surfaces of the open model that meet without a crease.
void join_tangent_patches(Elements& elements);

}  // namespace barywave
