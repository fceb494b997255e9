// The results of a run or a study (docs/results.md).
//
// Values are in SI units, except that angles are in degrees. Phasors have the time dependence exp(+j w t).
// Later releases add members to these structs, so refer to members by name and not by position.
#pragma once

#include <array>
#include <complex>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace barywave {

/// Complex values: one for each of `Results::frequencies`, unless a member says otherwise.
using Spectrum = std::vector<std::complex<double>>;

/// A quantity that is sampled at even intervals. `values[k]` is at the time `start + k * step`.
struct Signal {
  std::string name;            ///< Such as "ports.in.v" or "probes.mid.ex".
  std::string unit;            ///< The unit of `values`, such as "V" or "A/m".
  double start = 0;            ///< The time of the first value, in seconds.
  double step = 0;             ///< The time between values, in seconds.
  std::vector<double> values;  ///< The samples.
  /// The Fourier transform of the signal divided by that of the excitation pulse.
  Spectrum spectrum;
};

/// The signals of one excitation, which drives either one port or all sources at once.
struct Response {
  std::string name;             ///< The name of the excitation.
  Signal pulse;                 ///< The waveform of the excitation.
  std::vector<Signal> signals;  ///< Those of all ports and probes.
};

/// A port's mode, solved again on a much finer 2-D mesh to estimate the error of the mesh that was used.
struct RefinedPortMode {
  double z0 = 0;       ///< The characteristic impedance, in ohms.
  double eps_eff = 0;  ///< The effective permittivity.
  double cutoff = 0;   ///< In hertz for a waveguide port; otherwise zero.
  /// The larger of two relative differences between the port's own values and these: that of `z0`, and that
  /// of `eps_eff` or `cutoff`.
  double mesh_error = 0;
};

/// The mode of a port, and its reference impedance.
struct PortResult {
  std::string name;  ///< The port's name in the case.
  /// The characteristic impedance of the 2-D mode, in ohms. For a waveguide it is the wave impedance at the
  /// centre of the band.
  double z0 = 0;
  double eps_eff = 0;    ///< The effective permittivity of the mode.
  double reference = 0;  ///< The reference impedance of S, in ohms.
  double cutoff = 0;     ///< In hertz for a waveguide port; otherwise zero.
  /// If true, S is referred to `z0_spectrum` at each frequency, and not to `reference`.
  bool follows_mode = false;
  std::vector<double> z0_spectrum{};       ///< `z0` at each frequency, in ohms.
  std::vector<double> eps_eff_spectrum{};  ///< `eps_eff` at each frequency.
  /// Time-domain reflectometry: the impedance in ohms against the time of the echo. It has no values if the
  /// pulse has no DC component.
  Signal tdr{};
  std::optional<RefinedPortMode> refined{};  ///< Absent for a lumped port.
  /// The mode's propagation constant at each frequency, with loss: the attenuation in Np/m plus j times the
  /// phase constant in rad/m. It is empty for a lumped port, and NaN at DC.
  Spectrum gamma_spectrum{};
  Spectrum complex_z0_spectrum{};  ///< The mode's impedance with loss, likewise, in ohms.
  /// This port's row of the lines' static characteristic impedance matrix, in ohms, with an entry for each
  /// port. Only ports on the same face are coupled. For a port that is alone on its face, the one entry is
  /// `z0`.
  std::vector<double> z0_row{};
};

/// A differential port.
struct PairResult {
  std::string name;           ///< The pair's name in the case.
  int positive = 0;           ///< The index of its positive port in `Results::ports`.
  int negative = 0;           ///< The index of its negative port.
  double z_differential = 0;  ///< Of the ports' cross-section, in ohms.
  double z_common = 0;        ///< Likewise.
  Signal tdr{};               ///< As in `PortResult`, for a differential step.
};

/// What a line probe measured. Impedances are in ohms. `z_vi`, `z_pv`, `z_pi` and `eps_eff` are the real
/// parts of their spectra at the centre of the band. The spectra are NaN at frequencies where the probe spans
/// too small a fraction of a wavelength.
struct LineResult {
  std::string name;    ///< The probe's name in the case.
  double z_peak = 0;   ///< The peak voltage of the incident pulse over its peak current.
  double z_vi = 0;     ///< The impedance by the voltage-current definition.
  double z_pv = 0;     ///< The impedance by the power-voltage definition.
  double z_pi = 0;     ///< The impedance by the power-current definition.
  double eps_eff = 0;  ///< The effective permittivity.
  /// V / I during the incident pulse; NaN where the current is too small to divide by.
  Signal z_against_time;
  Spectrum z_vi_spectrum;     ///< Complex `z_vi` at each frequency.
  Spectrum z_pv_spectrum;     ///< Complex `z_pv` at each frequency.
  Spectrum z_pi_spectrum;     ///< Complex `z_pi` at each frequency.
  Spectrum eps_eff_spectrum;  ///< Complex `eps_eff` at each frequency.
};

