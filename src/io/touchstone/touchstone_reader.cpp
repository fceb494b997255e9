#include "io/touchstone/touchstone_reader.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <charconv>
#include <complex>
#include <map>
#include <optional>

#include "core/constants.hpp"
#include "core/errors.hpp"
#include "core/names.hpp"
#include "core/text.hpp"

namespace barywave {
namespace {

/// Splits a line at white space, which includes the no-break space and the end-of-file mark of DOS.
std::vector<std::string> touchstone_words(std::string_view line, std::string_view more_separators = "") {
  constexpr std::string_view no_break_space = "\xc2\xa0";
  constexpr std::string_view spaces = " \t\v\f\x1a";
  std::vector<std::string> words(1);
  for (std::size_t at = 0; at < line.size(); ++at) {
    const bool is_no_break = line.substr(at).starts_with(no_break_space);
    if (is_no_break) ++at;
    const bool separates = is_no_break || spaces.find(line[at]) != std::string_view::npos ||
                           more_separators.find(line[at]) != std::string_view::npos;
    if (!separates) {
      words.back() += line[at];
    } else if (!words.back().empty()) {
      words.emplace_back();
    }
  }
  if (words.back().empty()) words.pop_back();
  return words;
}

/// Reads a word in lower case. A plus sign and Fortran's exponent letter are allowed.
std::optional<double> touchstone_number(std::string word) {
  std::ranges::replace(word, 'd', 'e');
  if (word.starts_with('+')) word.erase(0, 1);
  double value = 0;
  const char* end = word.data() + word.size();
  const auto [stop, error] = std::from_chars(word.data(), end, value);
  if (error != std::errc() || stop != end || std::isnan(value)) return std::nullopt;
  return value;
}

class TouchstoneParser {
 public:
  explicit TouchstoneParser(std::filesystem::path file) : file_(std::move(file)) {}

  TouchstoneData parse(std::string_view text) {
    while (!text.empty() && section_ != Section::end) {
      const std::size_t length = std::min(text.find('\n'), text.size());
      ++line_;
      read_line(lower_case(text.substr(0, length)));
      text.remove_prefix(std::min(length + 1, text.size()));
    }
    if (rows_.empty()) fail("the file ends without any network data. Check that it is a Touchstone file.");
    const int last_line = line_;
    if (ports_ == 0) ports_ = ports_of_version_1();
    check_references();
    const std::vector<Row> records = join_rows();
    line_ = last_line;
    if (frequency_count_ && static_cast<std::size_t>(*frequency_count_) != records.size()) {
      fail(fmt::format("[Number of Frequencies] is {}, but the file has {}. It may have been cut short.",
                       *frequency_count_, records.size()));
    }
    return convert(records);
  }

 private:
  enum class Section { header, reference, information, network, noise, end };

  /// The numbers on one line, or all those of one frequency.
  struct Row {
    int line = 0;
    std::vector<double> numbers;
    std::vector<double> port_impedances{};  ///< from the comment that follows it: real and imaginary parts
  };

  static constexpr int most_ports = 1000;
  static constexpr int most_frequencies = 100'000'000;
  static constexpr std::size_t longest_quotation = 40;

  [[noreturn]] void fail(const std::string& message) const {
    bad_input("{}:{}: {}", file_.string(), std::max(line_, 1), message);
  }

  static std::string quotation(std::string_view word) { return one_line(word.substr(0, longest_quotation)); }

  std::vector<double> numbers_in(std::string_view text) const {
    // Beside decimal points, a comma can only be a separator. Without them it may be a decimal comma.
    const bool has_points = text.find('.') != std::string_view::npos;
    std::vector<double> numbers;
    for (const std::string& word : touchstone_words(text, has_points ? ",;" : ";")) {
      const std::optional<double> number = touchstone_number(word);
      if (!number) {
        fail(fmt::format(
            "'{}' is not a number. Numbers have a decimal point and spaces between them, and a comment "
            "starts with '!'.",
            quotation(word)));
      }
      numbers.push_back(*number);
    }
    return numbers;
  }

  int count_in(std::string_view text, int most) const {
    const std::vector<double> numbers = numbers_in(text);
    if (numbers.size() != 1 || numbers[0] < 1 || numbers[0] > most || numbers[0] != std::floor(numbers[0]))
      fail(fmt::format("this keyword needs one whole number from 1 to {}.", most));
    return static_cast<int>(numbers[0]);
  }

