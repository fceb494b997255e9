#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

/// The processes that share a run under MPI. All take the same decisions from the same numbers, so each of
/// these functions is called by all ranks, on one thread at a time. Without a `MpiSession` there is one
/// rank.
namespace barywave {

/// Joins the other ranks while it lives, if a launcher such as mpirun started this process.
class MpiSession {
 public:
  MpiSession();
  MpiSession(const MpiSession&) = delete;
  MpiSession& operator=(const MpiSession&) = delete;
  ~MpiSession();

  /// Ends all ranks, where there are several. The others may be waiting for this one.
  void abort(int status) const;
};

/// False where the MPI library lets only one thread of a rank call it.
bool mpi_allows_threads();

int rank_count();
int own_rank();

/// Replaces each value by its sum over the ranks.
void sum_over_ranks(std::span<double> values);
double sum_over_ranks(double value);
int least_over_ranks(int value);

/// On rank 0, every rank's bytes; elsewhere nothing.
std::vector<std::string> gather_on_first(std::string bytes);

/// Messages to and from other ranks that travel while this one works.
class AsyncTransfer {
 public:
  AsyncTransfer();
  AsyncTransfer(const AsyncTransfer&) = delete;
  AsyncTransfer& operator=(const AsyncTransfer&) = delete;
  ~AsyncTransfer();

  void send(int rank, int tag, std::span<const std::byte> bytes);
  void receive(int rank, int tag, std::span<std::byte> bytes);
  /// Most MPIs move large messages only while they are called.
  void nudge();
  void wait();

 private:
  struct Requests;
  std::unique_ptr<Requests> requests_;
};

/// What this rank has sent through a `AsyncTransfer`.
struct Traffic {
  double messages = 0;
  double bytes = 0;
};
Traffic traffic_so_far();

}  // namespace barywave
