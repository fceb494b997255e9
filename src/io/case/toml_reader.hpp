#pragma once

#include <toml++/toml.h>

#include "barywave/model/case.hpp"
#include "core/ids.hpp"
#include "core/names.hpp"
#include "core/units.hpp"
#include "io/case/expression.hpp"
#include "model/keywords.hpp"

namespace barywave {

/// Reads the keys of one table. Every mistake becomes an InputError with the file, the line and the key.
class TableReader {
 public:
  TableReader(const toml::table& table, std::string file, std::string path, Expressions& expressions);

  /// Fails on any key but these. Call it first, so that a misspelt key is not reported as a missing one.
  void allow(const std::vector<std::string>& allowed) const;
  void require(const std::vector<std::string>& required) const;
  [[noreturn]] void fail(const std::string& key, const std::string& complaint) const;

  bool has(const std::string& key) const { return table_->contains(key); }

  bool has_list(const std::string& key) const { return has(key) && table_->get(key)->is_array(); }
  std::vector<std::string> keys() const;

  /// An empty table where the key is absent.
  TableReader table(const std::string& key) const;
  std::vector<TableReader> tables(const std::string& key) const;

  /// Makes each key of this table a parameter that expressions can name.
  void define_parameters() const;

  // Each leaves `value` as it is where the key is absent.
  void read(const std::string& key, bool& value) const;
  void read(const std::string& key, int& value) const;
  void read(const std::string& key, std::int64_t& value) const;
  void read(const std::string& key, double& value, std::optional<Quantity> quantity = {}) const;
  void read(const std::string& key, std::string& value) const;               ///< text, or a whole number
  void read(const std::string& key, std::vector<std::string>& value) const;  ///< one of those, or a list
  void read(const std::string& key, Triple& value, std::optional<Quantity> quantity = {}) const;
  void read(const std::string& key, std::vector<Triple>& value) const;  ///< points
  void read(const std::string& key, std::vector<double>& value,
            std::optional<Quantity> quantity = Quantity::length) const;
  void read_diagonal(const std::string& key, Triple& value, std::optional<Quantity> quantity = {}) const;

  template <class T, class... Args>
  void read(const std::string& key, std::optional<T>& value, Args... args) const {
    if (has(key)) read(key, value.emplace(), args...);
  }

  template <class Enum>
  requires std::is_enum_v<Enum>
  void read(const std::string& key, Enum& value) const {
    if (has(key)) value = static_cast<Enum>(choice(key, keywords(value)));
  }

 private:
  std::string path_of(const std::string& key) const {
    return path_.empty() ? key : key.empty() ? path_ : path_ + "." + key;
  }
  int choice(const std::string& key, const std::vector<std::string>& words) const;
  double number_from(const toml::node& node, const std::string& key, std::optional<Quantity> quantity) const;
  std::string name_from(const toml::node& node, const std::string& key) const;
  Triple triple_from(const toml::node& node, const std::string& key, std::optional<Quantity> quantity) const;

  const toml::table* table_;
  std::string file_;
  std::string path_;
  Expressions* expressions_;
};

}  // namespace barywave
