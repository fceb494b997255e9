#pragma once

#include <gtest/gtest.h>

#include <functional>

#include "hodge/domain.hpp"

/// Meshes of the box [0, 1] x [0, 0.8] x [0, 0.6] m, made without Gmsh.
namespace barywave::test {

inline const Vec3 box_size(1, 0.8, 0.6);

enum class Kind {
  bricks,
  graded,
  jittered,
  chevron,
  tetrahedra,
  prisms,
  rough_prisms,
  pyramids,
  mixed,
  polyhedra,
  warped_mixed
};

const std::vector<Kind>& all_kinds();
std::string name_of(const testing::TestParamInfo<Kind>& info);

/// `n` cells along each side before they are split. For even n the plane z = 0.3 is made of faces.
Elements zoo_elements(Kind kind, int n, unsigned seed = 1);

using FaceTest = std::function<bool(const Vec3& centre)>;
using MediumOf = std::function<int(const Vec3& centre)>;

/// Boundary faces are metal where `metal` holds.
Domain zoo_domain(Elements elements, const FaceTest& metal = {}, std::vector<Medium> media = {Medium()},
                  const MediumOf& medium_of = {});

Medium medium_with(const Vec3& eps_r, const Vec3& mu_r = Vec3::Ones());

class ZooTest : public testing::TestWithParam<Kind> {};

}  // namespace barywave::test
