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

/// The last byte says what the others are, and so that they are all there.
enum class Verdict : char { done = 'd', bad_input = 'i', failed = 'f', crashed = 'c' };

int pipe_to_parent = -1;

void send_to_parent(std::string bytes, Verdict verdict) {
  static std::mutex only_once;
  only_once.lock();
  bytes += static_cast<char>(verdict);
  for (std::string_view left = bytes; !left.empty();) {
    const ssize_t count = write(pipe_to_parent, left.data(), left.size());
    if (count < 0 && errno != EINTR) _exit(1);
    left.remove_prefix(std::max<ssize_t>(count, 0));
  }
}

[[noreturn]] void be_child(const std::function<std::string()>& work, int pipe) {
  pipe_to_parent = pipe;
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  for (const int signal : {SIGSEGV, SIGABRT, SIGBUS, SIGFPE}) std::signal(signal, SIG_DFL);
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
#ifndef __SANITIZE_ADDRESS__
  const rlimit memory{static_cast<rlim_t>(usable_memory()), static_cast<rlim_t>(usable_memory())};
  setrlimit(RLIMIT_DATA, &memory);
#endif
  omp_set_num_threads(1);  // The parent's other threads are not here.
  try {
    send_to_parent(work(), Verdict::done);
  } catch (...) {
    send_error_to_parent(std::current_exception());
  }
  _exit(0);
}

class Child {
 public:
  explicit Child(const std::function<std::string()>& work) {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) run_failed("cannot open a pipe: {}.", std::strerror(errno));
    id_ = fork();
    if (id_ == 0) be_child(work, ends[1]);
    close(ends[1]);
    pipe_ = ends[0];
    if (id_ < 0) run_failed("cannot start a process: {}.", std::strerror(errno));
  }
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;

  ~Child() {
    if (id_ > 0) kill(id_, SIGKILL);
    succeeded();
    close(pipe_);
  }

  /// Returns false at the end.
  bool read_some(std::string& bytes, const std::function<void()>& while_waiting) const {
    if (pollfd waiting{pipe_, POLLIN, 0}; poll(&waiting, 1, 100) <= 0) {
      if (while_waiting) while_waiting();
      return true;
    }
    std::array<char, 1 << 16> buffer{};
    const ssize_t count = read(pipe_, buffer.data(), buffer.size());
    bytes.append(buffer.data(), std::max<ssize_t>(count, 0));
    return count > 0 || (count < 0 && errno == EINTR);
  }

  bool succeeded() {
    int status = 0;
    while (id_ > 0 && waitpid(id_, &status, 0) < 0 && errno == EINTR) {
    }
    id_ = -1;
    return status == 0;
  }

 private:
  pid_t id_ = -1;
  int pipe_ = -1;
};

}  // namespace

void send_error_to_parent(const std::exception_ptr& error) {
  try {
    std::rethrow_exception(error);
  } catch (const InputError& bad) {
    send_to_parent(bad.what(), Verdict::bad_input);
  } catch (const RunError& failure) {
    send_to_parent(failure.what(), Verdict::failed);
  } catch (...) {
    send_to_parent("", Verdict::crashed);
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
  Child child(work);
  std::string bytes;
  while (child.read_some(bytes, while_waiting)) {
  }
  if (!child.succeeded() || bytes.empty()) {
    if (while_waiting) while_waiting();  // An interrupt from the terminal strikes both.
    return std::nullopt;
  }
  const auto verdict = static_cast<Verdict>(bytes.back());
  bytes.pop_back();
  if (verdict == Verdict::crashed) return std::nullopt;
  if (verdict == Verdict::bad_input) throw InputError(bytes);
  if (verdict == Verdict::failed) throw RunError(bytes);
  return bytes;
}

}  // namespace barywave
