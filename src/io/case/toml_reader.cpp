#include "io/case/toml_reader.hpp"

#include "core/errors.hpp"
#include "core/files.hpp"

namespace barywave {

TableReader::TableReader(const toml::table& table, std::string file, std::string path,
                         Expressions& expressions)
    : table_(&table), file_(std::move(file)), path_(std::move(path)), expressions_(&expressions) {}

void TableReader::fail(const std::string& key, const std::string& complaint) const {
  const toml::source_region& source = has(key) ? table_->get(key)->source() : table_->source();
  const bool in_file = source.path && *source.path == file_;
  const std::string line = in_file ? fmt::format(":{}", source.begin.line) : has(key) ? " (with --set)" : "";
  bad_input("{}{}: {}: {}", file_, line, path_of(key), complaint);
}

std::vector<std::string> TableReader::keys() const {
  std::vector<std::string> result;
  for (const auto& entry : *table_) result.emplace_back(entry.first.str());
  return result;
}

void TableReader::allow(const std::vector<std::string>& allowed) const {
  for (const std::string& key : keys()) {
    if (index_of(allowed, key) == count_of(allowed)) fail(key, "unknown key. " + suggestion(key, allowed));
  }
}

void TableReader::require(const std::vector<std::string>& required) const {
  for (const std::string& key : required) {
    if (!has(key)) fail(key, "this key is missing. Add it.");
  }
}

TableReader TableReader::table(const std::string& key) const {
  static const toml::table empty;
  if (has(key) && !table_->get(key)->is_table())
    fail(key, fmt::format("must be one table. Write [{}].", path_of(key)));
  return {has(key) ? *table_->get(key)->as_table() : empty, file_, path_of(key), *expressions_};
}

std::vector<TableReader> TableReader::tables(const std::string& key) const {
  std::vector<TableReader> result;
  if (!has(key)) return result;
  const toml::array* array = table_->get(key)->as_array();
  if (array == nullptr || !(array->empty() || array->is_array_of_tables()))
    fail(key, fmt::format("must be a list of tables. Write [[{}]].", key));
  for (const toml::node& entry : *array)
    result.emplace_back(*entry.as_table(), file_, entry_key(path_of(key), result.size()), *expressions_);
  return result;
}

void TableReader::define_parameters() const {
  for (const std::string& name : keys()) {
    const toml::node& node = *table_->get(name);
    if (node.is_string()) {
      expressions_->define(name, node.as_string()->get());
    } else {
      expressions_->define(name, number_from(node, name, {}));
    }
  }
  try {
    expressions_->resolve();
  } catch (const ParameterError& error) {
    fail(error.name, error.what());
  }
}

double TableReader::number_from(const toml::node& node, const std::string& key,
                                std::optional<Quantity> quantity) const {
  if (!node.is_number() && !node.is_string())
    fail(key, "must be a number, or in quotes a number with its unit or an expression.");
  try {
    if (node.is_string()) return expressions_->evaluate(node.as_string()->get(), quantity);
    if (node.is_integer())
      return expressions_->evaluate(static_cast<double>(node.as_integer()->get()), quantity);
    return expressions_->evaluate(node.as_floating_point()->get(), quantity);
  } catch (const InputError& error) {
    fail(key, error.what());
  }
}

std::string TableReader::name_from(const toml::node& node, const std::string& key) const {
  if (node.is_integer()) return std::to_string(node.as_integer()->get());
  if (!node.is_string()) fail(key, "must be text in quotes.");
  return node.as_string()->get();
}

Triple TableReader::triple_from(const toml::node& node, const std::string& key,
                                std::optional<Quantity> quantity) const {
  const toml::array* array = node.as_array();
  if (array == nullptr || array->size() != 3) fail(key, "needs three numbers, as in [1, 0, 2.5].");
  return {number_from((*array)[0], key, quantity), number_from((*array)[1], key, quantity),
          number_from((*array)[2], key, quantity)};
}

int TableReader::choice(const std::string& key, const std::vector<std::string>& words) const {
  const std::string given = name_from(*table_->get(key), key);
  const int at = index_of(words, lower_case(trimmed(given)));
  if (at == count_of(words)) fail(key, fmt::format("'{}' is not known. {}", given, suggestion(given, words)));
  return at;
}

void TableReader::read(const std::string& key, bool& value) const {
  if (!has(key)) return;
  if (!table_->get(key)->is_boolean()) fail(key, "must be true or false, without quotes.");
  value = table_->get(key)->as_boolean()->get();
}

void TableReader::read(const std::string& key, std::int64_t& value) const {
  if (!has(key)) return;
  const double number = number_from(*table_->get(key), key, {});
  if (number != std::floor(number) || std::abs(number) > 1e15) fail(key, "must be a whole number.");
  value = static_cast<std::int64_t>(number);
}

void TableReader::read(const std::string& key, int& value) const {
  std::int64_t wide = value;
  read(key, wide);
  if (std::abs(wide) > 1000000000) fail(key, "is far too large.");
  value = static_cast<int>(wide);
}

void TableReader::read(const std::string& key, double& value, std::optional<Quantity> quantity) const {
  if (has(key)) value = number_from(*table_->get(key), key, quantity);
}

void TableReader::read(const std::string& key, std::string& value) const {
  if (has(key)) value = name_from(*table_->get(key), key);
}

void TableReader::read(const std::string& key, std::vector<std::string>& value) const {
  if (!has(key)) return;
  value.clear();
  if (const toml::array* array = table_->get(key)->as_array()) {
    for (const toml::node& entry : *array) value.push_back(name_from(entry, key));
  } else {
    value.push_back(name_from(*table_->get(key), key));
  }
}

void TableReader::read(const std::string& key, Triple& value, std::optional<Quantity> quantity) const {
  if (has(key)) value = triple_from(*table_->get(key), key, quantity);
}

void TableReader::read(const std::string& key, std::vector<Triple>& value) const {
  if (!has(key)) return;
  const toml::array* array = table_->get(key)->as_array();
  if (array == nullptr) fail(key, "must be a list of points, as in [[0, 0, 0], [0, 0, 1]].");
  for (const toml::node& point : *array) value.push_back(triple_from(point, key, Quantity::length));
}

void TableReader::read(const std::string& key, std::vector<double>& value,
                       std::optional<Quantity> quantity) const {
  if (!has(key)) return;
  if (!has_list(key)) return value.push_back(number_from(*table_->get(key), key, quantity));
  for (const toml::node& entry : *table_->get(key)->as_array())
    value.push_back(number_from(entry, key, quantity));
}

void TableReader::read_diagonal(const std::string& key, Triple& value,
                                std::optional<Quantity> quantity) const {
  if (!has(key)) return;
  if (table_->get(key)->is_array()) return read(key, value, quantity);
  value.fill(number_from(*table_->get(key), key, quantity));
}

}  // namespace barywave
