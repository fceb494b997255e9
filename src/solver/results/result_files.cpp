#include "solver/results/result_files.hpp"

#include <fmt/format.h>

#include "core/units.hpp"
#include "io/formats.hpp"
#include "io/results/snapshots.hpp"

namespace barywave {

void write_results(const Case& resolved, const Results& results, OutputFolder& folder,
                   Checkpoint checkpoint) {
  folder.write("results.h5", hdf5_image(resolved, results));
  if (!results.ports.empty()) write_touchstone("sparameters", results, folder);
  const double metres = metres_per(resolved.units);
  for (std::size_t k = 0; k < results.far_fields.size(); ++k)
    folder.write(fmt::format("pattern-{}.vtp", k + 1), pattern_vtp(results.far_fields[k]));
  for (std::size_t k = 0; k < results.phasor_cuts.size(); ++k)
    folder.write(fmt::format("cut-{}.vtp", k + 1), cut_vtp(results.phasor_cuts[k], metres));
  if (!results.conductor.times.empty()) write_voltage_series(results.conductor, metres, folder);
  folder.write("report.html", report_html(resolved, results));
  folder.write("summary.json", summary_json(results));
  folder.commit(checkpoint);
}

void write_touchstone(const std::string& stem, const Results& results, OutputFolder& folder) {
  folder.write(fmt::format("{}.s{}p", stem, results.ports.size()), touchstone(results, false));
  if (needs_touchstone_2(results)) folder.write(stem + ".ts", touchstone(results, true));
  if (needs_50_ohm_copy(results))
    folder.write(name_of_50_ohm_copy(stem, results), touchstone_at_50_ohm(results));
  if (!results.pairs.empty()) folder.write(stem + "-mixed-mode.ts", mixed_mode_touchstone(results));
}

}  // namespace barywave
