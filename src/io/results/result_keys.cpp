// The table of all keys of summary.json. To add a key, write it in summary.cpp and add a row here, then run
// `./dev docs` to rewrite the reference page.
#include "io/results/result_keys.hpp"

#include <algorithm>

namespace barywave {
namespace {

// clang-format off
std::vector<ResultKeyGroup> make_result_key_groups() {
  using enum ResultType;
  return {
    {"The run", "The summary of a sweep has only `version`, `program` and `sweep`.", {
      {"version", integer, "", "The version of this file's format."},
      {"program", text, "", "The name and release of the program that wrote it."},
      {"engine", text, "", "The engine that ran the case."},
      {"cells", integer, "", "The number of cells, without the layers that absorbing boundaries add."},
      {"steps", integer, "", "The number of time steps of the longest excitation."},
      {"total_steps", integer, "", "The number of time steps of all excitations together."},
      {"time_step", number, "s", "The time step."},
      {"settled", boolean, "", "False if the run stopped before its results met the stop criterion."},
      {"seconds.meshing", number, "s", "The wall time of meshing."},
      {"seconds.setup", number, "s", "The wall time of the set-up, including meshing."},
      {"seconds.stepping", number, "s", "The wall time of time stepping."},
      {"energy.drift", number, "",
       "The magnitude of the relative change of the discrete energy from the end of the pulse to the last step; the "
       "largest of all excitations. It is absent if the run ended before its pulse."},
      {"notes", texts, "", "The notes that the run printed."},
      {"warnings", texts, "", "The warnings that the run printed."}}},

    {"Ports and S-parameters", "The S-parameters themselves are in the Touchstone files and in `results.h5`.", {
      {"ports.NAME.z0", scalar_result, "ohm",
       "The characteristic impedance of the port's 2-D mode. For a waveguide, the wave impedance at the centre of the band."},
      {"ports.NAME.eps_eff", scalar_result, "", "The effective permittivity of the mode."},
      {"ports.NAME.cutoff", scalar_result, "Hz", "The cutoff frequency of a waveguide port's mode."},
      {"ports.NAME.reference", number, "ohm",
       "The reference impedance of S. A waveguide port with no `reference` or `impedance` is referred to its wave "
       "impedance at each frequency, and this is the value at the centre of the band."},
      {"ports.NAME.refined.z0", number, "ohm", "`z0` from a much finer 2-D mesh. A lumped port has no `refined`."},
      {"ports.NAME.refined.eps_eff", number, "", "`eps_eff` from that finer mesh."},
      {"ports.NAME.refined.cutoff", number, "Hz", "`cutoff` from that finer mesh."},
      {"ports.NAME.mesh_error", number, "",
       "The larger of two relative differences from the refined values: that of `z0`, and that of `eps_eff` or `cutoff`."},
      {"s.passivity_error", number, "", "The most by which a singular value of S exceeds 1 in the band."},
      {"s.reciprocity_error", number, "", "The most by which S differs from its transpose in the band."}}},

    {"Differential pairs",
     "The impedances are those of the ports' cross-section, as `ports.NAME.z0` is. The mixed-mode S-parameters are in "
     "`sparameters-mixed-mode.ts` and in `results.h5`.", {
      {"pairs.NAME.z_differential", scalar_result, "ohm",
       "The impedance between the two lines, for equal and opposite currents. For a symmetric pair it is twice the "
       "odd-mode impedance."},
      {"pairs.NAME.z_common", scalar_result, "ohm",
       "The impedance of the two lines in parallel. For a symmetric pair it is half the even-mode impedance."},
      {"pairs.NAME.reference_differential", number, "ohm",
       "The reference impedance of the differential mode: twice the mean of the two ports' references."},
      {"pairs.NAME.reference_common", number, "ohm", "The reference impedance of the common mode: half of that mean."}}},

    {"Probes",
     "The first five keys are those of a line probe. All but `z_peak` are real parts at the centre of the band, and "
     "hold under a standing wave too. The peaks of the other probes are those of the first excitation.", {
      {"probes.NAME.z_peak", scalar_result, "ohm", "The peak voltage of the incident pulse divided by its peak current."},
      {"probes.NAME.z_vi", scalar_result, "ohm", "The characteristic impedance by the voltage-current definition."},
      {"probes.NAME.z_pv", scalar_result, "ohm", "The characteristic impedance by the power-voltage definition."},
      {"probes.NAME.z_pi", scalar_result, "ohm", "The characteristic impedance by the power-current definition."},
      {"probes.NAME.eps_eff", scalar_result, "", "The effective permittivity, from the propagation constant."},
      {"probes.NAME.v_peak", scalar_result, "V", "A voltage probe's value of largest magnitude, with its sign."},
      {"probes.NAME.i_peak", scalar_result, "A", "A current probe's value of largest magnitude, with its sign."},
      {"probes.NAME.e_peak", scalar_result, "V/m", "The largest magnitude of E at a point probe."},
      {"probes.NAME.h_peak", scalar_result, "A/m", "The largest magnitude of H at a point probe."}}},

    {"Resonances", "They are listed in order of rising frequency, if the case has `[resonances]`.", {
      {"resonances[].frequency", scalar_result, "Hz", "The resonant frequency."},
      {"resonances[].q", scalar_result, "", "The quality factor. Studies leave it out where it is only a lower bound."},
      {"resonances[].q_is_lower_bound", boolean, "", "True if the decay was too slow to measure. `q` is then 1e6."}}},

    {"Far fields",
     "There is one entry for each excitation and frequency. Directivities and gains are ratios, not decibels. Powers "
     "are those of the whole of a symmetric structure, for an incident wave of 1 V or for the sources' own moments.", {
      {"far_field[].excitation", text, "", "The name of the excitation."},
      {"far_field[].frequency", number, "Hz", "The frequency of the pattern."},
      {"far_field[].directivity", scalar_result, "", "The peak directivity."},
      {"far_field[].theta", number, "deg", "The angle of the peak from the z axis."},
      {"far_field[].phi", number, "deg", "The azimuth of the peak, from x towards y."},
      {"far_field[].polarisation", text, "",
       "The polarisation at the peak: linear, or right-hand or left-hand circular or elliptical."},
      {"far_field[].axial_ratio", number, "", "The axial ratio at the peak. A ratio over 10 counts as linear polarisation."},
      {"far_field[].radiated_power", number, "W", "The power through the Huygens surface."},
      {"far_field[].pattern_power", number, "W",
       "The power in the pattern. It differs from `radiated_power` by numerical errors and by guided waves."},
      {"far_field[].accepted_power", number, "W", "The incident less the reflected power, if a port is excited."},
      {"far_field[].efficiency", number, "", "The radiation efficiency, if a port is excited."},
      {"far_field[].gain", scalar_result, "", "The peak gain, if a port is excited."},
      {"far_field[].realised_gain", number, "", "The peak gain including the mismatch loss, if a port is excited."}}},

    {"Known answers", "These keys compare results with the case's `[[references]]`.", {
      {"references.KEY.value", number, unit_of_key, "The known answer."},
      {"references.KEY.error", number, "", "The result divided by the known answer, less one."},
      {"references.KEY.source", text, "", "Where the known answer comes from."},
      {"references.KEY.tolerance", number, "", "The relative error above which the run warns, if the case gives one."}}},

    {"Convergence studies",
     "`barywave converge` adds these keys. The other keys are then those of the finest level.", {
      {"convergence.levels[].setting", text, "", "The overrides that make this level. The coarsest level is first."},
      {"convergence.levels[].size", number, "", "Its cell size divided by that of the first level."},
      {"convergence.levels[].cells", integer, "", "Its number of cells."},
      {"convergence.levels[].seconds", number, "s", "Its wall time."},
      {"convergence.failure.setting", text, "", "The overrides of the level that failed, if one did."},
      {"convergence.failure.error", text, "", "The message with which it failed."},
      {"convergence.tolerance.value", number, "", "The tolerance that was asked for, if any."},
      {"convergence.tolerance.met", boolean, "", "Whether the error bars of all chosen results are within it."},
      {"convergence.KEY.value", number, unit_of_key,
       "The result extrapolated to zero cell size (Richardson extrapolation). It is null if only one level finished."},
      {"convergence.KEY.error", number, unit_of_key, "The absolute error bar of `value`. It is null if only one level finished."},
      {"convergence.KEY.order", number, "", "The observed order of convergence, or null if the levels show none."},
      {"convergence.KEY.asymptotic", boolean, "",
       "Whether the levels are in the asymptotic range. If not, the error bar is a wide guess."},
      {"convergence.KEY.values", numbers, unit_of_key, "The result on each level."},
      {"convergence.KEY.faceting_error", number, unit_of_key,
       "The part of the finest level's error that flat facets on curved surfaces cause, where the curves are known."},
      {"convergence.KEY.field_error", number, unit_of_key, "The rest of the finest level's error."},
      {"convergence.s.error", number, "", "The absolute error bar of the extrapolated S, over all entries and frequencies."},
      {"convergence.s.order", number, "", "The observed order of convergence of S, or null if the levels show none."},
      {"convergence.s.asymptotic", boolean, "", "Whether the levels are in the asymptotic range for S."},
      {"convergence.s.values", numbers, "", "Each level's largest distance from the extrapolated S."}}},

    {"Crosschecks",
     "`barywave crosscheck` adds these keys. The other keys are then those of the first engine.", {
      {"crosscheck.agree", boolean, "", "Whether the two engines agree."},
      {"crosscheck.engines", texts, "", "The first and the second engine."},
      {"crosscheck.tolerance", number, "", "The relative difference that is allowed in each result."},
      {"crosscheck.remarks", texts, "", "A sentence for each resonance that only one engine found."},
      {"crosscheck.KEY.values", numbers, unit_of_key, "The result of the first engine, and that of the second."},
      {"crosscheck.KEY.difference", number, "", "The second result divided by the first, less one."},
      {"crosscheck.KEY.agree", boolean, "", "Whether that difference is within the tolerance."},
      {"crosscheck.s.difference", number, "", "The largest distance between the engines' S, over all entries and frequencies."},
      {"crosscheck.s.agree", boolean, "", "Whether that distance is within three times the tolerance."}}},

    {"Port modes", "`barywave modes` writes these keys, with the `z0`, `eps_eff` and `cutoff` of ports and the impedances of pairs.", {
      {"ports.NAME.estimated_error", number, "", "The estimated relative error of the static L and C, or of the cutoff."},
      {"ports.NAME.matrices.ports", texts, "", "The tem ports on this port's surface, in the order of the matrices' columns."},
      {"ports.NAME.matrices.inductance", numbers, "H/m", "This port's row of the inductance matrix, with perfect conductors."},
      {"ports.NAME.matrices.capacitance", numbers, "F/m", "Its row of the Maxwell capacitance matrix."},
      {"ports.NAME.matrices.z0", numbers, "ohm", "Its row of the characteristic impedance matrix."},
      {"pairs.NAME.eps_eff_differential", number, "", "The effective permittivity of a pair's differential wave."},
      {"pairs.NAME.eps_eff_common", number, "", "That of its common wave."}}},

    {"Sweeps", "`barywave sweep` writes one entry for each run, in place of the keys of a single run.", {
      {"sweep[].settings.NAME", text, "", "The value of the varied case key NAME, as it was given. This NAME may contain dots."},
      {"sweep[].folder", text, "", "The folder of the run's own files, inside that of the sweep."},
      {"sweep[].cells", integer, "", "The number of cells, or zero if the run failed."},
      {"sweep[].warnings", texts, "", "The run's warnings."},
      {"sweep[].error", text, "", "Why the run failed, if it did. It then has no results."},
      {"sweep[].KEY", number, unit_of_key, "Each scalar result of the run."}}},
    {"Layout files",
     "`barywave layout` writes these keys, with `version`, `program`, `notes` and `warnings`. Coordinates are those that the "
     "file's editor shows, in metres.", {
      {"layout_format", text, "", "`kicad`, `gdsii`, `gerber-job`, `gerber` or `excellon`."},
      {"y_down", boolean, "", "Whether y runs downwards when the layout is seen from the top, as in KiCad."},
      {"holes", integer, "", "The number of drilled holes and slots."},
      {"layers[].name", text, "", "The name of a metal layer. In GDSII it is the layer and the datatype, such as `134/0`."},
      {"layers[].area", number, "m^2", "The area of its united shapes, with no drilled holes taken out and nothing clipped."},
      {"layers[].polygons", integer, "", "The number of its separate pieces."},
      {"layers[].picture", text, "", "The name of its SVG file."},
      {"layers[].bounds", numbers, "m", "The least x and y, and then the greatest. It is absent for an empty layer."},
      {"stack_up[].name", text, "", "The name of a layer of the stack-up, from the top down. Only values that the file states follow."},
      {"stack_up[].type", text, "", "`metal`, `dielectric` or `coating`."},
      {"stack_up[].thickness", number, "m", "Its thickness."},
      {"stack_up[].eps_r", number, "", "Its relative permittivity."},
      {"stack_up[].loss_tangent", number, "", "Its loss tangent."},
      {"stack_up[].sigma", number, "S/m", "Its conductivity."},
      {"nets[].name", text, "", "The name of a net."},
      {"nets[].pads", integer, "", "The number of its pads."},
      {"nets[].layers", texts, "", "The layers on which it has copper."},
      {"pads[].name", text, "", "The component's reference and the pad's number, such as `J1.1`."},
      {"pads[].at", numbers, "m", "The x and y of a point on its copper, normally its centre."},
      {"pads[].net", text, "", "Its net, or an empty text."},
      {"pads[].layers", texts, "", "The layers that it is on."}}}};
}
// clang-format on

std::vector<ResultKey> collect_scalar_result_keys() {
  std::vector<ResultKey> keys;
  for (const ResultKeyGroup& group : result_key_groups()) {
    for (const ResultKey& key : group.keys) {
      if (key.type == ResultType::scalar_result) keys.push_back(key);
    }
  }
  return keys;
}

/// Whether a key has the form of a scalar result's pattern. Each such key has three parts: a section, a name
/// or an index in a list, and a quantity.
bool matches_scalar_pattern(const std::vector<std::string_view>& key, std::string_view pattern) {
  const std::string_view section = pattern.substr(0, pattern.find_first_of(".["));
  const std::string_view quantity = pattern.substr(pattern.rfind('.') + 1);
  return key.size() >= 3 && key.front() == section && key.back() == quantity;
}

}  // namespace

const std::vector<ResultKeyGroup>& result_key_groups() {
  static const std::vector<ResultKeyGroup> groups = make_result_key_groups();
  return groups;
}

const std::vector<ResultKey>& scalar_result_keys() {
  static const std::vector<ResultKey> keys = collect_scalar_result_keys();
  return keys;
}

std::vector<std::string_view> split_dotted_key(std::string_view key) {
  std::vector<std::string_view> parts;
  std::size_t start = 0;
  while (start <= key.size()) {
    const std::size_t end = std::min(key.find('.', start), key.size());
    parts.push_back(key.substr(start, end - start));
    start = end + 1;
  }
  return parts;
}

std::string result_unit(std::string_view key) {
  const std::vector<std::string_view> parts = split_dotted_key(key);
  for (const ResultKey& row : scalar_result_keys()) {
    if (matches_scalar_pattern(parts, row.pattern)) return std::string(row.unit);
  }
  return "";
}

}  // namespace barywave
