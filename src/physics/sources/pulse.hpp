#pragma once

#include "barywave/model/case.hpp"

namespace barywave {

/// exp(-((t - delay) / width)^2), times sin(2 pi carrier (t - delay)) where there is a carrier.
struct Pulse {
  double width = 0;
  double delay = 0;
  double carrier = 0;

  double operator()(double time) const;
  /// From here on it is exactly zero.
  double end() const;
  /// Above this its spectrum is under 1e-7 of the peak.
  double highest_frequency() const;
  /// The magnitude of its spectrum, as a share of the envelope's at zero frequency.
  double strength(double frequency) const;
};

/// The case's pulse, with what it leaves out chosen so that the spectrum is 20 dB down at the band's ends.
Pulse choose_pulse(const Case& description);

/// A pulse that covers the band and leaves no charge behind.
Pulse resonance_pulse(const Band& band);

}  // namespace barywave
