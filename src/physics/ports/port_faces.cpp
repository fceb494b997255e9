#include "physics/ports/port_faces.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <map>

#include "core/errors.hpp"
#include "hodge/domain.hpp"
#include "hodge/statics.hpp"
#include "physics/ports/conductor_impedance.hpp"
#include "physics/ports/cutoff_modes.hpp"
#include "physics/ports/port_kinds.hpp"
#include "physics/ports/port_signs.hpp"
#include "physics/ports/tem_port.hpp"
#include "physics/space/groups.hpp"

namespace barywave {
namespace {

/// Two waveguide ports whose fields overlap by more than this describe the same mode, or nearly.
constexpr double largest_mode_overlap = 0.2;
/// A port whose coupling to its true mode differs from one by more than this has lost track of that mode.
constexpr double largest_coupling_error = 0.35;
/// Where a face has further conductors, the ports must excite only their own modes, to this tolerance, at
/// this fraction of the band's top.
constexpr double further_conductor_tolerance = 0.003;
constexpr double further_conductor_frequency = 0.05;

/// The capacitance matrix of fixed fields, with each term's loss. It is stationary in the fields.
class FixedFieldCapacitance {
 public:
  FixedFieldCapacitance(const PortSection& section, const Matrix& voltages, double centre_omega)
      : terms_(section.permittances) {
    Sparse at_centre = 0 * terms_[0].transverse;
    for (const PermittanceTerm& term : terms_)
      at_centre += std::max(permittance_factor(term, centre_omega).real(), 0.0) * term.transverse;
    Matrix fields(at_centre.rows(), voltages.cols());
    for (int k = 0; k < voltages.cols(); ++k) {
      Vector given = all_unknown(at_centre.rows());
      given.head(voltages.rows()) = voltages.col(k);
      fields.col(k) = minimise_energy(at_centre, given);
    }
    for (PermittanceTerm& term : terms_) {
      matrices_.emplace_back(fields.transpose() * Matrix(term.transverse * fields));
      term = {{}, {}, term.admittance};
    }
  }

  /// G + j omega C.
  ComplexMatrix admittance(double omega) const {
    ComplexMatrix sum = ComplexMatrix::Zero(matrices_[0].rows(), matrices_[0].cols());
    for (std::size_t k = 0; k < terms_.size(); ++k) {
      const std::optional<Admittance>& own = terms_[k].admittance;
      sum += (own ? own->at(omega) : std::complex<double>(0, omega)) * matrices_[k];
    }
    return sum;
  }

 private:
  std::vector<PermittanceTerm> terms_;  ///< only their admittances
  std::vector<Matrix> matrices_;
};

/// Builds the description of one face from the modes that its ports have alone.
class FaceBuilder {
 public:
  FaceBuilder(const Space& space, const PortSection& section, const std::vector<Port>& settings,
              const std::vector<int>& ports, const Band& band, const KeyLocator& locate,
              std::vector<PortMode>& modes)
      : space_(space), section_(section), settings_(settings), band_(band), locate_(locate) {
    face_.ports = ports;
    for (const int port : ports) modes_.push_back(&modes[port]);
  }

  PortFace build(bool is_full_wave) {
    check_settings();
    face_.has_conducting_medium = std::ranges::any_of(section_.permittances, [](const PermittanceTerm& term) {
      return term.admittance && term.admittance->conductance > 0;
    });
    if (is_waveguide()) {
      describe_guide();
    } else {
      describe_lines();
    }
    if (!is_full_wave) return face_;
    if (!borders_open_space()) terminate_higher_modes();
    if (!section_.homogeneous) find_true_modes();
    return face_;
  }

 private:
  int count() const { return count_of(modes_); }
  const Port& port(int k) const { return settings_[face_.ports[k]]; }
  std::string where(int k) const { return locate_(entry_key("ports", face_.ports[k])); }
  bool is_waveguide() const { return port_kind(port(0).type).has_cutoff; }
  double centre_omega() const { return pi * (band_.min + band_.max); }
  const std::vector<Face>& faces() const {
    return find_surface(space_.model().mesh, port(0).surface, where(0)).members;
  }

