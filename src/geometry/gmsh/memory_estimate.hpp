// Refuses a mesh that would not fit in memory, before the time is spent on making it.
#pragma once

#include <string>

#include "mesh/elements.hpp"

namespace barywave {

/// The number of elements that one element in 2 or 3 dimensions becomes when its edges are halved `levels`
/// times.
double refinement_multiplier(int dimension, int levels);

/// Throws an InputError, which starts with `case_file`, if so many cells would not fit in memory.
void check_memory_for_cells(double cells, const std::string& case_file);

/// Throws an InputError if the mesh has no cells, or would have too many after `levels` of refinement. The
/// message about memory starts with `case_file`.
void check_cell_count(const Elements& elements, int levels, const std::string& case_file);

/// Throws an InputError if meshing the open model in 2 or 3 dimensions would give too many cells. Each
/// element of that mesh will become `multiplier` cells. If the model's curves suggest a large mesh, it is
/// meshed coarsely a few times in a child process, and the counts are extrapolated. The open model is not
/// changed.
void check_memory_before_meshing(int dimension, double multiplier, const std::string& case_file);

}  // namespace barywave
