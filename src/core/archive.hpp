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

/// Writes values to bytes, or reads them back, by the same calls. A class joins in with `keep(Archive&)`.
class Archive {
 public:
  Archive() = default;
  explicit Archive(std::string stored) : bytes(std::move(stored)), reading_(true) {}

  template <class... Values>
  void operator()(Values&... values) {
    (pass(values), ...);
  }

  void pass_bytes(std::span<std::byte> place) {
    if (place.empty()) return;
    if (!reading_) return void(bytes.append(reinterpret_cast<const char*>(place.data()), place.size()));
    need(place.size());
    std::memcpy(place.data(), bytes.data() + at_, place.size());
    at_ += place.size();
  }

  bool is_used_up() const { return at_ == bytes.size(); }

  std::string bytes;

 private:
  void need(std::size_t count) const {
    if (reading_ && count > bytes.size() - at_) bad_input("the checkpoint is damaged. Run without --resume.");
  }

  template <class T>
  void pass(T& value) {
    if constexpr (std::is_arithmetic_v<T> || std::is_enum_v<T>) {
      pass_bytes(std::as_writable_bytes(std::span(&value, 1)));
    } else if constexpr (requires { value.serialize(*this); }) {
      value.serialize(*this);
    } else {
      pass(static_cast<std::vector<typename T::value_type>&>(value));
    }
  }

  void pass(std::string& text) {
    std::vector<char> letters(text.begin(), text.end());
    pass(letters);
    text.assign(letters.begin(), letters.end());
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
    need(size);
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
    std::uint32_t rows = matrix.rows(), columns = matrix.cols();
    (*this)(rows, columns);
    need(std::uint64_t{rows} * columns);
    matrix.resize(rows, columns);
    pass_bytes(std::as_writable_bytes(std::span(matrix.data(), matrix.size())));
  }

  bool reading_ = false;
  std::size_t at_ = 0;
};

}  // namespace barywave
