#include "io/results/hdf5_file.hpp"

#include <mutex>

#include "core/errors.hpp"

namespace barywave {
namespace {

std::mutex hdf5_mutex;

/// The number of bytes by which a file in memory grows at a time.
constexpr std::size_t hdf5_memory_increment = 1 << 20;

}  // namespace

H5::StrType utf8_string_type() {
  H5::StrType type(H5::PredType::C_S1, H5T_VARIABLE);
  type.setCset(H5T_CSET_UTF8);
  return type;
}

void write_attribute(const H5::H5Object& object, const std::string& name, const std::string& text) {
  object.createAttribute(name, utf8_string_type(), H5::DataSpace()).write(utf8_string_type(), text);
}

void write_attribute(const H5::H5Object& object, const std::string& name, double value) {
  object.createAttribute(name, H5::PredType::NATIVE_DOUBLE, H5::DataSpace())
      .write(H5::PredType::NATIVE_DOUBLE, &value);
}

std::string read_text_attribute(const H5::H5Object& object, const std::string& name) {
  std::string text;
  object.openAttribute(name).read(utf8_string_type(), text);
  return text;
}

std::string build_hdf5_file(const std::string& format, int version,
                            const std::function<void(const H5::H5File&)>& fill) {
  const std::scoped_lock lock(hdf5_mutex);
  try {
    H5::Exception::dontPrint();
    const H5::FileAccPropList in_memory;
    in_memory.setCore(hdf5_memory_increment, /*backing_store=*/false);
    const H5::H5File file(format + " in memory", H5F_ACC_TRUNC, H5::FileCreatPropList::DEFAULT, in_memory);
    write_attribute(file, "format", "barywave " + format);
    write_attribute(file, "version", version);
    fill(file);
    file.flush(H5F_SCOPE_GLOBAL);
    const ssize_t size = H5Fget_file_image(file.getId(), nullptr, 0);
    std::string image(std::max<ssize_t>(size, 0), '\0');
    const ssize_t copied = H5Fget_file_image(file.getId(), image.data(), image.size());
    if (copied <= 0) run_failed("cannot build the file of the {}.", format);
    return image;
  } catch (const H5::Exception& error) {
    run_failed("cannot build the file of the {}: {}.", format, error.getDetailMsg());
  }
}

void read_hdf5_file(const std::filesystem::path& file, const std::string& format, int latest_version,
                    const std::string& cure, const std::function<void(const H5::H5File&)>& read) {
  const std::scoped_lock lock(hdf5_mutex);
  try {
    H5::Exception::dontPrint();
    const H5::H5File stored(file.string(), H5F_ACC_RDONLY);
    if (read_text_attribute(stored, "format") != "barywave " + format)
      throw H5::FileIException("", "it holds something else");
    double version = 0;
    stored.openAttribute("version").read(H5::PredType::NATIVE_DOUBLE, &version);
    if (version > latest_version)
      bad_input("{}: this Barywave reads version {}, not {}. Use a later release.", file.string(),
                latest_version, version);
    read(stored);
  } catch (const H5::Exception& error) {
    bad_input("{}: this file is damaged: {}. {}", file.string(), error.getDetailMsg(), cure);
  }
}

}  // namespace barywave
