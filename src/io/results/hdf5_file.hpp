#pragma once

#include <H5Cpp.h>

#include <filesystem>
#include <functional>
#include <string>

/// What our HDF5 files share. The library serves one thread at a time, and these see to that.
namespace barywave {

H5::StrType text_type();
void label(const H5::H5Object& object, const std::string& name, const std::string& text);
void label(const H5::H5Object& object, const std::string& name, double value);
std::string text_label(const H5::H5Object& object, const std::string& name);

/// The bytes of a file of this format. It is built in memory, so that a full disk is met by our code, not the
/// library's.
std::string image_of(const std::string& format, int version,
                     const std::function<void(const H5::H5File&)>& fill);

/// Throws an InputError, which ends in `cure`, where the file is not whole or not of this format.
void read_stored(const std::filesystem::path& file, const std::string& format, int latest_version,
                 const std::string& cure, const std::function<void(const H5::H5File&)>& read);

}  // namespace barywave
