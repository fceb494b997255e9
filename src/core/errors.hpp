// Functions that throw the library's two kinds of exception, with a message in the syntax of fmt::format.
#pragma once

#include <fmt/format.h>

#include "barywave/core/error.hpp"

namespace barywave {

/// Throws an InputError: the user must correct the case, the mesh or another input.
template <class... Args>
[[noreturn]] void bad_input(fmt::format_string<Args...> format, Args&&... args) {
  throw InputError(fmt::format(format, std::forward<Args>(args)...));
}

/// Throws a RunError: the input was accepted, but the work could not be completed.
template <class... Args>
[[noreturn]] void run_failed(fmt::format_string<Args...> format, Args&&... args) {
  throw RunError(fmt::format(format, std::forward<Args>(args)...));
}

}  // namespace barywave
