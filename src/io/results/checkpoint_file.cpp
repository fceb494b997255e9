#include "io/results/checkpoint_file.hpp"

#include "core/errors.hpp"
#include "core/text.hpp"
#include "io/formats.hpp"
#include "io/results/hdf5_file.hpp"

namespace barywave {
namespace {

/// Stores bytes as a dataset, with a fingerprint that reveals later damage.
void store_bytes(const H5::Group& group, const std::string& name, const std::string& bytes) {
  const hsize_t size = bytes.size();
  const H5::DataSet set = group.createDataSet(name, H5::PredType::NATIVE_UINT8, H5::DataSpace(1, &size));
  if (size > 0) set.write(bytes.data(), H5::PredType::NATIVE_UINT8);
  write_attribute(set, "fingerprint", fingerprint(bytes));
}

/// Reads what `store_bytes` stored. Throws an HDF5 exception if the fingerprint does not match.
std::string stored_bytes(const H5::Group& group, const std::string& name) {
  const H5::DataSet set = group.openDataSet(name);
  const hssize_t claimed_size = set.getSpace().getSimpleExtentNpoints();
  // A damaged file may claim far more bytes than it holds.
  std::string bytes(std::min<hsize_t>(claimed_size, set.getStorageSize()), '\0');
  if (std::ssize(bytes) == claimed_size && !bytes.empty()) set.read(bytes.data(), H5::PredType::NATIVE_UINT8);
  if (read_text_attribute(set, "fingerprint") != fingerprint(bytes))
    throw H5::DataSetIException("", "its bytes have changed");
  return bytes;
}

std::string fields_dataset_name(std::size_t rank) { return fmt::format("fields-{}", rank); }

void write_stored_run(const H5::Group& group, const StoredRun& run) {
  write_attribute(group, "mesh", run.mesh);
  write_attribute(group, "layout", run.layout);
  if (!run.program.empty()) write_attribute(group, "program", run.program);
  if (!run.geometry_file.empty()) write_attribute(group, "geometry_file", run.geometry_file);
  store_bytes(group, "case", run.case_text);
  store_bytes(group, "progress", run.progress);
  for (std::size_t rank = 0; rank < run.fields.size(); ++rank)
    store_bytes(group, fields_dataset_name(rank), run.fields[rank]);
}

StoredRun read_stored_run(const H5::Group& group) {
  StoredRun run;
  run.case_text = stored_bytes(group, "case");
  run.mesh = read_text_attribute(group, "mesh");
  run.layout = read_text_attribute(group, "layout");
  run.progress = stored_bytes(group, "progress");
  if (group.attrExists("program")) run.program = read_text_attribute(group, "program");
  if (group.attrExists("geometry_file")) run.geometry_file = read_text_attribute(group, "geometry_file");
  for (std::size_t rank = 0; group.nameExists(fields_dataset_name(rank)); ++rank)
    run.fields.push_back(stored_bytes(group, fields_dataset_name(rank)));
  return run;
}

}  // namespace

std::string checkpoint_image(const StoredRuns& runs) {
  return build_hdf5_file("checkpoint", checkpoint_version, [&](const H5::H5File& file) {
    for (const auto& [name, run] : runs) write_stored_run(file.createGroup(name), run);
  });
}

StoredRuns read_checkpoint(const std::filesystem::path& file) {
  StoredRuns runs;
  const auto read_runs = [&](const H5::H5File& stored) {
    for (hsize_t k = 0; k < stored.getNumObjs(); ++k) {
      const std::string name = stored.getObjnameByIdx(k);
      runs[name] = read_stored_run(stored.openGroup(name));
    }
  };
  read_hdf5_file(file, "checkpoint", checkpoint_version, "Run without --resume.", read_runs);
  return runs;
}

}  // namespace barywave
