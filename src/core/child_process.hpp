// Runs a function in a forked child process, so that a crash in it (in Gmsh, for example) cannot end the
// program.
#pragma once

#include <exception>
#include <functional>
#include <optional>
#include <string>

namespace barywave {

/// Runs `work` in a child process and returns the bytes that it returned, or nothing if the child crashed or
/// ran out of memory. The child has one OpenMP thread, and is limited to the usable memory of this machine.
/// An InputError or a RunError that `work` throws is thrown again in the caller.
/// `while_waiting` is called ten times a second; if it throws, the child is killed.
std::optional<std::string> in_child_process(const std::function<std::string()>& work,
                                            const std::function<void()>& while_waiting = {});

/// Called from any thread of the child: makes `in_child_process` throw this error in the parent. The caller
/// must then end the child with exit status 0. Another thread that tries to send a result or an error blocks
/// until then.
void send_error_to_parent(const std::exception_ptr& error);

/// Called in the child: closes the files and sockets inherited from the parent, and redirects the standard
/// input to /dev/null. The standard output, the standard error and the pipe to the parent stay open.
void close_inherited_files();

}  // namespace barywave
