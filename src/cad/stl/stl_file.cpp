#include "cad/stl/stl_file.hpp"

#include <algorithm>
#include <bit>
#include <charconv>
#include <climits>

#include "core/errors.hpp"
#include "core/names.hpp"
#include "core/text.hpp"

namespace barywave {
namespace {

constexpr std::size_t stl_header_bytes = 84;  // 80 of free text, and the number of triangles
constexpr std::size_t stl_record_bytes = 50;  // a normal, three corners, and two spare bytes
constexpr double largest_stl_coordinate = 1e12;

std::uint32_t little_endian_word(std::string_view bytes, std::size_t offset) {
  std::uint32_t word = 0;
  for (std::size_t k = 4; k-- > 0;) word = word << 8 | static_cast<unsigned char>(bytes[offset + k]);
  return word;
}

void check_triangle_count(std::size_t count, const std::string& file_name) {
  if (count <= most_stl_triangles) return;
  bad_input("{}: it has over {} triangles. Export it more coarsely, or as STEP.", file_name,
            most_stl_triangles);
}

double largest_coordinate(const StlFile& file) {
  double largest = 0;
  for (const StlBlock& block : file.blocks) {
    for (const auto& triangle : block.triangles) {
      for (const Vec3& corner : triangle) largest = std::max(largest, corner.cwiseAbs().maxCoeff());
    }
  }
  return largest;
}

StlFile parse_binary_stl(std::string_view bytes, const std::string& file_name) {
  if (bytes.size() < stl_header_bytes)
    bad_input("{}: this is not an STL file, or it is cut short. Export it again.", file_name);
  const std::size_t stated = little_endian_word(bytes, stl_header_bytes - 4);
  const std::size_t present = (bytes.size() - stl_header_bytes) / stl_record_bytes;
  // Writers that cannot go back in their output leave the count at zero.
  if (stated != present && (stated != 0 || (bytes.size() - stl_header_bytes) % stl_record_bytes != 0)) {
    bad_input(
        "{}: its header announces {} triangles, but it ends at byte {}, after {}. It is damaged, or not an "
        "STL "
        "file. Export it again.",
        file_name, stated, bytes.size(), present);
  }
  check_triangle_count(present, file_name);
  StlBlock block;
  block.triangles.resize(present);
  for (std::size_t t = 0; t < present; ++t) {
    for (int k = 0; k < 9; ++k) {
      const std::size_t offset = stl_header_bytes + t * stl_record_bytes + 4 * (3 + k);
      const double value = std::bit_cast<float>(little_endian_word(bytes, offset));
      if (!(std::abs(value) < largest_stl_coordinate))
        bad_input("{}: the coordinate at byte {} is {:g}. Export the file again.", file_name, offset, value);
      block.triangles[t][k / 3][k % 3] = value;
    }
  }
  StlFile file;
  file.blocks.push_back(std::move(block));
  return file;
}

/// Tells from the way that numbers are written how they were rounded.
class DecimalPrecision {
 public:
  void add(std::string_view number) {
    const std::string_view mantissa = number.substr(0, number.find_first_of("eE"));
    const std::size_t point = mantissa.find('.');
    const int decimals = point == std::string_view::npos ? 0 : static_cast<int>(mantissa.size() - point - 1);
    const std::string_view significant =
        mantissa.substr(std::min(mantissa.find_first_of("123456789"), mantissa.size()));
    digits_ = std::max(digits_, static_cast<int>(significant.size() - std::ranges::count(significant, '.')));
    has_exponents_ = has_exponents_ || mantissa.size() < number.size();
    fewest_decimals_ = std::min(fewest_decimals_, decimals);
    most_decimals_ = std::max(most_decimals_, decimals);
  }

  /// Numbers that are all short were typed or are round, and so count as exact.
  double rounding(double largest) const {
    constexpr int fewest_rounded_decimals = 3;
    constexpr int fewest_rounded_digits = 5;
    constexpr double coarsest_fraction = 1e-4;
    const bool is_fixed_point = !has_exponents_ && fewest_decimals_ == most_decimals_;
    if (is_fixed_point ? most_decimals_ < fewest_rounded_decimals : digits_ < fewest_rounded_digits) return 0;
    const double last_place = is_fixed_point ? -most_decimals_ : std::ceil(std::log10(largest)) - digits_;
    return std::min(std::pow(10.0, last_place) / 2, coarsest_fraction * largest);
  }

 private:
  int digits_ = 0;
  int fewest_decimals_ = INT_MAX;
  int most_decimals_ = 0;
  bool has_exponents_ = false;
};

class AsciiStlParser {
 public:
  AsciiStlParser(std::string_view text, const std::string& file_name) : rest_(text), file_name_(file_name) {}

