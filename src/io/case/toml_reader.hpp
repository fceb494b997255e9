// Reads the values of one TOML table of a case. Every mistake becomes an InputError with the file, the line
// and the key.
#pragma once

#include <toml++/toml.h>

#include "io/case/expression.hpp"
#include "model/case_key.hpp"

namespace barywave {

class TableReader {
 public:
  /// `path` is the table's dotted key. The reader refers to the table and to the expressions.
  TableReader(const toml::table& table, std::string file, std::string path, Expressions& expressions);

  bool has(const std::string& key) const { return table_->contains(key); }
  bool has_table(const std::string& key) const { return (*table_)[key].is_table(); }
  std::vector<std::string> keys() const;

  /// Fails on any key but these.
  void allow(const std::vector<std::string>& allowed) const;
  void require(const std::string& key) const;
  [[noreturn]] void fail(const std::string& key, const std::string& complaint) const;

  /// An empty table where the key is absent.
  TableReader table(const std::string& key) const;
  /// The entries of an array of tables.
  std::vector<TableReader> tables(const std::string& key) const;

  /// The value of a key that is present and is not a table, in SI units.
  KeyValue value(const CaseKey& key) const;

  /// Makes each key of this table a parameter that expressions can name.
  void define_parameters() const;

 private:
  std::string path_of(const std::string& key) const;
  double number(const toml::node& node, const std::string& key, std::optional<Quantity> quantity) const;
  double whole_number(const toml::node& node, const CaseKey& key) const;
  std::string text(const toml::node& node, const std::string& key) const;
  std::string choice(const toml::node& node, const CaseKey& key) const;
  std::vector<double> numbers(const toml::node& node, const CaseKey& key) const;
  std::vector<double> triple(const toml::node& node, const CaseKey& key) const;
  KeyValue per_side(const toml::node& node, const CaseKey& key) const;
  std::vector<Triple> points(const toml::node& node, const CaseKey& key) const;
  std::vector<double> plan_point(const toml::node& node, const CaseKey& key) const;
  std::vector<PlanPoint> plan_points(const toml::node& node, const CaseKey& key) const;
  std::map<std::string, double> dimensions() const;

  const toml::table* table_;
  std::string file_;
  std::string path_;
  Expressions* expressions_;
};

}  // namespace barywave