  std::string choice_in(std::string_view text, const std::vector<std::string>& choices) const {
    const std::vector<std::string> words = touchstone_words(text);
    if (words.size() != 1 || std::ranges::count(choices, words[0]) == 0)
      fail(fmt::format("this keyword needs one of: {}.", fmt::join(choices, ", ")));
    return words[0];
  }

  void read_line(std::string_view line) {
    const std::size_t comment = line.find('!');
    const std::vector<std::string> words = touchstone_words(line.substr(0, comment));
    const std::string content = fmt::format("{}", fmt::join(words, " "));
    if (content.empty()) {
      if (comment != std::string_view::npos) read_comment(trimmed(line.substr(comment + 1)));
    } else if (section_ == Section::information) {
      if (content.starts_with("[end information]")) section_ = Section::header;
    } else if (content.starts_with('[')) {
      read_keyword(content);
    } else if (content.starts_with('#')) {
      read_options(touchstone_words(content.substr(1)));
    } else {
      read_numbers(numbers_in(content));
    }
  }

  /// HFSS gives the references of data that it has not renormalised in comments, after each frequency. With
  /// many ports they run on over further comment lines.
  void read_comment(std::string_view comment) {
    constexpr std::string_view label = "port impedance";
    if (comment.starts_with("data is not renormalized")) is_not_renormalised_ = true;
    if (rows_.empty()) return;
    std::vector<double>& impedances = rows_.back().port_impedances;
    if (comment.starts_with(label)) {
      comment.remove_prefix(label.size());
    } else if (impedances.empty()) {
      return;
    }
    for (const std::string& word : touchstone_words(comment)) {
      const std::optional<double> number = touchstone_number(word);
      if (!number) return;
      impedances.push_back(*number);
    }
  }

  void read_options(const std::vector<std::string>& words) {
    static const std::map<std::string, double> units = {
        {"hz", 1}, {"khz", 1e3}, {"mhz", 1e6}, {"ghz", 1e9}, {"thz", 1e12}};
    if (has_options_) return;  // The specification says that only the first option line counts.
    has_options_ = true;
    std::vector<double> resistances;
    bool follows_r = false;
    for (const std::string& word : words) {
      const std::optional<double> number = touchstone_number(word);
      if (follows_r && number) {
        resistances.push_back(*number);
      } else if (units.contains(word)) {
        hertz_per_unit_ = units.at(word);
      } else if (word == "s" || word == "y" || word == "z" || word == "h" || word == "g") {
        parameter_ = word[0];
      } else if (word == "ma" || word == "db" || word == "ri") {
        format_ = word;
      } else if (word == "r") {
        follows_r = true;
      } else {
        fail(fmt::format("'{}' is not an option. The option line reads like '# GHz S MA R 50'.",
                         quotation(word)));
      }
    }
    if (follows_r && resistances.empty())
      fail("R must be followed by the reference resistance, as in 'R 50'.");
    if (!references_.empty()) return;
    references_ = resistances;
    reference_line_ = line_;
  }

  void read_keyword(std::string_view content) {
    const std::size_t close = content.find(']');
    if (close == std::string_view::npos) fail("the keyword lacks its closing ']'.");
    const std::string_view keyword = trimmed(content.substr(1, close - 1));
    const std::string_view argument = content.substr(close + 1);
    if (section_ == Section::reference) section_ = Section::header;
    if (keyword == "version") {
      is_version_2_ = choice_in(argument, {"1.0", "1.1", "2", "2.0", "2.1"}).starts_with('2');
    } else if (keyword == "number of ports") {
      ports_ = count_in(argument, most_ports);
    } else if (keyword == "number of frequencies") {
      frequency_count_ = count_in(argument, most_frequencies);
    } else if (keyword == "two-port data order") {
      is_two_port_by_columns_ = choice_in(argument, {"12_21", "21_12"}) == "21_12";
    } else if (keyword == "matrix format") {
      matrix_format_ = choice_in(argument, {"full", "lower", "upper"});
    } else if (keyword == "reference") {
      if (ports_ == 0) fail("[Number of Ports] must come before [Reference].");
      references_ = numbers_in(argument);
      reference_line_ = line_;
      has_reference_keyword_ = true;
      section_ = Section::reference;
    } else if (keyword == "mixed-mode order") {
      fail("mixed-mode data cannot be read. Export the single-ended parameters.");
    } else if (keyword == "begin information") {
      section_ = Section::information;
    } else if (keyword == "network data") {
      section_ = Section::network;
    } else if (keyword == "noise data") {
      section_ = Section::noise;
    } else if (keyword == "end") {
      section_ = Section::end;
    } else if (keyword != "number of noise frequencies") {
      fail(fmt::format("[{}] is not a keyword of Touchstone 2. Correct it or remove the line.",
                       quotation(keyword)));
    }
  }

