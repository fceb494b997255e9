#include "study/failures.hpp"

#include "core/names.hpp"
#include "solver/checkpoints/workspace.hpp"

namespace barywave {
namespace {

template <class Error>
class IncompleteStudyError : public Error, public IncompleteStudy {
 public:
  IncompleteStudyError(const std::string& message, const IncompleteStudy& finished)
      : Error(message), IncompleteStudy(finished) {}
};

/// The same callback, which also records that it has thrown.
template <class Result, class... Arguments>
std::function<Result(Arguments...)> watched(const std::function<Result(Arguments...)>& callback,
                                            bool& has_thrown) {
  if (!callback) return {};
  return [&callback, &has_thrown](Arguments... arguments) {
    try {
      return callback(arguments...);
    } catch (...) {
      has_thrown = true;
      throw;
    }
  };
}

RunFailure failure_from(const std::exception& error) {
  if (dynamic_cast<const std::bad_alloc*>(&error) != nullptr)
    return {"out of memory. Use fewer cells; 'barywave check' shows what a case needs."};
  return {one_line(error.what()), dynamic_cast<const InputError*>(&error) != nullptr};
}

}  // namespace

std::optional<RunFailure> failure_of(const RunOptions& options,
                                     const std::function<void(const RunOptions&)>& task) {
  bool cancelled = false;
  RunOptions watched_options = options;
  watched_options.on_progress = watched(options.on_progress, cancelled);
  watched_options.on_note = watched(options.on_note, cancelled);
  if (options.interrupted) {
    watched_options.interrupted = [&cancelled, is_interrupted = watched(options.interrupted, cancelled)] {
      cancelled = cancelled || is_interrupted();
      return cancelled;
    };
  }
  try {
    task(watched_options);
    return std::nullopt;
  } catch (const Interrupted&) {
    throw;
  } catch (const CheckpointRefused&) {
    throw;
  } catch (const std::exception& error) {
    // Ctrl-C also reaches the mesher's process, whose end then looks like a failure.
    if (cancelled || (options.interrupted && options.interrupted())) throw;
    return failure_from(error);
  }
}

void throw_incomplete(const RunFailure& failure, const IncompleteStudy& finished) {
  if (failure.is_bad_input) throw IncompleteStudyError<InputError>(failure.message, finished);
  throw IncompleteStudyError<RunError>(failure.message, finished);
}

}  // namespace barywave
