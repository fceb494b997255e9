#include "solver/part_file.hpp"

#include <algorithm>

#include "core/constants.hpp"
#include "core/errors.hpp"
#include "core/ids.hpp"
#include "core/units.hpp"
#include "io/touchstone/touchstone_reader.hpp"
#include "physics/materials/rational_fit.hpp"
#include "physics/parts/passive_fit.hpp"

namespace barywave {
namespace {

/// How a part was connected when it was measured.
enum class PartFixture { one_port, series, shunt };

/// The largest value of some measure, and the frequency at which it occurs.
struct WorstValue {
  double value = 0;
  double frequency = 0;

  void include(double candidate, double at) {
    if (std::isnan(candidate)) candidate = infinity;
    if (candidate >= value) *this = {candidate, at};
  }
};

std::string hertz_text(double frequency) { return format_with_si_prefix(frequency, "Hz"); }

void check_coverage(const TouchstoneData& data, const Band& band, const std::string& subject,
                    std::vector<std::string>& warnings) {
  constexpr double rounding = 1e-6;  // Of the frequencies in a file.
  // No measurement reaches DC. The model is extrapolated over this fraction of the band without a warning,
  // and over the second one at most.
  constexpr double harmless_low_gap = 0.02;
  constexpr double largest_low_gap = 0.1;
  const double first = data.frequencies.front() * (1 - rounding);
  const double last = data.frequencies.back() * (1 + rounding);
  const double low_gap = first > band.min ? first / band.max : 0;
  if (last < band.max || low_gap > largest_low_gap) {
    bad_input(
        "{} covers {} to {}, but the band is {} to {}. Set frequency.min and frequency.max within the file's "
        "range, or use a file that covers the band.",
        subject, hertz_text(data.frequencies.front()), hertz_text(data.frequencies.back()),
        hertz_text(band.min), hertz_text(band.max));
  }
  if (low_gap > harmless_low_gap) {
    warnings.push_back(
        fmt::format("{} starts at {}, so the part is extrapolated below that. Set frequency.min to avoid it.",
                    subject, hertz_text(data.frequencies.front())));
  }
}

/// The frequencies above zero that span the band, with more of their neighbours if those are few.
TouchstoneData data_around_band(const TouchstoneData& data, const Band& band) {
  constexpr std::ptrdiff_t fewest_samples = 12;  // They determine a few resonances.
  // A band from DC is fitted down to this fraction of its top at least, however few its frequencies are.
  constexpr double lowest_fraction = 0.0025;
  const double low = band.min > 0 ? band.min : std::min(lowest_frequency(band), lowest_fraction * band.max);
  const std::vector<double>& all = data.frequencies;
  const std::ptrdiff_t least = all.front() > 0 ? 0 : 1;
  std::ptrdiff_t begin = std::max(std::ranges::upper_bound(all, low) - all.begin() - 1, least);
  std::ptrdiff_t end = std::min(std::ranges::lower_bound(all, band.max) - all.begin() + 1, std::ssize(all));
  while (end - begin < std::min(fewest_samples, std::ssize(all) - least)) {
    begin = std::max(begin - 1, least);
    end = std::min(end + 1, std::ssize(all));
  }
  return {
      data.ports, {all.begin() + begin, all.begin() + end}, {data.s.begin() + begin, data.s.begin() + end}};
}

/// The largest singular value of the S-matrix of a one-port or a two-port.
double largest_wave_gain(const Eigen::MatrixXcd& s) {
  if (s.rows() == 1) return std::abs(s(0, 0));
  const double mean = s.squaredNorm() / 2;
  const double determinant = std::abs(s(0, 0) * s(1, 1) - s(0, 1) * s(1, 0));
  return std::sqrt(mean + std::sqrt(std::max(square(mean) - square(determinant), 0.0)));
}

void check_passive(const TouchstoneData& data, const std::string& subject) {
  constexpr double largest_gain = 1.01;  // A calibrated network analyser is within about 0.1 dB.
  WorstValue gain;
  for (std::size_t k = 0; k < data.s.size(); ++k)
    gain.include(largest_wave_gain(data.s[k]), data.frequencies[k]);
  if (gain.value <= largest_gain) return;
  bad_input(
      "{} is of an active part, or of a poorly calibrated measurement: it has a gain of {:.2f} dB at {}. "
      "Only passive parts can be placed. Put "
      "ports "
      "in its place, and combine the results with the file in a circuit simulator.",
      subject, 20 * std::log10(gain.value), hertz_text(gain.frequency));
}

/// How far a two-port's S-parameters are from those of a two-terminal part. In series, S11 + S21 = 1 from
/// either side, and in shunt, S11 - S21 = -1.
WorstValue departure_from(PartFixture fixture, const TouchstoneData& data) {
  const double sign = fixture == PartFixture::series ? 1 : -1;
  WorstValue worst;
  for (std::size_t k = 0; k < data.s.size(); ++k) {
    const Eigen::MatrixXcd& s = data.s[k];
    const double from_first = std::abs(s(0, 0) + sign * s(1, 0) - sign);
    const double from_second = std::abs(s(1, 1) + sign * s(0, 1) - sign);
    const double nonreciprocity = std::abs(s(1, 0) - s(0, 1));
    worst.include(std::max({from_first, from_second, nonreciprocity}) / 2, data.frequencies[k]);
  }
  return worst;
}

PartFixture recognise_fixture(const TouchstoneData& data, const std::string& subject,
                              std::vector<std::string>& warnings) {
  constexpr double harmless_departure = 0.01;  // The accuracy of a measurement.
  constexpr double largest_departure = 0.1;    // Pads explain this much, but a filter or a line has more.
  constexpr double least_contrast = 2;         // A short line is equally far from both connections.
  if (data.ports == 1) return PartFixture::one_port;
  const WorstValue series = departure_from(PartFixture::series, data);
  const WorstValue shunt = departure_from(PartFixture::shunt, data);
  const bool is_series = series.value <= shunt.value;
  const WorstValue& nearer = is_series ? series : shunt;
  const double farther = std::max(series.value, shunt.value);
  if (nearer.value > largest_departure || farther < least_contrast * nearer.value) {
    bad_input(
        "{} is not of a two-terminal part: its S-parameters differ by {:.2g} from those of a part in series, "
        "and by {:.2g} from those of one in shunt. De-embed its fixture or narrow the band; or put ports in "
        "its place, and combine the results with the file in a circuit simulator.",
        subject, series.value, shunt.value);
  }
  if (nearer.value > harmless_departure) {
    warnings.push_back(fmt::format(
        "{} also holds {}, which changes its S-parameters by {:.2g} at {}. That is left out of the part.",
        subject,
        is_series ? "admittance to ground, such as that of pads" : "impedance in series with its ports",
        nearer.value, hertz_text(nearer.frequency)));
  }
  return is_series ? PartFixture::series : PartFixture::shunt;
}

/// In series, the part is the middle element of a pi network, -Y21. In shunt, it is that of a tee, Z21.
std::complex<double> part_admittance(PartFixture fixture, const Eigen::MatrixXcd& s) {
  if (fixture == PartFixture::one_port) return (1.0 - s(0, 0)) / (1.0 + s(0, 0)) / touchstone_reference;
  const std::complex<double> through = s(1, 0) + s(0, 1);
  const std::complex<double> product = s(1, 0) * s(0, 1);
  if (fixture == PartFixture::series)
    return through / ((1.0 + s(0, 0)) * (1.0 + s(1, 1)) - product) / touchstone_reference;
  return ((1.0 - s(0, 0)) * (1.0 - s(1, 1)) - product) / through / touchstone_reference;
}

/// The change of the part's admittance that changes its S-parameters in the fixture by 1, to first order.
double admittance_per_unit_of_s(PartFixture fixture, std::complex<double> admittance) {
  const double y0 = 1 / touchstone_reference;
  if (fixture == PartFixture::one_port) return std::norm(admittance + y0) / (2 * y0);
  const double seen_by_part = fixture == PartFixture::series ? y0 / 2 : 2 * y0;
  return std::norm(admittance + seen_by_part) / seen_by_part;
}

std::vector<AdmittanceSample> admittance_samples(PartFixture fixture, const TouchstoneData& data,
                                                 const std::string& subject) {
  // Errors count relative to the admittance, except near a short or an open. There, S is within about this
  // distance of its limit, and noise would otherwise rule the fit.
  constexpr double noise_floor = 0.02;
  // Beyond these, in siemens, a sample is an ideal open or short, and tells nothing about the part's size.
  constexpr double least_admittance = 1e-12;
  constexpr double most_admittance = 1e6;
  std::vector<AdmittanceSample> samples;
  for (std::size_t k = 0; k < data.s.size(); ++k) {
    const std::complex<double> admittance = part_admittance(fixture, data.s[k]);
    const double size = std::abs(admittance);
    const double noise = noise_floor * admittance_per_unit_of_s(fixture, admittance);
    if (size > least_admittance && size < most_admittance)
      samples.push_back({data.frequencies[k], admittance, size + noise, std::abs(admittance.real()) + noise});
  }
  if (samples.size() < 2) {
    bad_input(
        "{} has fewer than two frequencies at which the part is neither an ideal short nor an ideal open. "
        "Draw a short as metal, and leave an open out.",
        subject);
  }
  return samples;
}

std::string fixture_text(PartFixture fixture) {
  if (fixture == PartFixture::one_port) return "a one-port";
  return fixture == PartFixture::series ? "a part in series between two ports"
                                        : "a part in shunt across two ports";
}

/// Describes the fit, and warns of or refuses a poor one. A large relative error is tolerated where it hardly
/// shows in the S-parameters, since the file cannot be more accurate there.
void judge_fit(PartFixture fixture, const std::vector<AdmittanceSample>& samples, const std::string& subject,
               FittedPart& part) {
  constexpr double harmless_error = 0.02;
  constexpr double largest_error = 0.1;
  constexpr double largest_s_error = 0.02;
  WorstValue relative;
  WorstValue in_s;
  WorstValue visible;
  for (const AdmittanceSample& sample : samples) {
    const std::complex<double> fitted = part.model.at({0, 2 * pi * sample.frequency});
    const double error = std::abs(fitted - sample.admittance);
    // The geometric mean of the two sensitivities makes this exact, even for a large error.
    const double s_error = error / std::sqrt(admittance_per_unit_of_s(fixture, sample.admittance) *
                                             admittance_per_unit_of_s(fixture, fitted));
    const double relative_error = error / std::abs(sample.admittance);
    relative.include(relative_error, sample.frequency);
    in_s.include(s_error, sample.frequency);
    if (s_error > largest_s_error || std::isnan(s_error)) visible.include(relative_error, sample.frequency);
  }
  if (visible.value > largest_error) {
    bad_input(
        "{} cannot be fitted with a passive model: the best one's admittance is off by {:.3g} % at {}. The "
        "data "
        "may be noisy or not causal, for example from too much de-embedding. Correct them, or narrow the "
        "band.",
        subject, 100 * visible.value, hertz_text(visible.frequency));
  }
  int order = 0;
  for (const PoleResidueModel::Term& term : part.model.terms) order += term.pole.imag() == 0 ? 1 : 2;
  part.description = fmt::format(
      "{} is {}. Its passive fit of order {} is within {:.2g} % of the admittance and {:.2g} of S, from {} "
      "to {}.",
      subject, fixture_text(fixture), order, 100 * relative.value, in_s.value,
      hertz_text(samples.front().frequency), hertz_text(samples.back().frequency));
  if (relative.value > harmless_error) {
    part.warnings.push_back(
        fmt::format("{} differs from its passive fit by {:.3g} % of the admittance at {}. The data may be "
                    "noisy or not causal there.",
                    subject, 100 * relative.value, hertz_text(relative.frequency)));
  }
}

}  // namespace

FittedPart fit_part_file(const std::filesystem::path& file, const Band& band, const std::string& where) {
  TouchstoneData data;
  try {
    data = read_touchstone(file);
  } catch (const InputError& error) {
    bad_input("{}: {}", where, error.what());
  }
  const std::string subject = fmt::format("{}: '{}'", where, file.filename().string());
  if (data.ports > 2) {
    bad_input("{} has {} ports, so it is not of a two-terminal part. Use a file with one port or two.",
              subject, data.ports);
  }
  FittedPart part;
  const TouchstoneData used = data_around_band(data, band);
  check_passive(used, subject);
  check_coverage(data, band, subject, part.warnings);
  const PartFixture fixture = recognise_fixture(used, subject, part.warnings);
  const std::vector<AdmittanceSample> samples = admittance_samples(fixture, used, subject);
  part.model = fit_passive_admittance(samples);
  judge_fit(fixture, samples, subject, part);
  return part;
}

}  // namespace barywave
