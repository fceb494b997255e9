#include "engine/yee/yee_engine.hpp"

#include <omp.h>

#include <fmt/format.h>
#include <atomic>
#include <numeric>
#include <thread>

#include "core/mpi.hpp"
#include "engine/yee/plan.hpp"
#include "engine/yee/row_coupling.hpp"
#include "engine/yee/row_pml.hpp"
#include "engine/yee/row_poles.hpp"

namespace barywave {
namespace {

/// What one thread's tile may take. Tiles in the third-level cache measure faster than shallow ones in the
/// second.
constexpr std::size_t tile_bytes = 4 << 20;

template <class Real>
RowKernels<Real> chosen_kernels() {
  RowKernels<Real> kernels{};
  choose_kernels(kernels);
  return kernels;
}

/// Steps in skewed tiles: a tile is some rows wide and several steps deep, and slides along z. Each step in
/// it lies one row back in y and z from the step before, so all that it needs is done and still in the cache.
///
/// A load ties all the edges of its port together in each step, which no tile can serve. But its current over
/// the next few steps depends only on the rows within that many of it. So those are first stepped in a copy,
/// and the tiles then take the currents as given.
template <class Real>
class YeeEngine final : public Engine {
 public:
  YeeEngine(const Grid& grid, double time_step, const EngineCoupling& wiring, const YeeTuning& tuning)
      : plan_(best_plan(grid, wiring, kernels_.lanes, tuning)),
        layout_(RowLayout(grid, plan_.row_axis, kernels_.lanes).block(own_rank(), rank_count(), plan_.depth)),
        table_(grid, layout_, time_step, kernels_.lanes),
        poles_(grid, layout_, time_step, kernels_.lanes),
        stretches_(grid, layout_, time_step, kernels_.lanes, poles_.state_sizes),
        wiring_(grid, layout_, time_step, wiring),
        loads_(wiring.loads, wiring_.load_coupling, time_step),
        dt_(time_step),
        record_every_(wiring.record_every),
        threads_(least_over_ranks(
            std::clamp(grid.node_count() / (20000 * rank_count()), 1, omp_get_max_threads()))) {
    width_ = tuning.width.value_or(
        fitting_width(static_cast<int>(tile_bytes / (layout_.row_size() * sizeof(Real)))));
    nothing_ = allocate_rows(1);
    // A row of zeros ends each plane, and a plane of them lies before the first and after the last.
    Real* first = allocate_rows((layout_.ny() + 1) * (layout_.nz() + 2)) + plane_size();
    for (int row = 0; row < layout_.rows(); ++row)
      fields_.push_back(first + static_cast<std::ptrdiff_t>(row + row / layout_.ny()) * layout_.row_size());
    const std::vector<int>& sizes = stretches_.state_sizes;
    states_.push_back(arena_.allocate<Real>(std::reduce(sizes.begin(), sizes.end(), std::size_t{0})).data());
    for (const int size : sizes) states_.push_back(states_.back() + size);
    reset();
    if (depth_ > 1) make_copy();
    for (int row = 0; depth_ == 1 && row < layout_.rows(); ++row) all_rows_.push_back(row);
  }

  Matrix advance(const Matrix& currents) override {
    const int steps = static_cast<int>(currents.cols()), passes = (steps + depth_ - 1) / depth_;
    currents_.resize(wiring_.sources + count_of(wiring_.load_stencils), steps);
    currents_.topRows(wiring_.sources) = currents;
    Matrix record(wiring_.probes.rows(), steps / record_every_);
    watched_.resize(wiring_.probes.cols(), depth_);
    progress_ = std::vector<Progress>((layout_.ny() + depth_ + width_ - 2) / width_);
#pragma omp parallel num_threads(threads_)
    {
      const FlushDenormals flush;
      for (int pass = 0; pass < passes; ++pass) {
        const int first = static_cast<int>(1L * steps * pass / passes),
                  depth = static_cast<int>(1L * steps * (pass + 1) / passes) - first;
        depth_ == 1 ? plain_pass(first) : tiled_pass(first, depth, pass);
        if (rank_count() > 1) {
#pragma omp single
          transfer_.wait();
        }
        for (int step = first; step < first + depth; ++step) {
          if (!is_recorded(step)) continue;
#pragma omp for schedule(dynamic)
          for (int probe = 0; probe < record.rows(); ++probe)
            record(probe, step / record_every_) = wiring_.probes.row(probe).dot(watched_.col(step - first));
        }
      }
    }
    sum_over_ranks({record.data(), static_cast<std::size_t>(record.size())});
    return record;
  }

