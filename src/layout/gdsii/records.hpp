// The records of a GDSII stream, as in the GDSII Stream Format Manual, release 6.0 (Calma, 1987). Each has a
// length of two bytes, a record type, a data type, and big-endian values.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "layout/polygons/polygon.hpp"

namespace barywave::gdsii {

/// The record types that the reader acts on, under the manual's names.
enum class RecordType : unsigned char {
  header = 0x00,
  units = 0x03,
  endlib = 0x04,
  bgnstr = 0x05,
  strname = 0x06,
  endstr = 0x07,
  boundary = 0x08,
  path = 0x09,
  sref = 0x0a,
  aref = 0x0b,
  text = 0x0c,
  layer = 0x0d,
  datatype = 0x0e,
  width = 0x0f,
  xy = 0x10,
  endel = 0x11,
  sname = 0x12,
  colrow = 0x13,
  node = 0x15,
  strans = 0x1a,
  mag = 0x1b,
  angle = 0x1c,
  pathtype = 0x21,
  box = 0x2d,
  boxtype = 0x2e,
  bgnextn = 0x30,
  endextn = 0x31,
};

/// Throws an InputError about the place `offset` in the file `origin`.
[[noreturn]] void refuse(const std::string& origin, std::size_t offset, const std::string& reason);

/// A name from the file in quotation marks, on one line and shortened, for a message.
std::string quoted_name(std::string_view name);

/// Steps through the records. The functions that return values throw if the current record is too short.
class RecordReader {
 public:
  RecordReader(std::string_view bytes, std::string origin) : bytes_(bytes), origin_(std::move(origin)) {}

  /// Moves to the next record, passing over those that have no bearing on geometry, such as properties.
  RecordType next();

  std::size_t offset() const { return offset_; }
  /// The manual's name for the type of the current record.
  std::string name() const;

  int uint16(std::size_t index = 0) const;
  int int32(std::size_t index = 0) const;
  double real64(std::size_t index = 0) const;
  std::string text() const;
  /// In database units.
  std::vector<Vec2> points() const;

  [[noreturn]] void fail(const std::string& reason) const { refuse(origin_, offset_, reason); }

 private:
  void advance();
  std::uint64_t big_endian(std::size_t index, std::size_t size) const;

  std::string_view bytes_;
  std::string origin_;
  std::size_t offset_ = 0;
  std::size_t next_offset_ = 0;
  std::size_t type_ = 0;
  std::string_view data_;
};

}  // namespace barywave::gdsii
