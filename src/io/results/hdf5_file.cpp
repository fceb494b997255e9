#include "io/results/hdf5_file.hpp"

#include <mutex>

#include "core/errors.hpp"

namespace barywave {
namespace {

std::mutex hdf5_mutex;

}  // namespace

H5::StrType text_type() {
  H5::StrType type(H5::PredType::C_S1, H5T_VARIABLE);
  type.setCset(H5T_CSET_UTF8);
  return type;
}

void label(const H5::H5Object& object, const std::string& name, const std::string& text) {
  object.createAttribute(name, text_type(), H5::DataSpace()).write(text_type(), text);
}

void label(const H5::H5Object& object, const std::string& name, double value) {
  object.createAttribute(name, H5::PredType::NATIVE_DOUBLE, H5::DataSpace())
      .write(H5::PredType::NATIVE_DOUBLE, &value);
}

std::string text_label(const H5::H5Object& object, const std::string& name) {
  std::string text;
  object.openAttribute(name).read(text_type(), text);
  return text;
}

std::string image_of(const std::string& format, int version,
                     const std::function<void(const H5::H5File&)>& fill) {
  const std::scoped_lock lock(hdf5_mutex);
  try {
    H5::Exception::dontPrint();
    const H5::FileAccPropList in_memory;
    in_memory.setCore(1 << 20, false);
    const H5::H5File file(format + " in memory", H5F_ACC_TRUNC, H5::FileCreatPropList::DEFAULT, in_memory);
    label(file, "format", "barywave " + format);
    label(file, "version", version);
    fill(file);
    file.flush(H5F_SCOPE_GLOBAL);
    std::string image(std::max<ssize_t>(H5Fget_file_image(file.getId(), nullptr, 0), 0), '\0');
    if (H5Fget_file_image(file.getId(), image.data(), image.size()) <= 0)
      run_failed("cannot build the file of the {}.", format);
    return image;
  } catch (const H5::Exception& error) {
    run_failed("cannot build the file of the {}: {}.", format, error.getDetailMsg());
  }
}

void read_stored(const std::filesystem::path& file, const std::string& format, int latest_version,
                 const std::string& cure, const std::function<void(const H5::H5File&)>& read) {
  const std::scoped_lock lock(hdf5_mutex);
  try {
    H5::Exception::dontPrint();
    const H5::H5File stored(file.string(), H5F_ACC_RDONLY);
    if (text_label(stored, "format") != "barywave " + format)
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
