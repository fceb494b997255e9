#include "layout/gdsii/library.hpp"

#include <fmt/format.h>

#include <bitset>

namespace barywave::gdsii {
namespace {

/// The bits of the STRANS record.
constexpr int mirror_bit = 0x8000;
constexpr int absolute_magnification_bit = 0x0004;
constexpr int absolute_angle_bit = 0x0002;

/// The values in the records of one element, of whichever kind.
struct ElementRecords {
  std::string kind;
  Figure figure{};
  Reference reference{};
  std::bitset<256> present{};  ///< by record type

  bool has(RecordType type) const { return present[static_cast<std::size_t>(type)]; }
};

class LibraryParser {
 public:
  LibraryParser(std::string_view bytes, const std::string& origin) : records_(bytes, origin) {}

  Library parse() {
    records_.next();  // HEADER
    read_units();
    Library library;
    for (RecordType type = records_.next(); type != RecordType::endlib; type = records_.next()) {
      if (type != RecordType::bgnstr) misplaced("between cells");
      if (records_.next() != RecordType::strname) misplaced("in place of a cell's name");
      const auto [entry, is_new] = library.try_emplace(records_.text());
      if (!is_new) records_.fail(fmt::format("the cell {} is defined twice.", quoted_name(entry->first)));
      entry->second = read_cell();
    }
    return library;
  }

 private:
  [[noreturn]] void misplaced(std::string_view place) const {
    records_.fail(fmt::format("the record {} is not supported {}.", records_.name(), place));
  }

  void read_units() {
    // Real files have 1 nm, or at most a thousand times more or less.
    constexpr double smallest_unit = 1e-15;
    constexpr double largest_unit = 1e-2;
    if (records_.next() != RecordType::units) misplaced("before the UNITS record");
    unit_ = records_.real64(1);
    if (unit_ < smallest_unit || unit_ > largest_unit)
      records_.fail(
          fmt::format("a database unit of {:g} m is not plausible. Check the export's units.", unit_));
  }

  Cell read_cell() {
    Cell cell;
    for (RecordType type = records_.next(); type != RecordType::endstr; type = records_.next()) {
      switch (type) {
        case RecordType::boundary:
        case RecordType::box:
        case RecordType::path:
          cell.figures.push_back(read_figure(type));
          break;
        case RecordType::sref:
        case RecordType::aref:
          cell.references.push_back(read_reference(type));
          break;
        case RecordType::text:
        case RecordType::node:
          read_element();
          break;
        default:
          misplaced("between the elements of a cell");
      }
    }
    return cell;
  }

  ElementRecords read_element() {
    ElementRecords element{records_.name()};
    element.figure.offset = records_.offset();
    element.reference.offset = records_.offset();
    for (RecordType type = records_.next(); type != RecordType::endel; type = records_.next()) {
      element.present.set(static_cast<std::size_t>(type));
      read_value(type, element);
    }
    return element;
  }

  void read_value(RecordType type, ElementRecords& element) const {
    Figure& figure = element.figure;
    Reference& reference = element.reference;
    switch (type) {
      case RecordType::layer:
        figure.layer.first = records_.uint16();
        break;
      case RecordType::datatype:
      case RecordType::boxtype:
        figure.layer.second = records_.uint16();
        break;
      case RecordType::pathtype:
        figure.path_type = records_.uint16();
        break;
      case RecordType::width:
        figure.width = unit_ * records_.int32();
        break;
      case RecordType::bgnextn:
        figure.begin_extension = unit_ * records_.int32();
        break;
      case RecordType::endextn:
        figure.end_extension = unit_ * records_.int32();
        break;
      case RecordType::sname:
        reference.cell = records_.text();
        break;
      case RecordType::mag:
        reference.magnification = records_.real64();
        break;
      case RecordType::angle:
        reference.degrees = records_.real64();
        break;
      case RecordType::xy:
        // KLayout continues a long outline in further XY records.
        for (const Vec2& point : records_.points()) figure.points.emplace_back(unit_ * point);
        break;
      case RecordType::strans:
        reference.mirrored = (records_.uint16() & mirror_bit) != 0;
        reference.absolute_magnification = (records_.uint16() & absolute_magnification_bit) != 0;
        reference.absolute_angle = (records_.uint16() & absolute_angle_bit) != 0;
        break;
      case RecordType::colrow:
        reference.columns = records_.uint16(0);
        reference.rows = records_.uint16(1);
        break;
      default:
        misplaced(fmt::format("within the element {}", element.kind));
    }
  }

  void require(bool holds, const ElementRecords& element, std::string_view what) const {
    if (!holds) records_.fail(fmt::format("the {} element that ends here needs {}.", element.kind, what));
  }

  Figure read_figure(RecordType type) {
    ElementRecords element = read_element();
    require(element.has(RecordType::layer), element, "a LAYER record");
    require(element.has(RecordType::datatype) || element.has(RecordType::boxtype), element, "a datatype");
    require(!element.figure.points.empty(), element, "points in an XY record");
    element.figure.is_path = type == RecordType::path;
    return std::move(element.figure);
  }

  Reference read_reference(RecordType type) {
    const ElementRecords element = read_element();
    const std::vector<Vec2>& points = element.figure.points;
    Reference reference = element.reference;
    require(element.has(RecordType::sname), element, "an SNAME record");
    require(reference.magnification > 0, element, "a positive magnification");
    if (type == RecordType::sref) {
      require(points.size() == 1 && !element.has(RecordType::colrow), element,
              "one point and no COLROW record");
    } else {
      require(points.size() == 3, element, "three points");
      require(element.has(RecordType::colrow), element, "a COLROW record");
      require(reference.columns > 0 && reference.rows > 0, element, "at least one column and one row");
      reference.column_step = (points[1] - points[0]) / reference.columns;
      reference.row_step = (points[2] - points[0]) / reference.rows;
    }
    reference.position = points[0];
    return reference;
  }

  RecordReader records_;
  double unit_ = 0;  ///< the database unit in metres
};

}  // namespace

Library parse_library(std::string_view bytes, const std::string& origin) {
  return LibraryParser(bytes, origin).parse();
}

}  // namespace barywave::gdsii
