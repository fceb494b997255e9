#include "physics/sources/pulse.hpp"

#include <algorithm>
#include <cmath>

#include "core/errors.hpp"
#include "core/units.hpp"

namespace barywave {
namespace {

/// With this delay the pulse starts at 2e-9 of its peak.
constexpr double pulse_delay_in_widths = 4.5;

/// The width of the Gaussian whose spectrum, centred on `carrier`, falls to a tenth at the farther end of the
/// band.
double pulse_width_for(double carrier, const Band& band) {
  // A narrower spectrum than this would make the pulse needlessly long.
  const double least_half_bandwidth = carrier / 5;
  const double half_bandwidth = std::max({band.max - carrier, carrier - band.min, least_half_bandwidth});
  return std::sqrt(std::log(10.0)) / (pi * half_bandwidth);
}

/// The centre of the band, or no carrier if the band is wide or the case gives the pulse's width.
double default_pulse_carrier(const Excitation& given, const Band& band) {
  constexpr double wide_band_ratio = 4;  // of the highest frequency to the lowest
  if (given.width || band.min < band.max / wide_band_ratio) return 0;
  return (band.min + band.max) / 2;
}

}  // namespace

double Pulse::operator()(double time) const {
  if (time >= end()) return 0;
  const double envelope = std::exp(-square((time - delay) / width));
  return carrier > 0 ? envelope * std::sin(2 * pi * carrier * (time - delay)) : envelope;
}

// The pulse is cut off symmetrically about its peak, unless it has fallen to round-off before that.
double Pulse::end() const {
  constexpr double widths_to_round_off = 6;  // exp(-6^2) = 2e-16
  return delay + std::min(delay, widths_to_round_off * width);
}

// The spectrum is exp(-(pi width offset)^2) at an offset from the carrier, and exp(-4^2) = 1e-7.
double Pulse::highest_frequency() const { return carrier + 4 / (pi * width); }

double Pulse::relative_spectrum(double frequency) const {
  const auto gaussian = [&](double offset) { return std::exp(-square(pi * width * offset)); };
  return carrier > 0 ? gaussian(frequency - carrier) - gaussian(frequency + carrier) : gaussian(frequency);
}

Pulse choose_pulse(const Excitation& given, const Band& band, const KeyLocator& locate) {
  constexpr double least_delay_in_widths = 2.999;   // Three widths, with room for the user's rounding.
  constexpr double least_relative_spectrum = 1e-3;  // -60 dB
  Pulse pulse;
  pulse.carrier = given.frequency.value_or(default_pulse_carrier(given, band));
  pulse.width = given.width.value_or(pulse_width_for(pulse.carrier, band));
  pulse.delay = given.delay.value_or(pulse_delay_in_widths * pulse.width);
  if (pulse.delay < least_delay_in_widths * pulse.width) {
    bad_input("{}: the pulse would start with a jump. Make the delay at least three widths, {}.",
              locate("excitation.delay"), format_with_si_prefix(3 * pulse.width, "s"));
  }
  for (const double band_end : {band.min, band.max}) {
    if (pulse.relative_spectrum(band_end) >= least_relative_spectrum) continue;
    bad_input(
        "{}: the pulse is more than 60 dB down at {}, so results there would be noise. Shorten the pulse, "
        "narrow the band{}.",
        locate("excitation"), format_with_si_prefix(band_end, "Hz"),
        band_end == 0 ? " (a modulated pulse has no DC)" : ", or leave [excitation] out");
  }
  return pulse;
}

Pulse resonance_pulse(const Band& band) {
  const double carrier = (band.min + band.max) / 2;
  const double width = pulse_width_for(carrier, band);
  return {width, pulse_delay_in_widths * width, carrier};
}

}  // namespace barywave
