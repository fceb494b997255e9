#include "layout/gdsii/records.hpp"

#include <algorithm>
#include <array>

#include "core/errors.hpp"
#include "core/names.hpp"
#include "core/text.hpp"

namespace barywave::gdsii {
namespace {

constexpr std::size_t record_header_size = 4;

/// By record type.
constexpr auto record_names = std::to_array<std::string_view>(
    {"HEADER",    "BGNLIB",     "LIBNAME",      "UNITS",    "ENDLIB",   "BGNSTR",   "STRNAME",
     "ENDSTR",    "BOUNDARY",   "PATH",         "SREF",     "AREF",     "TEXT",     "LAYER",
     "DATATYPE",  "WIDTH",      "XY",           "ENDEL",    "SNAME",    "COLROW",   "TEXTNODE",
     "NODE",      "TEXTTYPE",   "PRESENTATION", "SPACING",  "STRING",   "STRANS",   "MAG",
     "ANGLE",     "UINTEGER",   "USTRING",      "REFLIBS",  "FONTS",    "PATHTYPE", "GENERATIONS",
     "ATTRTABLE", "STYPTABLE",  "STRTYPE",      "ELFLAGS",  "ELKEY",    "LINKTYPE", "LINKKEYS",
     "NODETYPE",  "PROPATTR",   "PROPVALUE",    "BOX",      "BOXTYPE",  "PLEX",     "BGNEXTN",
     "ENDEXTN",   "TAPENUM",    "TAPECODE",     "STRCLASS", "RESERVED", "FORMAT",   "MASK",
     "ENDMASKS",  "LIBDIRSIZE", "SRFNAME",      "LIBSECUR"});

constexpr auto records_without_geometry = std::to_array<std::string_view>(
    {"BGNLIB",    "LIBNAME", "TEXTTYPE", "PRESENTATION", "STRING",   "REFLIBS",   "FONTS", "GENERATIONS",
     "ATTRTABLE", "STRTYPE", "ELFLAGS",  "NODETYPE",     "PROPATTR", "PROPVALUE", "PLEX",  "STRCLASS",
     "FORMAT",    "MASK",    "ENDMASKS", "LIBDIRSIZE",   "SRFNAME",  "LIBSECUR"});

}  // namespace

void refuse(const std::string& origin, std::size_t offset, const std::string& reason) {
  bad_input("{}, byte offset {}: {}", origin, offset, reason);
}

std::string quoted_name(std::string_view name) {
  constexpr std::size_t longest = 80;
  if (name.size() <= longest) return fmt::format("\"{}\"", one_line(name));
  std::size_t end = longest;
  // Do not cut through a character of UTF-8.
  while (end > 0 && (static_cast<unsigned char>(name[end]) & 0xc0) == 0x80) --end;
  return fmt::format("\"{}...\"", one_line(name.substr(0, end)));
}

RecordType RecordReader::next() {
  do {
    advance();
  } while (std::ranges::find(records_without_geometry, record_names[type_]) !=
           records_without_geometry.end());
  return static_cast<RecordType>(type_);
}

void RecordReader::advance() {
  offset_ = next_offset_;
  const std::string_view rest = bytes_.substr(offset_);
  if (rest.size() < record_header_size)
    fail("the file ends before its ENDLIB record. Export or copy it again.");
  data_ = rest;
  const std::size_t length = big_endian(0, 2);
  type_ = big_endian(2, 1);
  if (length < record_header_size || length % 2 != 0)
    fail(fmt::format("a record cannot have a length of {} bytes. The file is damaged.", length));
  if (type_ >= record_names.size())
    fail(fmt::format("the record type 0x{:02x} is not part of GDSII.", type_));
  if (length > rest.size())
    fail(fmt::format("the file ends within the {} record. Export or copy it again.", name()));
  data_ = rest.substr(record_header_size, length - record_header_size);
  next_offset_ = offset_ + length;
}

std::string RecordReader::name() const { return std::string(record_names[type_]); }

std::uint64_t RecordReader::big_endian(std::size_t index, std::size_t size) const {
  if ((index + 1) * size > data_.size()) fail(fmt::format("the {} record is too short.", name()));
  std::uint64_t value = 0;
  for (const char byte : data_.substr(index * size, size))
    value = (value << 8) | static_cast<unsigned char>(byte);
  return value;
}

int RecordReader::uint16(std::size_t index) const { return static_cast<int>(big_endian(index, 2)); }

int RecordReader::int32(std::size_t index) const { return static_cast<std::int32_t>(big_endian(index, 4)); }

/// A sign, a power of 16 in excess-64 notation, and a fraction of 56 bits. Every such number is finite.
double RecordReader::real64(std::size_t index) const {
  constexpr int fraction_bits = 56;
  const std::uint64_t bits = big_endian(index, 8);
  const int exponent = static_cast<int>((bits >> fraction_bits) & 0x7f) - 64;
  const auto fraction = static_cast<double>(bits & ((std::uint64_t{1} << fraction_bits) - 1));
  const double magnitude = std::ldexp(fraction, 4 * exponent - fraction_bits);
  return (bits >> 63) != 0 ? -magnitude : magnitude;
}

std::string RecordReader::text() const { return decoded(data_.substr(0, data_.find('\0'))); }

std::vector<Vec2> RecordReader::points() const {
  constexpr std::size_t point_size = 8;
  if (data_.size() % point_size != 0) fail("the XY record does not hold whole pairs of coordinates.");
  std::vector<Vec2> result(data_.size() / point_size);
  for (std::size_t k = 0; k < result.size(); ++k) result[k] = Vec2(int32(2 * k), int32(2 * k + 1));
  return result;
}

}  // namespace barywave::gdsii
