#include "solver/monitors/phasor_monitors.hpp"

#include "analysis/radiation.hpp"
#include "core/units.hpp"

namespace barywave {
namespace {

std::vector<Stencil> single_stencils(const std::vector<HuygensSurface::Element>& elements, Field field) {
  std::vector<Stencil> stencils;
  stencils.reserve(elements.size());
  for (const HuygensSurface::Element& element : elements) stencils.push_back({field, {{element.id, 1}}});
  return stencils;
}

void add_powers(const Recording& recording, double flux, double parts, FarField& result) {
  result.radiated_power = parts * flux;
  if (recording.drive->kind != PulseExcitation::Kind::port) return;
  const int port = recording.drive->amplitudes.begin()->first;
  const double incident = 1 / (2 * recording.rig->ports[port].reference);
  const double accepted = incident * (1 - std::norm(recording.s_column({result.frequency})(port, 0)));
  result.accepted_power = parts * accepted;
  result.efficiency = flux / accepted;
  result.gain = result.directivity * flux / accepted;
  result.realised_gain = result.directivity * flux / incident;
}

}  // namespace

Phasors::Phasors(Instrumentation& rig, Field field, const std::vector<Stencil>& stencils,
                 std::vector<double> frequencies)
    : field_(field),
      stencils_(rig.wiring, field, stencils),
      frequencies_(std::move(frequencies)),
      sums_(rig.drives.size()),
      last_(rig.drives.size()) {}

// It sums the changes, as if the last reading held for ever. A static field that is left then does no harm.
void Phasors::sample(const Engine& engine, int copy, const Recording& recording) {
  Vector now = stencils_.read(engine, copy);
  Eigen::MatrixXcd& sums = sums_[recording.number()];
  Vector& last = last_[recording.number()];
  if (sums.size() == 0)
    std::tie(sums, last) =
        std::pair(Eigen::MatrixXcd::Zero(now.size(), count_of(frequencies_)), Vector::Zero(now.size()));
  const double time = recording.time() - (field_ == Field::e ? 0 : recording.pace.time_step / 2);
  for (int k = 0; k < sums.cols(); ++k)
    sums.col(k) += std::polar(1.0, -2 * pi * frequencies_[k] * time) * (now - last);
  last = std::move(now);
}

Eigen::MatrixXcd Phasors::of(const Recording& recording) const {
  Eigen::MatrixXcd result = sums_[recording.number()];
  const Eigen::RowVectorXcd pulse = recording.pulse_spectrum(frequencies_);
  const double step = recording.witness_clock().step;
  for (int k = 0; k < result.cols(); ++k)
    result.col(k) *= step / ((1.0 - std::polar(1.0, -2 * pi * frequencies_[k] * step)) * pulse[k]);
  return result;
}

FarFieldMonitor::FarFieldMonitor(Instrumentation& rig, const Case& description, const Space& space)
    : frequencies_(description.far_field.frequencies),
      shell_(huygens_surface(
          description, space,
          {rig.wiring.sources.begin(), rig.wiring.sources.end() - (description.resonances ? 1 : 0)})),
      e_(rig, Field::e, single_stencils(shell_.edges, Field::e), frequencies_),
      h_(rig, Field::h, single_stencils(shell_.faces, Field::h), frequencies_) {}

void FarFieldMonitor::sample(const Engine& engine, int copy, const Recording& recording) {
  if (recording.drive->kind == PulseExcitation::Kind::resonances) return;
  e_.sample(engine, copy, recording);
  h_.sample(engine, copy, recording);
}

void FarFieldMonitor::report(const Recording& recording, Results& results) {
  if (recording.drive->kind == PulseExcitation::Kind::resonances) return;
  std::ranges::copy(std::exchange(shell_.warnings, {}), std::back_inserter(results.warnings));
  const Eigen::MatrixXcd e = e_.of(recording), h = h_.of(recording);
  const auto times = [](const auto& matrix, const Eigen::VectorXcd& x) -> Eigen::VectorXcd {
    return Vector(matrix * Vector(x.real())).cast<Complex>() +
           Complex(0, 1) * Vector(matrix * Vector(x.imag()));
  };
  for (int k = 0; k < e.cols(); ++k) {
    const Eigen::VectorXcd electric = times(shell_.coupling.transpose(), h.col(k)),
                           magnetic = times(shell_.coupling, e.col(k));
    std::vector<CurrentElement> currents;
    currents.reserve(electric.size() + magnetic.size());
    for (int i = 0; i < electric.size(); ++i)
      currents.push_back({shell_.edges[i].at, electric[i] * shell_.edges[i].along, false});
    for (int i = 0; i < magnetic.size(); ++i)
      currents.push_back({shell_.faces[i].at, magnetic[i] * shell_.faces[i].along, true});
    FarField far = radiation_of(std::move(currents), shell_.image_planes,
                                2 * pi * frequencies_[k] * shell_.index / c0, shell_.impedance);
    far.excitation = recording.drive->name;
    far.frequency = frequencies_[k];
    add_powers(recording,
               -h.col(k).dot(magnetic).real() / 2 * std::cos(pi * far.frequency * recording.pace.time_step),
               std::pow(2, std::ranges::count(shell_.image_planes, true, &ImagePlane::symmetry)), far);
    if (!(std::abs(far.pattern_power / far.radiated_power - 1) < 0.1)) {
      results.warnings.push_back(fmt::format(
          "At {}, the pattern of the {} holds {:.0f} % of the power that leaves. The rest is guided away, or "
          "the cells are too coarse, or too little is radiated to measure.",
          with_prefix(far.frequency, "Hz"), far.excitation, 100 * far.pattern_power / far.radiated_power));
    }
    results.far_fields.push_back(std::move(far));
  }
}

PhasorCutMonitor::PhasorCutMonitor(Instrumentation& rig, const CutRequest& request, const Space& space,
                                   const std::string& where)
    : frequencies_(request.frequencies) {
  const int axis = to_int(request.axis);
  const Box& bounds = space.facts().own_bounds;
  // A plane of nodes is taken just above it, but for the model's top.
  const double nudge = 1e-6 * bounds.sizes()[axis],
               level = request.at + (request.at > bounds.max()[axis] - nudge ? -nudge : nudge);
  for (const auto& [quantity, cut] : {std::pair{"E", space.cut(axis, level, Field::e)},
                                      {"H", space.cut(axis, level, Field::h)},
                                      {"J", space.surface_currents(axis, request.at)}}) {
    if (cut.polygons.empty() || bounds.min()[axis] > level || bounds.max()[axis] < level) continue;
    pictures_.push_back({quantity, 0, picture_of(cut), {}});
    pictures_.back().cut.level = request.at;
    phasors_.emplace_back(rig, pictures_.size() == 1 ? Field::e : Field::b, component_stencils(cut),
                          frequencies_);
  }
  if (pictures_.empty())
    bad_input("{}.at: the plane misses the model, which spans {} to {}. Move it.", where,
              space.facts().unit.text(bounds.min()), space.facts().unit.text(bounds.max()));
}

void PhasorCutMonitor::sample(const Engine& engine, int copy, const Recording& recording) {
  for (std::size_t k = 0; k < phasors_.size() && recording.number() == 0; ++k)
    phasors_[k].sample(engine, copy, recording);
}

void PhasorCutMonitor::report(const Recording& recording, Results& results) {
  for (std::size_t k = 0; k < phasors_.size() && recording.number() == 0; ++k) {
    const Eigen::MatrixXcd values = phasors_[k].of(recording);
    for (int column = 0; column < values.cols(); ++column) {
      PhasorCut& own = results.phasor_cuts.emplace_back(pictures_[k]);
      own.frequency = frequencies_[column];
      own.values.assign(values.col(column).begin(), values.col(column).end());
      for (int row = 0; row < values.rows(); row += 3)
        own.cut.strength.push_back(static_cast<float>(values.col(column).segment<3>(row).norm()));
    }
  }
}

void PhasorCutMonitor::serialize(Archive& archive) {
  for (Phasors& own : phasors_) archive(own);
}

}  // namespace barywave
