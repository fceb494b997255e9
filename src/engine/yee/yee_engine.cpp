#include "engine/yee/yee_engine.hpp"

#include <omp.h>

#include <fmt/format.h>
#include <atomic>
#include <numeric>
#include <thread>

#include "core/mpi.hpp"
#include "engine/load_currents.hpp"
#include "engine/thread_team.hpp"
#include "engine/yee/plan.hpp"
#include "engine/yee/row_coupling.hpp"
#include "engine/yee/row_pml.hpp"
#include "engine/yee/row_poles.hpp"
#include "engine/yee/row_sheets.hpp"

namespace barywave {
namespace {

/// The memory that one thread's tile may take. Deep tiles in the third-level cache were measured to be faster
/// than shallow ones in the second.
constexpr std::size_t yee_tile_bytes = 4 << 20;

/// The width in rows that a tile may always have, even if it then exceeds `yee_tile_bytes`.
constexpr int yee_assured_tile_width = 8;

/// Limits the number of threads on a small grid, where they would spend their time on synchronisation.
constexpr int yee_least_nodes_per_thread = 20000;

/// How often a thread polls the tile before its own until it starts to yield the processor between polls.
constexpr int yee_spins_before_yield = 10000;

template <class Real>
RowKernels<Real> chosen_row_kernels() {
  RowKernels<Real> kernels{};
  choose_kernels(kernels);
  return kernels;
}

/// The same on every rank.
int yee_thread_count(const Grid& grid) {
  const int useful = grid.node_count() / (yee_least_nodes_per_thread * rank_count());
  return min_over_ranks(std::clamp(useful, 1, omp_get_max_threads()));
}

/// FDTD is limited by memory bandwidth, so the engine takes several time steps in each pass over memory (time
/// skewing). A tile is some rows wide in y and several steps deep, and slides along z. Each step in it lies
/// one row further back in y and z than the step before, so every value that it needs is already computed and
/// still in the cache. Threads take successive tiles, and each follows the one before it.
///
/// A load, such as the resistor of a port, couples all its edges in every step, which a tile cannot do. But
/// its current over the next n steps depends only on the rows within n of it. Each pass therefore starts with
/// a look-ahead, which steps a copy of those rows without tiles. The tiles then take the currents as given.
///
/// Each MPI rank has a block of planes along z, with halos that are exchanged once in each pass.
template <class Real>
class YeeEngine final : public Engine {
 public:
  YeeEngine(const Grid& grid, double time_step, const EngineCoupling& coupling, const YeeTuning& tuning)
      : plan_(cheapest_tile_plan(grid, coupling, kernels_.lanes, tuning)),
        layout_(RowLayout(grid, plan_.row_axis, kernels_.lanes).block(own_rank(), rank_count(), plan_.depth)),
        coefficients_(grid, layout_, time_step, kernels_.lanes),
        poles_(grid, layout_, time_step, kernels_.lanes),
        sheets_(grid, layout_, time_step, poles_.state_sizes),
        pml_(grid, layout_, time_step, kernels_.lanes, sheets_.state_sizes),
        coupling_(grid, layout_, time_step, coupling),
        loads_(coupling.loads, coupling_.load_coupling.sparseView(), time_step),
        dt_(time_step),
        record_every_(coupling.record_every),
        threads_(yee_thread_count(grid)) {
    tile_width_ = tuning.width.value_or(best_tile_width());
    allocate_fields();
    reset();
    if (depth_ > 1) {
      allocate_look_ahead();
    } else {
      all_rows_.resize(layout_.rows());
      std::iota(all_rows_.begin(), all_rows_.end(), 0);
    }
  }

