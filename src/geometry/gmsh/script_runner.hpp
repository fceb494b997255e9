// Runs a user's .geo script in the open GmshSession, inside the sandbox, and decides which file Gmsh gets for
// each one that it asks for.
#pragma once

#include <map>

#include "geometry/gmsh/script.hpp"
#include "model/key_location.hpp"

namespace barywave {

/// A script, and the parameters with which the case runs it.
struct ScriptCall {
  std::filesystem::path file;
  std::map<std::string, double> parameters;
  /// The parameters that the script need not declare, because the case's own expressions use them.
  std::vector<std::string> optional_parameters;
  KeyLocator locate;
};

/// Throws an InputError for a parameter that is neither optional nor among those `declared`.
void check_parameters(const ScriptCall& call, const std::vector<std::string>& declared);

/// Runs the script in its own folder, and returns notes for the user. It must be called in a process that
/// `in_child_process` started. Without permission to run commands, that process stays confined from then on:
/// the files that the script writes go to `scratch`, and an attempt to start a program is an InputError.
std::vector<std::string> run_user_script(const ScriptCall& call, const ScriptPermissions& permissions,
                                         const std::filesystem::path& scratch);

}  // namespace barywave
