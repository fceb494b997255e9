// Turns the lumped parts of a case into loads for the engine, and completes the termination of lumped ports.
#pragma once

#include <map>

#include "solver/discretisation/discretisation.hpp"
#include "solver/instrumentation.hpp"
#include "solver/part_file.hpp"

namespace barywave {

/// The model of each file that a part names. Parts that share a file share its fit.
using FittedParts = std::map<std::filesystem::path, FittedPart>;

/// Throws an InputError if a part's file lies outside the folder `confine_to`, unless that is empty.
void check_part_paths(const Case& description, const std::filesystem::path& confine_to);

/// Reads and fits the parts' files. That needs no mesh, so a file that is of no use is refused at once.
FittedParts fit_part_files(const Case& description, const std::filesystem::path& confine_to);

/// Appends the loads to those of the ports, and the notes and warnings about them to the discretisation's.
void add_lumped_loads(const Case& description, const FittedParts& fitted, Discretisation& discretisation,
                      Instrumentation& instrumentation);

}  // namespace barywave