  void check_settings() const {
    for (int k = 1; k < count(); ++k) {
      if (port(k).type != port(0).type) {
        bad_input("{}: the ports '{}' and '{}' share a surface, so they must be of one type.", where(k),
                  port(0).name, port(k).name);
      }
      if (!is_waveguide() && port(k).shift != port(0).shift) {
        bad_input("{}: the lines of the ports '{}' and '{}' are coupled. Give both the same shift.", where(k),
                  port(0).name, port(k).name);
      }
    }
  }

  void set_weights(const Matrix& weights) {
    for (int k = 0; k < count(); ++k) {
      modes_[k]->weights = weights.col(k);
      modes_[k]->stencil = stencil_on(section_.outline, weights.col(k));
    }
  }

  Matrix columns_of(Vector PortMode::*member) const {
    Matrix columns(count_of(section_.outline.edges), count());
    for (int k = 0; k < count(); ++k) columns.col(k) = modes_[k]->*member;
    return columns;
  }

  std::vector<int> signal_conductors() const {
    std::vector<int> signals;
    for (int k = 0; k < count(); ++k) {
      const int earlier = index_of(signals, modes_[k]->signal_conductor);
      if (earlier < k) {
        bad_input(
            "{}: the ports '{}' and '{}' are on the same conductor, at {}. Give each a point on its own "
            "conductor, "
            "with signal = [x, y, z].",
            where(k), port(earlier).name, port(k).name,
            space_.properties().unit.text(modes_[k]->signal_point));
      }
      signals.push_back(modes_[k]->signal_conductor);
    }
    if (count() == conductor_count()) {
      bad_input("{}: every conductor of '{}' has a port, so none is left for their ground. Remove one port.",
                where(count() - 1), port(0).surface);
    }
    return signals;
  }

  int conductor_count() const { return std::ranges::max(conductors_of(section_.outline)) + 1; }

  // The characteristic impedance matrix Z solves Z C Z = L.
  void describe_lines() {
    const StaticLines lines = static_lines(section_, signal_conductors());
    set_weights(lines.weights);
    const Eigen::SelfAdjointEigenSolver<Matrix> capacitance(lines.capacitance);
    const Matrix root = capacitance.operatorSqrt();
    const Matrix inverse_root = capacitance.operatorInverseSqrt();
    const Eigen::SelfAdjointEigenSolver<Matrix> delays(Matrix(root * lines.inductance * root));
    face_.static_impedance = inverse_root * delays.operatorSqrt() * inverse_root;

    const FixedFieldCapacitance lossy(section_, lines.voltages, centre_omega());
    face_.simple_lines = [lossy, inductance = lines.inductance](double frequency) {
      const double omega = 2 * pi * frequency;
      return LineMatrices{std::complex<double>(0, omega) * inductance, lossy.admittance(omega)};
    };
    std::vector<Vec3> signal_points;
    std::ranges::transform(modes_, std::back_inserter(signal_points), &PortMode::signal_point);
    if (const auto impedance = conductor_impedance(space_.model(), faces(), signal_points)) {
      face_.metal_loss = [impedance](double frequency) {
        const ComplexMatrix series = impedance(frequency);
        return LineMatrices{series, ComplexMatrix::Zero(series.rows(), series.cols())};
      };
    }
  }

  void describe_guide() {
    const Matrix voltages = columns_of(&PortMode::voltages);
    const Matrix weights = columns_of(&PortMode::weights);
    const Matrix overlaps = voltages.transpose() * weights;
    for (int k = 0; k < count(); ++k) {
      for (int earlier = 0; earlier < k; ++earlier) {
        if (std::abs(overlaps(k, earlier)) < largest_mode_overlap) continue;
        bad_input(
            "{}: the ports '{}' and '{}' have the same mode, or polarisations that are not perpendicular. "
            "Give each "
            "its own mode or direction.",
            where(k), port(earlier).name, port(k).name);
      }
    }
    set_weights(weights * inverse_of(overlaps.cast<std::complex<double>>()).real());
    Vector impedances(count());
    Vector inductances(count());
    std::vector<PortMode> modes;
    for (int k = 0; k < count(); ++k) {
      impedances[k] = modes_[k]->z0;
      inductances[k] = modes_[k]->is_hybrid ? mu0 : section_.impedance * section_.index / c0;
      modes.push_back({.stencil = {},
                       .cutoff = modes_[k]->cutoff,
                       .transverse_electric = modes_[k]->transverse_electric});
    }
    face_.static_impedance = impedances.asDiagonal();

    // A TE mode has an inductor across its line, and a TM mode a capacitor in series, which resonate at the
    // cutoff.
    const FixedFieldCapacitance lossy(section_, voltages, centre_omega());
    Vector filling = lossy.admittance(centre_omega()).diagonal().imag() / centre_omega();
    if (section_.homogeneous) filling.setConstant(section_.index / (c0 * section_.impedance));
    face_.simple_lines = [=](double frequency) {
      const double omega = 2 * pi * frequency;
      ComplexVector series = std::complex<double>(0, omega) * inductances;
      ComplexVector shunt = lossy.admittance(omega).diagonal();
      for (int k = 0; k < series.size(); ++k) {
        const double cutoff_squared = square(2 * pi * modes[k].cutoff) * inductances[k] * filling[k];
        if (modes[k].transverse_electric) {
          shunt[k] += cutoff_squared / series[k];
        } else {
          series[k] += cutoff_squared / shunt[k];
        }
      }
      return LineMatrices{series.asDiagonal(), shunt.asDiagonal()};
    };
    face_.metal_loss = wall_loss(space_.model(), faces(), section_, {modes_.begin(), modes_.end()});
  }

