#include "study/convergence/estimates.hpp"

#include <algorithm>

#include "analysis/extrapolation.hpp"
#include "core/constants.hpp"

namespace barywave {
namespace {

void estimate_s(const std::vector<double>& sizes, const std::vector<Results>& results, const Solver& solver,
                Convergence& convergence) {
  std::vector<Eigen::VectorXcd> values;
  for (const Results& level : results) {
    if (level.s.empty() || level.frequencies != results.back().frequencies) return;
    values.push_back(flattened(level.s));
  }
  const Extrapolation limit =
      extrapolate(sizes, values, unsettled_in_s * solver.settle, !solver.edge_correction);
  Estimate estimate{{}, 0, limit.error, limit.order, limit.asymptotic, {}, {}};
  for (const Eigen::VectorXcd& level : values)
    estimate.values.push_back((level - limit.value).cwiseAbs().maxCoeff());
  convergence.s_estimate = estimate;
  convergence.s = results.back().s;
  const std::complex<double>* next = limit.value.data();
  for (auto& row : convergence.s) {
    for (Spectrum& entry : row) {
      for (std::complex<double>& value : entry) value = *next++;
    }
  }
}

}  // namespace

std::map<std::string, double> matched_figures(const Results& level, const Results& finest) {
  Results view;
  view.ports = level.ports;
  view.lines = level.lines;
  view.probe_peaks = level.probe_peaks;
  view.resonances = level.resonances;
  view.far_fields = level.far_fields;
  if (level.resonances && finest.resonances && !level.resonances->empty() &&
      level.resonances->size() != finest.resonances->size()) {
    view.resonances.emplace();
    for (const Resonance& target : *finest.resonances) {
      view.resonances->push_back(std::ranges::min(*level.resonances, {}, [&](const Resonance& r) {
        return std::abs(r.frequency - target.frequency);
      }));
    }
  }
  return figures_of(view);
}

Eigen::VectorXcd flattened(const std::vector<std::vector<Spectrum>>& s) {
  Spectrum all;
  for (const auto& row : s) {
    for (const Spectrum& entry : row) all.insert(all.end(), entry.begin(), entry.end());
  }
  return Eigen::VectorXcd::Map(all.data(), static_cast<Eigen::Index>(all.size()));
}

Convergence estimate_limits(const std::vector<Level>& levels, const std::vector<Results>& results,
                            const Solver& solver) {
  Convergence convergence;
  convergence.levels = levels;
  std::vector<double> sizes;
  std::map<std::string, std::vector<double>> series;
  for (std::size_t k = 0; k < levels.size(); ++k) {
    sizes.push_back(levels[k].size);
    for (const auto& [key, value] : matched_figures(results[k], results.back())) {
      if (std::isfinite(value)) series[key].push_back(value);
    }
  }
  for (const auto& [key, values] : series) {
    if (values.size() != levels.size()) continue;
    if (levels.size() == 1) {  // There is no limit, and no error bar.
      convergence.figures[key] = {values, std::nan(""), std::nan(""), std::nan(""), false, {}, {}};
      continue;
    }
    std::vector<Eigen::VectorXcd> entries;
    for (const double value : values) entries.emplace_back(Eigen::VectorXcd::Constant(1, value));
    const double noise = (key.ends_with(".q") ? unsettled_in_q : unsettled_in_figure) * solver.settle *
                         std::abs(values.back());
    const Extrapolation limit = extrapolate(sizes, entries, noise, !solver.edge_correction);
    convergence.figures[key] = {values, limit.value[0].real(), limit.error, limit.order, limit.asymptotic, {},
                                {}};
  }
  if (levels.size() > 1) estimate_s(sizes, results, solver, convergence);
  return convergence;
}

// The two second levels have nearly the same field error, so they differ by what the facets of the first
// level make, less what their own do. That error goes as the square of the size.
void split_faceting(const Results& faceted, const Results& finest, Convergence& convergence) {
  const std::vector<Level>& levels = convergence.levels;
  for (const auto& [key, value] : matched_figures(faceted, finest)) {
    if (!convergence.figures.contains(key)) continue;
    Estimate& estimate = convergence.figures[key];
    const double faceting =
        (value - estimate.values[1]) / (1 - square(levels[1].size)) * square(levels.back().size);
    estimate.faceting_error = faceting;
    estimate.field_error = estimate.values.back() - estimate.value - faceting;
  }
}

}  // namespace barywave
