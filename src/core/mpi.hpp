// A thin wrapper around MPI, for the processes (ranks) that share one run.
//
// All ranks take the same decisions from the same numbers, so every rank must call the reductions and the
// gather below, from one thread at a time. Without an `MpiSession` there is a single rank.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

namespace barywave {

/// Initialises MPI if a launcher such as mpirun started this process, and finalises it when destroyed.
class MpiSession {
 public:
  MpiSession();
  MpiSession(const MpiSession&) = delete;
  MpiSession& operator=(const MpiSession&) = delete;
  ~MpiSession();

  /// Ends all ranks with this exit status, since the others may be waiting for this one. Does nothing if
  /// there is only one rank.
  void abort(int status) const;
};

/// Whether any thread of a rank may call MPI, one at a time (MPI_THREAD_SERIALIZED).
bool mpi_allows_threads();

int rank_count();
/// The rank of this process, from 0 to rank_count() - 1.
int own_rank();

/// Replaces each value by its sum over the ranks.
void sum_over_ranks(std::span<double> values);
double sum_over_ranks(double value);
/// The minimum of `value` over the ranks.
int min_over_ranks(int value);

/// Returns the bytes of every rank, in order of rank, on rank 0. Returns an empty list on the other ranks.
std::vector<std::string> gather_on_rank_zero(std::string bytes);

/// A set of non-blocking sends and receives, which proceed while this rank computes. Their buffers must stay
/// valid until `wait` returns.
class AsyncTransfer {
 public:
  AsyncTransfer();
  AsyncTransfer(const AsyncTransfer&) = delete;
  AsyncTransfer& operator=(const AsyncTransfer&) = delete;
  ~AsyncTransfer();

  void send(int rank, int tag, std::span<const std::byte> bytes);
  void receive(int rank, int tag, std::span<std::byte> bytes);
  /// Lets the transfers make progress, without blocking. Most MPI libraries move large messages only during a
  /// call to the library.
  void nudge();
  /// Blocks until all the sends and receives are complete.
  void wait();

 private:
  struct Requests;
  std::unique_ptr<Requests> requests_;
};

/// The totals of what this rank has sent through `AsyncTransfer` objects.
struct Traffic {
  double messages = 0;
  double bytes = 0;
};
Traffic traffic_so_far();

}  // namespace barywave
