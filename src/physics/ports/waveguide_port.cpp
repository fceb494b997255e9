#include "physics/ports/waveguide_port.hpp"

#include <algorithm>

#include "core/errors.hpp"

#include "physics/ports/cutoff_modes.hpp"
#include "physics/ports/full_wave_solver.hpp"
#include "physics/ports/section_solver.hpp"

namespace barywave {
namespace {

/// Modes whose cutoffs are this close count as degenerate, and need a `direction`.
constexpr double degenerate_split = 0.004;
/// A coarse mesh can split a degenerate pair by this much, so `direction` chooses among all modes within it.
constexpr double widest_mesh_split = 0.02;
/// A TM mode is counted after the TE modes whose cutoffs are up to this much higher. TE11 and TM11 of a
/// rectangular guide then keep their order, whatever the mesh's errors are.
constexpr double te_precedence = 1.01;
/// A field whose mean is under this share of its root mean square has no mean but for the mesh's errors.
constexpr double significant_mean = 0.1;

/// The coordinate axis along which a field is strongest.
Vec3 strongest_axis(const ModeField& field) {
  const Vec3 strengths(rms_field(field, Vec3::UnitX()), rms_field(field, Vec3::UnitY()),
                       rms_field(field, Vec3::UnitZ()));
  // Of axes that tie, as for a TM mode, the first wins on every mesh.
  constexpr double tie = 0.95;
  int axis = 0;
  while (strengths[axis] < tie * strengths.maxCoeff()) ++axis;
  return Vec3::Unit(axis);
}

/// The weights that combine degenerate modes so that the mean field points along `direction`. If no mode has
/// a mean along it, as for TE20, the field points that way on the side of the port with the larger
/// coordinates.
std::vector<double> polarising_weights(const std::vector<ModeField>& fields, const Vec3& direction) {
  const auto has_mean = [&](const ModeField& field) {
    return std::abs(mean_field(field).dot(direction)) > significant_mean * rms_field(field);
  };
  const bool use_mean = std::ranges::any_of(fields, has_mean);
  std::vector<double> weights;
  weights.reserve(fields.size());
  for (const ModeField& field : fields) {
    const double projection = use_mean ? mean_field(field).dot(direction) : tilted_mean(field, direction);
    weights.push_back(projection / square(rms_field(field)));
  }
  return weights;
}

/// Mode number `port.mode` among all that were found, together with the modes that are degenerate with it.
std::vector<GuideMode> degenerate_modes(std::vector<GuideMode> modes, const Port& port,
                                        const std::string& where) {
  std::ranges::sort(modes, {},
                    [](const GuideMode& mode) { return mode.omega * (mode.te ? 1 : te_precedence); });
  if (count_of(modes) < port.mode)
    bad_input("{}.mode: '{}' has too few cells for that mode. Refine the mesh.", where, port.surface);
  const double omega = modes[port.mode - 1].omega;
  const bool te = modes[port.mode - 1].te;
  const double split = port.direction ? widest_mesh_split : degenerate_split;
  std::erase_if(modes, [&](const GuideMode& mode) {
    return mode.te != te || std::abs(mode.omega / omega - 1) > split;
  });
  if (!port.direction && modes.size() > 1) {
    bad_input(
        "{}: two modes of '{}' share the cutoff {}. Choose the polarisation with direction = [x, y, z].",
        where, port.surface, format_with_si_prefix(omega / (2 * pi), "Hz"));
  }
  return modes;
}

/// The weight of each of the degenerate `modes` in the port's mode. They set its polarisation and its sign.
std::vector<double> choose_polarisation(const PortSection& section, const std::vector<GuideMode>& modes,
                                        const Port& port, const std::string& where) {
  std::vector<ModeField> fields;
  fields.reserve(modes.size());
  for (const GuideMode& mode : modes) fields.push_back(sample_mode_field(section.outline, mode.e));
  const Vec3 direction = port.direction ? to_vec(*port.direction).normalized() : strongest_axis(fields[0]);
  const auto has_field_along = [&](const ModeField& field) {
    return rms_field(field, direction) > 2 * significant_mean * rms_field(field);
  };
  if (std::ranges::none_of(fields, has_field_along)) {
    const int axis = to_int(strongest_axis(fields[0]).dot(Vec3(0, 1, 2)));
    bad_input(
        "{}.direction: mode {} of '{}' has no electric field along it; its field lies mostly along {}. "
        "Change the direction, or choose another mode.",
        where, port.mode, port.surface, "xyz"[axis]);
  }
  return polarising_weights(fields, direction);
}

/// The weighted sum of degenerate modes. Its cutoff is the mean of theirs, weighted by energy. It warns if
/// the cutoffs differ enough to turn the polarisation.
GuideMode combine_guide_modes(const std::vector<GuideMode>& modes, const std::vector<double>& weights,
                              const std::string& port_name, std::vector<std::string>& warnings) {
  GuideMode mixture{0, modes[0].te, Vector::Zero(modes[0].e.size()), Vector::Zero(modes[0].e.size())};
  Vector energies(count_of(modes));
  Vector omegas(count_of(modes));
  for (int k = 0; k < count_of(modes); ++k) {
    mixture.e += weights[k] * modes[k].e;
    mixture.d += weights[k] * modes[k].d;
    energies[k] = square(weights[k]) * modes[k].e.dot(modes[k].d);
    omegas[k] = modes[k].omega;
  }
  mixture.omega = energies.dot(omegas) / energies.sum();
  const double standard_deviation =
      std::sqrt(energies.dot((omegas.array() - mixture.omega).square().matrix()) / energies.sum());
  if (2 * standard_deviation > degenerate_split * mixture.omega) {
    warnings.push_back(fmt::format(
        "The direction of the port '{}' mixes modes whose cutoffs are {:.2g} % apart, so the polarisation "
        "will turn along the guide. If the guide is meant to be square or round, refine the mesh.",
        port_name, 100 * (omegas.maxCoeff() / omegas.minCoeff() - 1)));
  }
  return mixture;
}

/// In a partly filled guide, the field changes with frequency. This gives the port the true mode at one
/// frequency, which is found from its electric field at cutoff.
void use_hybrid_mode(const PortSection& section, const Vector& at_cutoff, double frequency, PortMode& mode) {
  const Vector guess = section.reluctance * at_cutoff;
  const FullWaveModes exact = FullWaveSolver(section, guess, 1, Matrix()).solve(frequency);
  mode.is_hybrid = true;
  mode.voltages = exact.voltages.col(0).real();
  mode.weights = exact.currents.col(0).real();
  mode.weights /= mode.weights.dot(mode.voltages);
  mode.z0 = std::sqrt(exact.line.series(0, 0) / exact.line.shunt(0, 0)).real();
  const std::complex<double> gamma = std::sqrt(exact.line.series(0, 0) * exact.line.shunt(0, 0));
  mode.eps_eff = square(gamma.imag() * c0 / (2 * pi * frequency));
}

}  // namespace

PortMode waveguide_port_mode(const Space& /*space*/, const PortSection& section, const Port& port,
                             const Band& band, const std::string& where) {
  // More modes are computed than the port asks for, to find all that are degenerate with the wanted one.
  constexpr int spare_modes = 3;
  // The band must start this far above the cutoff, where the wave impedance is zero or infinite.
  constexpr double cutoff_margin = 1.01;
  constexpr double eigenvalue_tolerance = 1e-11;

  std::optional<std::vector<GuideMode>> found =
      cutoff_modes(section, port.mode + spare_modes, eigenvalue_tolerance);
  if (!found) {
    run_failed(
        "{}: the search for the port's modes did not converge. Look for very thin or distorted cells on its "
        "face, or ask for a lower mode.",
        where);
  }
  std::vector<GuideMode> modes = std::move(*found);
  modes = degenerate_modes(std::move(modes), port, where);
  const std::vector<double> weights = choose_polarisation(section, modes, port, where);

  PortMode result;
  const GuideMode chosen = combine_guide_modes(modes, weights, port.name, result.warnings);
  const Vector& e = chosen.e;
  const Vector& d = chosen.d;
  result.field = sample_mode_field(section.outline, e);
  result.cutoff = chosen.omega / (2 * pi);
  result.transverse_electric = chosen.te;
  result.index = section.index;
  result.medium_impedance = section.impedance;
  result.inward = section.inward;
  if (band.min <= cutoff_margin * result.cutoff) {
    bad_input("{}: the mode of '{}' is cut off below {}. Raise frequency.min above that.", where,
              port.surface, format_with_si_prefix(result.cutoff, "Hz", 5));
  }
  const double centre_frequency = (band.min + band.max) / 2;
  if (section.homogeneous) {
    result.z0 = result.impedance_at(centre_frequency);
    result.eps_eff = result.eps_eff_at(centre_frequency);
    // V is scaled so that V^2 over the wave impedance is the power: the mean of E^2 times the area is V^2.
    const double eps = section.index / (c0 * section.impedance);
    const double volts = std::sqrt(e.dot(d) / eps);
    result.voltages = e / volts;
    result.weights = d / (eps * volts);
  } else {
    use_hybrid_mode(section, e, centre_frequency, result);
  }
  result.stencil = stencil_on(section.outline, result.weights);
  return result;
}

FineModeSolution solve_waveguide_mode_finely(SectionMesh&& section, const PortMode& mode, const Band& band) {
  const double wavenumber_per_hertz = 2 * pi * mode.index / c0;
  const double cutoff_wavenumber =
      solve_cutoff(std::move(section), mode.transverse_electric, mode.cutoff * wavenumber_per_hertz);
  PortMode finer = mode;
  finer.cutoff = cutoff_wavenumber / wavenumber_per_hertz;
  const double centre_frequency = (band.min + band.max) / 2;
  return {.z0 = finer.impedance_at(centre_frequency),
          .eps_eff = finer.eps_eff_at(centre_frequency),
          .cutoff = finer.cutoff};
}

std::string describe_waveguide_mode(const PortMode& mode, const LengthUnit& /*unit*/) {
  return fmt::format(", a {} mode cut off at {}", mode.transverse_electric ? "TE" : "TM",
                     format_with_si_prefix(mode.cutoff, "Hz", 6));
}

}  // namespace barywave