  void read_numbers(std::vector<double> numbers) {
    if (section_ == Section::noise || numbers.empty()) return;
    if (section_ == Section::reference && std::ssize(references_) < ports_) {
      std::ranges::copy(numbers, std::back_inserter(references_));
      return;
    }
    if (!has_options_) fail("the data must follow an option line, such as '# GHz S MA R 50'.");
    if (is_version_2_ && ports_ == 0) fail("[Number of Ports] must come before the data.");
    section_ = Section::network;
    rows_.push_back({line_, std::move(numbers)});
  }

  /// From an extension such as ".s2p", or else from the amount of numbers that the first frequency has.
  int ports_of_version_1() {
    const std::string extension = lower_case(file_.extension().string());
    if (extension.size() > 3 && extension.ends_with('p')) {
      int ports = 0;
      const char* end = &extension.back();
      const bool is_number = std::from_chars(&extension[2], end, ports).ptr == end;
      if (is_number && ports >= 1 && ports <= most_ports) return ports;
    }
    std::size_t count = rows_[0].numbers.size();
    for (std::size_t i = 1; i < rows_.size() && rows_[i].numbers.size() % 2 == 0; ++i)
      count += rows_[i].numbers.size();
    for (std::size_t ports = 1; ports <= most_ports; ++ports) {
      if (count == 1 + 2 * ports * ports) return static_cast<int>(ports);
    }
    line_ = rows_[0].line;
    fail("the number of ports does not follow from these data. Give the file an extension such as .s2p.");
  }

  void check_references() {
    constexpr double default_reference = 50;
    line_ = reference_line_;
    if (references_.empty()) {
      is_not_renormalised_ = true;
      references_ = {default_reference};
    }
    if (references_.size() == 1 && !has_reference_keyword_) references_ = std::vector(ports_, references_[0]);
    const auto is_usable = [](double ohms) { return ohms > 0 && std::isfinite(ohms); };
    if (std::ssize(references_) != ports_ || !std::ranges::all_of(references_, is_usable))
      fail(fmt::format("each of the {} ports needs one reference resistance above zero.", ports_));
    if ((parameter_ == 'h' || parameter_ == 'g') && ports_ != 2) fail("H and G parameters need two ports.");
  }

  /// Joins the lines of each frequency. In version 1, a two-port's noise data follow without a keyword, and
  /// are recognised by a frequency that does not rise.
  std::vector<Row> join_rows() {
    constexpr std::size_t noise_numbers = 5;
    const int entries = matrix_format_ == "full" ? ports_ * ports_ : ports_ * (ports_ + 1) / 2;
    const std::size_t wanted = 1 + 2 * static_cast<std::size_t>(entries);
    const auto is_noise = [](const Row& row) { return row.numbers.size() == noise_numbers; };
    std::vector<Row> records;
    for (auto row = rows_.begin(); row != rows_.end();) {
      line_ = row->line;
      const bool may_start_noise =
          ports_ == 2 && !is_version_2_ && !records.empty() && row->numbers[0] <= records.back().numbers[0];
      if (may_start_noise && is_noise(*row)) {
        const auto stray = std::find_if_not(row, rows_.end(), is_noise);
        if (stray == rows_.end()) break;
        line_ = stray->line;
        fail("a line of noise data needs 5 numbers. Repair the line or export the file again.");
      }
      Row record = *row++;
      // Version 1 never splits a pair, so a line with an odd amount of numbers starts the next frequency.
      while (record.numbers.size() < wanted && row != rows_.end() &&
             (is_version_2_ || row->numbers.size() % 2 == 0)) {
        std::ranges::copy(row->numbers, std::back_inserter(record.numbers));
        record.port_impedances = row->port_impedances;
        ++row;
      }
      if (record.numbers.size() != wanted) {
        fail(fmt::format(
            "a frequency of a {}-port needs {} numbers, but the one that starts here has {}. Check the "
            "number of ports, and repair the line or export the file again.",
            ports_, wanted, record.numbers.size()));
      }
      records.push_back(std::move(record));
    }
    return records;
  }

  std::complex<double> value_of_pair(double first, double second) const {
    if (format_ == "ri") return {first, second};
    const double magnitude = format_ == "db" ? std::pow(10, first / 20) : first;
    const double angle = second * pi / 180;
    return {magnitude * std::cos(angle), magnitude * std::sin(angle)};
  }