  Vector read(int sampler, int) const override {
    const auto& readings = wiring_.samplers[sampler];
    Vector values = Vector::NullaryExpr(count_of(readings), [&](Eigen::Index i) {
      return readings[i].second * fields_[readings[i].first.row][readings[i].first.offset];
    });
    sum_over_ranks({values.data(), readings.size()});
    return values;
  }

  double energy(int) const override {
    Vector rows(layout_.rows());
#pragma omp parallel num_threads(threads_)
    {
      const FlushDenormals flush;
#pragma omp for
      for (int row = 0; row < layout_.rows(); ++row) {
        rows[row] = !layout_.owns(row)
                        ? 0
                        : kernels_.energy(magnetic_task(fields_, row % layout_.ny(), row / layout_.ny()),
                                          table_.electric(row), table_.pool(), layout_.length());
      }
    }
    return dt_ / 2 * sum_over_ranks(rows.sum());
  }

  void visit_state(const StateVisitor& visit) override {
    for (const std::span<std::byte> bytes : memory_of(0, layout_.rows())) visit(bytes);
    loads_.visit_state(visit);
  }

  std::string state_layout() const override {
    return fmt::format("yee 2, {} lanes, rows along {}, {} ranks {} deep", kernels_.lanes, plan_.row_axis,
                       rank_count(), depth_);
  }

  std::size_t bytes() const { return arena_.bytes() + table_.bytes(); }

 private:
  using Rows = std::vector<Real*>;

  /// How far a tile has slid, counted on through the passes of one call.
  struct alignas(64) Progress {
    std::atomic<std::int64_t> planes{0};
  };

  std::ptrdiff_t plane_size() const {
    return static_cast<std::ptrdiff_t>(layout_.ny() + 1) * layout_.row_size();
  }

  /// The fields and the states of some rows that follow each other.
  std::array<std::span<std::byte>, 2> memory_of(int first, int end) const {
    return {std::as_writable_bytes(std::span(fields_[first], fields_[end - 1] + layout_.row_size())),
            std::as_writable_bytes(std::span(states_[first], states_[end]))};
  }

  /// Starts to trade the halos of a band of rows. What is wrong at a block's cut ends spreads by a plane in
  /// each step, so a halo lasts for one pass.
  void post_halos(int first_j, int end_j) {
    const auto band = [&](int k) { return memory_of(first_j + k * layout_.ny(), end_j + k * layout_.ny()); };
    for (const int side : {-1, 1}) {
      const int other = own_rank() + side, cut = side < 0 ? layout_.first_own() : layout_.end_own();
      if (first_j == end_j || other < 0 || other == rank_count()) continue;
      for (int below = cut - depth_; below < cut; ++below) {
        for (const auto bytes : band(side < 0 ? below : below + depth_)) transfer_.receive(other, 0, bytes);
        for (const auto bytes : band(side < 0 ? below + depth_ : below)) transfer_.send(other, 0, bytes);
      }
    }
  }

  /// The rows that no later tile reads travel while those are stepped.
  void post_halos_of(int tile) {
    const auto done_before = [&](int next) {
      return next == count_of(progress_) ? layout_.ny()
                                         : std::clamp(next * width_ - depth_ - 1, 0, layout_.ny());
    };
#pragma omp critical(barywave_halos)
    {
      post_halos(done_before(tile), done_before(tile + 1));
      transfer_.nudge();
    }
  }

  /// With a register to spare at each end, since the kernel reads one value beyond.
  Real* allocate_rows(int count) {
    return arena_.allocate<Real>(static_cast<std::size_t>(count) * layout_.row_size() + 2 * kernels_.lanes)
               .data() +
           kernels_.lanes;
  }

  /// As wide as stays in the cache, in a number of tiles that the threads share evenly.
  int fitting_width(int rows_in_cache) const {
    const int span = layout_.ny() + depth_ - 1, widest = std::max(rows_in_cache / (depth_ + 1), 8);
    const int tiles = ((span + widest - 1) / widest + threads_ - 1) / threads_ * threads_;
    return (span + tiles - 1) / tiles;
  }

  void make_copy() {
    const std::vector<int> distances = distances_to_loads(layout_, wiring_.load_rows, depth_ + 1);
    copy_.assign(layout_.rows(), nothing_);
    rows_within_.resize(depth_ + 1);
    for (int row = 0; row < layout_.rows(); ++row) {
      if (distances[row] <= depth_) copy_[row] = allocate_rows(1);
      copied_states_.push_back(
          distances[row] <= depth_ ? arena_.allocate<Real>(stretches_.state_sizes[row]).data() : nullptr);
      for (int distance = distances[row]; distance <= depth_; ++distance)
        rows_within_[distance].push_back(row);
    }
  }

