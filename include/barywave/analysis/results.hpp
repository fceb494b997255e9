#pragma once

#include <array>
#include <complex>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

/// What a run found, in SI units (docs/results.md). Phasors go as exp(+j w t). Structs gain members in later
/// releases, so use them by name.
namespace barywave {

/// One value for each of `Results::frequencies`.
using Spectrum = std::vector<std::complex<double>>;

struct Signal {
  std::string name;
  std::string unit;
  double start = 0;  ///< the time of the first value
  double step = 0;
  std::vector<double> values;
  Spectrum spectrum;  ///< the signal's Fourier transform over the pulse's
};

/// One excitation: of a port, or of all sources at once.
struct Response {
  std::string name;
  Signal pulse;
  std::vector<Signal> signals;
};

/// A port's mode solved again on a much finer 2-D mesh, to judge the mesh that was used.
struct RefinedPortMode {
  double z0 = 0;
  double eps_eff = 0;
  double cutoff = 0;  ///< of a waveguide's mode
  /// The larger relative difference from these of the port's own z0, and of its eps_eff or cutoff.
  double mesh_error = 0;
};

struct PortResult {
  std::string name;
  double z0 = 0;
  double eps_eff = 0;
  double reference = 0;
  double cutoff = 0;          ///< of a waveguide's mode
  bool follows_mode = false;  ///< S is referred to `z0_spectrum`, not to the one `reference`
  std::vector<double> z0_spectrum{};
  std::vector<double> eps_eff_spectrum{};
  Signal tdr{};  ///< impedance against the time of the echo; no values for a pulse without DC
  std::optional<RefinedPortMode> refined{};  ///< absent for a lumped port
};

struct LineResult {
  std::string name;
  double z_peak = 0;
  double z_vi = 0;  ///< this and the next three: real parts at the band's centre
  double z_pv = 0;
  double z_pi = 0;
  double eps_eff = 0;
  Signal z_against_time;   ///< NaN where the current is too small to divide by
  Spectrum z_vi_spectrum;  ///< this and the next three: NaN where the line is too short in wavelengths
  Spectrum z_pv_spectrum;
  Spectrum z_pi_spectrum;
  Spectrum eps_eff_spectrum;
};

struct Resonance {
  double frequency = 0;
  double q = 0;
  bool q_is_lower_bound = false;  ///< the decay was too slow to measure
};

/// The cells that a plane cuts. Their corners are given along the next two axes, in cyclic order.
struct FieldCut {
  int axis = 2;
  double level = 0;
  std::vector<std::vector<std::array<float, 2>>> polygons;
  std::vector<float> eps_r;
  std::vector<float> strength;  ///< the root mean square of |E| over the first excitation
};

/// A field at one frequency, over the first excitation's pulse.
struct PhasorCut {
  std::string quantity;  ///< "E", "H", or the current on metal, "J"
  double frequency = 0;
  FieldCut cut;     ///< its `strength` is the phasor's magnitude
  Spectrum values;  ///< x, y and z for each polygon
};

/// Directivities and gains are linear, and the largest over all directions. Angles are in degrees. Powers are
/// those of the whole of a symmetric structure, for a wave of 1 V into the port or for the sources' own
/// moments.
struct FarField {
  std::string excitation;
  double frequency = 0;
  double directivity = 0;
  double theta = 0;  ///< this and the next three: where it is largest
  double phi = 0;
  double axial_ratio = 0;
  std::string polarisation;
  double radiated_power = 0;             ///< through the transform's surface
  double pattern_power = 0;              ///< in the pattern: the same, but for errors and guided waves
  std::optional<double> accepted_power;  ///< this and the next three: for a port
  std::optional<double> efficiency;
  std::optional<double> gain;
  std::optional<double> realised_gain;
  std::vector<double> thetas;
  std::vector<double> phis;
  /// For each theta, at each phi. The sum of their squared magnitudes is the directivity there.
  Spectrum e_theta;
  Spectrum e_phi;
};

/// The planar engine's voltage on its conductor, while the first excitation's pulse passes.
struct ConductorVoltages {
  std::vector<std::array<double, 3>> points;
  std::vector<std::vector<int>> polygons;
  std::vector<double> times;
  std::vector<std::vector<float>> voltages;  ///< at each time, for each point
};

/// A figure beside the answer that the case names for it.
struct Comparison {
  std::string figure;
  double value = 0;
  double reference = 0;
  std::string source;
  std::optional<double> tolerance;

