#include "geometry/gmsh/sandbox.hpp"

#include <fcntl.h>
#include <linux/landlock.h>
#include <pthread.h>
#include <sched.h>
#include <seccomp.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <bit>
#include <csignal>
#include <future>
#include <memory>
#include <optional>
#include <thread>
#include <vector>

#include "barywave/core/error.hpp"
#include "core/child_process.hpp"

namespace barywave {
namespace {

namespace fs = std::filesystem;

// Landlock

constexpr std::uint64_t reading_rights = LANDLOCK_ACCESS_FS_READ_FILE | LANDLOCK_ACCESS_FS_READ_DIR;
/// All the rights of Landlock's first version, which end with the making of symbolic links.
constexpr std::uint64_t first_version_rights = 2 * LANDLOCK_ACCESS_FS_MAKE_SYM - 1;
/// LANDLOCK_ACCESS_FS_TRUNCATE, which Debian 12's headers lack, and the version that brought it.
constexpr std::uint64_t truncating_right = 1 << 14;
constexpr long truncating_version = 3;
constexpr std::uint64_t scratch_rights = reading_rights | truncating_right | LANDLOCK_ACCESS_FS_WRITE_FILE |
                                         LANDLOCK_ACCESS_FS_MAKE_REG | LANDLOCK_ACCESS_FS_MAKE_DIR |
                                         LANDLOCK_ACCESS_FS_MAKE_SYM | LANDLOCK_ACCESS_FS_REMOVE_FILE |
                                         LANDLOCK_ACCESS_FS_REMOVE_DIR;

/// These hold the converters of text encodings, and the limits on memory and processors.
constexpr std::array library_folders = {"/usr/lib", "/usr/lib64", "/sys/fs/cgroup",
                                        "/sys/devices/system/cpu"};

/// Adds a rule that gives these rights on a folder and on everything under it. Returns whether it succeeded.
bool grant(int ruleset, const fs::path& folder, std::uint64_t rights) {
  const int handle = open(folder.c_str(), O_PATH | O_CLOEXEC);
  if (handle < 0) return false;
  const landlock_path_beneath_attr rule{rights, handle};
  const long result = syscall(SYS_landlock_add_rule, ruleset, LANDLOCK_RULE_PATH_BENEATH, &rule, 0);
  close(handle);
  return result == 0;
}

/// Limits this thread, and all that it starts, to the folders in the rules. Returns whether it succeeded.
bool restrict_files(const SandboxRules& rules) {
  const long version = syscall(SYS_landlock_create_ruleset, nullptr, 0, LANDLOCK_CREATE_RULESET_VERSION);
  if (version < 1) return false;
  landlock_ruleset_attr handled{};
  handled.handled_access_fs = first_version_rights;
  if (version >= truncating_version) handled.handled_access_fs |= truncating_right;
  if (rules.readable.empty()) handled.handled_access_fs &= ~reading_rights;
  const int ruleset = static_cast<int>(syscall(SYS_landlock_create_ruleset, &handled, sizeof handled, 0));
  if (ruleset < 0) return false;
  bool granted = grant(ruleset, rules.writable, scratch_rights & handled.handled_access_fs);
  if (!rules.readable.empty()) {
    granted = granted && grant(ruleset, rules.readable, reading_rights);
    for (const char* folder : library_folders) grant(ruleset, folder, reading_rights);
  }
  const bool restricted = granted && prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
                          syscall(SYS_landlock_restrict_self, ruleset, 0) == 0;
  close(ruleset);
  return restricted;
}

// seccomp
//
// The worker is the thread that runs Gmsh. The kernel suspends each of its calls that takes a path, and
// notifies a second thread, the supervisor, which decides which file the call gets.

/// A system call that takes a path.
struct PathCall {
  const char* name;
  int path_argument;  ///< the index of the path: 1 where a folder's descriptor comes first
  bool opens;         ///< it opens the file, and its flags follow the path
};

constexpr std::array<PathCall, 9> path_calls = {{{"open", 0, true},
                                                 {"openat", 1, true},
                                                 {"stat", 0, false},
                                                 {"lstat", 0, false},
                                                 {"access", 0, false},
                                                 {"newfstatat", 1, false},
                                                 {"statx", 1, false},
                                                 {"faccessat", 1, false},
                                                 {"faccessat2", 1, false}}};

/// The calls that show an attempt to start a program. Gmsh binds a socket just before it starts a solver.
constexpr std::array program_calls = {"execve", "execveat", "bind"};

/// The calls that stay within the process, or within what Landlock grants.
const std::vector<const char*> harmless_calls = {
    // Memory
    "brk", "mmap", "munmap", "mremap", "mprotect", "madvise",
    // Open files
    "read", "readv", "pread64", "write", "writev", "pwrite64", "lseek", "close", "fstat", "fcntl", "flock",
    "ftruncate", "fsync", "getdents64", "dup", "dup2", "dup3", "pipe", "pipe2", "poll", "ppoll",
    // Paths
    "getcwd", "readlink", "readlinkat", "mkdir", "mkdirat", "rmdir", "unlink", "unlinkat", "symlink",
    "symlinkat",
    // Threads, signals and child processes
    "futex", "set_robust_list", "rseq", "sched_yield", "sched_getaffinity", "rt_sigaction", "rt_sigprocmask",
    "rt_sigreturn", "sigaltstack", "restart_syscall", "vfork", "wait4", "exit", "exit_group",
    // Information about the process and the machine
    "getpid", "gettid", "getuid", "geteuid", "getgid", "getegid", "getrusage", "getrandom", "sysinfo",
    "uname", "times", "time", "gettimeofday", "clock_gettime", "clock_getres", "nanosleep",
    "clock_nanosleep"};

scmp_arg_cmp argument_has(unsigned argument, std::uint64_t mask, std::uint64_t value) {
  return {argument, SCMP_CMP_MASKED_EQ, mask, value};
}

scmp_arg_cmp argument_is(unsigned argument, int value) {
  return argument_has(argument, UINT32_MAX, static_cast<std::uint32_t>(value));
}

/// A seccomp filter under construction. If adding any rule fails, so does `load`.
class CallFilter {
 public:
  /// In a strict filter, a call that no rule names fails as if the kernel lacked it. Libraries then fall back
  /// on older calls.
  explicit CallFilter(bool strict)
      : filter_(seccomp_init(strict ? SCMP_ACT_ERRNO(ENOSYS) : SCMP_ACT_ALLOW), seccomp_release),
        valid_(filter_ != nullptr) {
    if (strict) allow_harmless_calls();
  }

