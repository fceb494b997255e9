// Reading many field values from an engine between batches of time steps. A probe is recorded by the engine
// as it steps; a sampler is a list of edges or faces that is read only on request, so it may be large.
#pragma once

#include "engine/engine.hpp"

namespace barywave {

/// Adds a sampler of these edges or faces, sorted and without duplicates. Returns the index of the sampler.
int add_sampler(EngineCoupling& coupling, Field field, std::vector<int> indices);

/// The position of an edge or a face among the values of a sampler that `add_sampler` made.
int position_in_sampler(const FieldSampler& sampler, int index);

/// Stencils of one field that are evaluated from a sampler.
class SampledStencils {
 public:
  /// Adds the sampler to `coupling`, so it must be constructed before the engine.
  SampledStencils(EngineCoupling& coupling, Field field, const std::vector<Stencil>& stencils);

  /// The present value of each stencil, in one of the engine's copies of the fields.
  Vector read(const Engine& engine, int copy) const { return weights_ * engine.read(sampler_, copy); }

 private:
  int sampler_;
  Sparse weights_;  ///< stencils by sampled values
};

}  // namespace barywave
