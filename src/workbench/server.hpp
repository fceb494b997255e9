#pragma once

#include <filesystem>
#include <functional>
#include <string>

namespace barywave {

struct ServeOptions {
  std::filesystem::path folder;
  int port = 0;  ///< zero for any that is free
  std::function<void(const std::string& address)> on_ready;
  std::function<bool()> interrupted;
};

/// Serves the workbench on loopback until it is interrupted. A job that is then running writes its
/// checkpoint.
void serve(const ServeOptions& options);

}  // namespace barywave
