// Domain decomposition of the DSI engine over threads and MPI ranks. kernel.hpp explains slots and copies.
//
//   part   The subdomain of one thread: some cells and nodes, with private arrays over the edges they touch.
//          Parts are numbered through all ranks, as rank * threads + thread.
//   stage  The cells of a part, or its nodes, packed for the kernel (see stage.hpp).
//   chunk  The unit in which parts hold and exchange slots: a whole column of a layered mesh, and otherwise
//          a single slot. A part's arrays hold its chunks in ascending order, with one chunk of padding at
//          each end for the lanes that reach beyond the end of a column.
//   halo   The chunks that several parts hold. After a sweep, each holder has only a partial sum in them.
//
// The halo exchange adds the partial sums in the order of the part numbers, so all holders obtain the same
// value to the last bit. Threads read each other's send buffers directly, and ranks use MPI messages, which
// overlap with the update of the interior blocks.
#pragma once

#include <omp.h>

#include <memory>

#include "core/mpi.hpp"
#include "engine/dsi/stage.hpp"

namespace barywave {

/// The two halves of a leapfrog step: cells update the magnetic field, and nodes the electric field.
enum class HalfStep { cells, nodes };

/// The fields on this rank's parts of the mesh, or of a subset of its cells and nodes.
template <class Real>
class Fields {
 public:
  /// The halo that a part shares with one other part. A part also has a link to itself, which covers its
  /// whole halo and holds its own partial sums.
  struct HaloLink {
    int other = 0;            ///< number of the other part
    std::vector<int> starts;  ///< offsets of the shared chunks in this part's edge arrays
    std::array<std::vector<Real>, 2> sent{}, received{};  ///< a buffer for each `HalfStep`
    const HaloLink* reverse = nullptr;  ///< the other part's link to this one; null if it is remote
  };

  struct Part {
    int number = 0;
    std::vector<int> chunks;  ///< global numbers, in ascending order
    std::span<Real> e;        ///< edge voltages in volts, shape (local slots, copies)
    std::span<Real> current;  ///< C' h - j in amperes, with the same shape
    std::optional<Stage<Real>> cells, nodes;
    std::vector<HaloLink> links;        ///< sorted by `other`
    std::vector<int> duplicate_starts;  ///< offsets of the chunks that a lower-numbered part also holds
    Arena arena;                        ///< owns the memory of the arrays and the packs
  };

  /// Packs the blocks that `partition` assigns to this rank. Each thread allocates its own part.
  Fields(const BlockScheme& scheme, const WorkPartition& partition, int copies);

  int threads() const { return count_of(parts_); }
  int copies() const { return copies_; }
  Part& part(int thread) const { return *parts_[thread]; }

  /// In a parallel region: calls `body(thread, part)` for the parts of the calling thread.
  template <class Body>
  void for_own_parts(const Body& body) const {
    for (int thread = omp_get_thread_num(); thread < threads(); thread += omp_get_num_threads())
      body(thread, part(thread));
  }

  /// Takes half a time step, with its halo exchange. Cells read `e` and write `current`, and nodes do the
  /// reverse. Every thread of a parallel region must call it. For `zero_state`, see `PackTask`.
  void run(HalfStep half, bool zero_state = false);

  /// The part's own slot for a global slot of the layout, or -1 if the part does not hold it.
  int local_slot(const Part& part, int slot) const;
  /// The global slot for each of the part's own, or -1 for padding.
  std::vector<int> global_slots(const Part& part) const;
  /// For each of the part's slots, 0 if a lower-numbered part holds it too, and otherwise 1.
  Vector ownership_weights(const Part& part) const;

  /// This rank's contribution to the dot product of two edge arrays, in which each edge counts once.
  /// `arrays(thread)` returns the two arrays of one part.
  double dot_product(int copy,
                     const std::function<std::pair<const Real*, const Real*>(int thread)>& arrays) const;

  /// The memory traffic of one whole time step on this rank, in bytes.
  std::size_t streamed_bytes() const;

 private:
  void find_links(const BlockScheme& scheme, const WorkPartition& partition);
  void build_part(Part& part, const BlockScheme& scheme, const WorkPartition& partition);
  void start_transfers(int half);
  void pack_halo(Part& part, int half, std::span<const Real> out, bool remote) const;
  void sum_halo(Part& part, int half, std::span<Real> out) const;
  bool is_remote(int other) const { return other / threads() != own_rank(); }

  int copies_;
  int chunk_size_;  ///< in slots
  std::vector<Poles<Real>> poles_;
  std::vector<std::unique_ptr<Part>> parts_;
  AsyncTransfer transfer_;
};

}  // namespace barywave
