#pragma once

#include <filesystem>
#include <functional>
#include <mutex>
#include <string>

namespace barywave {

/// Gmsh's one global model, held for as long as this object lives. It reads no configuration and prints
/// nothing.
class GmshSession {
 public:
  GmshSession();
  GmshSession(const GmshSession&) = delete;
  GmshSession& operator=(const GmshSession&) = delete;
  ~GmshSession();

  /// Runs calls to Gmsh. An error that it throws or only logs becomes an InputError: "`what`: its words.
  /// `cure`"
  static void attempt(const std::string& what, const std::string& cure, const std::function<void()>& calls);

  /// Runs a script of our own, from a temporary file under `folder`.
  static void run_script(const std::string& text,
                         const std::filesystem::path& folder = std::filesystem::temp_directory_path());

 private:
  std::unique_lock<std::mutex> lock_;
  int threads_;
};

}  // namespace barywave
