// Runs a user's .geo script in the open GmshSession, inside the sandbox, and decides which file Gmsh gets for
// each one that it asks for.
#pragma once

#include "barywave/model/case.hpp"
#include "geometry/gmsh/script.hpp"

namespace barywave {

/// Throws an InputError for a parameter of the case that is not among those that its geometry declares.
void check_parameters(const Case& description, const std::vector<std::string>& declared);

/// Runs the case's script where it lies, with the case's parameters, and returns notes for the user. Without
/// leave to run commands, the process, which `in_child_process` started, stays confined from then on: the
/// files that the script writes go to `scratch`, and an attempt to start a program is an InputError.
std::vector<std::string> run_user_script(const Case& description, const ScriptPermissions& leave,
                                         const std::filesystem::path& scratch);

}  // namespace barywave
