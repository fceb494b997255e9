// The waveform that excites ports and sources: a Gaussian pulse, with or without a sine carrier.
#pragma once

#include "barywave/model/case.hpp"
#include "model/key_location.hpp"

namespace barywave {

/// exp(-((t - delay) / width)^2), times sin(2 pi carrier (t - delay)) where there is a carrier.
struct Pulse {
  double width = 0;    ///< in seconds
  double delay = 0;    ///< in seconds
  double carrier = 0;  ///< in hertz; zero for a plain Gaussian

  /// The value at a time in seconds.
  double operator()(double time) const;
  /// The time from which the pulse is exactly zero.
  double end() const;
  /// The frequency above which the spectrum is under about 1e-7 of its peak.
  double highest_frequency() const;
  /// The magnitude of the spectrum at a frequency, relative to the peak of the Gaussian's own spectrum.
  double relative_spectrum(double frequency) const;
};

/// The pulse of the case's [excitation]. What is not given there is chosen so that the spectrum is 20 dB down
/// at the ends of the band. Throws an InputError if the pulse starts abruptly or does not cover the band.
Pulse choose_pulse(const Excitation& given, const Band& band, const KeyLocator& locate);

/// The pulse for a search for resonances. It covers the band and has no DC, so it leaves no charge behind.
Pulse resonance_pulse(const Band& band);

}  // namespace barywave
