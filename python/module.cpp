// The C++ extension module barywave._core. The package in python/barywave wraps it in the public Python API.
#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/stl.h>
#include <pybind11/stl/filesystem.h>

#include "analysis/mixed_mode.hpp"
#include "barywave/core/error.hpp"
#include "barywave/study/studies.hpp"
#include "core/machine.hpp"
#include "core/text.hpp"
#include "io/formats.hpp"

namespace barywave {
namespace {

namespace py = pybind11;

/// Dotted case keys, each with the values that it takes.
using KeyValueLists = std::vector<std::pair<std::string, std::vector<std::string>>>;

/// The least time between two checks for signals, in seconds. Each check has to take the GIL.
constexpr double signal_check_interval = 0.05;

template <class T>
py::array_t<T> numpy_array(const std::vector<T>& values) {
  return py::array_t<T>(static_cast<py::ssize_t>(values.size()), values.data());
}

/// One spectrum for each entry of the matrix, row by row.
py::list s_matrix_list(const std::vector<std::vector<Spectrum>>& s) {
  py::list entries;
  for (const auto& row : s) {
    for (const Spectrum& entry : row) entries.append(numpy_array(entry));
  }
  return entries;
}

/// The TDR profiles of the ports or pairs that have one, by name.
template <class PortOrPair>
py::dict tdr_dict(const std::vector<PortOrPair>& owners) {
  py::dict profiles;
  for (const PortOrPair& owner : owners) {
    if (owner.tdr.values.empty()) continue;
    profiles[py::str(owner.name)] =
        py::make_tuple(owner.tdr.start, owner.tdr.step, numpy_array(owner.tdr.values));
  }
  return profiles;
}

/// The propagation constant and the impedance of each wave port's mode, by name.
py::dict port_modes_dict(const std::vector<PortResult>& ports) {
  py::dict modes;
  for (const PortResult& port : ports) {
    if (port.gamma_spectrum.empty()) continue;
    modes[py::str(port.name)] =
        py::make_tuple(numpy_array(port.gamma_spectrum), numpy_array(port.complex_z0_spectrum));
  }
  return modes;
}

/// The mixed-mode network. `references` are those of the single-ended ports at each frequency.
py::dict mixed_mode_dict(const Results& results, const py::list& references) {
  py::list ports;
  py::list mixed_references;
  for (const MixedModePort& port : mixed_mode_ports(results)) {
    ports.append(py::make_tuple(port.name, mode_name(port.mode)));
    if (port.mode == MixedModePort::Mode::single_ended) {
      mixed_references.append(references[port.positive]);
    } else {
      mixed_references.append(numpy_array(std::vector(results.frequencies.size(), port.reference)));
    }
  }
  return py::dict(py::arg("ports") = ports, py::arg("references") = mixed_references,
                  py::arg("s") = s_matrix_list(results.mixed_mode_s));
}

/// The results in the form from which python/barywave/results.py builds its classes.
py::dict results_dict(const Results& results) {
  py::list references;  // For each port, its reference impedance at each frequency.
  py::list signals;     // For each excitation, its signals by name.
  py::list patterns;
  for (const PortResult& port : results.ports)
    references.append(numpy_array(
        port.follows_mode ? port.z0_spectrum : std::vector(results.frequencies.size(), port.reference)));
  for (const Response& response : results.responses) {
    py::dict by_name;
    for (const Signal& signal : response.signals)
      by_name[py::str(signal.name)] = py::make_tuple(signal.start, signal.step, numpy_array(signal.values),
                                                     numpy_array(signal.spectrum), signal.unit);
    signals.append(by_name);
  }
  for (const FarField& far : results.far_fields)
    patterns.append(py::make_tuple(numpy_array(far.thetas), numpy_array(far.phis), numpy_array(far.e_theta),
                                   numpy_array(far.e_phi)));
  return py::dict(
      py::arg("summary") = summary_json(results), py::arg("frequencies") = numpy_array(results.frequencies),
      py::arg("s") = s_matrix_list(results.s), py::arg("references") = references,
      py::arg("signals") = signals, py::arg("patterns") = patterns,
      py::arg("port_modes") = port_modes_dict(results.ports),
      py::arg("mixed_mode") = mixed_mode_dict(results, references), py::arg("tdr") = tdr_dict(results.ports),
      py::arg("differential_tdr") = tdr_dict(results.pairs));
}

/// Calls `job(options)` without the global interpreter lock (GIL), so that other Python threads can run. If a
/// Python signal handler raises an exception, as on Ctrl-C, the job writes a checkpoint and stops, and that
/// exception is then raised.
template <class Job>
auto call_without_gil(RunOptions options, const Job& job) {
  std::exception_ptr raised;
  Stopwatch since_check;
  options.interrupted = [&] {
    if (raised || since_check.seconds() < signal_check_interval) return raised != nullptr;
    since_check = {};
    const py::gil_scoped_acquire lock;
    if (PyErr_CheckSignals() != 0) raised = std::make_exception_ptr(py::error_already_set());
    return raised != nullptr;
  };
  try {
    const py::gil_scoped_release unlock;
    return job(options);
  } catch (const std::runtime_error&) {
    if (raised) std::rethrow_exception(raised);
    throw;
  }
}

py::list sweep_points_list(const Sweep& result) {
  py::list points;
  for (const SweepPoint& point : result.points)
    points.append(py::make_tuple(point.figures, point.warnings, point.error));
  return points;
}

/// Raises the C++ error that is being handled as a Python exception. Its attribute `_finished` holds the
/// results that the study had completed.
[[noreturn]] void raise_incomplete(const py::object& finished) {
  try {
    throw;
  } catch (const std::runtime_error& error) {
    const bool is_bad_input = dynamic_cast<const InputError*>(&error) != nullptr;
    const py::object type =
        py::module_::import("barywave._core").attr(is_bad_input ? "InputError" : "RunError");
    const py::object raised = type(error.what());
    raised.attr("_finished") = finished;
    PyErr_SetObject(type.ptr(), raised.ptr());
    throw py::error_already_set();
  }
}

std::vector<Variation> variations_of(const KeyValueLists& pairs) {
  std::vector<Variation> variations;
  variations.reserve(pairs.size());
  for (const auto& [key, values] : pairs) variations.push_back({key, values});
  return variations;
}

RunOptions make_run_options(const std::optional<std::filesystem::path>& out, int threads, bool resume,
                            bool allow_commands) {
  RunOptions options;
  options.out = out.value_or("");
  options.threads = threads;
  options.resume = resume;
  options.allow_commands = allow_commands;
  return options;
}

py::dict run_case(const CaseSource& source, const RunOptions& options) {
  const auto job = [&](const RunOptions& job_options) { return run(source.load(), job_options); };
  return results_dict(call_without_gil(options, job));
}

py::dict converge_case(const CaseSource& source, const RunOptions& options, std::optional<int> levels,
                       std::optional<double> tolerance, const std::vector<std::string>& figures,
                       const KeyValueLists& along) {
  const ConvergePlan plan{levels, tolerance, figures, variations_of(along)};
  const auto job = [&](const RunOptions& job_options) { return converge(source, plan, job_options); };
  try {
    return results_dict(call_without_gil(options, job));
  } catch (const IncompleteStudy& incomplete) {
    raise_incomplete(results_dict(*incomplete.results));
  }
}

py::list sweep_case(const CaseSource& source, const RunOptions& options, const KeyValueLists& vary) {
  const auto job = [&](const RunOptions& job_options) {
    return sweep(source, variations_of(vary), job_options);
  };
  try {
    return sweep_points_list(call_without_gil(options, job));
  } catch (const IncompleteStudy& incomplete) {
    raise_incomplete(sweep_points_list(*incomplete.sweep));
  }
}

void define_module(py::module_& module) {
  py::register_exception<InputError>(module, "InputError", PyExc_ValueError);
  py::register_exception<RunError>(module, "RunError", PyExc_RuntimeError);
  module.attr("version") = BARYWAVE_VERSION;
  py::class_<CaseSource>(module, "Source")
      .def(py::init<std::filesystem::path, std::vector<std::string>, std::optional<std::string>>())
      .def("resolved", [](const CaseSource& source) { return to_toml(source.load()); });
  py::class_<RunOptions>(module, "Options").def(py::init(&make_run_options));
  module.def("read_text",
             [](const std::filesystem::path& file) { return read_text(file, max_case_file_bytes); });
  module.def("run", &run_case);
  module.def("converge", &converge_case);
  module.def("sweep", &sweep_case);
}

}  // namespace
}  // namespace barywave

PYBIND11_MODULE(_core, module) { barywave::define_module(module); }
