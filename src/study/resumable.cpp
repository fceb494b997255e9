#include "study/resumable.hpp"

#include "core/ranks.hpp"

namespace barywave {
namespace {

class Sitting {
 public:
  Sitting(const Bench& bench, std::vector<Course>& courses, const Berth& berth)
      : bench_(bench), courses_(courses), berth_(berth) {}

  double seconds() const { return earlier_seconds_ + watch_.seconds(); }

  void restore(const StoredRun& stored) {
    if (stored.mesh != berth_.mesh)
      bad_input("--resume: the geometry has changed. Change it back, or leave --resume out.");
    if (!stored.fields.empty() && stored.layout != bench_.engine.state_layout()) {
      bad_input(
          "--resume: the checkpoint's fields are laid out for '{}', and this run's for '{}'. Use the same "
          "--threads and ranks, on a like processor.",
          stored.layout, bench_.engine.state_layout());
    }
    Archive progress(stored.progress);
    double time_step = 0;
    keep_progress(progress, earlier_seconds_, time_step);
    if (time_step != bench_.pace.time_step)
      bad_input(
          "--resume: the checkpoint has another time step. Use the release that wrote it, or leave --resume "
          "out.");
    if (stored.fields.empty()) return;
    Archive fields(stored.fields.at(own_rank()));
    keep_fields(fields);
    if (!fields.is_used_up() || !progress.is_used_up())
      bad_input("--resume: the checkpoint does not fit this run. Leave --resume out.");
  }

  void save(bool with_fields) {
    Archive progress, fields;
    double so_far = seconds(), time_step = bench_.pace.time_step;
    keep_progress(progress, so_far, time_step);
    StoredRun run{berth_.case_text, berth_.mesh, bench_.engine.state_layout(), std::move(progress.bytes), {}};
    if (with_fields) {
      keep_fields(fields);
      run.fields = gather_on_first(std::move(fields.bytes));
    }
    berth_.workspace.save(berth_.name, std::move(run));
  }

 private:
  void keep_progress(Archive& archive, double& seconds, double& time_step) {
    archive(seconds, time_step);
    for (Course& course : courses_) archive(course);
    for (Listener* listener : bench_.listeners) archive(*listener);
  }

  void keep_fields(Archive& archive) const {
    bench_.engine.visit_state([&](std::span<std::byte> bytes) { archive.pass_bytes(bytes); });
  }

  const Bench& bench_;
  std::vector<Course>& courses_;
  const Berth& berth_;
  Stopwatch watch_;
  double earlier_seconds_ = 0;
};

}  // namespace

double step_all(Bench bench, std::vector<Course>& courses, const Berth& berth) {
  Sitting sitting(bench, courses, berth);
  if (const StoredRun* stored = berth.workspace.find(berth.name, berth.case_text)) sitting.restore(*stored);
  bool stepped = false;
  bench.after_batch = [&] {
    stepped = true;
    const Workspace::Pause pause = berth.workspace.pause();
    if (pause.save) sitting.save(true);
    if (pause.stop)
      run_failed("stopped{}.", pause.save ? ", and wrote a checkpoint. Add --resume to go on from it" : "");
  };
  for (std::span<Course> left = courses; !left.empty();
       left = left.subspan(next_together(bench.engine, left).size())) {
    if (left[0].recording.steps == 0) bench.engine.reset();
    excite(bench, next_together(bench.engine, left));
  }
  // A study goes on from its next run. A long run should not be lost to a failure in writing its results.
  if (stepped && berth.workspace.keeps_files() &&
      least_over_ranks(berth.name != "run" || sitting.seconds() > 10 ? 1 : 0) == 1)
    sitting.save(false);
  return sitting.seconds();
}

}  // namespace barywave
