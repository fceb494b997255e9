#include "core/mpi.hpp"

#include <mpi.h>
#include <omp.h>

#include <algorithm>
#include <cstdlib>
#include <thread>

namespace barywave {
namespace {

/// The state of MPI_COMM_WORLD. The defaults describe a run without MPI.
struct World {
  bool initialised = false;
  bool allows_threads = true;
  int size = 1;
  int rank = 0;
  Traffic traffic;
};
World world;

/// Calls `visit(first, count)` for chunks of at most 1 GiB, because MPI takes its counts as 32-bit ints.
template <class T, class Visit>
void for_each_chunk(std::span<T> values, const Visit& visit) {
  constexpr std::size_t max_chunk_size = (1 << 30) / sizeof(T);
  for (std::size_t first = 0; first < values.size(); first += max_chunk_size)
    visit(values.data() + first, static_cast<int>(std::min(max_chunk_size, values.size() - first)));
}

/// Limits the OpenMP threads of this rank to its share of the machine's cores, unless the user has set their
/// number. Threads busy-wait, so ranks on one machine must not compete for the same cores.
void divide_cores_among_local_ranks() {
  MPI_Comm machine = MPI_COMM_NULL;
  int local_ranks = 1;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  MPI_Comm_size(machine, &local_ranks);
  MPI_Comm_free(&machine);
  const int cores = static_cast<int>(std::thread::hardware_concurrency());
  if (std::getenv("OMP_NUM_THREADS") == nullptr)
    omp_set_num_threads(std::clamp(cores / local_ranks, 1, omp_get_max_threads()));
}

}  // namespace

MpiSession::MpiSession() {
  // MPI launchers set one of these environment variables.
  const auto is_set = [](const char* name) { return std::getenv(name) != nullptr; };
  if (std::ranges::none_of(std::vector{"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "PMIX_RANK"}, is_set)) return;
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
  world.initialised = true;
  world.allows_threads = provided >= MPI_THREAD_SERIALIZED;
  MPI_Comm_size(MPI_COMM_WORLD, &world.size);
  MPI_Comm_rank(MPI_COMM_WORLD, &world.rank);
  divide_cores_among_local_ranks();
}

MpiSession::~MpiSession() {
  if (world.initialised) MPI_Finalize();
  world = {};
}

void MpiSession::abort(int status) const {
  if (world.size > 1) MPI_Abort(MPI_COMM_WORLD, status);
}

bool mpi_allows_threads() { return world.allows_threads; }
int rank_count() { return world.size; }
int own_rank() { return world.rank; }
Traffic traffic_so_far() { return world.traffic; }

void sum_over_ranks(std::span<double> values) {
  if (world.size == 1) return;
  for_each_chunk(values, [](double* first, int count) {
    MPI_Allreduce(MPI_IN_PLACE, first, count, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  });
}

double sum_over_ranks(double value) {
  sum_over_ranks({&value, 1});
  return value;
}

int min_over_ranks(int value) {
  if (world.size > 1) MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
  return value;
}

std::vector<std::string> gather_on_rank_zero(std::string bytes) {
  std::vector<double> sizes(world.size, 0);
  sizes[world.rank] = static_cast<double>(bytes.size());
  sum_over_ranks(sizes);
  AsyncTransfer transfer;
  std::vector<std::string> all(world.rank == 0 ? world.size : 0);
  if (world.rank > 0) transfer.send(0, 0, std::as_bytes(std::span(bytes)));
  for (std::size_t rank = 1; rank < all.size(); ++rank) {
    all[rank].resize(static_cast<std::size_t>(sizes[rank]));
    transfer.receive(static_cast<int>(rank), 0, std::as_writable_bytes(std::span(all[rank])));
  }
  transfer.wait();
  if (world.rank == 0) all[0] = std::move(bytes);
  return all;
}

struct AsyncTransfer::Requests {
  std::vector<MPI_Request> pending;
};

AsyncTransfer::AsyncTransfer() : requests_(std::make_unique<Requests>()) {}
AsyncTransfer::~AsyncTransfer() = default;

void AsyncTransfer::send(int rank, int tag, std::span<const std::byte> bytes) {
  for_each_chunk(bytes, [&](const std::byte* first, int count) {
    MPI_Request& request = requests_->pending.emplace_back();
    MPI_Isend(first, count, MPI_BYTE, rank, tag, MPI_COMM_WORLD, &request);
    world.traffic.messages += 1;
    world.traffic.bytes += count;
  });
}

void AsyncTransfer::receive(int rank, int tag, std::span<std::byte> bytes) {
  for_each_chunk(bytes, [&](std::byte* first, int count) {
    MPI_Request& request = requests_->pending.emplace_back();
    MPI_Irecv(first, count, MPI_BYTE, rank, tag, MPI_COMM_WORLD, &request);
  });
}

void AsyncTransfer::nudge() {
  int done = 0;
  MPI_Testall(static_cast<int>(requests_->pending.size()), requests_->pending.data(), &done,
              MPI_STATUSES_IGNORE);
  if (done != 0) requests_->pending.clear();
}

void AsyncTransfer::wait() {
  if (requests_->pending.empty()) return;
  MPI_Waitall(static_cast<int>(requests_->pending.size()), requests_->pending.data(), MPI_STATUSES_IGNORE);
  requests_->pending.clear();
}

}  // namespace barywave
