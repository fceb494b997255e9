#include "io/results/checkpoint_file.hpp"

#include "core/errors.hpp"
#include "core/text.hpp"
#include "io/formats.hpp"
#include "io/results/hdf5_file.hpp"

namespace barywave {
namespace {

void store_bytes(const H5::Group& group, const std::string& name, const std::string& bytes) {
  const hsize_t size = bytes.size();
  const H5::DataSet set = group.createDataSet(name, H5::PredType::NATIVE_UINT8, H5::DataSpace(1, &size));
  if (size > 0) set.write(bytes.data(), H5::PredType::NATIVE_UINT8);
  label(set, "fingerprint", fingerprint(bytes));
}

std::string stored_bytes(const H5::Group& group, const std::string& name) {
  const H5::DataSet set = group.openDataSet(name);
  std::string bytes(std::min<hsize_t>(set.getSpace().getSimpleExtentNpoints(), set.getStorageSize()), '\0');
  if (std::ssize(bytes) == set.getSpace().getSimpleExtentNpoints() && !bytes.empty())
    set.read(bytes.data(), H5::PredType::NATIVE_UINT8);
  if (text_label(set, "fingerprint") != fingerprint(bytes))
    throw H5::DataSetIException("", "its bytes have changed");
  return bytes;
}

}  // namespace

std::string checkpoint_image(const StoredRuns& runs) {
  return image_of("checkpoint", checkpoint_version, [&](const H5::H5File& file) {
    for (const auto& [name, run] : runs) {
      const H5::Group group = file.createGroup(name);
      label(group, "mesh", run.mesh);
      label(group, "layout", run.layout);
      if (!run.program.empty()) label(group, "program", run.program);
      if (!run.geometry_file.empty()) label(group, "geometry_file", run.geometry_file);
      store_bytes(group, "case", run.case_text);
      store_bytes(group, "progress", run.progress);
      for (std::size_t rank = 0; rank < run.fields.size(); ++rank)
        store_bytes(group, fmt::format("fields-{}", rank), run.fields[rank]);
    }
  });
}

StoredRuns read_checkpoint(const std::filesystem::path& file) {
  StoredRuns runs;
  read_stored(file, "checkpoint", checkpoint_version, "Run without --resume.", [&](const H5::H5File& stored) {
    for (hsize_t k = 0; k < stored.getNumObjs(); ++k) {
      const H5::Group group = stored.openGroup(stored.getObjnameByIdx(k));
      StoredRun& run = runs[stored.getObjnameByIdx(k)];
      run = {stored_bytes(group, "case"),
             text_label(group, "mesh"),
             text_label(group, "layout"),
             stored_bytes(group, "progress"),
             {}};
      if (group.attrExists("program")) run.program = text_label(group, "program");
      if (group.attrExists("geometry_file")) run.geometry_file = text_label(group, "geometry_file");
      while (group.nameExists(fmt::format("fields-{}", run.fields.size())))
        run.fields.push_back(stored_bytes(group, fmt::format("fields-{}", run.fields.size())));
    }
  });
  return runs;
}

}  // namespace barywave
