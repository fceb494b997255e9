#include "io/case/toml_reader.hpp"

#include "core/errors.hpp"
#include "core/ids.hpp"
#include "core/names.hpp"
#include "model/key_location.hpp"
#include "model/keywords.hpp"

namespace barywave {
namespace {

/// The entries of a list, or else the one value itself.
std::vector<const toml::node*> items_of(const toml::node& node) {
  if (!node.is_array()) return {&node};
  std::vector<const toml::node*> items;
  for (const toml::node& item : *node.as_array()) items.push_back(&item);
  return items;
}

}  // namespace

TableReader::TableReader(const toml::table& table, std::string file, std::string path,
                         Expressions& expressions)
    : table_(&table), file_(std::move(file)), path_(std::move(path)), expressions_(&expressions) {}

std::string TableReader::path_of(const std::string& key) const {
  if (path_.empty()) return key;
  return key.empty() ? path_ : path_ + "." + key;
}

void TableReader::fail(const std::string& key, const std::string& complaint) const {
  const toml::source_region& source = has(key) ? table_->get(key)->source() : table_->source();
  std::string line;
  if (source.path && *source.path == file_) {
    line = fmt::format(":{}", source.begin.line);
  } else if (has(key)) {
    line = " (with --set)";
  }
  const std::string label = entry_label(path_, (*table_)["name"].value_or(std::string()));
  bad_input("{}{}: {}{}: {}", file_, line, label, path_of(key), complaint);
}

std::vector<std::string> TableReader::keys() const {
  std::vector<std::string> result;
  for (const auto& entry : *table_) result.emplace_back(entry.first.str());
  return result;
}

void TableReader::allow(const std::vector<std::string>& allowed) const {
  for (const std::string& key : keys()) {
    if (std::ranges::count(allowed, key) == 0) fail(key, "unknown key. " + suggestion(key, allowed));
  }
}

void TableReader::require(const std::string& key) const {
  if (!has(key)) fail(key, "this key is missing. Add it.");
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
      expressions_->define(name, number(node, name, {}));
    }
  }
  try {
    expressions_->resolve();
  } catch (const ParameterError& error) {
    fail(error.name, error.what());
  }
}

KeyValue TableReader::value(const CaseKey& key) const {
  const toml::node& node = *table_->get(key.name);
  switch (key.type) {
    case KeyType::boolean:
      if (!node.is_boolean()) fail(key.name, "must be true or false, without quotes.");
      return node.as_boolean()->get();
    case KeyType::integer:
      return whole_number(node, key);
    case KeyType::number:
    case KeyType::number_or_table:
      return number(node, key.name, key.traits.unit);
    case KeyType::text:
      return text(node, key.name);
    case KeyType::path: {
      std::string path = text(node, key.name);
      std::ranges::replace(path, '\\', '/');
      return path.empty() ? path : (std::filesystem::path(file_).parent_path() / path).string();
    }
    case KeyType::choice:
      return choice(node, key);
    case KeyType::names: {
      std::vector<std::string> names;
      for (const toml::node* item : items_of(node)) names.push_back(text(*item, key.name));
      return names;
    }
    case KeyType::triple:
      return triple(node, key);
    case KeyType::diagonal:
      if (node.is_array()) return triple(node, key);
      return std::vector<double>(3, number(node, key.name, key.traits.unit));
    case KeyType::numbers:
      return numbers(node, key);
    case KeyType::per_side:
      return per_side(node, key);
    case KeyType::points:
      return points(node, key);
    case KeyType::plan_point:
      return plan_point(node, key);
    case KeyType::plan_points:
      return plan_points(node, key);
    case KeyType::dimensions:
      return table(key.name).dimensions();
    case KeyType::table:
    case KeyType::tables:
      break;
  }
  return {};
}

double TableReader::number(const toml::node& node, const std::string& key,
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

double TableReader::whole_number(const toml::node& node, const CaseKey& key) const {
  const double value = number(node, key.name, {});
  if (value != std::floor(value)) fail(key.name, "must be a whole number.");
  return value;
}

std::string TableReader::text(const toml::node& node, const std::string& key) const {
  if (node.is_integer()) return std::to_string(node.as_integer()->get());  // the number of a group
  if (!node.is_string()) fail(key, "must be text in quotes.");
  return node.as_string()->get();
}

std::string TableReader::choice(const toml::node& node, const CaseKey& key) const {
  const std::string given = text(node, key.name);
  std::string word = lower_case(trimmed(given));
  if (std::ranges::count(key.choices, word, &Choice::word) == 0)
    fail(key.name, fmt::format("'{}' is not known. {}", given, suggestion(given, keywords(key.choices))));
  return word;
}

std::vector<double> TableReader::numbers(const toml::node& node, const CaseKey& key) const {
  std::vector<double> values;
  for (const toml::node* item : items_of(node)) values.push_back(number(*item, key.name, key.traits.unit));
  return values;
}

std::vector<double> TableReader::triple(const toml::node& node, const CaseKey& key) const {
  if (items_of(node).size() != 3) fail(key.name, "needs three numbers, as in [1, 0, 2.5].");
  return numbers(node, key);
}

KeyValue TableReader::per_side(const toml::node& node, const CaseKey& key) const {
  if (!node.is_array()) return whole_number(node, key);
  std::vector<double> values;
  for (const toml::node* item : items_of(node)) values.push_back(whole_number(*item, key));
  if (values.size() != 6) fail(key.name, "give one whole number, or six: at -x, +x, -y, +y, -z and +z.");
  return values;
}

std::vector<Triple> TableReader::points(const toml::node& node, const CaseKey& key) const {
  if (!node.is_array()) fail(key.name, "must be a list of points, as in [[0, 0, 0], [0, 0, 1]].");
  std::vector<Triple> result;
  for (const toml::node* item : items_of(node))
    std::ranges::copy(triple(*item, key), result.emplace_back().begin());
  return result;
}

std::vector<double> TableReader::plan_point(const toml::node& node, const CaseKey& key) const {
  if (items_of(node).size() != 2) fail(key.name, "a point of a layout has two numbers, as in [10, 2.5].");
  return numbers(node, key);
}

std::vector<PlanPoint> TableReader::plan_points(const toml::node& node, const CaseKey& key) const {
  const auto is_list = [](const toml::node* item) { return item->is_array(); };
  if (!node.is_array() || !std::ranges::all_of(items_of(node), is_list))
    fail(key.name, "must be a list of points, as in [[0, 0], [10, 5]].");
  std::vector<PlanPoint> result;
  for (const toml::node* item : items_of(node))
    std::ranges::copy(plan_point(*item, key), result.emplace_back().begin());
  return result;
}

std::map<std::string, double> TableReader::dimensions() const {
  std::map<std::string, double> values;
  for (const std::string& name : keys()) {
    const auto quantity = is_length_dimension(name) ? std::optional(Quantity::length) : std::nullopt;
    values[name] = number(*table_->get(name), name, quantity);
  }
  return values;
}

}  // namespace barywave