  double error() const { return value / reference - 1; }
};

/// One figure of a convergence study. Errors are absolute.
struct Estimate {
  std::vector<double> values;  ///< on each level, the coarsest first
  double value = 0;            ///< extrapolated to cells of no size
  double error = 0;            ///< the error bar of `value`
  double order = 0;            ///< as observed; NaN where the levels show none
  bool asymptotic = false;
  /// Of the finest level: the part of its error that flat facets on curved surfaces make, and the rest.
  std::optional<double> faceting_error;
  std::optional<double> field_error;
};

struct Level {
  std::string setting;
  double size = 1;  ///< of its cells, over that of the first level's
  std::int64_t cells = 0;
  double seconds = 0;
};

/// The run at which a convergence study had to stop.
struct FailedLevel {
  std::string setting;
  std::string error;
};

struct Convergence {
  std::vector<Level> levels;
  std::map<std::string, Estimate> figures;
  /// Of S, over all entries and frequencies. Its `values` are each level's largest distance from `s`.
  std::optional<Estimate> s_estimate;
  std::vector<std::vector<Spectrum>> s;  ///< extrapolated
  std::optional<double> tolerance;
  bool tolerance_met = true;
  std::optional<FailedLevel> failure{};  ///< `levels` then holds those that finished before it
};

/// One figure from two engines.
struct Difference {
  double first = 0;
  double second = 0;
  bool agree = true;

  double relative() const { return second / first - 1; }
};

struct Crosscheck {
  std::string engine;  ///< the second
  double tolerance = 0;
  bool agree = true;
  std::map<std::string, Difference> figures;
  std::optional<double> s_difference;  ///< the largest, over all entries and frequencies
  std::vector<std::string> remarks;
  std::vector<std::vector<Spectrum>> s;  ///< this and the next two: the second engine's
  std::vector<LineResult> lines;
  std::vector<FieldCut> cuts;
  double s_tolerance = 0;
};

struct Results {
  std::string engine;
  std::int64_t cells = 0;
  std::int64_t steps = 0;  ///< of the longest excitation
  std::int64_t total_steps = 0;
  double time_step = 0;
  double meshing_seconds = 0;
  double setup_seconds = 0;  ///< meshing included
  double stepping_seconds = 0;
  std::optional<double> energy_drift;  ///< absent where the run ended before its sources
  bool settled = true;

  std::vector<double> frequencies;
  std::vector<PortResult> ports;
  std::vector<std::vector<Spectrum>> s;   ///< s[i][j]: out of port i, into port j
  std::optional<double> passivity_error;  ///< by how much a singular value of S exceeds one, at worst
  std::optional<double> reciprocity_error;
  std::vector<LineResult> lines;
  std::map<std::string, double> probe_peaks;  ///< of the other probes, by "NAME.QUANTITY"
  std::optional<std::vector<Resonance>> resonances;
  std::vector<Comparison> comparisons;
  std::vector<Response> responses;
  std::vector<FieldCut> cuts;
  std::optional<Convergence> convergence;  ///< from `converge`; all else is then the finest level's
  std::optional<Crosscheck> crosscheck;    ///< from `crosscheck`; all else is then the first engine's

  std::vector<std::string> notes;
  std::vector<std::string> warnings;
  std::vector<FarField> far_fields;  ///< for each excitation, at each frequency
  std::vector<PhasorCut> phasor_cuts;
  ConductorVoltages conductor;
};

struct SweepPoint {
  std::vector<std::string> values;  ///< one for each of the sweep's keys
  std::string folder;               ///< of this run's own files, inside the sweep's
  std::int64_t cells = 0;
  std::map<std::string, double> figures;
  std::vector<std::string> warnings;
  std::optional<std::string> error{};  ///< why the run failed; the point then has no figures
};

struct Sweep {
  std::vector<std::string> keys;
  std::vector<SweepPoint> points;
};

/// The physical scalars of the results under their dotted keys of summary.json, such as "probes.mid.z_vi".
std::map<std::string, double> figures_of(const Results& results);

}  // namespace barywave
