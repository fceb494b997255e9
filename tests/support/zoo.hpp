// A collection (the "zoo") of small test meshes, with every cell shape and several kinds of distortion. All
// of them fill the box [0, 1] x [0, 0.8] x [0, 0.6] m, and are made without Gmsh.
#pragma once

#include <gtest/gtest.h>

#include <functional>

#include "hodge/domain.hpp"

namespace barywave::test {

inline const Vec3 box_size(1, 0.8, 0.6);

enum class Kind {
  bricks,        ///< a uniform orthogonal grid
  graded,        ///< a non-uniform orthogonal grid
  jittered,      ///< hexahedra with randomly displaced nodes
  chevron,       ///< hexahedra whose grid lines zigzag
  tetrahedra,    ///< six in each randomly distorted block
  prisms,        ///< two in each block, in straight vertical columns
  rough_prisms,  ///< prisms with randomly displaced nodes
  pyramids,      ///< six in each block
  mixed,         ///< all four standard shapes, with flat faces
  polyhedra,     ///< hexagonal prisms
  warped_mixed   ///< all four standard shapes, with randomly displaced nodes
};

const std::vector<Kind>& all_kinds();
/// The name of a kind, for the names of parameterised tests.
std::string name_of(const testing::TestParamInfo<Kind>& info);

/// A mesh of n x n x n blocks, each divided into cells as `kind` says. For even n, no cell crosses the plane
/// z = 0.3.
Elements zoo_elements(Kind kind, int n, unsigned seed = 1);

using FaceTest = std::function<bool(const Vec3& centre)>;
using MediumOf = std::function<int(const Vec3& centre)>;

/// Makes a domain. A boundary face is metal if `metal` is true at its centre, or if `metal` is empty.
/// `medium_of` gives the index into `media` at a cell's centre; if it is empty, all cells have the first
/// medium.
Domain zoo_domain(Elements elements, const FaceTest& metal = {}, std::vector<Medium> media = {Medium()},
                  const MediumOf& medium_of = {});

/// A lossless medium with diagonal tensors.
Medium medium_with(const Vec3& eps_r, const Vec3& mu_r = Vec3::Ones());

/// The fixture of the tests that run once for each kind of mesh.
class ZooTest : public testing::TestWithParam<Kind> {};

}  // namespace barywave::test
