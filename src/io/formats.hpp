#pragma once

#include "barywave/analysis/results.hpp"
#include "barywave/model/case.hpp"

/// The result files, as docs/results.md describes them.
namespace barywave {

// A release must still open what earlier ones stored: raise a version only beside a reader for the old one.
// That of the case format is in model/case_key.hpp.
inline constexpr int summary_version = 1;
inline constexpr int hdf5_version = 1;
inline constexpr int checkpoint_version = 1;

inline constexpr std::size_t longest_case = 16 << 20;

std::string summary_json(const Results& results);

bool needs_touchstone_2(const Results& results);

/// Version 2 asks two-ports for a line on their data order, at which older releases of scikit-rf fail.
std::string touchstone(const Results& results, bool with_data_order);

/// Whether the references differ between ports or vary with frequency, which Touchstone 1 cannot express.
bool needs_50_ohm_copy(const Results& results);
std::string name_of_50_ohm_copy(const std::string& stem, const Results& results);

/// The same network renormalised to 50 ohm at every port, in Touchstone 1.
std::string touchstone_at_50_ohm(const Results& results);

/// The bytes of results.h5. It is built in memory, so that a full disk is met by our code, not the library's.
std::string hdf5_image(const Case& description, const Results& results);

/// A stored results.h5 for the workbench: groups and attributes by name, and each array flat, as "values" or
/// as "r" and "i".
std::string stored_results_json(const std::filesystem::path& file);

std::string report_html(const Case& description, const Results& results);

/// Surfaces for ParaView. A pattern's radius is its directivity over the largest; a cut is in the case's
/// units.
std::string pattern_vtp(const FarField& far);
std::string cut_vtp(const PhasorCut& cut, double metres);

std::string sweep_json(const Sweep& sweep);
std::string sweep_csv(const Sweep& sweep);
std::string sweep_html(const std::filesystem::path& case_file, const Sweep& sweep);

}  // namespace barywave
