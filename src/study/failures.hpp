// Lets a study outlive the failure of one of its runs, while a request to stop still ends it at once.
#pragma once

#include <functional>
#include <optional>

#include "barywave/study/studies.hpp"

namespace barywave {

struct RunFailure {
  std::string message;
  bool is_bad_input = false;  ///< the run threw an InputError
};

/// Calls `task` with a copy of the options, and returns its failure, if any. An interrupt, an exception from
/// one of the options' callbacks and a refused checkpoint are not failures of the run, and are thrown on.
std::optional<RunFailure> failure_of(const RunOptions& options,
                                     const std::function<void(const RunOptions&)>& task);

/// Throws an InputError or a RunError, as the run did. The exception can also be caught as an
/// IncompleteStudy, which holds what the study had `finished`.
[[noreturn]] void throw_incomplete(const RunFailure& failure, const IncompleteStudy& finished);

}  // namespace barywave