  void add(std::uint32_t action, const char* call, const std::vector<scmp_arg_cmp>& conditions = {}) {
    valid_ = valid_ && seccomp_rule_add_array(filter_.get(), action, seccomp_syscall_resolve_name(call),
                                              conditions.size(), conditions.data()) == 0;
  }

  /// Applies the filter to the calling thread, and to the threads and processes that it starts.
  bool load() { return valid_ && seccomp_load(filter_.get()) == 0; }

  int listener() const { return seccomp_notify_fd(filter_.get()); }

 private:
  void allow_harmless_calls() {
    constexpr std::uint64_t namespaces = CLONE_NEWNS | CLONE_NEWUSER | CLONE_NEWPID | CLONE_NEWNET |
                                         CLONE_NEWIPC | CLONE_NEWUTS | CLONE_NEWCGROUP;
    for (const char* call : harmless_calls) add(SCMP_ACT_ALLOW, call);
    add(SCMP_ACT_ALLOW, "clone", {argument_has(0, namespaces, 0)});
    add(SCMP_ACT_ALLOW, "prctl", {argument_is(0, PR_SET_PDEATHSIG)});
    add(SCMP_ACT_ALLOW, "prlimit64", {argument_is(0, 0)});
    // The socket can be neither bound nor connected.
    add(SCMP_ACT_ALLOW, "socket", {argument_is(0, AF_UNIX)});
  }

  std::unique_ptr<void, void (*)(scmp_filter_ctx)> filter_;
  bool valid_;
};

/// Confines the supervisor thread, which may use paths directly and answer notifications.
bool filter_supervisor() {
  constexpr std::uint64_t ioctl_family = _IOC_TYPEMASK << _IOC_TYPESHIFT;
  CallFilter filter(true);
  for (const PathCall& call : path_calls) filter.add(SCMP_ACT_ALLOW, call.name);
  filter.add(SCMP_ACT_ALLOW, "ioctl", {argument_has(1, ioctl_family, SECCOMP_IOC_MAGIC << _IOC_TYPESHIFT)});
  return filter.load();
}

/// Confines the worker thread. Returns the descriptor on which the supervisor receives this thread's calls,
/// or a negative number.
int filter_worker(bool strict) {
  CallFilter filter(strict);
  for (const PathCall& call : path_calls) filter.add(SCMP_ACT_NOTIFY, call.name);
  if (strict) {
    for (const char* call : program_calls) filter.add(SCMP_ACT_NOTIFY, call);
  }
  return filter.load() ? filter.listener() : -1;
}

FileUse use_of(std::uint64_t open_flags) {
  if ((open_flags & O_ACCMODE) == O_RDONLY) return FileUse::read;
  return (open_flags & O_TRUNC) != 0 ? FileUse::overwrite : FileUse::update;
}

/// Answers the calls that the worker's filter holds back. It is a thread of the same process, so it shares
/// the worker's memory and descriptors, and Landlock binds it too.
class Supervisor {
 public:
  Supervisor(SandboxRules rules, pid_t worker) : rules_(std::move(rules)), worker_(worker) {}

