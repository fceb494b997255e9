// Decides which files a finished run writes into its output folder, and under what names. The formats
// themselves are in io/.
#pragma once

#include "barywave/analysis/results.hpp"
#include "barywave/model/case.hpp"
#include "io/results/output_folder.hpp"

namespace barywave {

/// Writes all the result files and commits the folder. `resolved` is the case as it was run, and `checkpoint`
/// says what becomes of the folder's checkpoint.
void write_results(const Case& resolved, const Results& results, OutputFolder& folder,
                   Checkpoint checkpoint = Checkpoint::remove);

/// Writes the S-parameters to STEM.sNp. Where the reference impedances call for it, it also writes a
/// Touchstone 2 file and a copy that is renormalised to 50 ohm. With pairs, it writes STEM-mixed-mode.ts too.
void write_touchstone(const std::string& stem, const Results& results, OutputFolder& folder);

}  // namespace barywave