  Matrix advance(const Matrix& currents) override {
    const int steps = static_cast<int>(currents.cols());
    const int passes = (steps + depth_ - 1) / depth_;
    // The steps are divided evenly among the passes.
    const auto first_step_of = [&](int pass) {
      return static_cast<int>(std::int64_t{steps} * pass / passes);
    };
    currents_.resize(coupling_.source_count + count_of(coupling_.load_voltages), steps);
    currents_.topRows(coupling_.source_count) = currents;
    Matrix record(coupling_.probes.rows(), steps / record_every_);
    probed_values_.resize(coupling_.probes.cols(), depth_);
    const int tiles = (skewed_rows() + tile_width_ - 1) / tile_width_;
    progress_ = std::vector<TileProgress>(tiles);
    team_.repeat(passes, static_cast<double>(steps) / std::max(passes, 1), [&](int pass) {
      const int first_step = first_step_of(pass);
      const int depth = first_step_of(pass + 1) - first_step;
      if (depth_ == 1) {
        untiled_pass(first_step);
      } else {
        tiled_pass(first_step, depth, pass);
      }
      if (rank_count() > 1) {
#pragma omp single
        transfer_.wait();
      }
      record_probes(first_step, depth, record);
    });
    sum_over_ranks({record.data(), static_cast<std::size_t>(record.size())});
    return record;
  }

  Vector read(int sampler, int) const override {
    const std::vector<RowCoupling::Reading>& readings = coupling_.samplers[sampler];
    Vector values(count_of(readings));
    for (int i = 0; i < count_of(readings); ++i) {
      const auto& [position, weight] = readings[i];
      values[i] = weight * fields_[position.row][position.offset];
    }
    sum_over_ranks({values.data(), readings.size()});
    return values;
  }

  double energy(int) const override {
    Vector row_sums = Vector::Zero(layout_.rows());
#pragma omp parallel num_threads(team_.size())
    {
      const FlushDenormals flush;
#pragma omp for
      for (int row = 0; row < layout_.rows(); ++row) {
        if (!layout_.owns_row(row)) continue;
        const RowTask<Real> task = magnetic_task(fields_, row % layout_.ny(), row / layout_.ny());
        row_sums[row] =
            kernels_.energy(task, coefficients_.electric(row), coefficients_.pool(), layout_.length());
      }
    }
    return dt_ / 2 * sum_over_ranks(row_sums.sum());
  }

  void visit_state(const StateVisitor& visit) override {
    for (const std::span<std::byte> bytes : memory_of_rows(0, layout_.rows())) visit(bytes);
    loads_.visit_state(visit);
  }

  std::string state_layout() const override {
    return fmt::format("yee 2, {} lanes, rows along {}, {} ranks {} deep", kernels_.lanes, plan_.row_axis,
                       rank_count(), depth_);
  }

  std::size_t bytes() const { return arena_.bytes() + coefficients_.bytes(); }

 private:
  /// A pointer to the values of each row. Functions that take one work on the fields or on the look-ahead's
  /// copy.
  using Rows = std::vector<Real*>;

  /// How far a tile has slid along z. The count continues through the passes of one call of `advance`. Each
  /// counter has a cache line to itself.
  struct alignas(64) TileProgress {
    std::atomic<std::int64_t> planes{0};
  };

  // ---- Memory ----

  /// The number of values in a plane, including the row of zeros that ends it.
  std::ptrdiff_t plane_size() const {
    return static_cast<std::ptrdiff_t>(layout_.ny() + 1) * layout_.row_size();
  }

  /// Allocates consecutive rows, with a spare register at each end, because the kernel reads one value
  /// beyond.
  Real* allocate_rows(int count) {
    const std::size_t size = static_cast<std::size_t>(count) * layout_.row_size() + 2 * kernels_.lanes;
    return arena_.allocate<Real>(size).data() + kernels_.lanes;
  }

  /// A row of zeros ends each plane, and a plane of zeros lies before the first plane and after the last.
  /// Every row then has its neighbours at fixed offsets.
  void allocate_fields() {
    zero_row_ = allocate_rows(1);
    Real* first_row = allocate_rows((layout_.ny() + 1) * (layout_.nz() + 2)) + plane_size();
    for (int row = 0; row < layout_.rows(); ++row) {
      const int zero_rows_before = row / layout_.ny();
      fields_.push_back(first_row + static_cast<std::ptrdiff_t>(row + zero_rows_before) * layout_.row_size());
    }
    const std::vector<int>& sizes = pml_.state_sizes;
    const std::size_t total_size = std::reduce(sizes.begin(), sizes.end(), std::size_t{0});
    states_.push_back(arena_.allocate<Real>(total_size).data());
    for (const int size : sizes) states_.push_back(states_.back() + size);
  }

