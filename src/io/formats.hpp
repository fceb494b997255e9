// The contents of the result files, which docs/results.md describes. Each function returns the text or the
// bytes of one file. `OutputFolder` writes them to disk.
#pragma once

#include "barywave/analysis/results.hpp"
#include "barywave/model/case.hpp"

namespace barywave {

// The versions of the stored formats. A release must still open what earlier releases stored, so raise a
// version only together with a reader for the old one. That of the case format is in model/case_key.hpp.
inline constexpr int summary_version = 1;
inline constexpr int hdf5_version = 1;
inline constexpr int checkpoint_version = 1;

/// The size of the largest case file that is read, in bytes.
inline constexpr std::size_t max_case_file_bytes = 16 << 20;

/// summary.json of a run or a study. Its keys are described in io/results/result_keys.cpp.
std::string summary_json(const Results& results);

/// Whether the ports' reference impedances differ, which only version 2 of Touchstone can express.
bool needs_touchstone_2(const Results& results);

/// The S-parameters as a Touchstone file: version 2 if they need it, otherwise version 1. `with_data_order`
/// adds the line [Two-Port Data Order], which version 2 requires of a two-port but which older releases of
/// scikit-rf cannot read.
std::string touchstone(const Results& results, bool with_data_order);

/// Whether the reference impedances differ between ports or vary with frequency, which Touchstone 1 cannot
/// express.
bool needs_50_ohm_copy(const Results& results);

/// A file name such as "sparameters-50ohm.s2p", for the stem "sparameters".
std::string name_of_50_ohm_copy(const std::string& stem, const Results& results);

/// The same network renormalised to 50 ohm at every port, in Touchstone 1.
std::string touchstone_at_50_ohm(const Results& results);

/// The mixed-mode S-parameters of a case with pairs, in Touchstone 2 with [Mixed-Mode Order].
std::string mixed_mode_touchstone(const Results& results);

/// The bytes of results.h5, which also stores the case as it was run.
std::string hdf5_image(const Case& description, const Results& results);

/// Converts a stored results.h5 to JSON for the workbench. Groups and attributes keep their names. Each array
/// is flattened, under "values" if it is real and under "r" and "i" if it is complex. Throws an InputError if
/// the file is damaged.
std::string stored_results_json(const std::filesystem::path& file);

/// report.html of a run, a convergence study or a crosscheck.
std::string report_html(const Case& description, const Results& results);

/// A 3-D radiation pattern for ParaView. Its radius is the directivity divided by the peak directivity.
std::string pattern_vtp(const FarField& far);

/// The phasors on a cut plane for ParaView. Coordinates are in the case's unit, which is `metres` long.
std::string cut_vtp(const PhasorCut& cut, double metres);

/// summary.json, sweep.csv and report.html of a sweep.
std::string sweep_json(const Sweep& sweep);
std::string sweep_csv(const Sweep& sweep);
std::string sweep_html(const std::filesystem::path& case_file, const Sweep& sweep);

}  // namespace barywave
