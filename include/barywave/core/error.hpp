// The two exceptions that the library throws. `what()` is a complete message for the user.
#pragma once

#include <stdexcept>

namespace barywave {

/// The case, its geometry or an argument is wrong. The message names the file, key or place, and says how to
/// correct it.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A valid job could not be finished: for example, its fields grew without bound, it was interrupted, or its
/// results could not be written.
class RunError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace barywave