  /// Allocates the copy of the rows near the loads.
  void allocate_look_ahead() {
    const std::vector<int> distances = distances_to_loads(layout_, coupling_.load_rows, depth_ + 1);
    look_ahead_fields_.assign(layout_.rows(), zero_row_);
    look_ahead_states_.assign(layout_.rows(), nullptr);
    rows_near_loads_.resize(depth_ + 1);
    for (int row = 0; row < layout_.rows(); ++row) {
      if (distances[row] > depth_) continue;
      look_ahead_fields_[row] = allocate_rows(1);
      look_ahead_states_[row] = arena_.allocate<Real>(pml_.state_sizes[row]).data();
      for (int distance = distances[row]; distance <= depth_; ++distance)
        rows_near_loads_[distance].push_back(row);
    }
  }

  /// The memory of the fields, and that of the states, of the rows from `first` to before `end`.
  std::array<std::span<std::byte>, 2> memory_of_rows(int first, int end) const {
    return {std::as_writable_bytes(std::span(fields_[first], fields_[end - 1] + layout_.row_size())),
            std::as_writable_bytes(std::span(states_[first], states_[end]))};
  }

  const Rows& states_of(const Rows& rows) const { return &rows == &fields_ ? states_ : look_ahead_states_; }

  /// The number of rows along y that the tiles must span, since their last step lies `depth_ - 1` rows back.
  int skewed_rows() const { return layout_.ny() + depth_ - 1; }

  /// The greatest width that fits the cache and gives every thread the same number of tiles.
  int best_tile_width() const {
    const int rows_in_cache = static_cast<int>(yee_tile_bytes / (layout_.row_size() * sizeof(Real)));
    const int widest = std::max(rows_in_cache / (depth_ + 1), yee_assured_tile_width);
    const int fewest_tiles = (skewed_rows() + widest - 1) / widest;
    const int tiles = (fewest_tiles + threads_ - 1) / threads_ * threads_;
    return (skewed_rows() + tiles - 1) / tiles;
  }

  // ---- The exchange of halos between MPI ranks ----

  /// Starts to exchange the halos for the rows with j from `first_j` to before `end_j`. The error from the
  /// cut end of a block advances by one plane in each step, so a halo of `depth_` planes lasts for one pass.
  void start_halo_exchange(int first_j, int end_j) {
    if (first_j == end_j) return;
    const auto memory_in_plane = [&](int k) {
      return memory_of_rows(first_j + k * layout_.ny(), end_j + k * layout_.ny());
    };
    for (const int side : {-1, 1}) {
      const int neighbour = own_rank() + side;
      if (neighbour < 0 || neighbour == rank_count()) continue;
      const int boundary = side < 0 ? layout_.first_owned_plane() : layout_.end_owned_plane();
      const int first_received = side < 0 ? boundary - depth_ : boundary;
      const int first_sent = side < 0 ? boundary : boundary - depth_;
      for (int n = 0; n < depth_; ++n) {
        for (const auto bytes : memory_in_plane(first_received + n)) transfer_.receive(neighbour, 0, bytes);
        for (const auto bytes : memory_in_plane(first_sent + n)) transfer_.send(neighbour, 0, bytes);
      }
    }
  }

  /// The number of rows along y that neither this tile nor any later one reads.
  int rows_finished_before(int tile) const {
    if (tile == count_of(progress_)) return layout_.ny();
    return std::clamp(tile * tile_width_ - depth_ - 1, 0, layout_.ny());
  }

  /// Starts the exchange of the rows that a tile has finished, so that it overlaps with the later tiles'
  /// work.
  void start_halo_exchange_after(int tile) {
#pragma omp critical(barywave_halos)
    {
      start_halo_exchange(rows_finished_before(tile), rows_finished_before(tile + 1));
      transfer_.nudge();
    }
  }