  StlFile parse() {
    StlFile file;
    std::size_t count = 0;
    for (std::string word = next_keyword(); !word.empty(); word = next_keyword()) {
      if (word != "solid") fail("'solid'");
      StlBlock block{std::string(trimmed(one_line(rest_of_line())))};
      for (word = next_keyword(); word == "facet"; word = next_keyword()) {
        block.triangles.push_back(facet());
        check_triangle_count(++count, file_name_);
      }
      if (word != "endsolid" && word != "end") fail("'facet' or 'endsolid'");
      rest_of_line();
      file.blocks.push_back(std::move(block));
    }
    file.rounding = precision_.rounding(largest_coordinate(file));
    return file;
  }

 private:
  /// With the end-of-file mark of DOS, and the padding of some writers.
  static bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r') || c == '\x1a' || c == '\0'; }

  std::string_view next_word() {
    for (; !rest_.empty() && is_space(rest_.front()); rest_.remove_prefix(1)) {
      if (rest_.front() == '\n' && rest_.size() > 1) ++line_;
    }
    word_ = rest_.substr(0, std::ranges::find_if(rest_, is_space) - rest_.begin());
    rest_.remove_prefix(word_.size());
    return word_;
  }

  std::string next_keyword() { return lower_case(next_word()); }

  std::string_view rest_of_line() {
    const std::string_view line = rest_.substr(0, rest_.find('\n'));
    rest_.remove_prefix(line.size());
    return line;
  }

  [[noreturn]] void fail(std::string_view expected) const {
    constexpr std::size_t longest_quotation = 40;
    const std::string found = word_.empty()
                                  ? "the file ends"
                                  : "it has '" + one_line(decoded(word_.substr(0, longest_quotation))) + "'";
    bad_input("{}:{}: {} where {} should be. Export the file again.", file_name_, line_, found, expected);
  }

  void expect(std::string_view keyword) {
    if (next_keyword() != keyword) fail(fmt::format("'{}'", keyword));
  }

  /// Also accepts the keyword in two words, as in "end loop".
  void expect_end_of(const std::string& keyword) {
    const std::string word = next_keyword();
    if (word == "end") return expect(keyword);
    if (word != "end" + keyword) fail(fmt::format("'end{}'", keyword));
  }

  double coordinate() {
    std::string number(next_word().substr(word_.starts_with('+') ? 1 : 0));
    std::ranges::replace(number, ',', '.');  // Some writers follow the user's locale.
    double value = 0;
    const char* const end = number.data() + number.size();
    const std::from_chars_result result = std::from_chars(number.data(), end, value);
    if (result.ec != std::errc() || result.ptr != end || !(std::abs(value) < largest_stl_coordinate))
      fail("a coordinate");
    precision_.add(number);
    return value;
  }

  std::array<Vec3, 3> facet() {
    // The normal may be missing, or hold such words as "nan".
    constexpr int words_of_normal = 4;
    for (int k = 0; next_keyword() != "outer"; ++k) {
      if (k == words_of_normal) fail("'outer loop'");
    }
    expect("loop");
    std::array<Vec3, 3> corners;
    for (Vec3& corner : corners) {
      expect("vertex");
      for (int axis = 0; axis < 3; ++axis) corner[axis] = coordinate();
    }
    expect_end_of("loop");
    expect_end_of("facet");
    return corners;
  }

  std::string_view rest_;
  std::string_view word_;  ///< the last that was read
  const std::string& file_name_;
  int line_ = 1;
  DecimalPrecision precision_;
};

/// The header of a binary file may start with "solid" too, but no keyword follows it.
bool is_ascii_stl(std::string_view bytes) {
  if (bytes.size() >= stl_header_bytes) {
    const std::size_t stated = little_endian_word(bytes, stl_header_bytes - 4);
    if (bytes.size() == stl_header_bytes + stated * stl_record_bytes) return false;
  }
  constexpr std::size_t sample_bytes = 4096;
  std::string start = lower_case(bytes.substr(0, sample_bytes));
  const bool has_zeros = std::erase(start, '\0') > 0;  // UTF-16 has them too.
  if (start.find("solid") == std::string::npos) return false;
  return !has_zeros || start.find("vertex") != std::string::npos;
}

}  // namespace

StlFile parse_stl(std::string_view bytes, const std::string& file_name) {
  StlFile file = is_ascii_stl(bytes) ? AsciiStlParser(decoded(bytes), file_name).parse()
                                     : parse_binary_stl(bytes, file_name);
  std::erase_if(file.blocks, [](const StlBlock& block) { return block.triangles.empty(); });
  const double largest = largest_coordinate(file);
  if (largest == 0)
    bad_input("{}: the file holds no triangles. Export it again, with the part selected.", file_name);
  // The numbers of most ASCII files have been in single precision too.
  const double float_rounding = std::ldexp(1.0, std::ilogb(largest) - std::numeric_limits<float>::digits);
  file.rounding += float_rounding;
  return file;
}

}  // namespace barywave
