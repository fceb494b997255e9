#include "physics/sources/pulse.hpp"

#include <algorithm>
#include <cmath>

#include "core/errors.hpp"
#include "core/units.hpp"
#include "model/key_location.hpp"

namespace barywave {
namespace {

constexpr double widths_of_delay = 4.5;

/// The width of a Gaussian whose spectrum falls to a tenth at `reach` from its centre.
double width_for(double reach) { return std::sqrt(std::log(10.0)) / (pi * reach); }

/// A narrow band would make the pulse needlessly long.
double reach_from(double carrier, const Band& band) {
  return std::max({band.max - carrier, carrier - band.min, carrier / 5});
}

}  // namespace

double Pulse::operator()(double time) const {
  if (time >= end()) return 0;
  const double envelope = std::exp(-square((time - delay) / width));
  return carrier > 0 ? envelope * std::sin(2 * pi * carrier * (time - delay)) : envelope;
}

double Pulse::end() const { return delay + std::min(delay, 6 * width); }

double Pulse::highest_frequency() const { return carrier + 4 / (pi * width); }

double Pulse::strength(double frequency) const {
  const auto envelope = [&](double offset) { return std::exp(-square(pi * width * offset)); };
  return carrier > 0 ? envelope(frequency - carrier) - envelope(frequency + carrier) : envelope(frequency);
}

Pulse choose_pulse(const Case& description) {
  const Excitation& given = description.excitation;
  const Band& band = description.frequency;
  Pulse pulse;
  pulse.carrier =
      given.frequency.value_or(given.width || band.min < band.max / 4 ? 0 : (band.min + band.max) / 2);
  pulse.width = given.width.value_or(width_for(reach_from(pulse.carrier, band)));
  pulse.delay = given.delay.value_or(widths_of_delay * pulse.width);
  if (pulse.delay < 2.999 * pulse.width) {
    bad_input("{}: the pulse would start with a jump. Make the delay at least three widths, {}.",
              key_location(description, "excitation.delay"), with_prefix(3 * pulse.width, "s"));
  }
  for (const double edge : {band.min, band.max}) {
    if (pulse.strength(edge) >= 1e-3) continue;
    bad_input(
        "{}: the pulse is more than 60 dB down at {}, so results there would be noise. Shorten the pulse, "
        "narrow the band{}.",
        key_location(description, "excitation"), with_prefix(edge, "Hz"),
        edge == 0 ? " (a modulated pulse has no DC)" : ", or leave [excitation] out");
  }
  return pulse;
}

Pulse resonance_pulse(const Band& band) {
  const double carrier = (band.min + band.max) / 2, width = width_for(reach_from(carrier, band));
  return {width, widths_of_delay * width, carrier};
}

}  // namespace barywave
