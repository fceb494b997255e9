// Converts a stored results.h5 to JSON, for the workbench to plot.
#include <nlohmann/json.hpp>

#include "io/formats.hpp"
#include "io/results/hdf5_file.hpp"

namespace barywave {
namespace {

/// No group of results.h5 is nested this deep. The limit stops the recursion in a file whose groups form a
/// cycle.
constexpr int deepest_hdf5_group = 5;

/// Copies the attributes. One that is neither text nor a single floating-point number becomes zero.
void add_attributes(const H5::H5Object& object, nlohmann::json& entry) {
  for (int k = 0; k < object.getNumAttrs(); ++k) {
    const H5::Attribute attribute = object.openAttribute(k);
    const std::string name = attribute.getName();
    if (attribute.getTypeClass() == H5T_STRING) {
      entry[name] = read_text_attribute(object, name);
      continue;
    }
    double number = 0;
    if (attribute.getTypeClass() == H5T_FLOAT && attribute.getSpace().getSimpleExtentNpoints() == 1)
      attribute.read(H5::PredType::NATIVE_DOUBLE, &number);
    entry[name] = number;
  }
}

/// Reads one double from each element of a dataset. `type` says which.
std::vector<double> read_doubles(const H5::DataSet& set, const H5::DataType& type) {
  std::vector<double> values(set.getSpace().getSimpleExtentNpoints());
  if (!values.empty()) set.read(values.data(), type);
  return values;
}

nlohmann::json dataset_json(const H5::DataSet& set) {
  if (set.getTypeClass() == H5T_STRING) {
    std::string text;
    set.read(text, utf8_string_type());
    return text;
  }
  nlohmann::json entry;
  add_attributes(set, entry);
  if (set.getTypeClass() != H5T_COMPOUND) {
    entry["values"] = read_doubles(set, H5::PredType::NATIVE_DOUBLE);
    return entry;
  }
  for (const char* part : {"r", "i"}) {
    const H5::CompType type(sizeof(double));
    type.insertMember(part, 0, H5::PredType::NATIVE_DOUBLE);
    entry[part] = read_doubles(set, type);
  }
  return entry;
}

/// Whether a dataset is stored as Barywave stores them: in one piece, inside the file itself.
bool is_stored_in_file(const H5::DataSet& set) {
  const H5::DSetCreatPropList properties = set.getCreatePlist();
  return properties.getLayout() == H5D_CONTIGUOUS && properties.getExternalCount() == 0;
}

nlohmann::json group_json(const H5::Group& group, int depth) {
  nlohmann::json entry = nlohmann::json::object();
  add_attributes(group, entry);
  if (depth >= deepest_hdf5_group) return entry;
  for (hsize_t k = 0; k < group.getNumObjs(); ++k) {
    const std::string name = group.getObjnameByIdx(k);
    if (name == "spectra" || name == "conductor") continue;  // The workbench does not show these.
    // A file from someone else could link to files outside the workbench's folder.
    if (group.getLinkInfo(name).type != H5L_TYPE_HARD) continue;
    if (group.childObjType(name) == H5O_TYPE_GROUP) {
      entry[name] = group_json(group.openGroup(name), depth + 1);
      continue;
    }
    const H5::DataSet set = group.openDataSet(name);
    if (is_stored_in_file(set)) entry[name] = dataset_json(set);
  }
  return entry;
}

}  // namespace

std::string stored_results_json(const std::filesystem::path& file) {
  nlohmann::json root;
  read_hdf5_file(file, "results", hdf5_version, "Run the case again.",
                 [&](const H5::H5File& stored) { root = group_json(stored.openGroup("/"), 0); });
  return root.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

}  // namespace barywave
