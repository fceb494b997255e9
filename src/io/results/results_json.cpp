#include <nlohmann/json.hpp>

#include "io/formats.hpp"
#include "io/results/hdf5_file.hpp"

namespace barywave {
namespace {

void add_labels(const H5::H5Object& object, nlohmann::json& entry) {
  for (int k = 0; k < object.getNumAttrs(); ++k) {
    const H5::Attribute attribute = object.openAttribute(k);
    double number = 0;
    if (attribute.getTypeClass() == H5T_FLOAT && attribute.getSpace().getSimpleExtentNpoints() == 1)
      attribute.read(H5::PredType::NATIVE_DOUBLE, &number);
    entry[attribute.getName()] = attribute.getTypeClass() == H5T_STRING
                                     ? nlohmann::json(text_label(object, attribute.getName()))
                                     : nlohmann::json(number);
  }
}

nlohmann::json array_json(const H5::DataSet& set) {
  if (set.getTypeClass() == H5T_STRING) {
    std::string text;
    set.read(text, text_type());
    return text;
  }
  nlohmann::json entry;
  add_labels(set, entry);
  const auto values = [&](const H5::DataType& type) {
    std::vector<double> all(set.getSpace().getSimpleExtentNpoints());
    if (!all.empty()) set.read(all.data(), type);
    return all;
  };
  if (set.getTypeClass() != H5T_COMPOUND) entry["values"] = values(H5::PredType::NATIVE_DOUBLE);
  for (const char* part :
       set.getTypeClass() == H5T_COMPOUND ? std::vector{"r", "i"} : std::vector<const char*>()) {
    const H5::CompType type(sizeof(double));
    type.insertMember(part, 0, H5::PredType::NATIVE_DOUBLE);
    entry[part] = values(type);
  }
  return entry;
}

nlohmann::json group_json(const H5::Group& group, int depth) {
  nlohmann::json entry = nlohmann::json::object();
  add_labels(group, entry);
  for (hsize_t k = 0; k < group.getNumObjs() && depth < 5; ++k) {
    const std::string name = group.getObjnameByIdx(k);
    // Another's file could link to files outside its folder.
    if (name == "spectra" || name == "conductor" || group.getLinkInfo(name).type != H5L_TYPE_HARD) continue;
    if (group.childObjType(name) == H5O_TYPE_GROUP) {
      entry[name] = group_json(group.openGroup(name), depth + 1);
    } else if (const H5::DataSet set = group.openDataSet(name);
               set.getCreatePlist().getLayout() == H5D_CONTIGUOUS &&
               set.getCreatePlist().getExternalCount() == 0) {
      entry[name] = array_json(set);
    }
  }
  return entry;
}

}  // namespace

std::string stored_results_json(const std::filesystem::path& file) {
  nlohmann::json root;
  read_stored(file, "results", hdf5_version, "Run the case again.",
              [&](const H5::H5File& stored) { root = group_json(stored.openGroup("/"), 0); });
  return root.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

}  // namespace barywave
