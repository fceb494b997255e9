#include "solver/monitors/monitors.hpp"
#include "solver/results/responses.hpp"

#include <fmt/format.h>

#include <numeric>

namespace barywave {
namespace {

std::vector<int> all_of(int count) {
  std::vector<int> indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

/// Across the longest side, and along it where the space is thinnest and so shows the most. The planes are a
/// little off the middle, where a sheet or a plane of nodes often is.
std::vector<PlaneCut> middle_cuts(const Space& space) {
  const Box& box = space.facts().own_bounds;
  int longest = 0, shortest = 0;
  (box.sizes().array() * Eigen::Array3d(1, 1.02, 1.04)).maxCoeff(&longest);
  (box.sizes().array() * Eigen::Array3d(1.02, 1, 1.04) +
   (Eigen::Array3i(0, 1, 2) == longest).cast<double>() * box.sizes().sum())
      .minCoeff(&shortest);
  std::vector<PlaneCut> cuts;
  for (const int axis : {longest, shortest}) {
    PlaneCut cut = space.cut(axis, box.center()[axis] + 1e-6 * box.sizes()[axis], Field::e);
    cut.level = std::abs(box.center()[axis]) < 1e-3 * box.sizes()[axis] ? 0 : box.center()[axis];
    if (!cut.polygons.empty()) cuts.push_back(std::move(cut));
  }
  return cuts;
}

}  // namespace

PowerMonitor::PowerMonitor(Instrumentation& rig, int line, const Band& band)
    : line_(rig.lines[line]),
      frequencies_(evenly_spaced(band.min, band.max, 17)),
      layers_{0, count_of(line_.stations.powers) - 1} {
  std::vector<int> edges, faces;
  for (int k = 0; k < 2; ++k) {
    terms_[k] = line_.stations.powers[layers_[k]];
    for (const PowerTerm& term : terms_[k]) {
      edges.push_back(term.edge);
      faces.push_back(term.face);
    }
  }
  e_sampler_ = add_sampler(rig.wiring, Field::e, edges);
  h_sampler_ = add_sampler(rig.wiring, Field::h, faces);
  const FieldSampler &e_sampler = rig.wiring.samplers[e_sampler_],
                     &h_sampler = rig.wiring.samplers[h_sampler_];
  for (auto& terms : terms_) {
    for (PowerTerm& term : terms)
      term = {place_in(e_sampler, term.edge), place_in(h_sampler, term.face), term.weight};
  }
  e_.setZero(count_of(e_sampler.indices), count_of(frequencies_));
  h_.setZero(count_of(h_sampler.indices), count_of(frequencies_));
  stations_.setZero(count_of(line_.stations.voltages) + count_of(line_.stations.currents),
                    count_of(frequencies_));
}

// H and I share their half-step lag, which so drops out of the ratio.
void PowerMonitor::sample(const Engine& engine, int copy, const Recording& recording) {
  if (recording.drive != &recording.rig->drives[line_.port]) return;
  const Vector e = engine.read(e_sampler_, copy), h = engine.read(h_sampler_, copy);
  const Vector stations =
      recording.probes.matrix().rightCols<1>().segment(line_.first_probe, stations_.rows());
  for (int k = 0; k < count_of(frequencies_); ++k) {
    const Complex phasor = std::polar(1.0, -2 * pi * frequencies_[k] * recording.time());
    e_.col(k) += phasor * e;
    h_.col(k) += phasor * h;
    stations_.col(k) += phasor * stations;
  }
}

void PowerMonitor::report(const Recording& recording, Results& results) {
  if (recording.drive != &recording.rig->drives[line_.port]) return;
  results.lines.resize(recording.rig->lines.size());
  results.lines[&line_ - recording.rig->lines.data()] =
      line_result(recording, line_, *this, results.frequencies, results.warnings);
}

Eigen::VectorXcd PowerMonitor::power_ratios(const std::vector<double>& frequencies) const {
  std::vector<Complex> known;
  for (int k = 0; k < count_of(frequencies_); ++k) {
    // Least squares over two layers, of which at most one is at a null.
    Complex product = 0;
    double weight = 0;
    for (int side = 0; side < 2; ++side) {
      const int layer = layers_[side];
      Complex power = 0;
      for (const PowerTerm& term : terms_[side])
        power += term.weight * e_(term.edge, k) * std::conj(h_(term.face, k));
      const Complex vi = (stations_(layer, k) + stations_(layer + 1, k)) / 2.0 *
                         std::conj(stations_(count_of(line_.stations.voltages) + layer, k));
      product += power * std::conj(vi);
      weight += std::norm(vi);
    }
    known.push_back(product / weight);
  }
  if (frequencies_[0] == 0) known[0] = known[1];  // At DC a shorted or open line carries no power.
  return Eigen::VectorXcd::NullaryExpr(count_of(frequencies), [&](Eigen::Index i) {
    const double at = (frequencies[i] - frequencies_[0]) / (frequencies_[1] - frequencies_[0]);
    const int k = std::clamp(static_cast<int>(at), 0, count_of(known) - 2);
    return known[k] + (at - k) * (known[k + 1] - known[k]);
  });
}

FieldCut picture_of(const PlaneCut& cut) {
  FieldCut picture{cut.axis, cut.level, {}, {cut.eps_r.begin(), cut.eps_r.end()}, {}};
  for (const std::vector<Vec3>& polygon : cut.polygons) {
    auto& flat = picture.polygons.emplace_back();
    for (const Vec3& p : polygon)
      flat.push_back({static_cast<float>(p[(cut.axis + 1) % 3]), static_cast<float>(p[(cut.axis + 2) % 3])});
  }
  return picture;
}

std::vector<Stencil> component_stencils(const PlaneCut& cut) {
  std::vector<Stencil> stencils;
  for (const auto& components : cut.components)
    stencils.insert(stencils.end(), components.begin(), components.end());
  return stencils;
}

FieldCutMonitor::FieldCutMonitor(Instrumentation& rig, const Space& space) {
  for (const PlaneCut& cut : middle_cuts(space)) {
    cuts_.push_back(picture_of(cut));
    components_.emplace_back(rig.wiring, Field::e, component_stencils(cut));
    squares_.emplace_back(Vector::Zero(3 * count_of(cut.polygons)));
  }
}

void FieldCutMonitor::sample(const Engine& engine, int copy, const Recording& recording) {
  const bool sources_hide_modes =
      recording.drive->kind == PulseExcitation::Kind::resonances && !recording.energy_at_pulse_end;
  // A long run needs no more readings than a short one.
  if (recording.number() > 0 || sources_hide_modes ||
      recording.steps < last_step_ + readings_ * recording.pace.batch / 200)
    return;
  for (std::size_t k = 0; k < cuts_.size(); ++k) squares_[k] += components_[k].read(engine, copy).cwiseAbs2();
  last_step_ = recording.steps;
  ++readings_;
}

void FieldCutMonitor::report(const Recording& recording, Results& results) {
  for (std::size_t k = 0; k < cuts_.size() && recording.number() == 0; ++k) {
    FieldCut& cut = results.cuts.emplace_back(cuts_[k]);
    for (Eigen::Index row = 0; row < squares_[k].size(); row += 3)
      cut.strength.push_back(
          static_cast<float>(std::sqrt(squares_[k].segment<3>(row).sum() / std::max(readings_, 1))));
  }
}

ConductorVoltageMonitor::ConductorVoltageMonitor(Instrumentation& rig, const Space& space,
                                                 const SignalSurface& surface) {
  std::vector<int> indices;
  for (const Vec3& point : surface.points) {
    indices.push_back(space.facts().edges + count_of(indices));
    history_.points.push_back(to_array(point));
  }
  for (const int polygon : surface.polygons.ids())
    history_.polygons.emplace_back(surface.polygons[polygon].begin(), surface.polygons[polygon].end());
  sampler_ = add_sampler(rig.wiring, Field::e, indices);
}

void ConductorVoltageMonitor::sample(const Engine& engine, int copy, const Recording& recording) {
  const Pulse& pulse = recording.drive->pulse;
  const bool faded = recording.energy_at_pulse_end && recording.energy < 1e-3 * recording.peak_energy;
  if (recording.number() > 0 || recording.time() < pulse.delay - 2 * pulse.width || faded ||
      history_.times.size() == 100)
    return;
  const Vector voltages = engine.read(sampler_, copy);
  history_.times.push_back(recording.time());
  history_.voltages.emplace_back(voltages.begin(), voltages.end());
}

void ConductorVoltageMonitor::report(const Recording& recording, Results& results) {
  if (recording.number() == 0) results.conductor = history_;
}

SnapshotMonitor::SnapshotMonitor(Instrumentation& rig, const Space& space, OutputFolder* folder,
                                 double interval)
    : space_(space),
      interval_(interval),
      e_sampler_(add_sampler(rig.wiring, Field::e, all_of(space.facts().edges))),
      b_sampler_(add_sampler(rig.wiring, Field::b, all_of(space.facts().faces))),
      times_(rig.drives.size()),
      writer_(folder == nullptr ? nullptr : std::make_unique<SnapshotWriter>(*folder, space.drawing())) {}

void SnapshotMonitor::sample(const Engine& engine, int copy, const Recording& recording) {
  std::vector<double>& times = times_[recording.number()];
  if (recording.time() + recording.witness_clock().step / 2 < (count_of(times) + 1) * interval_) return;
  const Vector e = engine.read(e_sampler_, copy), b = engine.read(b_sampler_, copy);
  if (writer_) writer_->add(recording.number(), times.size(), space_.cell_fields(e, b));
  times.push_back(recording.time());
}

void SnapshotMonitor::report(const Recording& recording, Results&) {
  if (writer_ && !times_[recording.number()].empty())
    writer_->list(recording.number(), times_[recording.number()]);
}

}  // namespace barywave
