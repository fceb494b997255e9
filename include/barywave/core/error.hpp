#pragma once

#include <stdexcept>

namespace barywave {

/// The case, its geometry or an argument is wrong. The message names the place and the cure.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A valid job could not be finished: it grew without bound, or its results could not be written.
class RunError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace barywave