  bool is_recorded(int step) const { return (step + 1) % record_every_ == 0; }

  RowTask<Real> magnetic_task(const Rows& rows, int j, int k) const {
    const int row = j + layout_.ny() * k;
    return {rows[row], j + 1 < layout_.ny() ? rows[row + 1] : nothing_,
            k + 1 < layout_.nz() ? rows[row + layout_.ny()] : nothing_, &table_.magnetic(row)};
  }

  RowTask<Real> electric_task(const Rows& rows, int j, int k) const {
    const int row = j + layout_.ny() * k;
    return {rows[row], j > 0 ? rows[row - 1] : nothing_, k > 0 ? rows[row - layout_.ny()] : nothing_,
            &table_.electric(row)};
  }

  /// What the poles and the PML add to H comes before its update, since E needs the new H at once.
  void prepare_row(const Rows& rows, int j, int k) const {
    const int row = j + layout_.ny() * k;
    Real* states = states_of(rows)[row];
    if (const auto runs = poles_.magnetic[row]; !runs.empty()) kernels_.draw(runs, rows[row], states);
    if (const auto runs = stretches_.magnetic[row]; !runs.empty())
      kernels_.stretch[0](runs, magnetic_task(rows, j, k), table_.pool(), layout_.length(), states);
  }

  /// All that follows the update of E, but for the loads.
  void drive_row(const Rows& rows, int j, int k, int step) const {
    const int row = j + layout_.ny() * k;
    Real* states = states_of(rows)[row];
    if (const auto runs = stretches_.electric[row]; !runs.empty())
      kernels_.stretch[1](runs, electric_task(rows, j, k), table_.pool(), layout_.length(), states);
    if (const auto runs = poles_.electric[row]; !runs.empty()) kernels_.draw(runs, rows[row], states);
    inject(wiring_.from_sources[row], rows[row], step);
  }

  void finish_row(const Rows& rows, int row, int step) const {
    inject(wiring_.from_loads[row], rows[row], step);
    for (const auto runs : {poles_.electric[row], poles_.magnetic[row]}) {
      if (!runs.empty()) kernels_.remember(runs, rows[row], states_of(rows)[row]);
    }
  }

  const Rows& states_of(const Rows& rows) const { return &rows == &fields_ ? states_ : copied_states_; }

  void inject(std::span<const RowWiring::Injection> injections, Real* row, int step) const {
    for (const auto& [offset, current, weight] : injections)
      row[offset] -= static_cast<Real>(weight * currents_(current, step));
  }

  void watch(int row, int column) {
    double* next = watched_.col(column).data() + wiring_.watched.first(row);
    for (const int offset : wiring_.watched[row]) *next++ = fields_[row][offset];
  }

  /// One step, of H on some rows and then of E on some, which finds the loads' currents. All threads call it.
  void sweep(const Rows& rows, const std::vector<int>& magnetic, const std::vector<int>& electric, int step) {
#pragma omp for schedule(static)
    for (const int row : magnetic) {
      prepare_row(rows, row % layout_.ny(), row / layout_.ny());
      kernels_.magnetic(magnetic_task(rows, row % layout_.ny(), row / layout_.ny()), table_.pool(),
                        layout_.length());
    }
#pragma omp for schedule(static)
    for (const int row : electric) {
      kernels_.electric(electric_task(rows, row % layout_.ny(), row / layout_.ny()), table_.pool(),
                        layout_.length());
      drive_row(rows, row % layout_.ny(), row / layout_.ny(), step);
      if (wiring_.from_loads[row].empty()) finish_row(rows, row, step);
    }
    if (!wiring_.load_stencils.empty()) draw_loads(rows, step);
  }

  void draw_loads(const Rows& rows, int step) {
#pragma omp single
    {
      Vector open = Vector::Zero(count_of(wiring_.load_stencils));
      for (int load = 0; load < open.size(); ++load) {
        for (const auto& [slot, weight] : wiring_.load_stencils[load])
          open[load] += weight * rows[slot.row][slot.offset];
      }
      sum_over_ranks({open.data(), wiring_.load_stencils.size()});
      currents_.col(step).tail(open.size()) = loads_.draw(open);
    }
#pragma omp for schedule(static)
    for (const int row : wiring_.load_rows) finish_row(rows, row, step);
  }

  void plain_pass(int step) {
    sweep(fields_, all_rows_, all_rows_, step);
    if (is_recorded(step)) {
#pragma omp for schedule(static)
      for (int row = 0; row < layout_.rows(); ++row) watch(row, 0);
    }
    if (rank_count() == 1) return;
#pragma omp single
    post_halos(0, layout_.ny());
  }