/// One resonant mode of the structure, with its ports terminated.
struct Resonance {
  double frequency = 0;           ///< In hertz.
  double q = 0;                   ///< The quality factor.
  bool q_is_lower_bound = false;  ///< True if the decay was too slow to measure.
};

/// The cross-sections of the cells that a plane cuts, with the field in each.
struct FieldCut {
  int axis = 2;      ///< The normal of the plane: 0, 1 or 2 for x, y or z.
  double level = 0;  ///< The plane's coordinate on that axis, in metres.
  /// Indexed [polygon][corner]. A corner is given in metres along the axes (axis + 1) % 3 and (axis + 2) % 3.
  std::vector<std::vector<std::array<float, 2>>> polygons;
  std::vector<float> eps_r;  ///< The relative permittivity in each polygon.
  /// The root mean square of |E| in each polygon over the first excitation, in V/m.
  std::vector<float> strength;
};

/// A field on a plane at one frequency, from the first excitation, divided by the spectrum of its pulse.
struct PhasorCut {
  /// "E" in V/m, "H" in A/m, or "J", the surface current on metal in A/m.
  std::string quantity;
  double frequency = 0;  ///< In hertz.
  FieldCut cut;          ///< The polygons. Here `strength` is the phasor's magnitude.
  Spectrum values;       ///< The x, y and z components for each polygon, at 3 * polygon + component.
};

/// The radiation pattern of one excitation at one frequency.
///
/// Directivities and gains are ratios, not decibels, and are the peak over all directions. Powers are in
/// watts, for the whole of a symmetric structure, and for an incident wave of 1 V at the port or for the
/// sources' own moments. The optional members are present if a port is excited.
struct FarField {
  std::string excitation;  ///< The name of the excitation.
  double frequency = 0;    ///< In hertz.
  double directivity = 0;  ///< The peak directivity.
  double theta = 0;        ///< The angle of the peak from the z axis, in degrees.
  double phi = 0;          ///< The azimuth of the peak from x towards y, in degrees.
  double axial_ratio = 0;  ///< At the peak: from 1 for circular polarisation up to 1e6.
  /// At the peak: "linear", or "right-hand" or "left-hand" followed by "circular" or "elliptical".
  std::string polarisation;
  double radiated_power = 0;  ///< The power through the Huygens surface.
  /// The power in the pattern. It differs from `radiated_power` by numerical errors and by guided waves.
  double pattern_power = 0;
  std::optional<double> accepted_power;  ///< The incident less the reflected power.
  std::optional<double> efficiency;      ///< The radiation efficiency, as a fraction.
  std::optional<double> gain;            ///< The directivity times the efficiency.
  std::optional<double> realised_gain;   ///< The gain including the mismatch loss.
  std::vector<double> thetas;            ///< The pattern's angles from the z axis, from 0 to 180 degrees.
  std::vector<double> phis;              ///< Its azimuths, from 0 to just under 360 degrees.
  /// The theta component of the far field, at the index i * phis.size() + j for `thetas[i]` and `phis[j]`. It
  /// is scaled so that |e_theta|^2 + |e_phi|^2 is the directivity in that direction.
  Spectrum e_theta;
  Spectrum e_phi;  ///< The phi component, arranged and scaled in the same way.
};

/// The planar engine's voltage on the signal conductor, while the pulse of the first excitation passes.
struct ConductorVoltages {
  std::vector<std::array<double, 3>> points;  ///< The nodes: x, y and z in metres.
  std::vector<std::vector<int>> polygons;     ///< The corners of each, as indices of `points`.
  std::vector<double> times;                  ///< In seconds.
  std::vector<std::vector<float>> voltages;   ///< In volts, indexed [time][point].
};

