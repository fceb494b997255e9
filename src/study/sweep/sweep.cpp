// The parameter sweep, `barywave sweep`. It makes one complete run, in a folder of its own, for each
// combination of the values of some keys, and collects the scalar results in one table.
#include <utility>

#include "barywave/study/studies.hpp"
#include "core/archive.hpp"
#include "core/errors.hpp"
#include "core/mpi.hpp"
#include "io/formats.hpp"
#include "solver/finished_run.hpp"
#include "study/failures.hpp"

namespace barywave {
namespace {

/// A larger sweep is refused as a likely mistake.
constexpr std::size_t most_sweep_points = 10000;

/// All combinations of the values, with one value for each key. The last key changes fastest.
std::vector<std::vector<std::string>> combinations(const std::vector<Variation>& variations) {
  std::vector<std::vector<std::string>> all(1);
  for (const Variation& variation : variations) {
    if (variation.values.empty()) bad_input("--vary {}: give at least one value.", variation.key);
    if (all.size() * variation.values.size() > most_sweep_points)
      bad_input("--vary: that is more than {} runs. Give fewer values.", most_sweep_points);
    std::vector<std::vector<std::string>> extended;
    for (const std::vector<std::string>& start : all) {
      for (const std::string& value : variation.values) {
        extended.push_back(start);
        extended.back().push_back(value);
      }
    }
    all = std::move(extended);
  }
  return all;
}

void serialize_point(Archive& archive, SweepPoint& point) {
  archive(point.cells, point.figures, point.warnings);
}

/// Takes a finished point from the checkpoint. Only its scalar results are stored, so one that another
/// version of the program computed can be used too, with a warning.
void restore_point(const StoredRun& stored, const Case& description, const RunOptions& options,
                   SweepPoint& point) {
  const std::string mesh =
      load_geometry(description, {options.allow_commands, options.confine_to}).fingerprint;
  require_same_geometry(stored, new_stored_run(description, mesh));
  Archive archive(stored.progress);
  serialize_point(archive, point);
  if (is_from_this_version(stored)) return;
  const bool geometry_may_differ = stored.mesh != mesh && !description.mesh.file.empty();
  point.warnings.push_back(fmt::format(
      "This run is kept from a checkpoint of another version of Barywave, whose numbers may differ from this "
      "one's. {}Leave --resume out to compute everything with one version.",
      geometry_may_differ ? "Its mesh differs too: either the mesher or the geometry has changed. " : ""));
}

/// Fills in `point` from the checkpoint, or else by a run, which is then saved under `name`.
void run_point(const Case& description, RunOptions options, Workspace& workspace, const std::string& name,
               SweepPoint& point) {
  if (const StoredRun* stored = workspace.find(name, description)) {
    restore_point(*stored, description, options, point);
    return;
  }
  if (!options.out.empty()) options.out /= point.folder;
  const FinishedRun finished = run_alone(description, options);
  point.cells = finished.results.cells;
  point.figures = figures_of(finished.results);
  point.warnings = finished.results.warnings;
  if (!workspace.keeps_files()) return;
  Archive archive;
  serialize_point(archive, point);
  StoredRun stored = new_stored_run(description, finished.mesh_fingerprint);
  stored.progress = std::move(archive.bytes);
  workspace.save(name, std::move(stored));
}

/// Removes what an earlier sweep left in a failed point's folder, which would pass for this point's results.
void remove_earlier_results(const std::filesystem::path& folder, SweepPoint& point) {
  std::error_code unreadable;
  if (!std::filesystem::exists(folder / "summary.json", unreadable)) return;
  try {
    OutputFolder(folder).commit();
  } catch (const std::runtime_error& error) {
    point.warnings.push_back(
        fmt::format("The folder still holds an earlier run's results: {}", error.what()));
  }
}

/// `out` is the path of `folder`.
void write_sweep_files(const std::filesystem::path& case_file, const std::filesystem::path& out,
                       Checkpoint checkpoint, Sweep& result, OutputFolder& folder) {
  for (SweepPoint& point : result.points) {
    if (point.error) remove_earlier_results(out / point.folder, point);
  }
  folder.write("sweep.csv", sweep_csv(result));
  folder.write("report.html", sweep_html(case_file, result));
  folder.write("summary.json", sweep_json(result));
  folder.commit(checkpoint);
}

struct SweepCase {
  std::string setting;  ///< its overrides as one line, for messages
  Case description;
};

}  // namespace

Sweep sweep(const CaseSource& source, const std::vector<Variation>& variations, const RunOptions& options) {
  if (variations.empty()) bad_input("a sweep needs a key to vary, as in --vary parameters.size=2,1.");
  Sweep result;
  for (const Variation& variation : variations) result.keys.push_back(variation.key);
  // All cases are loaded first, so that a mistake in the last value is reported before the first run.
  std::vector<SweepCase> cases;
  for (const std::vector<std::string>& values : combinations(variations)) {
    std::vector<std::string> overrides;
    for (std::size_t k = 0; k < values.size(); ++k) overrides.push_back(result.keys[k] + "=" + values[k]);
    cases.push_back({fmt::format("{}", fmt::join(overrides, " ")), source.load(overrides)});
    result.points.push_back({values, fmt::format("run-{}", cases.size()), 0, {}, {}});
  }
  Workspace workspace(options);
  std::optional<RunFailure> first_failure;
  for (std::size_t k = 0; k < cases.size(); ++k) {
    SweepPoint& point = result.points[k];
    const std::string& setting = cases[k].setting;
    // A failure may have struck one rank alone, so the ranks cannot go on together after it.
    if (first_failure && rank_count() > 1) {
      point.error = "not run, since a sweep on several ranks ends at its first failure.";
      continue;
    }
    if (options.on_note) options.on_note(fmt::format("run {} of {}: {}", k + 1, cases.size(), setting));
    const std::optional<RunFailure> failure = failure_of(options, [&](const RunOptions& own) {
      run_point(cases[k].description, own, workspace, fmt::format("point-{}", k + 1), point);
    });
    if (!failure) continue;
    point = {point.values, point.folder, 0, {}, {}, failure->message};
    const std::string message = fmt::format("{} ({}) failed: {}", point.folder, setting, failure->message);
    if (options.on_note) options.on_note(message);
    if (!first_failure) first_failure = {message, failure->is_bad_input};
  }
  if (OutputFolder* folder = workspace.folder()) {
    const Checkpoint checkpoint = first_failure ? Checkpoint::keep : Checkpoint::remove;
    write_sweep_files(source.file, options.out, checkpoint, result, *folder);
  }
  if (!first_failure) return result;
  const auto failed =
      std::ranges::count_if(result.points, [](const SweepPoint& point) { return point.error.has_value(); });
  first_failure->message =
      fmt::format("the sweep lacks {} of its {} runs. {}", failed, cases.size(), first_failure->message);
  throw_incomplete(*first_failure, {nullptr, std::make_shared<Sweep>(std::move(result))});
}

}  // namespace barywave
