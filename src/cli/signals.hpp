#pragma once

#include <functional>

namespace barywave {

/// From now on the first SIGINT or SIGTERM only makes the result say yes. A second one ends the program at
/// once.
std::function<bool()> watch_signals();

}  // namespace barywave
