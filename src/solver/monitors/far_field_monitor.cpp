#include "solver/monitors/far_field_monitor.hpp"

#include "analysis/radiation.hpp"
#include "core/units.hpp"

namespace barywave {
namespace {

/// The run warns if the power in the pattern and that through the Huygens surface differ by this fraction.
constexpr double pattern_power_tolerance = 0.1;

/// A stencil for each edge or face, which reads just its value.
std::vector<Stencil> single_value_stencils(const std::vector<HuygensSurface::Element>& elements,
                                           Field field) {
  std::vector<Stencil> stencils;
  stencils.reserve(elements.size());
  for (const HuygensSurface::Element& element : elements) stencils.push_back({field, {{element.id, 1}}});
  return stencils;
}

template <class RealMatrix>
Eigen::VectorXcd real_times_complex(const RealMatrix& matrix, const Eigen::VectorXcd& x) {
  const Vector real_part = matrix * Vector(x.real());
  const Vector imaginary_part = matrix * Vector(x.imag());
  return real_part.cast<Complex>() + Complex(0, 1) * imaginary_part;
}

/// `flux` is the power through the Huygens surface, in watts. The whole structure is `symmetry_factor` times
/// the part that is modelled.
void add_powers_and_gains(const Recording& recording, double flux, double symmetry_factor, FarField& result) {
  result.radiated_power = symmetry_factor * flux;
  if (recording.excitation->kind != PulseExcitation::Kind::port) return;
  const int port = recording.excitation->driven_port();
  const double incident = 1 / (2 * recording.instrumentation->ports[port].termination);  // for a wave of 1 V
  const Complex reflection = recording.s_column({result.frequency})(port, 0);
  const double accepted = incident * (1 - std::norm(reflection));
  result.accepted_power = symmetry_factor * accepted;
  result.efficiency = flux / accepted;
  result.gain = result.directivity * flux / accepted;
  result.realised_gain = result.directivity * flux / incident;
}

}  // namespace

FarFieldMonitor::FarFieldMonitor(Instrumentation& instrumentation, HuygensSurface surface,
                                 std::vector<double> frequencies)
    : frequencies_(std::move(frequencies)),
      surface_(std::move(surface)),
      e_(instrumentation, Field::e, single_value_stencils(surface_.edges, Field::e), frequencies_),
      h_(instrumentation, Field::h, single_value_stencils(surface_.faces, Field::h), frequencies_) {}

void FarFieldMonitor::sample(const Engine& engine, int copy, const Recording& recording) {
  if (recording.excitation->kind == PulseExcitation::Kind::resonances) return;
  e_.sample(engine, copy, recording);
  h_.sample(engine, copy, recording);
}

// With the surface's coupling matrix T, the equivalent currents are j = T' h and m = T e, and the power that
// leaves is -Re(h* . m) cos(w dt / 2) / 2. The cosine is the same as in `Recording::s_column`.
FarField FarFieldMonitor::far_field_at(double frequency, const Eigen::VectorXcd& e, const Eigen::VectorXcd& h,
                                       const Recording& recording) const {
  const Eigen::VectorXcd electric = real_times_complex(surface_.coupling.transpose(), h);
  const Eigen::VectorXcd magnetic = real_times_complex(surface_.coupling, e);
  std::vector<CurrentElement> currents;
  currents.reserve(electric.size() + magnetic.size());
  for (int i = 0; i < electric.size(); ++i)
    currents.push_back({surface_.edges[i].at, electric[i] * surface_.edges[i].along, false});
  for (int i = 0; i < magnetic.size(); ++i)
    currents.push_back({surface_.faces[i].at, magnetic[i] * surface_.faces[i].along, true});

  const double wavenumber = 2 * pi * frequency * surface_.index / c0;
  FarField far =
      far_field_pattern(std::move(currents), surface_.image_planes, wavenumber, surface_.impedance);
  far.excitation = recording.excitation->name;
  far.frequency = frequency;
  const double flux = -h.dot(magnetic).real() / 2 * std::cos(pi * frequency * recording.schedule.time_step);
  const auto symmetry_planes = std::ranges::count(surface_.image_planes, true, &ImagePlane::symmetry);
  add_powers_and_gains(recording, flux, std::pow(2, symmetry_planes), far);
  return far;
}

void FarFieldMonitor::report(const Recording& recording, Results& results) {
  if (recording.excitation->kind == PulseExcitation::Kind::resonances) return;
  // The warnings about the surface itself are given once, with the first excitation.
  results.warnings.insert(results.warnings.end(), surface_.warnings.begin(), surface_.warnings.end());
  surface_.warnings.clear();
  const Eigen::MatrixXcd e = e_.phasors(recording);
  const Eigen::MatrixXcd h = h_.phasors(recording);
  for (int k = 0; k < e.cols(); ++k) {
    FarField far = far_field_at(frequencies_[k], e.col(k), h.col(k), recording);
    const bool powers_agree = std::abs(far.pattern_power / far.radiated_power - 1) < pattern_power_tolerance;
    if (!powers_agree) {
      results.warnings.push_back(fmt::format(
          "At {}, the pattern of the {} holds {:.0f} % of the power that leaves. The rest is guided away, or "
          "the cells are too coarse, or too little is radiated to measure.",
          format_with_si_prefix(far.frequency, "Hz"), far.excitation,
          100 * far.pattern_power / far.radiated_power));
    }
    results.far_fields.push_back(std::move(far));
  }
}

}  // namespace barywave
