// The options for one of the runs of a convergence study or a crosscheck.
#pragma once

#include "barywave/study/run.hpp"

namespace barywave {

/// A copy of the study's options that writes no files and shows no warnings. Its progress messages start with
/// `label`, and notes are shown only `with_notes`. The copy refers to `options`, which must outlive it.
RunOptions study_run_options(const RunOptions& options, const std::string& label, bool with_notes);

}  // namespace barywave