  // ---- The parts of one time step on one row ----

  RowTask<Real> magnetic_task(const Rows& rows, int j, int k) const {
    const int row = j + layout_.ny() * k;
    const Real* next_in_y = j + 1 < layout_.ny() ? rows[row + 1] : zero_row_;
    const Real* next_in_z = k + 1 < layout_.nz() ? rows[row + layout_.ny()] : zero_row_;
    return {rows[row], next_in_y, next_in_z, &coefficients_.magnetic(row)};
  }

  RowTask<Real> electric_task(const Rows& rows, int j, int k) const {
    const int row = j + layout_.ny() * k;
    const Real* previous_in_y = j > 0 ? rows[row - 1] : zero_row_;
    const Real* previous_in_z = k > 0 ? rows[row - layout_.ny()] : zero_row_;
    return {rows[row], previous_in_y, previous_in_z, &coefficients_.electric(row)};
  }

  /// Adds the terms of the poles and the PML to H. This precedes the update of H, because the update of E
  /// follows that one in the same pass.
  void add_magnetic_terms(const Rows& rows, int j, int k) const {
    const int row = j + layout_.ny() * k;
    Real* states = states_of(rows)[row];
    if (const auto runs = poles_.magnetic[row]; !runs.empty())
      kernels_.apply_pole_currents(runs, rows[row], states);
    sheets_.add_magnetic_currents(row, rows, states_of(rows));
    if (const auto runs = pml_.magnetic[row]; !runs.empty())
      kernels_.add_magnetic_pml(runs, magnetic_task(rows, j, k), coefficients_.pool(), layout_.length(),
                                states);
  }

  /// Adds the terms of the PML, the poles and the sources to E, after its update.
  void add_electric_terms(const Rows& rows, int j, int k, int step) const {
    const int row = j + layout_.ny() * k;
    Real* states = states_of(rows)[row];
    if (const auto runs = pml_.electric[row]; !runs.empty())
      kernels_.add_electric_pml(runs, electric_task(rows, j, k), coefficients_.pool(), layout_.length(),
                                states);
    if (const auto runs = poles_.electric[row]; !runs.empty())
      kernels_.apply_pole_currents(runs, rows[row], states);
    inject_currents(coupling_.source_injections[row], rows[row], step);
  }

  /// Applies the loads' currents, which makes the row's values final, and then advances its poles.
  void finish_row(const Rows& rows, int row, int step) const {
    inject_currents(coupling_.load_injections[row], rows[row], step);
    for (const auto runs : {poles_.electric[row], poles_.magnetic[row]}) {
      if (!runs.empty()) kernels_.advance_poles(runs, rows[row], states_of(rows)[row]);
    }
    sheets_.advance(row, rows, states_of(rows));
  }

  void inject_currents(std::span<const RowCoupling::Injection> injections, Real* row, int step) const {
    for (const auto& [offset, current, weight] : injections)
      row[offset] -= static_cast<Real>(weight * currents_(current, step));
  }

  bool is_recorded(int step) const { return (step + 1) % record_every_ == 0; }

  /// Saves the values of a row that the probes read, before a later step of the pass overwrites them.
  void save_probed_values(int row, int step_in_pass) {
    double* next = probed_values_.col(step_in_pass).data() + coupling_.probed_offsets.first(row);
    for (const int offset : coupling_.probed_offsets[row]) *next++ = fields_[row][offset];
  }

  // ---- Passes over the grid. All threads call these functions together. ----

  /// Evaluates the probes for the recorded steps of a pass.
  void record_probes(int first_step, int depth, Matrix& record) const {
    for (int step = first_step; step < first_step + depth; ++step) {
      if (!is_recorded(step)) continue;
      const int column = step / record_every_;
#pragma omp for schedule(dynamic)
      for (int probe = 0; probe < record.rows(); ++probe)
        record(probe, column) = coupling_.probes.row(probe).dot(probed_values_.col(step - first_step));
    }
  }

