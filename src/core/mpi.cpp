#include "core/mpi.hpp"

#include <mpi.h>
#include <omp.h>

#include <algorithm>
#include <cstdlib>
#include <thread>

namespace barywave {
namespace {

struct World {
  bool joined = false;
  bool allows_threads = true;
  int size = 1;
  int rank = 0;
  Traffic traffic;
};
World world;

/// MPI counts in ints.
template <class T, class Visit>
void in_portions(std::span<T> values, const Visit& visit) {
  constexpr std::size_t most = (1 << 30) / sizeof(T);
  for (std::size_t first = 0; first < values.size(); first += most)
    visit(values.data() + first, static_cast<int>(std::min(most, values.size() - first)));
}

/// Threads spin while they wait, so the ranks of one machine must not claim the same cores.
void share_cores() {
  MPI_Comm machine = MPI_COMM_NULL;
  int neighbours = 1;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  MPI_Comm_size(machine, &neighbours);
  MPI_Comm_free(&machine);
  const int cores = static_cast<int>(std::thread::hardware_concurrency());
  if (std::getenv("OMP_NUM_THREADS") == nullptr)
    omp_set_num_threads(std::clamp(cores / neighbours, 1, omp_get_max_threads()));
}

}  // namespace

MpiSession::MpiSession() {
  const auto is_set = [](const char* name) { return std::getenv(name) != nullptr; };
  if (std::ranges::none_of(std::vector{"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "PMIX_RANK"}, is_set)) return;
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
  world.joined = true;
  world.allows_threads = provided >= MPI_THREAD_SERIALIZED;
  MPI_Comm_size(MPI_COMM_WORLD, &world.size);
  MPI_Comm_rank(MPI_COMM_WORLD, &world.rank);
  share_cores();
}

MpiSession::~MpiSession() {
  if (world.joined) MPI_Finalize();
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
  in_portions(values, [](double* first, int count) {
    MPI_Allreduce(MPI_IN_PLACE, first, count, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  });
}

double sum_over_ranks(double value) {
  sum_over_ranks({&value, 1});
  return value;
}

int least_over_ranks(int value) {
  if (world.size > 1) MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
  return value;
}

std::vector<std::string> gather_on_first(std::string bytes) {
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
  std::vector<MPI_Request> open;
};

AsyncTransfer::AsyncTransfer() : requests_(std::make_unique<Requests>()) {}
AsyncTransfer::~AsyncTransfer() = default;

void AsyncTransfer::send(int rank, int tag, std::span<const std::byte> bytes) {
  in_portions(bytes, [&](const std::byte* first, int count) {
    MPI_Isend(first, count, MPI_BYTE, rank, tag, MPI_COMM_WORLD, &requests_->open.emplace_back());
    world.traffic.messages += 1;
    world.traffic.bytes += count;
  });
}

void AsyncTransfer::receive(int rank, int tag, std::span<std::byte> bytes) {
  in_portions(bytes, [&](std::byte* first, int count) {
    MPI_Irecv(first, count, MPI_BYTE, rank, tag, MPI_COMM_WORLD, &requests_->open.emplace_back());
  });
}

void AsyncTransfer::nudge() {
  int done = 0;
  MPI_Testall(static_cast<int>(requests_->open.size()), requests_->open.data(), &done, MPI_STATUSES_IGNORE);
  if (done != 0) requests_->open.clear();
}

void AsyncTransfer::wait() {
  if (requests_->open.empty()) return;
  MPI_Waitall(static_cast<int>(requests_->open.size()), requests_->open.data(), MPI_STATUSES_IGNORE);
  requests_->open.clear();
}

}  // namespace barywave
