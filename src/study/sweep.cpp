#include <utility>

#include "barywave/study/studies.hpp"
#include "core/fail.hpp"
#include "io/formats.hpp"
#include "io/output_folder.hpp"

namespace barywave {
namespace {

/// The last key changes fastest.
std::vector<std::vector<std::string>> combinations(const std::vector<Variation>& variations) {
  std::vector<std::vector<std::string>> all(1);
  for (const Variation& variation : variations) {
    if (variation.values.empty()) bad_input("--vary {}: give at least one value.", variation.key);
    if (all.size() * variation.values.size() > 10000)
      bad_input("--vary: that is more than 10000 runs. Give fewer values.");
    for (const std::vector<std::string>& start : std::exchange(all, {})) {
      for (const std::string& value : variation.values) all.emplace_back(start).push_back(value);
    }
  }
  return all;
}

}  // namespace

Case CaseSource::load(const std::vector<std::string>& more) const {
  std::vector<std::string> all = overrides;
  all.insert(all.end(), more.begin(), more.end());
  return text ? parse_case(*text, file, all) : load_case(file, all);
}

Sweep sweep(const CaseSource& source, const std::vector<Variation>& variations, const RunOptions& options) {
  if (variations.empty()) bad_input("a sweep needs a key to vary, as in --vary parameters.size=2,1.");
  Sweep result;
  for (const Variation& variation : variations) result.keys.push_back(variation.key);
  // A mistake in the last value shows before the first run.
  std::vector<std::pair<std::string, Case>> cases;
  for (const std::vector<std::string>& values : combinations(variations)) {
    std::vector<std::string> overrides;
    for (std::size_t k = 0; k < values.size(); ++k) overrides.push_back(result.keys[k] + "=" + values[k]);
    cases.emplace_back(fmt::format("{}", fmt::join(overrides, " ")), source.load(overrides));
    result.points.push_back({values, fmt::format("run-{}", cases.size()), 0, {}, {}});
  }
  Workspace workspace(options);
  for (std::size_t k = 0; k < cases.size(); ++k) {
    SweepPoint& point = result.points[k];
    RunOptions own = options;
    if (!own.out.empty()) own.out /= point.folder;
    if (options.on_note)
      options.on_note(fmt::format("run {} of {}: {}", k + 1, cases.size(), cases[k].first));
    const auto keep = [&](Archive& archive) { archive(point.cells, point.figures, point.warnings); };
    const std::string name = fmt::format("point-{}", k + 1), text = to_toml(cases[k].second);
    if (const StoredRun* stored = workspace.find(name, text)) {
      if (stored->mesh !=
          load_geometry(cases[k].second, {options.allow_commands, options.confine_to}).fingerprint)
        bad_input("--resume: the geometry has changed. Change it back, or leave --resume out.");
      Archive archive(stored->progress);
      keep(archive);
      continue;
    }
    const FinishedRun finished = run_alone(cases[k].second, own);
    point.cells = finished.results.cells;
    point.figures = figures_of(finished.results);
    point.warnings = finished.results.warnings;
    Archive archive;
    keep(archive);
    workspace.save(name, {text, finished.mesh, "", archive.bytes, {}});
  }
  if (OutputFolder* folder = workspace.folder()) {
    folder->write("sweep.csv", sweep_csv(result));
    folder->write("report.html", sweep_html(source.file, result));
    folder->write("summary.json", sweep_json(result));
    folder->commit();
  }
  return result;
}

}  // namespace barywave
