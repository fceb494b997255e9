// Reads a case from TOML, as the table of keys describes it.
#include "barywave/io/case_file.hpp"
#include "core/errors.hpp"
#include "core/ids.hpp"
#include "core/names.hpp"
#include "core/text.hpp"
#include "io/case/case_text.hpp"
#include "io/case/toml_reader.hpp"
#include "io/formats.hpp"

namespace barywave {
namespace {

std::vector<std::string> key_names(const CaseKey& table, const std::function<bool(const CaseKey&)>& wanted) {
  std::vector<std::string> names;
  for (const CaseKey& key : table.keys) {
    if (wanted(key)) names.push_back(key.name);
  }
  return names;
}

void read_table(const TableReader& reader, const CaseKey& table, void* entry);

void read_key(const TableReader& reader, const CaseKey& key, void* entry) {
  if (key.type == KeyType::tables) {
    for (const TableReader& own : reader.tables(key.name)) read_table(own, key, key.add_entry(entry));
  } else if (key.type == KeyType::table) {
    if (reader.has(key.name) || !key.optional_table)
      read_table(reader.table(key.name), key, key.add_entry(entry));
  } else if (key.type == KeyType::number_or_table && reader.has_table(key.name)) {
    read_table(reader.table(key.name), key, key.add_entry(entry));
  } else if (reader.has(key.name)) {
    const KeyValue value = reader.value(key);
    if (const std::string complaint = complaint_about(key, value); !complaint.empty())
      reader.fail(key.name, complaint);
    key.set(entry, value);
  } else if (key.derived_default) {
    key.set(entry, key.derived_default(entry));
  }
}

void read_table(const TableReader& reader, const CaseKey& table, void* entry) {
  // Unknown keys come first, so that a misspelt key is not reported as a missing one.
  const CaseKey* type = kind_key(table);
  if (type == nullptr || !reader.has("type"))
    reader.allow(key_names(table, [](const CaseKey&) { return true; }));
  if (type != nullptr) {
    reader.require("type");
    read_key(reader, *type, entry);
  }
  const Choice* kind = kind_of(table, entry);
  reader.allow(key_names(table, [&](const CaseKey& key) { return applies_to(table, kind, key); }));
  for (const CaseKey& key : table.keys) {
    if (!applies_to(table, kind, key) || key.name == "parameters") continue;
    const auto is_given = [&](const std::string& name) { return reader.has(name); };
    if (is_required(kind, key) && std::ranges::none_of(key.traits.unless, is_given)) reader.require(key.name);
    read_key(reader, key, entry);
  }
}

/// The version and the unit of length decide how all else is read. Returns the metres in that unit.
double read_header(const TableReader& root) {
  const CaseKey& table = case_keys();
  if (root.has("version")) {
    const double version = std::get<double>(root.value(*find_key(table, "version")));
    if (version != case_version) {
      root.fail("version", fmt::format("this Barywave reads version {}, not {}. Use a later release.",
                                       case_version, version));
    }
  }
  root.allow(key_names(table, [](const CaseKey&) { return true; }));
  root.require("version");
  root.require("units");
  const std::string units = std::get<std::string>(root.value(*find_key(table, "units")));
  try {
    return metres_per(units);
  } catch (const InputError& error) {
    root.fail("units", error.what());
  }
}

/// Keeps the parameters for a geometry script, against which they are checked later. Without a script, each
/// must have been used by an expression.
void finish_parameters(const TableReader& parameters, const Expressions& expressions, Case& description) {
  const bool has_script = lower_case(description.mesh.file.extension().string()) == ".geo";
  const std::vector<std::string> used(expressions.used().begin(), expressions.used().end());
  std::vector<std::string>& optional = description.mesh.optional_parameters;
  for (const std::string& name : parameters.keys()) {
    const bool is_used = expressions.used().contains(name);
    if (!has_script && !is_used)
      parameters.fail(name, "nothing uses this parameter. " + suggestion(name, used));
    if (!has_script) continue;
    try {
      description.parameters[name] = expressions.script_value(name);
    } catch (const InputError& error) {
      parameters.fail(name, error.what());
    }
    if (is_used && std::ranges::count(optional, name) == 0) optional.push_back(name);
  }
}

}  // namespace

Case load_case(const std::filesystem::path& file, const std::vector<std::string>& overrides) {
  return parse_case(read_text(file, max_case_file_bytes), file, overrides);
}

Case parse_case(const std::string& text, const std::filesystem::path& file,
                const std::vector<std::string>& overrides) {
  const toml::table document = parse_with_overrides(text, file.string(), overrides);
  Expressions expressions;
  const TableReader root(document, file.string(), "", expressions);
  const TableReader parameters = root.table("parameters");
  expressions = Expressions(read_header(root));
  parameters.define_parameters();

  Case description;
  description.file = file;
  description.source_lines = lines_of_keys(document, file.string());
  read_table(root, case_keys(), &description);
  finish_parameters(parameters, expressions, description);
  validate(description);
  return description;
}

}  // namespace barywave
