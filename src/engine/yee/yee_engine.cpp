#include "engine/yee/yee_engine.hpp"

#include <omp.h>

#include <atomic>
#include <thread>

#include "engine/yee/row_poles.hpp"
#include "engine/yee/row_wiring.hpp"

namespace barywave {
namespace {

constexpr int deepest = 24;

/// What one thread's tile may take. Tiles in the third-level cache measure faster than shallow ones in the
/// second.
constexpr std::size_t tile_bytes = 4 << 20;

/// For each row, how many rows away the nearest load is, diagonals counting as one; at most `limit`.
std::vector<int> distances_to_loads(const RowLayout& layout, const std::vector<int>& load_rows, int limit) {
  std::vector<int> distances(layout.rows(), limit), front = load_rows;
  for (const int row : front) distances[row] = 0;
  for (int distance = 1; distance < limit; ++distance) {
    for (const int row : std::exchange(front, {})) {
      const Index3 at(0, row % layout.ny(), row / layout.ny());
      for_each_place((at - Index3(0, 1, 1)).max(0),
                     (at + Index3(0, 1, 1)).min(Index3(0, layout.ny() - 1, layout.nz() - 1)),
                     [&](const Index3& near) {
                       const int other = near.y() + layout.ny() * near.z();
                       if (distances[other] > distance) distances[front.emplace_back(other)] = distance;
                     });
    }
  }
  return distances;
}

struct Plan {
  int row_axis = 0;
  int depth = 1;
  double cost = infinity;
};

/// Long rows waste few lanes. Deep tiles spare the memory, but cost more to look ahead for, the more so the
/// more rows a port lies across. Costs are rough, in row updates of a deep tile.
Plan best_plan(const Grid& grid, const Wiring& wiring, int lanes, const YeeTuning& tuning) {
  Plan best;
  for (const int axis : tuning.row_axis ? std::vector{*tuning.row_axis} : std::vector{0, 1, 2}) {
    const RowLayout layout(grid, axis, lanes);
    std::vector<int> rows;
    for (const Load& load : wiring.loads) {
      for (const Term& term : load.tap.terms)
        rows.push_back(layout.slot(grid.item(term.index), Field::e).row);
    }
    const std::vector<int> distances = distances_to_loads(layout, rows, deepest + 1);
    for (const int depth :
         tuning.depth ? std::vector{*tuning.depth} : std::vector{1, 4, 8, 12, 16, deepest}) {
      double ahead = 0;
      for (const int distance : distances)
        ahead += std::max(depth + 2 - distance, 0) * (distance <= depth ? 1.5 / depth : 0);
      const double updates = depth == 1 ? 2.5 * layout.rows() : (1 + 3.0 / depth) * layout.rows() + ahead;
      if (const double cost = updates * (layout.length() + lanes); cost < best.cost)
        best = {axis, depth, cost};
    }
  }
  return best;
}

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
  YeeEngine(const Grid& grid, double time_step, const Wiring& wiring, const YeeTuning& tuning)
      : plan_(best_plan(grid, wiring, kernels_.lanes, tuning)),
        layout_(grid, plan_.row_axis, kernels_.lanes),
        table_(grid, layout_, time_step, kernels_.lanes),
        poles_(grid, layout_, time_step, kernels_.lanes),
        wiring_(grid, layout_, time_step, wiring),
        loads_(wiring.loads, wiring_.load_coupling, time_step),
        dt_(time_step),
        record_every_(wiring.record_every),
        threads_(std::clamp(grid.node_count() / 20000, 1, omp_get_max_threads())) {
    width_ = tuning.width.value_or(
        fitting_width(static_cast<int>(tile_bytes / (layout_.row_size() * sizeof(Real)))));
    nothing_ = allocate_rows(1);
    // A row of zeros ends each plane, and a plane of them lies before the first and after the last.
    Real* first = allocate_rows((layout_.ny() + 1) * (layout_.nz() + 2)) + plane_size();
    for (int row = 0; row < layout_.rows(); ++row)
      fields_.push_back(first + static_cast<std::ptrdiff_t>(row + row / layout_.ny()) * layout_.row_size());
    for (const int size : poles_.state_sizes) states_.push_back(arena_.allocate<Real>(size).data());
    reset();
    if (depth_ > 1) make_copy();
    for (int row = 0; depth_ == 1 && row < layout_.rows(); ++row) all_rows_.push_back(row);
  }

