// Typed indices (ids) of the nodes, edges, faces and cells of a mesh, and the containers that they index.
// The compiler rejects an id of the wrong kind, such as an edge used as an index into an array of faces.
#pragma once

#include <cstddef>
#include <cstdint>
#include <iterator>
#include <span>
#include <utility>
#include <vector>

namespace barywave {

// Ids count from 0. `none` marks an entity that is absent.
enum class Node : std::int32_t { none = -1 };
enum class Edge : std::int32_t { none = -1 };
enum class Face : std::int32_t { none = -1 };
enum class Cell : std::int32_t { none = -1 };

template <class Id>
constexpr int to_int(Id id) {
  return static_cast<int>(id);
}

/// An id together with an orientation, +1 or -1, packed into 32 bits.
template <class Id>
class Signed {
 public:
  Signed() = default;
  constexpr Signed(Id id, int sign) : bits_(2 * static_cast<std::uint32_t>(id) + (sign < 0 ? 1 : 0)) {}
  constexpr Id id() const { return static_cast<Id>(bits_ / 2); }
  constexpr int sign() const { return bits_ % 2 == 0 ? 1 : -1; }

 private:
  std::uint32_t bits_ = 0;
};

/// The ids 0 .. count - 1, for range-for loops.
template <class Id>
struct IdRange {
  struct Iterator {
    int at;
    Id operator*() const { return static_cast<Id>(at); }
    void operator++() { ++at; }
    bool operator!=(const Iterator& other) const { return at != other.at; }
  };
  int count;
  Iterator begin() const { return {0}; }
  Iterator end() const { return {count}; }
};

/// The size of a container, as an int.
template <class Container>
int count_of(const Container& items) {
  return static_cast<int>(std::size(items));
}

/// A vector that is indexed by a typed id: one value for each node, edge, face or cell.
template <class Id, class T>
class Table : public std::vector<T> {
  using Base = std::vector<T>;

 public:
  using Base::Base;
  decltype(auto) operator[](Id id) { return Base::operator[](to_int(id)); }
  decltype(auto) operator[](Id id) const { return Base::operator[](to_int(id)); }
  IdRange<Id> ids() const { return {count_of(*this)}; }
  /// Appends a value and returns its id.
  Id add(const T& value) {
    Base::push_back(value);
    return static_cast<Id>(Base::size() - 1);
  }
};

/// A list of values for each id, such as the nodes of each cell. The lists are stored one after another in
/// a single array with an array of offsets, as in the compressed sparse row (CSR) format.
template <class Id, class T>
class Adjacency {
 public:
  Adjacency() = default;

  /// Value-initialised lists of the given lengths.
  explicit Adjacency(std::span<const int> lengths) {
    offsets_.reserve(lengths.size() + 1);
    for (const int length : lengths) offsets_.push_back(offsets_.back() + length);
    values_.resize(offsets_.back());
  }

  std::span<const T> operator[](Id id) const { return {values_.data() + first(id), length(id)}; }
  std::span<T> operator[](Id id) { return {values_.data() + first(id), length(id)}; }
  /// The number of lists.
  std::size_t size() const { return offsets_.size() - 1; }
  IdRange<Id> ids() const { return {count_of(*this)}; }

  /// The position in `values()` at which the list of `id` starts.
  std::size_t first(Id id) const { return offsets_[to_int(id)]; }
  /// All the lists, concatenated.
  std::span<const T> values() const { return values_; }
  std::span<T> values() { return values_; }

  /// Appends a list and returns its id.
  Id add(std::span<const T> list) {
    values_.insert(values_.end(), list.begin(), list.end());
    offsets_.push_back(values_.size());
    return static_cast<Id>(size() - 1);
  }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(offsets_, values_);
  }

  /// Reserves memory for this many lists, with this many values in total.
  void reserve(std::size_t lists, std::size_t values) {
    offsets_.reserve(lists + 1);
    values_.reserve(values);
  }

 private:
  std::size_t length(Id id) const { return offsets_[to_int(id) + 1] - first(id); }

  std::vector<std::size_t> offsets_{0};
  std::vector<T> values_;
};

/// Groups values by their keys, which run from 0 to keys - 1 (a counting sort). `visit(emit)` must call
/// `emit(key, value)` for every pair. It is run twice: first to count the values, and then to store them.
template <class Id, class T, class Visit>
Adjacency<Id, T> group_by(int keys, const Visit& visit) {
  std::vector<int> filled(keys, 0);
  visit([&](Id key, const T&) { ++filled[to_int(key)]; });
  Adjacency<Id, T> lists(filled);
  filled.assign(keys, 0);
  visit([&](Id key, const T& value) {
    int& position = filled[to_int(key)];
    lists[key][position] = value;
    ++position;
  });
  return lists;
}

/// The position of the first `value` in `items`, or the number of items if it is absent.
template <class Container, class T>
int index_of(const Container& items, const T& value) {
  int at = 0;
  while (at < count_of(items) && !(items[at] == value)) ++at;
  return at;
}

}  // namespace barywave
