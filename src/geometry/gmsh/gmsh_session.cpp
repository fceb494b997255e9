#include "geometry/gmsh/gmsh_session.hpp"

#include <gmsh.h>
#include <omp.h>

#include "core/errors.hpp"
#include "core/files.hpp"
#include "geometry/gmsh/model_queries.hpp"

namespace barywave {
namespace {

std::mutex gmsh_mutex;

}  // namespace

GmshSession::GmshSession() : lock_(gmsh_mutex), threads_(omp_get_max_threads()) {
  // Gmsh is never finalised, since that would leave dangling pointers in its tables for pyramids.
  static std::once_flag started;
  std::call_once(started, [] { gmsh::initialize(0, nullptr, false); });
  // Restore the default options. That turns printing on again, so it is turned off before and after.
  gmsh::option::setNumber("General.Terminal", 0);
  run_script("Delete Options;\n");
  gmsh::option::setNumber("General.Terminal", 0);
  // Stop meshing at an error, but do not throw: Gmsh would throw from inside its parallel loops.
  gmsh::option::setNumber("General.AbortOnError", 1);
  // This forgets the variables of earlier scripts.
  gmsh::clear();
  gmsh::onelab::clear();
}

GmshSession::~GmshSession() {
  gmsh::model::mesh::removeSizeCallback();
  gmsh::clear();
  omp_set_num_threads(threads_);  // Gmsh has set the number of threads to one.
}

void GmshSession::reset() {
  gmsh::model::mesh::removeSizeCallback();
  gmsh::clear();
  for (const char* option : {"Geometry.ToleranceBoolean", "Mesh.MeshSizeMin", "Mesh.MeshOnlyEmpty"})
    gmsh::option::setNumber(option, 0);
  for (const char* option : {"Mesh.MeshSizeFactor", "Mesh.MeshSizeExtendFromBoundary"})
    gmsh::option::setNumber(option, 1);
}

void GmshSession::run_script(const std::string& text, const std::filesystem::path& folder) {
  const ScratchFolder scratch(folder);
  write_bytes(scratch.path() / "script.geo", text);
  gmsh::merge((scratch.path() / "script.geo").string());
}

void GmshSession::attempt(const std::string& what, const std::string& cure,
                          const std::function<void()>& calls) {
  std::string error;
  gmsh::logger::start();
  try {
    calls();
  } catch (const InputError&) {
    throw;
  } catch (const std::string& message) {
    error = message;
  } catch (const std::runtime_error& exception) {
    error = exception.what();
  } catch (int) {
    error = "it gave no reason";
  }
  std::vector<std::string> log;
  gmsh::logger::get(log);
  gmsh::logger::stop();
  int surface = 0;
  for (const std::string& line : log) {
    const std::string meshing = "Info: Meshing surface ";
    if (line.starts_with("Info: "))
      surface = line.starts_with(meshing) ? std::stoi(line.substr(meshing.size())) : 0;
    // Gmsh goes on without a file that it cannot include or merge, and only warns.
    if (!line.starts_with("Error: ") && !line.starts_with("Warning: Unable to open file")) continue;
    error = line.substr(line.find(' ') + 1);
    if (surface > 0) {
      const Vec3 centre = loose_box_of({2, surface}).center();
      error +=
          fmt::format(", on the face around ({:.5g}, {:.5g}, {:.5g})", centre.x(), centre.y(), centre.z());
    }
    break;
  }
  if (!error.empty()) bad_input("{}: {}. {}", what, error, cure);
}

}  // namespace barywave
