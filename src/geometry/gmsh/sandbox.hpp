// Confines a child process with the Linux kernel: Landlock limits the files that it can read and write, and a
// seccomp filter limits its system calls. The filter also lets us answer each request for a file with another
// file. See landlock(7) and seccomp_unotify(2).
#pragma once

#include <filesystem>
#include <functional>
#include <string>

namespace barywave {

/// What a system call does with a path. `look_up` only asks whether the file exists, or for its attributes.
enum class FileUse { look_up, read, overwrite, update };

/// Given the path that the process asks for, returns the path that it gets; an empty one stands for
/// "no such file". It runs on another thread while the asking thread waits. What it throws ends the process,
/// and reaches the caller of `in_child_process`.
using FileRedirection = std::function<std::filesystem::path(const std::filesystem::path&, FileUse)>;

struct SandboxRules {
  std::filesystem::path writable;  ///< the only folder that can be changed
  std::filesystem::path readable;  ///< the only other folder of the user's that can be read; empty for all
  std::string program_refusal;     ///< the message of the InputError for an attempt to start a program
  FileRedirection redirection{};   ///< may be empty
};

/// Confines this process, which `in_child_process` started, for the rest of its life. Returns false where the
/// kernel cannot do all of it.
bool enter_sandbox(const SandboxRules& rules);

/// Redirects this thread's files as the sandbox does, but forbids nothing. Returns false where the kernel
/// cannot.
bool redirect_files(const FileRedirection& redirection);

}  // namespace barywave
