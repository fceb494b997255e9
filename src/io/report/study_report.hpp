#pragma once

#include "barywave/analysis/results.hpp"
#include "io/report/html_page.hpp"

namespace barywave {

/// The levels, the extrapolated figures, and those beside the case's references.
std::vector<Rows> convergence_tables(const Results& results);

/// Those tables, and each figure's distance from its limit on logarithmic axes.
void add_convergence(HtmlPage& page, const Results& results);

/// Each figure from both engines, and the verdict in words.
Rows crosscheck_table(const Results& results, const Crosscheck& check);
std::string crosscheck_verdict(const Results& results, const Crosscheck& check);

Rows sweep_table(const Sweep& sweep);

}  // namespace barywave
