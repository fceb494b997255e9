#pragma once

#include <cstddef>
#include <cstdint>
#include <iterator>
#include <span>
#include <utility>
#include <vector>

namespace barywave {

enum class Node : std::int32_t { none = -1 };
enum class Edge : std::int32_t { none = -1 };
enum class Face : std::int32_t { none = -1 };
enum class Cell : std::int32_t { none = -1 };

template <class Id>
constexpr int to_int(Id id) {
  return static_cast<int>(id);
}

/// An id with an orientation, in the space of one index.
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

template <class Container>
int count_of(const Container& items) {
  return static_cast<int>(std::size(items));
}

/// One value for each id.
template <class Id, class T>
class Table : public std::vector<T> {
  using Base = std::vector<T>;

 public:
  using Base::Base;
  decltype(auto) operator[](Id id) { return Base::operator[](to_int(id)); }
  decltype(auto) operator[](Id id) const { return Base::operator[](to_int(id)); }
  IdRange<Id> ids() const { return {count_of(*this)}; }
  Id add(const T& value) {
    Base::push_back(value);
    return static_cast<Id>(Base::size() - 1);
  }
};

/// One list for each id, all in one array.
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
  std::size_t size() const { return offsets_.size() - 1; }
  IdRange<Id> ids() const { return {count_of(*this)}; }

  /// Where a list starts in `values()`.
  std::size_t first(Id id) const { return offsets_[to_int(id)]; }
  std::span<const T> values() const { return values_; }
  std::span<T> values() { return values_; }

  Id add(std::span<const T> list) {
    values_.insert(values_.end(), list.begin(), list.end());
    offsets_.push_back(values_.size());
    return static_cast<Id>(size() - 1);
  }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(offsets_, values_);
  }

  void reserve(std::size_t lists, std::size_t values) {
    offsets_.reserve(lists + 1);
    values_.reserve(values);
  }

 private:
  std::size_t length(Id id) const { return offsets_[to_int(id) + 1] - first(id); }

  std::vector<std::size_t> offsets_{0};
  std::vector<T> values_;
};

/// Groups values by key. `visit(emit)` is run twice and calls `emit(key, value)` for every pair.
template <class Id, class T, class Visit>
Adjacency<Id, T> group_by(int keys, const Visit& visit) {
  std::vector<int> filled(keys, 0);
  visit([&](Id key, const T&) { ++filled[to_int(key)]; });
  Adjacency<Id, T> lists(filled);
  filled.assign(keys, 0);
  visit([&](Id key, const T& value) { lists[key][filled[to_int(key)]++] = value; });
  return lists;
}

/// The place of `value` in `items`, or their count where it is absent.
template <class Container, class T>
int index_of(const Container& items, const T& value) {
  int at = 0;
  while (at < count_of(items) && !(items[at] == value)) ++at;
  return at;
}

}  // namespace barywave
