// Lets Ctrl-C stop a run cleanly, so that it can write a checkpoint first.
#pragma once

#include <functional>

namespace barywave {

/// Installs handlers for SIGINT and SIGTERM, and returns a function that tells whether one has arrived. The
/// same signal a second time ends the program at once.
std::function<bool()> watch_signals();

}  // namespace barywave
