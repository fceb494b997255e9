// Binary serialisation, for checkpoints and for data that is passed between processes.
#pragma once

#include <Eigen/Core>
#include <cstring>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/errors.hpp"

namespace barywave {

/// Writes values to a string of bytes, or reads them back. The same call, `archive(a, b, c)`, does either,
/// depending on the constructor. It handles numbers, enums, strings, optionals, vectors, maps, Eigen
/// matrices, and any class that has a member function `serialize(Archive&)`.
class Archive {
 public:
  /// An empty archive for writing.
  Archive() = default;
  /// An archive for reading. Reading past the end of `stored` throws an InputError.
  explicit Archive(std::string stored) : bytes(std::move(stored)), reading_(true) {}

  /// Writes or reads each of the values in turn.
  template <class... Values>
  void operator()(Values&... values) {
    (pass(values), ...);
  }

  /// Writes or reads a block of raw memory, without storing its size.
  void pass_bytes(std::span<std::byte> storage) {
    if (storage.empty()) return;
    if (!reading_) {
      bytes.append(reinterpret_cast<const char*>(storage.data()), storage.size());
      return;
    }
    require_unread_bytes(storage.size());
    std::memcpy(storage.data(), bytes.data() + read_position_, storage.size());
    read_position_ += storage.size();
  }

  /// Whether every stored byte has been read.
  bool is_fully_read() const { return read_position_ == bytes.size(); }

  std::string bytes;  ///< the serialised data

 private:
  void require_unread_bytes(std::size_t count) const {
    if (reading_ && count > bytes.size() - read_position_)
      bad_input("the checkpoint is damaged. Run without --resume.");
  }

  // Each overload of `pass` writes or reads one kind of value. A container is stored as its size, followed by
  // its contents.
  template <class T>
  void pass(T& value) {
    if constexpr (std::is_arithmetic_v<T> || std::is_enum_v<T>) {
      pass_bytes(std::as_writable_bytes(std::span(&value, 1)));
    } else if constexpr (requires { value.serialize(*this); }) {
      value.serialize(*this);
    } else {
      // A class that is derived from std::vector, such as Table.
      pass(static_cast<std::vector<typename T::value_type>&>(value));
    }
  }

  void pass(std::string& text) {
    std::vector<char> characters(text.begin(), text.end());
    pass(characters);
    text.assign(characters.begin(), characters.end());
  }

  template <class T>
  void pass(std::optional<T>& value) {
    bool present = value.has_value();
    pass(present);
    if (present != value.has_value()) value = present ? std::optional(T()) : std::nullopt;
    if (value) pass(*value);
  }

  template <class T>
  void pass(std::vector<T>& values) {
    std::uint64_t size = values.size();
    pass(size);
    require_unread_bytes(size);
    values.resize(size);
    if constexpr (std::is_arithmetic_v<T> || std::is_enum_v<T>) {
      pass_bytes(std::as_writable_bytes(std::span(values)));
    } else {
      for (T& value : values) pass(value);
    }
  }

  template <class Key, class T>
  void pass(std::map<Key, T>& entries) {
    std::vector<Key> keys;
    keys.reserve(entries.size());
    for (const auto& entry : entries) keys.push_back(entry.first);
    pass(keys);
    for (const Key& key : keys) pass(entries[key]);
  }

  template <class T, int Rows, int Columns>
  void pass(Eigen::Matrix<T, Rows, Columns>& matrix) {
    std::uint32_t rows = matrix.rows();
    std::uint32_t columns = matrix.cols();
    (*this)(rows, columns);
    require_unread_bytes(std::uint64_t{rows} * columns);
    matrix.resize(rows, columns);
    pass_bytes(std::as_writable_bytes(std::span(matrix.data(), matrix.size())));
  }

  bool reading_ = false;
  std::size_t read_position_ = 0;
};

}  // namespace barywave
