// The HTTP server of the workbench, which `barywave serve` starts.
#pragma once

#include <filesystem>
#include <functional>
#include <string>

namespace barywave {

struct ServeOptions {
  std::filesystem::path folder;  ///< the only folder that the page may read and write
  int port = 0;                  ///< zero for any free port
                                 /// Called once with the URL to open, which includes the secret token.
  std::function<void(const std::string& address)> on_ready;
  std::function<bool()> interrupted;  ///< polled; the server stops when it returns true
};

/// Serves the workbench on the loopback interface until it is interrupted. A job that is still running then
/// writes its checkpoint. Throws an InputError if the folder does not exist, and a RunError if the port is
/// taken or the program was built without its web page.
void serve(const ServeOptions& options);

}  // namespace barywave
