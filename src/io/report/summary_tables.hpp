// Tables of a run's main results, which both the terminal and the report show.
#pragma once

#include "analysis/mixed_mode.hpp"
#include "barywave/analysis/results.hpp"
#include "io/report/html_page.hpp"

namespace barywave {

/// The tables of ports, pairs, S-parameters, probes, resonances, far fields and known answers. Empty ones are
/// left out.
std::vector<Rows> summary_tables(const Results& results);

/// One line with the run's engine, size, time and speed.
std::string run_statistics_line(const Results& results);

/// A scalar result with its unit, which is looked up by its dotted `key` in the table of result keys.
std::string result_text(const std::string& key, double value, int digits = 6);

/// "S21", or "S(2,11)" where there are more than nine ports; i and j count from zero.
std::string s_name(std::size_t i, std::size_t j, std::size_t ports);

/// "Scd21" for the entry [i][j] of the mixed-mode S-matrix that has these ports.
std::string mixed_mode_s_name(const std::vector<MixedModePort>& ports, std::size_t i, std::size_t j);

/// 20 log10 |amplitude|, and no less than -300.
double decibels(std::complex<double> amplitude);

}  // namespace barywave
