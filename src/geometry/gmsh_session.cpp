#include "geometry/gmsh_session.hpp"

#include <gmsh.h>
#include <omp.h>

#include "core/fail.hpp"

namespace barywave {
namespace {

std::mutex gmsh_mutex;

}  // namespace

GmshSession::GmshSession() : lock_(gmsh_mutex), threads_(omp_get_max_threads()) {
  gmsh::initialize(0, nullptr, false);
  gmsh::option::setNumber("General.Terminal", 0);
  // Stop meshing at an error, but do not throw: Gmsh would throw from inside its parallel loops.
  gmsh::option::setNumber("General.AbortOnError", 1);
  // This forgets the variables of earlier scripts, which outlive gmsh::finalize.
  gmsh::clear();
  gmsh::onelab::clear();
}

GmshSession::~GmshSession() {
  gmsh::clear();
  gmsh::finalize();
  omp_set_num_threads(threads_);  // Gmsh sets it to one.
}

void GmshSession::attempt(const std::string& what, const std::string& cure,
                          const std::function<void()>& calls) {
  std::string error;
  gmsh::logger::start();
  try {
    calls();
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
  for (const std::string& line : log) {
    if (!line.starts_with("Error: ")) continue;
    error = line.substr(7);
    break;
  }
  if (!error.empty()) bad_input("{}: {}. {}", what, error, cure);
}

}  // namespace barywave