  /// A face at an absorbing wall continues beyond it, so its own higher modes do not exist.
  bool borders_open_space() const {
    const Box box = box_around(section_.outline);
    constexpr double relative_tolerance = 1e-6;
    const double tolerance = relative_tolerance * box.diagonal().norm();
    return std::ranges::any_of(space_.model().open_walls, [&](const Plane& wall) {
      const auto is_on_wall = [&](const Submesh::Link& edge) {
        const Vec3 middle = (section_.outline.points[edge.from] + section_.outline.points[edge.to]) / 2;
        return !edge.metal && std::abs(wall.normal.dot(middle) - wall.start) < tolerance;
      };
      const bool is_across_port = std::abs(wall.normal.dot(section_.inward)) < 0.5;
      return is_across_port && std::ranges::any_of(section_.outline.edges, is_on_wall);
    });
  }

  void terminate_higher_modes() {
    face_.higher_modes = higher_modes_of(section_, {modes_.begin(), modes_.end()}, band_);
    if (face_.higher_modes.empty() || face_.higher_modes[0].cutoff >= band_.max) return;
    const std::string cure = is_waveguide()
                                 ? "add a port for it on the same surface, with its mode or direction"
                                 : "make the face smaller";
    modes_[0]->warnings.push_back(
        fmt::format("Above {}, the face of the port '{}' guides a mode that no port describes. If the "
                    "structure excites that mode, "
                    "its power is absorbed there and is missing from S. Lower frequency.max, or {}.",
                    format_with_si_prefix(face_.higher_modes[0].cutoff, "Hz", 3), port(0).name, cure));
  }

  /// For each signal conductor, the weights that sum the magnetic field around it.
  Matrix contours() const {
    if (is_waveguide()) return {};
    const std::vector<int> conductors = conductors_of(section_.outline);
    Matrix on_conductors(count_of(conductors), count());
    for (int k = 0; k < count(); ++k) {
      for (int node = 0; node < count_of(conductors); ++node)
        on_conductors(node, k) = conductors[node] == modes_[k]->signal_conductor ? 1 : 0;
    }
    return section_.outline.differences() * on_conductors;
  }

  /// Whether the ports' currents also feed the lines between their grounds, which travel at other speeds.
  bool excites_further_conductors(const FullWaveSolver& solver) const {
    if (is_waveguide() || conductor_count() == count() + 1) return false;
    const ComplexMatrix coupling =
        solver.solve(further_conductor_frequency * band_.max).coupling.topRows(count());
    return !((coupling - ComplexMatrix::Identity(count(), count())).norm() < further_conductor_tolerance);
  }

