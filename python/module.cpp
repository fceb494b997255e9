// The part of the Python module that is C++. barywave/__init__.py gives it its shape.
#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/stl.h>
#include <pybind11/stl/filesystem.h>

#include "barywave/core/error.hpp"
#include "barywave/study/studies.hpp"
#include "core/machine.hpp"
#include "core/text.hpp"
#include "io/formats.hpp"

namespace barywave {
namespace {

namespace py = pybind11;

template <class T>
py::array_t<T> array_of(const std::vector<T>& values) {
  return py::array_t<T>(static_cast<py::ssize_t>(values.size()), values.data());
}

py::dict results_of(const Results& results) {
  py::list s, references, signals, patterns;
  for (const auto& row : results.s) {
    for (const Spectrum& entry : row) s.append(array_of(entry));
  }
  for (const PortResult& port : results.ports)
    references.append(array_of(port.follows_mode ? port.z0_spectrum
                                                 : std::vector(results.frequencies.size(), port.reference)));
  for (const Response& response : results.responses) {
    py::dict own;
    for (const Signal& signal : response.signals)
      own[py::str(signal.name)] = py::make_tuple(signal.start, signal.step, array_of(signal.values),
                                                 array_of(signal.spectrum), signal.unit);
    signals.append(own);
  }
  for (const FarField& far : results.far_fields)
    patterns.append(
        py::make_tuple(array_of(far.thetas), array_of(far.phis), array_of(far.e_theta), array_of(far.e_phi)));
  return py::dict(py::arg("summary") = summary_json(results),
                  py::arg("frequencies") = array_of(results.frequencies), py::arg("s") = s,
                  py::arg("references") = references, py::arg("signals") = signals,
                  py::arg("patterns") = patterns);
}

/// Other Python threads run meanwhile. An exception from a signal's handler, as on Ctrl-C, stops the job as
/// it would the program, with a checkpoint, and is then raised.
template <class Job>
auto without_lock(RunOptions options, const Job& job) {
  std::exception_ptr raised;
  Stopwatch since_asked;
  options.interrupted = [&] {
    if (raised || since_asked.seconds() < 0.05) return raised != nullptr;
    since_asked = {};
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

py::list points_of(const Sweep& result) {
  py::list points;
  for (const SweepPoint& point : result.points)
    points.append(py::make_tuple(point.figures, point.warnings, point.error));
  return points;
}

/// Raises the error that is being handled, with what its study had finished as the attribute `_finished`.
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

std::vector<Variation> variations_of(
    const std::vector<std::pair<std::string, std::vector<std::string>>>& pairs) {
  std::vector<Variation> variations;
  variations.reserve(pairs.size());
  for (const auto& [key, values] : pairs) variations.push_back({key, values});
  return variations;
}

void define(py::module_& module) {
  using Pairs = std::vector<std::pair<std::string, std::vector<std::string>>>;
  py::register_exception<InputError>(module, "InputError", PyExc_ValueError);
  py::register_exception<RunError>(module, "RunError", PyExc_RuntimeError);
  module.attr("version") = BARYWAVE_VERSION;
  py::class_<CaseSource>(module, "Source")
      .def(py::init<std::filesystem::path, std::vector<std::string>, std::optional<std::string>>())
      .def("resolved", [](const CaseSource& source) { return to_toml(source.load()); });
  py::class_<RunOptions>(module, "Options")
      .def(py::init(
          [](const std::optional<std::filesystem::path>& out, int threads, bool resume, bool allow_commands) {
            RunOptions options;
            std::tie(options.out, options.threads, options.resume, options.allow_commands) =
                std::tuple(out.value_or(""), threads, resume, allow_commands);
            return options;
          }));
  module.def("read_text", [](const std::filesystem::path& file) { return read_text(file, longest_case); });
  module.def("run", [](const CaseSource& source, const RunOptions& options) {
    return results_of(without_lock(options, [&](const RunOptions& own) { return run(source.load(), own); }));
  });
  module.def("converge", [](const CaseSource& source, const RunOptions& options, std::optional<int> levels,
                            std::optional<double> tolerance, const std::vector<std::string>& figures,
                            const Pairs& along) {
    const ConvergePlan plan{levels, tolerance, figures, variations_of(along)};
    try {
      return results_of(
          without_lock(options, [&](const RunOptions& own) { return converge(source, plan, own); }));
    } catch (const IncompleteStudy& incomplete) {
      raise_incomplete(results_of(*incomplete.results));
    }
  });
  module.def("sweep", [](const CaseSource& source, const RunOptions& options, const Pairs& vary) {
    try {
      return points_of(without_lock(
          options, [&](const RunOptions& own) { return sweep(source, variations_of(vary), own); }));
    } catch (const IncompleteStudy& incomplete) {
      raise_incomplete(points_of(*incomplete.sweep));
    }
  });
}

}  // namespace
}  // namespace barywave

PYBIND11_MODULE(_core, module) { barywave::define(module); }
