// Exclusive access to the Gmsh library, which has one global model, and the translation of its errors.
#pragma once

#include <filesystem>
#include <functional>
#include <mutex>
#include <string>

namespace barywave {

/// Holds Gmsh's global model for as long as it lives; other threads wait for their turn. The model starts
/// empty and with default options. Gmsh reads no configuration files and prints nothing.
class GmshSession {
 public:
  GmshSession();
  GmshSession(const GmshSession&) = delete;
  GmshSession& operator=(const GmshSession&) = delete;
  ~GmshSession();

  /// Empties the model, and restores the options that automatic meshing does not always set.
  static void reset();

  /// Runs calls to Gmsh. An error that Gmsh throws, or only logs, becomes an InputError with the message
  /// made of `what`, Gmsh's own message and `cure`, which tells the user what to do.
  static void attempt(const std::string& what, const std::string& cure, const std::function<void()>& calls);

  /// Runs a generated .geo script, from a temporary file under `folder`.
  static void run_script(const std::string& text,
                         const std::filesystem::path& folder = std::filesystem::temp_directory_path());

 private:
  std::unique_lock<std::mutex> lock_;
  int threads_;  ///< OpenMP's number of threads before the session
};

}  // namespace barywave
