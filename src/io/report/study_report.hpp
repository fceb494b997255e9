// Tables and report sections for studies: convergence, crosschecks and sweeps.
#pragma once

#include "barywave/analysis/results.hpp"
#include "io/report/html_page.hpp"

namespace barywave {

/// The tables of the levels, of the extrapolated results, and of those beside the known answers. There are
/// none unless `results.convergence` is set.
std::vector<Rows> convergence_tables(const Results& results);

/// Adds those tables to a report, with a log-log plot of each result's distance from its extrapolated value.
void add_convergence(HtmlPage& page, const Results& results);

/// Each result from both engines, with the difference.
Rows crosscheck_table(const Results& results, const Crosscheck& check);

/// Whether the engines agree, in words.
std::string crosscheck_verdict(const Results& results, const Crosscheck& check);

/// A row for each run of a sweep, with its settings and its scalar results.
Rows sweep_table(const Sweep& sweep);

}  // namespace barywave
