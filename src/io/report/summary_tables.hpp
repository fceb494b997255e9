#pragma once

#include "barywave/analysis/results.hpp"
#include "io/report/html_page.hpp"

namespace barywave {

/// The tables of a run's main figures, for the terminal and the report alike.
std::vector<Rows> summary_tables(const Results& results);

/// One line on the size and cost of a run.
std::string run_line(const Results& results);

/// A figure with the unit that its key implies.
std::string figure_text(const std::string& key, double value, int digits = 6);

/// "S21", or "S(2,11)" where there are more than nine ports; i and j count from zero.
std::string s_name(std::size_t i, std::size_t j, std::size_t ports);

double decibels(std::complex<double> amplitude);

}  // namespace barywave