  void tiled_pass(int first, int depth, int pass) {
    if (!wiring_.load_stencils.empty()) {
#pragma omp for schedule(static)
      for (const int row : rows_within_[depth]) {
        std::copy_n(fields_[row], layout_.row_size(), copy_[row]);
        std::copy_n(states_[row], stretches_.state_sizes[row], copied_states_[row]);
      }
      for (int t = 0; t < depth; ++t)
        sweep(copy_, rows_within_[depth - t], rows_within_[depth - t - 1], first + t);
    }
    const std::int64_t planes_before = static_cast<std::int64_t>(pass) * (layout_.nz() + depth_);
    for (int tile = omp_get_thread_num(); tile < count_of(progress_); tile += omp_get_num_threads()) {
      for (int plane = 0; plane < layout_.nz() + depth - 1; ++plane) {
        for (int spins = 0;
             tile > 0 && progress_[tile - 1].planes.load(std::memory_order_acquire) <= planes_before + plane;
             ++spins) {
          if (spins > 10000) std::this_thread::yield();
        }
        for (int t = std::max(0, plane - layout_.nz() + 1); t < std::min(depth, plane + 1); ++t)
          step_strip(tile * width_ - t, plane - t, first, t);
        // Before the next tile can end, so that all ranks post in one order.
        if (rank_count() > 1 && plane == layout_.nz() + depth - 2) post_halos_of(tile);
        progress_[tile].planes.store(planes_before + plane + 1, std::memory_order_release);
      }
    }
#pragma omp barrier
  }

  /// The next row's H does not look back at a row's E, so currents and probes can wait until the strip is
  /// done.
  void step_strip(int first_j, int k, int first_step, int t) {
    const int begin = std::max(first_j, 0) + layout_.ny() * k,
              end = std::min(first_j + width_, layout_.ny()) + layout_.ny() * k;
    if (begin >= end) return;
    const auto any_in = [&](const auto& lists) { return lists.first(begin) != lists.first(end); };
    const bool with_states = states_[begin] != states_[end];
    for (int row = begin; row < end && with_states; ++row) prepare_row(fields_, row - layout_.ny() * k, k);
    kernels_.both({fields_[begin], end - begin, plane_size(), table_.both(begin)}, table_.pool(),
                  layout_.length());
    const bool recorded = is_recorded(first_step + t) && any_in(wiring_.watched);
    if (!recorded && !with_states && !any_in(wiring_.from_sources) && !any_in(wiring_.from_loads)) return;
    for (int row = begin; row < end; ++row) {
      drive_row(fields_, row - layout_.ny() * k, k, first_step + t);
      finish_row(fields_, row, first_step + t);
      if (recorded) watch(row, t);
    }
  }

  RowKernels<Real> kernels_ = chosen_kernels<Real>();
  TilePlan plan_;
  RowLayout layout_;
  RowTable<Real> table_;
  RowPoles<Real> poles_;
  RowStretches<Real> stretches_;
  RowWiring wiring_;
  LoadCurrents loads_;
  double dt_;
  int record_every_;
  int threads_;
  int depth_ = plan_.depth;
  int width_ = 1;

  Arena arena_;
  Real* nothing_ = nullptr;  ///< a row of zeros, beyond the grid
  Rows fields_;
  Rows copy_;
  Rows states_;  ///< of each row's poles and PML, and their end
  Rows copied_states_;
  std::vector<int> all_rows_;
  std::vector<std::vector<int>> rows_within_;  ///< each distance of a load

  Matrix currents_;  ///< of the sources and the loads, in each step of this call
  Matrix watched_;   ///< what the probes read, in each step of this pass
  std::vector<Progress> progress_;
  AsyncTransfer transfer_;
};

template <class Real>
std::unique_ptr<Engine> make_yee(const Grid& grid, double time_step, const EngineCoupling& wiring,
                                 const YeeTuning& tuning, std::size_t* bytes) {
  auto engine = std::make_unique<YeeEngine<Real>>(grid, time_step, wiring, tuning);
  if (bytes != nullptr) *bytes = engine->bytes();
  return engine;
}

}  // namespace

std::unique_ptr<Engine> make_yee_engine(const Grid& grid, double time_step, const EngineCoupling& wiring,
                                        Precision precision, const YeeTuning& tuning, std::size_t* bytes) {
  return (precision == Precision::float32 ? make_yee<float> : make_yee<double>)(grid, time_step, wiring,
                                                                                tuning, bytes);
}

}  // namespace barywave
