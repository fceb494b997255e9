// Recognises the names of the files that Barywave writes into an output folder.
#pragma once

#include <string_view>

namespace barywave {

/// Whether a run could have written a file with this name, which is relative to the output folder. Only such
/// files are ever deleted, because the list of an earlier run's files may have come with someone else's
/// folder.
bool is_result_file_name(std::string_view name);

}  // namespace barywave