/// A scalar result beside the known answer that the case gives for it.
struct Comparison {
  std::string figure;               ///< The result's key, as in `figures_of`.
  double value = 0;                 ///< The computed result, in its SI unit.
  double reference = 0;             ///< The known answer, in the same unit.
  std::string source;               ///< Where the known answer comes from.
  std::optional<double> tolerance;  ///< The relative error above which the run warns.

  /// The signed relative error of `value`.
  double error() const { return value / reference - 1; }
};

/// One result of a convergence study. Values and errors are absolute, in the result's own unit.
struct Estimate {
  std::vector<double> values;  ///< The result on each level, the coarsest first.
  double value = 0;            ///< Extrapolated to zero cell size; NaN with only one level.
  double error = 0;            ///< The error bar of `value`; NaN with only one level.
  double order = 0;            ///< The observed order of convergence; NaN if there is none.
  /// Whether the levels are in the asymptotic range. If not, the error bar is a wide guess.
  bool asymptotic = false;
  /// The part of the finest level's error that flat facets on curved surfaces cause. It is present only if
  /// the study could separate it.
  std::optional<double> faceting_error;
  std::optional<double> field_error;  ///< The rest of the finest level's error.
};

/// One refinement level of a convergence study.
struct Level {
  std::string setting;     ///< Its overrides, such as "mesh.refine=1".
  double size = 1;         ///< Its cell size divided by that of the first level.
  std::int64_t cells = 0;  ///< Its number of cells.
  double seconds = 0;      ///< Its wall time.
};

/// The run whose failure stopped a convergence study.
struct FailedLevel {
  std::string setting;  ///< Its overrides.
  std::string error;    ///< The message with which it failed.
};

/// The outcome of `converge`.
struct Convergence {
  std::vector<Level> levels;  ///< The levels that finished, the coarsest first.
  /// The scalar results, under the keys of `figures_of`.
  std::map<std::string, Estimate> figures;
  /// The estimate for S, over all entries and frequencies. Its `values` are each level's largest distance
  /// from `s`, and its `value` is not used.
  std::optional<Estimate> s_estimate;
  std::vector<std::vector<Spectrum>> s;  ///< The extrapolated S, arranged as `Results::s`.
  std::optional<double> tolerance;       ///< The tolerance that was asked for, if any.
  bool tolerance_met = true;             ///< Also true if there is no tolerance.
  std::optional<FailedLevel> failure{};  ///< Present if a run failed.
};

/// One scalar result from two engines, in its SI unit.
struct Difference {
  double first = 0;   ///< From the first engine.
  double second = 0;  ///< From the second engine.
  bool agree = true;  ///< Whether `relative()` is within the tolerance.

  /// The signed difference of the second value from the first, relative to the first.
  double relative() const { return second / first - 1; }
};

/// The outcome of `crosscheck`.
struct Crosscheck {
  std::string engine;    ///< The name of the second engine.
  double tolerance = 0;  ///< The relative difference that is allowed in each result.
  bool agree = true;     ///< The overall verdict.
  /// The scalar results, under the keys of `figures_of`.
  std::map<std::string, Difference> figures;
  /// The largest distance between the engines' S, over all entries and frequencies; absent without ports.
  std::optional<double> s_difference;
  /// A sentence for each resonance that only one engine found.
  std::vector<std::string> remarks;
  std::vector<std::vector<Spectrum>> s;  ///< The second engine's `Results::s`.
  std::vector<LineResult> lines;         ///< The second engine's `Results::lines`.
  std::vector<FieldCut> cuts;            ///< The second engine's `Results::cuts`.
  double s_tolerance = 0;                ///< The largest `s_difference` that counts as agreement.
};

/// The part of a layout that was simulated, seen from above. Points are x and y in metres, with y upwards.
struct LayoutView {
  /// The metal of one layer, or the vias.
  struct Layer {
    std::string name;  ///< As in the stack-up.
    /// The closed outlines of the metal and of the holes in it.
    std::vector<std::vector<std::array<double, 2>>> outlines;
  };
  /// A port or a lumped part, as a line across its width or its gap.
  struct Marker {
    std::string name;              ///< Of the port or the part.
    std::array<double, 2> from{};  ///< One end of the line.
    std::array<double, 2> to{};    ///< The other end.
  };

  std::vector<Layer> layers;    ///< From the top down; empty for a case without a layout.
  std::vector<Marker> markers;  ///< The ports, and then the lumped parts.
  /// The lower left and the upper right corner of the cut-out.
  std::array<std::array<double, 2>, 2> region{};
  bool y_down = false;  ///< Whether the layout's editor shows y with the opposite sign, as KiCad does.
};

