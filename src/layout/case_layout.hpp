// Reads all the files that a case's [layout] and [[layers]] name.
#pragma once

#include <functional>

#include "layout/layout.hpp"
#include "layout/stack_up.hpp"

namespace barywave {

/// Is called with each file before it is opened, and may throw to forbid that.
using FileCheck = std::function<void(const std::filesystem::path&)>;

struct CaseLayout {
  Layout layout;  ///< with a layer under the name of each metal and via layer of the stack-up
  std::vector<PlacedLayer> stack;
};

/// Also sets `context.y_down`.
CaseLayout read_case_layout(const LayoutSettings& settings, const std::vector<StackLayer>& layers,
                            const FileCheck& check_file, LayoutContext& context);

}  // namespace barywave
