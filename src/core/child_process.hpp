#pragma once

#include <exception>
#include <functional>
#include <optional>
#include <string>

namespace barywave {

/// Runs `work` in a process of its own, on one thread and within this machine's memory, and returns its
/// bytes; nothing if that process crashed or ran out of memory. InputErrors and RunErrors pass through.
/// `while_waiting` is called ten times a second, and may throw to end it.
std::optional<std::string> in_child_process(const std::function<std::string()>& work,
                                            const std::function<void()>& while_waiting = {});

/// For any thread of such a process: makes `in_child_process` throw this error. The caller must then end the
/// process with status 0. Another thread that has a result or an error waits for that.
void send_error_to_parent(const std::exception_ptr& error);

/// For such a process: closes the parent's files and sockets, and empties the standard input.
void close_inherited_files();

}  // namespace barywave
