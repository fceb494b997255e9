#include "study/convergence/estimates.hpp"

#include <algorithm>

#include "analysis/extrapolation.hpp"
#include "core/constants.hpp"

namespace barywave {
namespace {

/// The estimate of one scalar result from its value on each level.
Estimate extrapolate_scalar(const std::string& key, const std::vector<double>& sizes,
                            const std::vector<double>& values, const Solver& solver) {
  // One level gives no extrapolated value and no error bar.
  if (values.size() == 1) return {values, std::nan(""), std::nan(""), std::nan(""), false, {}, {}};
  std::vector<Eigen::VectorXcd> entries;
  entries.reserve(values.size());
  for (const double value : values) entries.emplace_back(Eigen::VectorXcd::Constant(1, value));
  const double error_per_settle = key.ends_with(".q") ? truncation_error_in_q : truncation_error_in_scalar;
  const double noise = error_per_settle * solver.settle * std::abs(values.back());
  const Extrapolation result = extrapolate(sizes, entries, noise, !solver.edge_correction);
  return {values, result.value[0].real(), result.error, result.order, result.asymptotic, {}, {}};
}

/// Extrapolates all of S with one order and one error bar, if all levels have it at the same frequencies.
void extrapolate_s(const std::vector<double>& sizes, const std::vector<Results>& results,
                   const Solver& solver, Convergence& convergence) {
  std::vector<Eigen::VectorXcd> values;
  for (const Results& level : results) {
    if (level.s.empty() || level.frequencies != results.back().frequencies) return;
    values.push_back(flattened(level.s));
  }
  const Extrapolation extrapolation =
      extrapolate(sizes, values, truncation_error_in_s * solver.settle, !solver.edge_correction);
  Estimate estimate{{}, 0, extrapolation.error, extrapolation.order, extrapolation.asymptotic, {}, {}};
  for (const Eigen::VectorXcd& level : values)
    estimate.values.push_back((level - extrapolation.value).cwiseAbs().maxCoeff());
  convergence.s_estimate = estimate;
  // The finest level's S gives the shape, and is overwritten in the order of `flattened`.
  convergence.s = results.back().s;
  const std::complex<double>* next = extrapolation.value.data();
  for (auto& row : convergence.s) {
    for (Spectrum& entry : row) {
      for (std::complex<double>& value : entry) value = *next++;
    }
  }
}

}  // namespace

std::map<std::string, double> matched_scalars(const Results& level, const Results& finest) {
  Results scalars;
  scalars.ports = level.ports;
  scalars.pairs = level.pairs;
  scalars.lines = level.lines;
  scalars.probe_peaks = level.probe_peaks;
  scalars.resonances = level.resonances;
  scalars.far_fields = level.far_fields;
  if (level.resonances && finest.resonances && !level.resonances->empty() &&
      level.resonances->size() != finest.resonances->size()) {
    scalars.resonances.emplace();
    for (const Resonance& target : *finest.resonances) {
      scalars.resonances->push_back(std::ranges::min(*level.resonances, {}, [&](const Resonance& r) {
        return std::abs(r.frequency - target.frequency);
      }));
    }
  }
  return figures_of(scalars);
}

Eigen::VectorXcd flattened(const std::vector<std::vector<Spectrum>>& s) {
  Spectrum all;
  for (const auto& row : s) {
    for (const Spectrum& entry : row) all.insert(all.end(), entry.begin(), entry.end());
  }
  return Eigen::VectorXcd::Map(all.data(), static_cast<Eigen::Index>(all.size()));
}

Convergence extrapolate_levels(const std::vector<Level>& levels, const std::vector<Results>& results,
                               const Solver& solver) {
  Convergence convergence;
  convergence.levels = levels;
  std::vector<double> sizes;
  std::map<std::string, std::vector<double>> series;
  for (std::size_t k = 0; k < levels.size(); ++k) {
    sizes.push_back(levels[k].size);
    for (const auto& [key, value] : matched_scalars(results[k], results.back())) {
      if (std::isfinite(value)) series[key].push_back(value);
    }
  }
  for (const auto& [key, values] : series) {
    if (values.size() == levels.size())
      convergence.figures[key] = extrapolate_scalar(key, sizes, values, solver);
  }
  if (levels.size() > 1) extrapolate_s(sizes, results, solver, convergence);
  return convergence;
}

// The two runs of the second level have nearly the same field error. So they differ by the faceting error of
// the first level less that of the second. That error is proportional to the square of the cell size.
void split_faceting(const Results& faceted, const Results& finest, Convergence& convergence) {
  const std::vector<Level>& levels = convergence.levels;
  for (const auto& [key, value] : matched_scalars(faceted, finest)) {
    if (!convergence.figures.contains(key)) continue;
    Estimate& estimate = convergence.figures[key];
    const double faceting =
        (value - estimate.values[1]) / (1 - square(levels[1].size)) * square(levels.back().size);
    estimate.faceting_error = faceting;
    estimate.field_error = estimate.values.back() - estimate.value - faceting;
  }
}

}  // namespace barywave
