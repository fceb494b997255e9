#pragma once

#include <functional>
#include <optional>
#include <string>

namespace barywave {

/// Runs `work` in a process of its own, on one thread and within this machine's memory, and returns its
/// bytes; nothing if that process crashed or ran out of memory. InputErrors and RunErrors pass through.
/// `while_waiting` is called ten times a second, and may throw to end it.
std::optional<std::string> in_child_process(const std::function<std::string()>& work,
                                            const std::function<void()>& while_waiting = {});

}  // namespace barywave