  Eigen::MatrixXcd matrix_of(const Row& record) const {
    Eigen::MatrixXcd matrix(ports_, ports_);
    std::size_t at = 1;
    for (int row = 0; row < ports_; ++row) {
      const int first = matrix_format_ == "upper" ? row : 0;
      const int last = matrix_format_ == "lower" ? row : ports_ - 1;
      for (int column = first; column <= last; ++column, at += 2) {
        matrix(row, column) = value_of_pair(record.numbers[at], record.numbers[at + 1]);
        if (matrix_format_ != "full") matrix(column, row) = matrix(row, column);
      }
    }
    if (ports_ == 2 && is_two_port_by_columns_) std::swap(matrix(0, 1), matrix(1, 0));
    return matrix;
  }

  /// The impedance to which a port's values are normalised. Version 2 normalises only S-parameters.
  std::complex<double> normalising_impedance(const Row& record, int port) const {
    if (is_version_2_ && parameter_ != 's') return 1;
    const std::vector<double>& parts = record.port_impedances;
    if (!is_not_renormalised_ || parts.empty()) return references_[port];
    const std::size_t at = 2 * static_cast<std::size_t>(port);
    if (parts.size() != 2 * references_.size())
      fail("the comment 'Port Impedance' of this frequency needs two numbers for each port.");
    return {parts[at], parts[at + 1]};
  }

  /// Every kind of parameter gives the ports' voltages V and currents I in as many independent states as
  /// there are ports. With one state in each column, S = (V - R I) (V + R I)^-1.
  Eigen::MatrixXcd scattering_matrix(const Row& record) const {
    const Eigen::MatrixXcd given = matrix_of(record);
    Eigen::MatrixXcd incident(ports_, ports_);
    Eigen::MatrixXcd reflected(ports_, ports_);
    for (int port = 0; port < ports_; ++port) {
      const bool gives_current =
          parameter_ == 'y' || (parameter_ == 'h' && port == 1) || (parameter_ == 'g' && port == 0);
      const std::complex<double> root = std::sqrt(normalising_impedance(record, port));
      for (int state = 0; state < ports_; ++state) {
        const std::complex<double> drive = state == port ? 1 : 0;
        std::complex<double> voltage = given(port, state);
        std::complex<double> current = drive;
        if (gives_current) std::swap(voltage, current);
        if (parameter_ == 's') {
          voltage = drive + given(port, state);
          current = drive - given(port, state);
        }
        incident(port, state) = voltage * root + touchstone_reference * current / root;
        reflected(port, state) = voltage * root - touchstone_reference * current / root;
      }
    }
    return reflected * incident.inverse();
  }

  TouchstoneData convert(const std::vector<Row>& records) {
    TouchstoneData data{ports_, {}, {}};
    for (const Row& record : records) {
      line_ = record.line;
      const double frequency = record.numbers[0] * hertz_per_unit_;
      if (frequency < 0 || !std::isfinite(frequency)) fail("a frequency must be finite and not negative.");
      if (!data.frequencies.empty()) {
        // The segments of a network analyser's sweep may share their end points.
        if (frequency == data.frequencies.back()) continue;
        if (frequency < data.frequencies.back())
          fail("this frequency is lower than the one before it. Sort the data by rising frequency.");
      }
      data.frequencies.push_back(frequency);
      data.s.push_back(scattering_matrix(record));
      if (!data.s.back().allFinite())
        fail("these values give no finite S-parameters. Remove this frequency.");
    }
    return data;
  }

  std::filesystem::path file_;
  int line_ = 0;  ///< the line that an error would be reported for
  Section section_ = Section::header;
  bool is_version_2_ = false;
  bool has_options_ = false;
  double hertz_per_unit_ = 1e9;
  char parameter_ = 's';
  std::string format_ = "ma";
  std::string matrix_format_ = "full";
  bool is_two_port_by_columns_ = true;
  int ports_ = 0;
  std::optional<int> frequency_count_;
  std::vector<double> references_;
  int reference_line_ = 0;
  bool has_reference_keyword_ = false;
  bool is_not_renormalised_ = false;  ///< whether impedances in comments hold, where there are any
  std::vector<Row> rows_;
};

}  // namespace

TouchstoneData parse_touchstone(std::string_view text, const std::filesystem::path& file) {
  return TouchstoneParser(file).parse(text);
}

TouchstoneData read_touchstone(const std::filesystem::path& file) {
  return parse_touchstone(read_text(file, max_touchstone_bytes), file);
}

}  // namespace barywave
