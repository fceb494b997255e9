// Samples a field on a port's cross-section for the report's pictures.
#pragma once

#include "barywave/analysis/results.hpp"
#include "physics/ports/section_elements.hpp"

namespace barywave {

/// The magnitude of the gradient of `potential`, each material's tensor from `tensor_of` times it, on the
/// part of the cross-section that holds most of the field. `point_in_plane` is any point of the
/// cross-section.
FieldCut section_picture(const QuadraticSpace& space, const Vector& potential, const Vec3& point_in_plane,
                         const std::function<Eigen::Matrix2d(const SectionMesh::Material&)>& tensor_of);

}  // namespace barywave