/// All that a run computes.
struct Results {
  std::string engine;  ///< The engine that ran, such as "dsi" or "yee".
  /// The number of cells, without the layers that absorbing boundaries add.
  std::int64_t cells = 0;
  std::int64_t steps = 0;        ///< The time steps of the longest excitation.
  std::int64_t total_steps = 0;  ///< The time steps of all excitations together.
  double time_step = 0;          ///< In seconds.
  double meshing_seconds = 0;    ///< The wall time of meshing.
  double setup_seconds = 0;      ///< The wall time of the set-up, including meshing.
  double stepping_seconds = 0;   ///< The wall time of time stepping.
  /// The magnitude of the relative change of the discrete energy from the end of the pulse to the last step;
  /// the largest of all excitations. It is absent if the run ended before its pulse.
  std::optional<double> energy_drift;
  bool settled = true;  ///< False if the run ended before it met the stop criterion.

  std::vector<double> frequencies;  ///< The frequencies of all spectra, in hertz, rising.
  std::vector<PortResult> ports;    ///< In the order of the case.
  /// The S-parameters, for power waves. `s[i][j][k]` is the wave out of port i for a unit wave into port j,
  /// at `frequencies[k]`. Indices count from zero.
  std::vector<std::vector<Spectrum>> s;
  /// The most by which a singular value of S exceeds one; absent without ports.
  std::optional<double> passivity_error;
  /// The most by which S differs from its transpose; absent without ports.
  std::optional<double> reciprocity_error;
  std::vector<LineResult> lines;  ///< One for each line probe.
  /// The peaks at the other probes during the first excitation, under "NAME.v_peak" (V), "NAME.i_peak" (A),
  /// "NAME.e_peak" (V/m) and "NAME.h_peak" (A/m).
  std::map<std::string, double> probe_peaks;
  /// In order of rising frequency; absent unless the case asks for them.
  std::optional<std::vector<Resonance>> resonances;
  std::vector<Comparison> comparisons;  ///< With the case's known answers.
  /// One for each excitation: the ports in order, then the sources.
  std::vector<Response> responses;
  std::vector<FieldCut> cuts;  ///< The cuts through the mesh that the report shows.
  /// Set by `converge`. The other members are then those of the finest level.
  std::optional<Convergence> convergence;
  /// Set by `crosscheck`. The other members are then those of the first engine.
  std::optional<Crosscheck> crosscheck;

  std::vector<std::string> notes;      ///< Information for the user on how the case was run.
  std::vector<std::string> warnings;   ///< Reasons why the results may be inaccurate.
  std::vector<FarField> far_fields;    ///< One for each excitation and far-field frequency.
  std::vector<PhasorCut> phasor_cuts;  ///< Those that `Output::cuts` asks for.
  ConductorVoltages conductor;         ///< Empty unless the planar engine ran.
  std::vector<PairResult> pairs{};     ///< In the order of the case.
  /// The mixed-mode S-parameters, indexed as `s` is; empty without pairs. The ports are the differential
  /// modes of the pairs, then their common modes, and then the ports that are in no pair.
  std::vector<std::vector<Spectrum>> mixed_mode_s{};
  LayoutView layout{};  ///< The cut-out of a layout, with its ports.
};

/// One run of a sweep.
struct SweepPoint {
  std::vector<std::string> values;        ///< The value of each of `Sweep::keys`, as it was given.
  std::string folder;                     ///< The folder of this run's files, inside that of the sweep.
  std::int64_t cells = 0;                 ///< The number of cells; zero if the run failed.
  std::map<std::string, double> figures;  ///< The scalar results, as from `figures_of`.
  std::vector<std::string> warnings;      ///< The run's warnings.
  /// Why the run failed, if it did. `figures` is then empty.
  std::optional<std::string> error{};
};

/// The outcome of `sweep`.
struct Sweep {
  std::vector<std::string> keys;  ///< The dotted case keys that were varied.
  /// One for each combination of values. The last key changes fastest.
  std::vector<SweepPoint> points;
};

/// Returns the scalar results in SI units, under their dotted keys of summary.json, such as "probes.mid.z_vi"
/// or "resonances.0.frequency". These are the values that studies compare and extrapolate.
/// docs/result-keys.md lists them.
std::map<std::string, double> figures_of(const Results& results);

}  // namespace barywave
