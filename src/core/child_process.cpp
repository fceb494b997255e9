#include "core/child_process.hpp"

#include <fcntl.h>
#include <omp.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <climits>
#include <csignal>
#include <cstring>
#include <mutex>

#include "core/errors.hpp"
#include "core/machine.hpp"

namespace barywave {
namespace {

/// The last byte of the child's message. It says whether the bytes before it are a result or an error
/// message, and its presence shows that the message is complete.
enum class Outcome : char { done = 'd', bad_input = 'i', failed = 'f', crashed = 'c' };

/// In the child, the file descriptor of the writing end of the pipe.
int pipe_to_parent = -1;

void send_to_parent(std::string bytes, Outcome outcome) {
  // The mutex is never unlocked, so that only the first thread to arrive sends a message.
  static std::mutex only_once;
  only_once.lock();
  bytes += static_cast<char>(outcome);
  for (std::string_view unsent = bytes; !unsent.empty();) {
    const ssize_t count = write(pipe_to_parent, unsent.data(), unsent.size());
    if (count < 0 && errno != EINTR) _exit(1);
    unsent.remove_prefix(std::max<ssize_t>(count, 0));
  }
}

/// The whole life of the child. It dies with its parent, and crashes without signal handlers or a core dump.
[[noreturn]] void run_as_child(const std::function<std::string()>& work, int pipe) {
  pipe_to_parent = pipe;
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  for (const int signal : {SIGSEGV, SIGABRT, SIGBUS, SIGFPE}) std::signal(signal, SIG_DFL);
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
#ifndef __SANITIZE_ADDRESS__
  const rlimit memory{static_cast<rlim_t>(usable_memory()), static_cast<rlim_t>(usable_memory())};
  setrlimit(RLIMIT_DATA, &memory);
#endif
  omp_set_num_threads(1);  // fork() does not copy the parent's OpenMP threads.
  try {
    send_to_parent(work(), Outcome::done);
  } catch (...) {
    send_error_to_parent(std::current_exception());
  }
  _exit(0);
}

/// The parent's handle on a child and its pipe. The destructor kills the child if it is still running.
class ChildProcess {
 public:
  explicit ChildProcess(const std::function<std::string()>& work) {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) run_failed("cannot open a pipe: {}.", std::strerror(errno));
    pid_ = fork();
    if (pid_ == 0) run_as_child(work, ends[1]);
    close(ends[1]);
    pipe_ = ends[0];
    if (pid_ < 0) run_failed("cannot start a process: {}.", std::strerror(errno));
  }
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;

  ~ChildProcess() {
    if (pid_ > 0) kill(pid_, SIGKILL);
    wait_for_success();
    close(pipe_);
  }

  /// Appends to `bytes` what the child has sent, or calls `while_waiting` if nothing arrives in time.
  /// Returns false once the pipe is closed.
  bool read_some(std::string& bytes, const std::function<void()>& while_waiting) const {
    constexpr int timeout_ms = 100;
    pollfd request{pipe_, POLLIN, 0};
    if (poll(&request, 1, timeout_ms) <= 0) {
      if (while_waiting) while_waiting();
      return true;
    }
    std::array<char, 1 << 16> buffer{};
    const ssize_t count = read(pipe_, buffer.data(), buffer.size());
    bytes.append(buffer.data(), std::max<ssize_t>(count, 0));
    return count > 0 || (count < 0 && errno == EINTR);
  }

  /// Waits for the child to end, and returns whether its exit status was 0.
  bool wait_for_success() {
    int status = 0;
    while (pid_ > 0 && waitpid(pid_, &status, 0) < 0 && errno == EINTR) {
    }
    pid_ = -1;
    return status == 0;
  }

 private:
  pid_t pid_ = -1;
  int pipe_ = -1;
};

}  // namespace

void send_error_to_parent(const std::exception_ptr& error) {
  try {
    std::rethrow_exception(error);
  } catch (const InputError& bad) {
    send_to_parent(bad.what(), Outcome::bad_input);
  } catch (const RunError& failure) {
    send_to_parent(failure.what(), Outcome::failed);
  } catch (...) {
    send_to_parent("", Outcome::crashed);
  }
}

void close_inherited_files() {
  close_range(STDERR_FILENO + 1, std::max(pipe_to_parent - 1, 0), 0);
  close_range(std::max(pipe_to_parent, STDERR_FILENO) + 1, UINT_MAX, 0);
  const int empty = open("/dev/null", O_RDONLY | O_CLOEXEC);
  if (empty <= STDIN_FILENO) return;
  dup2(empty, STDIN_FILENO);
  close(empty);
}

std::optional<std::string> in_child_process(const std::function<std::string()>& work,
                                            const std::function<void()>& while_waiting) {
  ChildProcess child(work);
  std::string bytes;
  while (child.read_some(bytes, while_waiting)) {
  }
  const bool exited_normally = child.wait_for_success();
  if (!exited_normally || bytes.empty()) {
    // Ctrl-C in a terminal ends the child too. Let the caller report the interrupt, rather than a crash.
    if (while_waiting) while_waiting();
    return std::nullopt;
  }
  const auto outcome = static_cast<Outcome>(bytes.back());
  bytes.pop_back();
  if (outcome == Outcome::crashed) return std::nullopt;
  if (outcome == Outcome::bad_input) throw InputError(bytes);
  if (outcome == Outcome::failed) throw RunError(bytes);
  return bytes;
}

}  // namespace barywave
