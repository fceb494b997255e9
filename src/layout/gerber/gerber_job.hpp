// Reads Gerber job files (.gbrjob), which give a board's stack-up and name the files of its layers.
#pragma once

#include <string_view>

#include "layout/layout.hpp"

namespace barywave {

struct GerberJob {
  /// As `Layout::stack_up`. The metal layers and the coatings have their `file`.
  std::vector<StackLayer> stack_up;
  std::filesystem::path outline{};  ///< empty if the job has no such file
  std::vector<DrillFile> drills{};
  std::vector<std::string> notes{};
};

/// The paths in the result start with the folder of `file`. None of those files is opened.
GerberJob parse_gerber_job(std::string_view text, const std::filesystem::path& file);

}  // namespace barywave
