// The report's sections on differential pairs and on the modes of wave ports.
#pragma once

#include "barywave/analysis/results.hpp"
#include "io/report/html_page.hpp"

namespace barywave {

/// Adds plots of the mixed-mode S-parameters and of the differential TDR, if the case has pairs.
void add_mixed_mode_plots(HtmlPage& page, const Results& results);

/// Adds plots of the impedance, the effective permittivity and the attenuation of the wave ports' modes.
void add_port_mode_plots(HtmlPage& page, const Results& results);

}  // namespace barywave