  [[noreturn]] void serve(int listener) const {
    while (true) {
      seccomp_notif request{};
      if (seccomp_notify_receive(listener, &request) != 0) {
        const bool interrupted = errno == EINTR || errno == ENOENT;
        if (!interrupted) _exit(1);
        continue;
      }
      seccomp_notif_resp response{request.id, 0, 0, SECCOMP_USER_NOTIF_FLAG_CONTINUE};
      try {
        const std::optional<long> result = answer(request);
        if (result) {
          const long value = std::max(*result, 0L);
          const int negated_error = static_cast<int>(std::min(*result, 0L));
          response = {request.id, value, negated_error, 0};
        }
      } catch (...) {
        // Send this error first, before the worker can report the failure that follows from it.
        send_error_to_parent(std::current_exception());
        response = {request.id, 0, -EACCES, 0};
        seccomp_notify_respond(listener, &response);
        _exit(0);
      }
      seccomp_notify_respond(listener, &response);
    }
  }

 private:
  /// The call's result, or its negated error number; nothing where the kernel is to carry it out.
  std::optional<long> answer(const seccomp_notif& request) const {
    const auto* call = std::ranges::find_if(path_calls, [&](const PathCall& known) {
      return seccomp_syscall_resolve_name(known.name) == request.data.nr;
    });
    if (call == path_calls.end()) throw InputError(rules_.program_refusal);
    // The paths of the worker's own child processes are not in our memory.
    if (static_cast<pid_t>(request.pid) != worker_) return std::nullopt;
    auto arguments = std::to_array(request.data.args);
    const char* name = std::bit_cast<const char*>(arguments[call->path_argument]);
    if (name == nullptr || *name == '\0') return std::nullopt;
    const bool from_descriptor = call->path_argument == 1 && static_cast<int>(arguments[0]) != AT_FDCWD;
    if (from_descriptor && *name != '/') return std::nullopt;

    const fs::path asked = name;
    const FileUse use = call->opens ? use_of(arguments[call->path_argument + 1]) : FileUse::look_up;
    const fs::path given = rules_.redirection ? rules_.redirection(asked, use) : asked;
    if (given == asked) return std::nullopt;
    arguments[call->path_argument] = std::bit_cast<std::uintptr_t>(given.c_str());
    const long result =
        syscall(request.data.nr, arguments[0], arguments[1], arguments[2], arguments[3], arguments[4]);
    return result < 0 ? -errno : result;
  }

  SandboxRules rules_;
  pid_t worker_;
};

/// Starts the supervisor, and makes the calling thread the worker. Unless `strict`, no call is forbidden.
/// Returns whether it succeeded.
bool start_supervisor(const SandboxRules& rules, bool strict) {
  constexpr unsigned notifying_api_level = 5;
  if (seccomp_api_get() < notifying_api_level) return false;
  // A thread inherits the filters of the one that starts it, so the supervisor starts first.
  std::promise<bool> supervisor_ready;
  std::future<bool> ready = supervisor_ready.get_future();
  std::promise<int> worker_ready;
  std::thread([supervisor = Supervisor(rules, gettid()), strict, started = std::move(supervisor_ready),
               descriptor = worker_ready.get_future()]() mutable {
    started.set_value(!strict || filter_supervisor());
    const int listener = descriptor.get();
    if (listener >= 0) supervisor.serve(listener);
  }).detach();

  static int listener = -1;
  if (ready.get()) listener = filter_worker(strict);
  worker_ready.set_value(listener);
  if (listener < 0) return false;
  // A child process that kept the descriptor would wait for ever on a supervisor that has ended.
  pthread_atfork(nullptr, nullptr, [] {
    close(listener);
    listener = -1;
  });
  return true;
}

}  // namespace

bool enter_sandbox(const SandboxRules& rules) {
  close_inherited_files();
  std::signal(SIGPIPE, SIG_IGN);  // Gmsh writes to a program that it has failed to start.
  return restrict_files(rules) && start_supervisor(rules, true);
}

bool redirect_files(const FileRedirection& redirection) {
  SandboxRules rules;
  rules.redirection = redirection;
  return start_supervisor(rules, false);
}

}  // namespace barywave