  /// One time step without tiles: updates H on `magnetic_rows`, then E on `electric_rows`, and then solves
  /// for the loads' currents.
  void step_rows(const Rows& rows, const std::vector<int>& magnetic_rows,
                 const std::vector<int>& electric_rows, int step) {
#pragma omp for schedule(static)
    for (const int row : magnetic_rows) {
      const int j = row % layout_.ny();
      const int k = row / layout_.ny();
      add_magnetic_terms(rows, j, k);
      kernels_.update_magnetic(magnetic_task(rows, j, k), coefficients_.pool(), layout_.length());
    }
#pragma omp for schedule(static)
    for (const int row : electric_rows) {
      const int j = row % layout_.ny();
      const int k = row / layout_.ny();
      kernels_.update_electric(electric_task(rows, j, k), coefficients_.pool(), layout_.length());
      add_electric_terms(rows, j, k, step);
      if (coupling_.load_injections[row].empty()) finish_row(rows, row, step);
    }
    if (!coupling_.load_voltages.empty()) solve_loads(rows, step);
  }

  /// Finds the loads' currents from their open-circuit voltages, and finishes their rows.
  void solve_loads(const Rows& rows, int step) {
#pragma omp single
    {
      Vector open_voltages = Vector::Zero(count_of(coupling_.load_voltages));
      for (int load = 0; load < open_voltages.size(); ++load) {
        for (const auto& [position, weight] : coupling_.load_voltages[load])
          open_voltages[load] += weight * rows[position.row][position.offset];
      }
      sum_over_ranks({open_voltages.data(), coupling_.load_voltages.size()});
      currents_.col(step).tail(open_voltages.size()) = loads_.draw(open_voltages);
    }
#pragma omp for schedule(static)
    for (const int row : coupling_.load_rows) finish_row(rows, row, step);
  }

  void untiled_pass(int step) {
    step_rows(fields_, all_rows_, all_rows_, step);
    if (is_recorded(step)) {
#pragma omp for schedule(static)
      for (int row = 0; row < layout_.rows(); ++row) save_probed_values(row, 0);
    }
    if (rank_count() == 1) return;
#pragma omp single
    start_halo_exchange(0, layout_.ny());
  }

  /// Finds the loads' currents for the next `depth` steps, in a copy of the rows near them. The region that
  /// still matters shrinks by one row in each step.
  void look_ahead(int first_step, int depth) {
#pragma omp for schedule(static)
    for (const int row : rows_near_loads_[depth]) {
      std::copy_n(fields_[row], layout_.row_size(), look_ahead_fields_[row]);
      std::copy_n(states_[row], pml_.state_sizes[row], look_ahead_states_[row]);
    }
    for (int t = 0; t < depth; ++t)
      step_rows(look_ahead_fields_, rows_near_loads_[depth - t], rows_near_loads_[depth - t - 1],
                first_step + t);
  }

  /// Takes `depth` time steps. When a tile's first step is at `plane`, its step t is at `plane - t`.
  void tiled_pass(int first_step, int depth, int pass) {
    if (!coupling_.load_voltages.empty()) look_ahead(first_step, depth);
    const std::int64_t planes_before = static_cast<std::int64_t>(pass) * (layout_.nz() + depth_);
    const int last_plane = layout_.nz() + depth - 2;
    for (int tile = omp_get_thread_num(); tile < count_of(progress_); tile += omp_get_num_threads()) {
      for (int plane = 0; plane <= last_plane; ++plane) {
        const std::int64_t planes_done = planes_before + plane + 1;
        if (tile > 0) wait_for_tile(tile - 1, planes_done);
        const int first_t = std::max(0, plane - layout_.nz() + 1);
        const int end_t = std::min(depth, plane + 1);
        for (int t = first_t; t < end_t; ++t) step_strip(tile * tile_width_ - t, plane - t, first_step, t);
        // This comes before the next tile is released, so that all ranks start their messages in one order.
        if (rank_count() > 1 && plane == last_plane) start_halo_exchange_after(tile);
        progress_[tile].planes.store(planes_done, std::memory_order_release);
      }
    }
#pragma omp barrier
  }

