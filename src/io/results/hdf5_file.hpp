// What the HDF5 files of results and checkpoints share: their attributes, and building and opening them.
// The HDF5 library is not thread-safe, so use it only inside the callbacks below, which hold a lock.
#pragma once

#include <H5Cpp.h>

#include <filesystem>
#include <functional>
#include <string>

namespace barywave {

/// The HDF5 type of a UTF-8 string of any length.
H5::StrType utf8_string_type();

/// Attaches a scalar attribute to a file, a group or a dataset.
void write_attribute(const H5::H5Object& object, const std::string& name, const std::string& text);
void write_attribute(const H5::H5Object& object, const std::string& name, double value);

std::string read_text_attribute(const H5::H5Object& object, const std::string& name);

/// Returns the bytes of a file with the attributes `format` and `version`, to which `fill` adds the rest.
/// The file is built in memory, so that our own code meets a full disk, and not the library's. Throws a
/// RunError if the library fails.
std::string build_hdf5_file(const std::string& format, int version,
                            const std::function<void(const H5::H5File&)>& fill);

/// Opens a file and passes it to `read`. Throws an InputError if its version is above `latest_version`, and
/// one whose message ends in `cure` if it is damaged or of another format.
void read_hdf5_file(const std::filesystem::path& file, const std::string& format, int latest_version,
                    const std::string& cure, const std::function<void(const H5::H5File&)>& read);

}  // namespace barywave