  Matrix advance(const Matrix& currents) override {
    const int steps = static_cast<int>(currents.cols()), passes = (steps + depth_ - 1) / depth_;
    currents_.resize(wiring_.sources + count_of(wiring_.load_taps), steps);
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
        for (int step = first; step < first + depth; ++step) {
          if (!is_recorded(step)) continue;
#pragma omp for schedule(dynamic)
          for (int probe = 0; probe < record.rows(); ++probe)
            record(probe, step / record_every_) = wiring_.probes.row(probe).dot(watched_.col(step - first));
        }
      }
    }
    return record;
  }

  Vector read(int gauge) const override {
    const auto& readings = wiring_.gauges[gauge];
    return Vector::NullaryExpr(count_of(readings), [&](Eigen::Index i) {
      return readings[i].second * fields_[readings[i].first.row][readings[i].first.offset];
    });
  }

  double energy() const override {
    Vector rows(layout_.rows());
#pragma omp parallel num_threads(threads_)
    {
      const FlushDenormals flush;
#pragma omp for
      for (int row = 0; row < layout_.rows(); ++row) {
        rows[row] = kernels_.energy(magnetic_task(fields_, row % layout_.ny(), row / layout_.ny()),
                                    table_.electric(row), table_.pool(), layout_.length());
      }
    }
    return dt_ / 2 * rows.sum();
  }

  void reset() override {
    for (Real* row : fields_) std::fill_n(row, layout_.row_size(), Real{0});
    for (int row = 0; row < layout_.rows(); ++row)
      std::fill_n(states_[row], poles_.state_sizes[row], Real{0});
    loads_.reset();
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
          distances[row] <= depth_ ? arena_.allocate<Real>(poles_.state_sizes[row]).data() : nullptr);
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

  void update_magnetic(const Rows& rows, int j, int k) const {
    const int row = j + layout_.ny() * k;
    kernels_.draw(poles_.magnetic[row], rows[row], states_of(rows)[row]);
    kernels_.magnetic(magnetic_task(rows, j, k), table_.pool(), layout_.length());
  }

  void update_electric(const Rows& rows, int j, int k, int step) const {
    const int row = j + layout_.ny() * k;
    kernels_.electric({rows[row], j > 0 ? rows[row - 1] : nothing_,
                       k > 0 ? rows[row - layout_.ny()] : nothing_, &table_.electric(row)},
                      table_.pool(), layout_.length());
    kernels_.draw(poles_.electric[row], rows[row], states_of(rows)[row]);
    inject(wiring_.from_sources[row], rows[row], step);
  }

  const Rows& states_of(const Rows& rows) const { return &rows == &fields_ ? states_ : copied_states_; }

  void remember(const Rows& rows, int row) const {
    kernels_.remember(poles_.electric[row], rows[row], states_of(rows)[row]);
    kernels_.remember(poles_.magnetic[row], rows[row], states_of(rows)[row]);
  }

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
    for (const int row : magnetic) update_magnetic(rows, row % layout_.ny(), row / layout_.ny());
#pragma omp for schedule(static)
    for (const int row : electric) update_electric(rows, row % layout_.ny(), row / layout_.ny(), step);
    if (!wiring_.load_taps.empty()) draw_loads(rows, step);
    if (poles_.empty()) return;
#pragma omp for schedule(static)
    for (const int row : electric) remember(rows, row);
  }

  void draw_loads(const Rows& rows, int step) {
#pragma omp single
    {
      Vector open = Vector::Zero(count_of(wiring_.load_taps));
      for (int load = 0; load < open.size(); ++load) {
        for (const auto& [slot, weight] : wiring_.load_taps[load])
          open[load] += weight * rows[slot.row][slot.offset];
      }
      currents_.col(step).tail(open.size()) = loads_.draw(open);
    }
#pragma omp for schedule(static)
    for (const int row : wiring_.load_rows) inject(wiring_.from_loads[row], rows[row], step);
  }

  void plain_pass(int step) {
    sweep(fields_, all_rows_, all_rows_, step);
    if (!is_recorded(step)) return;
#pragma omp for schedule(static)
    for (int row = 0; row < layout_.rows(); ++row) watch(row, 0);
  }

  void tiled_pass(int first, int depth, int pass) {
    if (!wiring_.load_rows.empty()) {
#pragma omp for schedule(static)
      for (const int row : rows_within_[depth]) {
        std::copy_n(fields_[row], layout_.row_size(), copy_[row]);
        std::copy_n(states_[row], poles_.state_sizes[row], copied_states_[row]);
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
    for (int row = begin; row < end && any_in(poles_.magnetic); ++row)
      kernels_.draw(poles_.magnetic[row], fields_[row], states_[row]);
    kernels_.both({fields_[begin], end - begin, plane_size(), table_.both(begin)}, table_.pool(),
                  layout_.length());
    const bool recorded = is_recorded(first_step + t) && any_in(wiring_.watched),
               with_poles = any_in(poles_.electric) || any_in(poles_.magnetic);
    if (!recorded && !with_poles && !any_in(wiring_.from_sources) && !any_in(wiring_.from_loads)) return;
    for (int row = begin; row < end; ++row) {
      const bool own_poles = with_poles && poles_.state_sizes[row] > 0;
      if (own_poles) kernels_.draw(poles_.electric[row], fields_[row], states_[row]);
      inject(wiring_.from_sources[row], fields_[row], first_step + t);
      inject(wiring_.from_loads[row], fields_[row], first_step + t);
      if (own_poles) remember(fields_, row);
      if (recorded) watch(row, t);
    }
  }

  RowKernels<Real> kernels_ = chosen_kernels<Real>();
  Plan plan_;
  RowLayout layout_;
  RowTable<Real> table_;
  RowPoles<Real> poles_;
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
  Rows states_;  ///< of each row's poles
  Rows copied_states_;
  std::vector<int> all_rows_;
  std::vector<std::vector<int>> rows_within_;  ///< each distance of a load

  Matrix currents_;  ///< of the sources and the loads, in each step of this call
  Matrix watched_;   ///< what the probes read, in each step of this pass
  std::vector<Progress> progress_;
};

template <class Real>
std::unique_ptr<Engine> make_yee(const Grid& grid, double time_step, const Wiring& wiring,
                                 const YeeTuning& tuning, std::size_t* bytes) {
  auto engine = std::make_unique<YeeEngine<Real>>(grid, time_step, wiring, tuning);
  if (bytes != nullptr) *bytes = engine->bytes();
  return engine;
}

}  // namespace

std::unique_ptr<Engine> make_yee_engine(const Grid& grid, double time_step, const Wiring& wiring,
                                        Precision precision, const YeeTuning& tuning, std::size_t* bytes) {
  return (precision == Precision::float32 ? make_yee<float> : make_yee<double>)(grid, time_step, wiring,
                                                                                tuning, bytes);
}

}  // namespace barywave