  // ---- The work of one thread within a tile ----

  void wait_for_tile(int tile, std::int64_t planes_done) const {
    for (int spins = 0; progress_[tile].planes.load(std::memory_order_acquire) < planes_done; ++spins) {
      if (spins > yee_spins_before_yield) std::this_thread::yield();
    }
  }

  /// Takes step t of the pass on a tile's rows in the plane k, from `first_j` on. The update of H on a row
  /// does not read E on the row before it, so currents and probes can wait until the whole strip is updated.
  void step_strip(int first_j, int k, int first_step, int t) {
    const int plane_start = layout_.ny() * k;
    const int begin = plane_start + std::max(first_j, 0);
    const int end = plane_start + std::min(first_j + tile_width_, layout_.ny());
    if (begin >= end) return;
    const bool has_states = states_[begin] != states_[end];
    if (has_states) {
      for (int row = begin; row < end; ++row) add_magnetic_terms(fields_, row - plane_start, k);
    }
    const StripTask<Real> task{fields_[begin], end - begin, plane_size(), coefficients_.from_row(begin)};
    kernels_.update_strip(task, coefficients_.pool(), layout_.length());

    const auto strip_has = [&](const auto& by_row) { return by_row.first(begin) != by_row.first(end); };
    const int step = first_step + t;
    const bool is_probed = is_recorded(step) && strip_has(coupling_.probed_offsets);
    const bool has_more_work = is_probed || has_states || strip_has(coupling_.source_injections) ||
                               strip_has(coupling_.load_injections);
    if (!has_more_work) return;
    for (int row = begin; row < end; ++row) {
      add_electric_terms(fields_, row - plane_start, k, step);
      finish_row(fields_, row, step);
      if (is_probed) save_probed_values(row, t);
    }
  }

  RowKernels<Real> kernels_ = chosen_row_kernels<Real>();
  TilePlan plan_;
  RowLayout layout_;
  RowCoefficientTable<Real> coefficients_;
  RowPoles<Real> poles_;
  RowSheets<Real> sheets_;
  RowPml<Real> pml_;
  RowCoupling coupling_;
  LoadCurrents loads_;
  double dt_;
  int record_every_;
  int threads_;  ///< the most that the team has
  ThreadTeam team_{threads_};
  int depth_ = plan_.depth;  ///< the most time steps in one pass
  int tile_width_ = 1;       ///< in rows

  Arena arena_;
  Real* zero_row_ = nullptr;  ///< stands in for the neighbours beyond the grid
  Rows fields_;
  Rows look_ahead_fields_;  ///< `zero_row_` for the rows that are far from all loads
  Rows states_;  ///< where each row's states of poles and PML start, followed by the end of the last
  Rows look_ahead_states_;
  std::vector<int> all_rows_;                      ///< 0, 1, 2 and so on; used only without tiles
  std::vector<std::vector<int>> rows_near_loads_;  ///< entry n lists the rows within n rows of a load

  Matrix currents_;  ///< a row for each source and then each load, and a column for each step of this call
  Matrix probed_values_;  ///< a row for each value that probes read, and a column for each step of this pass
  std::vector<TileProgress> progress_;  ///< for each tile
  AsyncTransfer transfer_;
};

template <class Real>
std::unique_ptr<Engine> make_yee(const Grid& grid, double time_step, const EngineCoupling& coupling,
                                 const YeeTuning& tuning, std::size_t* bytes) {
  auto engine = std::make_unique<YeeEngine<Real>>(grid, time_step, coupling, tuning);
  if (bytes != nullptr) *bytes = engine->bytes();
  return engine;
}

}  // namespace

std::unique_ptr<Engine> make_yee_engine(const Grid& grid, double time_step, const EngineCoupling& coupling,
                                        Precision precision, const YeeTuning& tuning, std::size_t* bytes) {
  if (precision == Precision::float32) return make_yee<float>(grid, time_step, coupling, tuning, bytes);
  return make_yee<double>(grid, time_step, coupling, tuning, bytes);
}

}  // namespace barywave