  void find_true_modes() {
    Matrix patterns(count_of(section_.outline.edges), count() + count_of(face_.higher_modes));
    patterns.leftCols(count()) = columns_of(&PortMode::weights);
    for (int k = 0; k < count_of(face_.higher_modes); ++k)
      patterns.col(count() + k) = face_.higher_modes[k].weights;
    const FullWaveSolver solver(section_, patterns, count(), contours());
    if (excites_further_conductors(solver)) {
      const bool is_shifted = port(0).shift != 0;
      (is_shifted ? modes_[0]->warnings : modes_[0]->notes)
          .push_back(fmt::format(
              "The grounds of the port '{}' are not joined on its face, so its line has several modes. The "
              "port uses the static one, without dispersion. To avoid that, join the grounds at the port.",
              port(0).name));
      return;
    }
    ModeTable::Kind kind =
        face_.has_conducting_medium ? ModeTable::Kind::conducting_tem : ModeTable::Kind::tem;
    if (is_waveguide()) kind = ModeTable::Kind::waveguide;
    ModeTable table(solver, face_.simple_lines, kind, band_);
    if (table.worst_coupling() < largest_coupling_error) {
      if (table.first_leaking_frequency() < infinity) {
        modes_[0]->warnings.push_back(
            fmt::format("From about {} on, the port '{}' also feeds other modes or radiates, so S is "
                        "unreliable there and may show "
                        "false loss or gain. Lower frequency.max, or use a smaller, shielded face.",
                        format_with_si_prefix(table.first_leaking_frequency(), "Hz", 2), port(0).name));
      }
      face_.true_modes = std::move(table);
      return;
    }
    modes_[0]->warnings.push_back(
        fmt::format("The mode of the port '{}' changes too much over the band to be followed, or mixes with "
                    "another. The port uses "
                    "one fixed mode, so expect false reflections and a wrong shift. Narrow the band, or make "
                    "the face smaller.",
                    port(0).name));
  }

  const Space& space_;
  const PortSection& section_;
  const std::vector<Port>& settings_;
  const Band& band_;
  const KeyLocator& locate_;
  std::vector<PortMode*> modes_;
  PortFace face_;
};

}  // namespace

LineMatrices PortFace::line_with_ideal_metal(double frequency) const {
  return true_modes ? true_modes->at(frequency).line : simple_lines(frequency);
}

LineMatrices PortFace::line_at(double frequency) const {
  LineMatrices line = line_with_ideal_metal(frequency);
  if (!metal_loss) return line;
  const LineMatrices added = metal_loss(frequency);
  return {line.series + added.series, line.shunt + added.shunt};
}

// The unknowns are the lines' voltages and the currents of the higher modes' terminations. Each of those
// currents is minus its admittance times its voltage. The other relations are those at `FullWaveModes`.
void PortFace::calibrate(double frequency, ComplexMatrix& voltages, ComplexMatrix& currents) const {
  if (!true_modes || frequency == 0) return;
  const FullWaveModes modes = true_modes->at(frequency);
  const int n = count_of(ports);
  const int loads = count_of(higher_modes);
  ComplexMatrix system(n + loads, n + loads);
  system << modes.coupling, modes.other_modes.rightCols(loads);
  ComplexMatrix right_side = -times(modes.other_modes.leftCols(n), currents);
  right_side.topRows(n) += voltages;
  for (int k = 0; k < loads; ++k) {
    const std::complex<double> admittance = higher_modes[k].termination.at(2 * pi * frequency);
    system.row(n + k) *= admittance;
    system(n + k, n + k) += 1;
    right_side.row(n + k) *= admittance;
  }
  ComplexMatrix solution = times(inverse_of(system), right_side);
  voltages = solution.topRows(n);
  solution.topRows(n) = currents;
  currents = times(modes.coupling.transpose(), solution);
}

SolvedPorts solve_ports(const Space& space, const std::vector<Port>& ports, const Band& band,
                        bool is_full_wave, const KeyLocator& locate) {
  SolvedPorts solved;
  std::map<GroupName, std::pair<PortSection, std::vector<int>>> surfaces;
  for (int i = 0; i < count_of(ports); ++i) {
    const PortKind& kind = port_kind(ports[i].type);
    const std::string where = locate(entry_key("ports", i));
    if (!kind.has_cross_section) {
      solved.modes.push_back(kind.build_mode(space, ports[i], band, where));
      continue;
    }
    auto& [section, sharing] = surfaces[ports[i].surface];
    if (sharing.empty()) section = space.section(ports[i].surface, where + ".surface");
    sharing.push_back(i);
    solved.modes.push_back(kind.build_wave_mode(space, section, ports[i], band, where));
  }
  align_waveguide_signs(ports, solved.modes);
  for (const auto& entry : surfaces) {
    const auto& [section, sharing] = entry.second;
    solved.faces.push_back(
        FaceBuilder(space, section, ports, sharing, band, locate, solved.modes).build(is_full_wave));
  }
  return solved;
}

}  // namespace barywave
