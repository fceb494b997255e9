#pragma once

#include <omp.h>

#include <memory>

#include "core/mpi.hpp"
#include "engine/dsi/stage.hpp"

namespace barywave {

enum class Half { cells, nodes };

/// Some or all of the cells and nodes, and the two arrays over edges that pass between them, in parts. Each
/// part has its own copy of the edges that it touches. After a sweep, the parts that share an edge add their
/// copies in the same order, so those stay equal to the last bit. Threads and ranks differ only in how the
/// copies travel.
template <class Real>
class Fields {
 public:
  /// The slots that a part shares with another, or with any.
  struct Link {
    int other = 0;
    std::vector<int> starts;  ///< of granules, in the arrays
    std::array<std::vector<Real>, 2> sent{}, received{};
    const Link* answer = nullptr;  ///< the other's link to this part, within a rank
  };

  struct Part {
    int number = 0;
    std::vector<int> granules;  ///< whole columns, or else single slots, in ascending order
    std::span<Real> e;
    std::span<Real> current;  ///< C' h - j
    std::optional<Stage<Real>> cells, nodes;
    std::vector<Link> links;   ///< in the order of the parts, its own among them
    std::vector<int> seconds;  ///< starts of granules that a part with a lower number has too
    Arena arena;
  };

  Fields(const BlockScheme& scheme, const WorkPartition& shares, int copies);

  int threads() const { return count_of(parts_); }
  int copies() const { return copies_; }
  Part& part(int thread) const { return *parts_[thread]; }

  /// In a parallel region: calls `body(thread, part)` for the parts of the calling thread.
  template <class Body>
  void for_own_parts(const Body& body) const {
    for (int thread = omp_get_thread_num(); thread < threads(); thread += omp_get_num_threads())
      body(thread, part(thread));
  }

  /// Cells take e to `current`, and nodes take that to e. Every thread of a parallel region calls it.
  void run(Half half, bool forget = false);

  /// Where a part has a slot of the layout, counted in slots; -1 where it has not.
  int local_slot(const Part& part, int slot) const;
  /// The reverse, for each of the part's slots.
  std::vector<int> global_slots(const Part& part) const;
  /// 1 for a part's slots that no lower part has, else 0.
  Vector weights(const Part& part) const;

  /// This rank's share of the product over all edges of two arrays of each part.
  double product(int copy,
                 const std::function<std::pair<const Real*, const Real*>(int thread)>& arrays) const;

  std::size_t streamed_bytes() const;

 private:
  void find_links(const BlockScheme& scheme, const WorkPartition& shares);
  void build(Part& part, const BlockScheme& scheme, const WorkPartition& shares);
  void post(int half);
  void pack(Part& part, int half, std::span<const Real> out, bool remote) const;
  void unpack(Part& part, int half, std::span<Real> out) const;
  bool is_remote(int other) const { return other / threads() != own_rank(); }

  int copies_;
  int granule_;
  std::vector<Poles<Real>> poles_;
  std::vector<std::unique_ptr<Part>> parts_;
  AsyncTransfer transfer_;
};

}  // namespace barywave
