

#include "barywave/io/case_file.hpp"
#include "core/errors.hpp"
#include "io/formats.hpp"
#include "io/results/hdf5_file.hpp"

namespace barywave {
namespace {

H5::DataSet store(const H5::Group& group, const std::string& name, const H5::DataType& type,
                  const void* values, const std::vector<hsize_t>& shape, const std::string& unit) {
  H5::DataSet set =
      group.createDataSet(name, type, H5::DataSpace(static_cast<int>(shape.size()), shape.data()));
  if (shape[0] > 0) set.write(values, type);
  label(set, "unit", unit);
  return set;
}

H5::DataSet store(const H5::Group& group, const std::string& name, const std::vector<double>& values,
                  const std::string& unit) {
  return store(group, name, H5::PredType::NATIVE_DOUBLE, values.data(), {values.size()}, unit);
}

/// In the form that h5py reads as complex numbers.
void store(const H5::Group& group, const std::string& name, const Spectrum& values, const std::string& unit,
           const std::vector<hsize_t>& shape = {}) {
  H5::CompType type(sizeof(std::complex<double>));
  type.insertMember("r", 0, H5::PredType::NATIVE_DOUBLE);
  type.insertMember("i", sizeof(double), H5::PredType::NATIVE_DOUBLE);
  store(group, name, type, values.data(), shape.empty() ? std::vector<hsize_t>{values.size()} : shape, unit);
}

void store(const H5::Group& group, const std::string& name, const Signal& signal) {
  const H5::DataSet set = store(group, name, signal.values, signal.unit);
  label(set, "start", signal.start);
  label(set, "step", signal.step);
}

void store_ports(const H5::Group& root, const Results& results) {
  const std::size_t n = results.ports.size();
  const H5::Group ports = root.createGroup("ports");
  for (std::size_t i = 0; i < n; ++i) {
    const H5::Group port = ports.createGroup(results.ports[i].name);
    label(port, "number", static_cast<double>(i + 1));
    label(port, "z0", results.ports[i].z0);
    label(port, "eps_eff", results.ports[i].eps_eff);
    label(port, "reference", results.ports[i].reference);
    store(port, "z0", results.ports[i].z0_spectrum, "ohm");
    store(port, "eps_eff", results.ports[i].eps_eff_spectrum, "1");
    if (!results.ports[i].tdr.values.empty()) store(port, "tdr", results.ports[i].tdr);
  }
  const auto store_s = [&](const std::string& name, const std::vector<std::vector<Spectrum>>& matrix) {
    Spectrum s;
    for (std::size_t k = 0; k < results.frequencies.size() * n * n; ++k)
      s.push_back(matrix[k / n % n][k % n][k / (n * n)]);
    store(root, name, s, "1", {results.frequencies.size(), n, n});
  };
  if (n > 0) store_s("s", results.s);
  if (results.convergence && results.convergence->s_estimate)
    store_s("s_extrapolated", results.convergence->s);
}

void store_responses(const H5::Group& root, const Results& results) {
  const H5::Group all = root.createGroup("excitations");
  for (std::size_t i = 0; i < results.responses.size(); ++i) {
    const Response& response = results.responses[i];
    const H5::Group group = all.createGroup(std::to_string(i + 1));
    label(group, "name", response.name);
    store(group, "pulse", response.pulse);
    const H5::Group signals = group.createGroup("signals"), spectra = group.createGroup("spectra");
    for (const Signal& signal : response.signals) {
      store(signals, signal.name, signal);
      store(spectra, signal.name, signal.spectrum, signal.unit);
    }
  }
}

void store_phasors(const H5::Group& root, const Results& results) {
  const H5::Group patterns = root.createGroup("far_field"), cuts = root.createGroup("cuts");
  for (std::size_t k = 0; k < results.far_fields.size(); ++k) {
    const FarField& far = results.far_fields[k];
    const H5::Group group = patterns.createGroup(std::to_string(k + 1));
    label(group, "excitation", far.excitation);
    label(group, "frequency", far.frequency);
    store(group, "theta", far.thetas, "deg");
    store(group, "phi", far.phis, "deg");
    store(group, "e_theta", far.e_theta, "1", {far.thetas.size(), far.phis.size()});
    store(group, "e_phi", far.e_phi, "1", {far.thetas.size(), far.phis.size()});
  }
  for (std::size_t k = 0; k < results.phasor_cuts.size(); ++k) {
    const auto& [quantity, frequency, cut, values] = results.phasor_cuts[k];
    const H5::Group group = cuts.createGroup(std::to_string(k + 1));
    label(group, "quantity", quantity);
    label(group, "frequency", frequency);
    std::vector<double> centres(3 * cut.polygons.size(), 0);
    for (std::size_t i = 0; i < cut.polygons.size(); ++i) {
      centres[3 * i + cut.axis] = cut.level;
      for (const auto& corner : cut.polygons[i]) {
        for (int side = 0; side < 2; ++side)
          centres[3 * i + (cut.axis + 1 + side) % 3] +=
              corner[side] / static_cast<double>(cut.polygons[i].size());
      }
    }
    store(group, "centres", H5::PredType::NATIVE_DOUBLE, centres.data(), {cut.polygons.size(), 3}, "m");
    std::vector<double> corners, counts;
    for (const auto& polygon : cut.polygons) {
      counts.push_back(static_cast<double>(polygon.size()));
      for (const auto& [u, v] : polygon) corners.insert(corners.end(), {u, v});
    }
    label(group, "axis", cut.axis);
    store(group, "corners", H5::PredType::NATIVE_DOUBLE, corners.data(), {corners.size() / 2, 2}, "m");
    store(group, "corner_counts", counts, "1");
    store(group, "values", values, quantity == "E" ? "V/m" : "A/m", {cut.polygons.size(), 3});
  }
}

void store_conductor(const H5::Group& root, const ConductorVoltages& history) {
  if (history.times.empty()) return;
  const H5::Group group = root.createGroup("conductor");
  std::vector<float> all;
  for (const auto& values : history.voltages) all.insert(all.end(), values.begin(), values.end());
  store(group, "points", H5::PredType::NATIVE_DOUBLE, history.points.data(), {history.points.size(), 3}, "m");
  store(group, "times", history.times, "s");
  store(group, "voltages", H5::PredType::NATIVE_FLOAT, all.data(),
        {history.times.size(), history.points.size()}, "V");
}

void store_figures(const H5::Group& root, const Results& results) {
  const H5::Group lines = root.createGroup("lines");
  for (const LineResult& line : results.lines) {
    const H5::Group group = lines.createGroup(line.name);
    store(group, "z_against_time", line.z_against_time);
    store(group, "z_vi", line.z_vi_spectrum, "ohm");
    store(group, "z_pv", line.z_pv_spectrum, "ohm");
    store(group, "z_pi", line.z_pi_spectrum, "ohm");
    store(group, "eps_eff", line.eps_eff_spectrum, "1");
  }
  if (!results.resonances) return;
  std::vector<double> frequencies, qs;
  for (const Resonance& resonance : *results.resonances) {
    frequencies.push_back(resonance.frequency);
    qs.push_back(resonance.q);
  }
  const H5::Group group = root.createGroup("resonances");
  store(group, "frequency", frequencies, "Hz");
  store(group, "q", qs, "1");
}

}  // namespace

std::string hdf5_image(const Case& description, const Results& results) {
  return image_of("results", hdf5_version, [&](const H5::H5File& file) {
    file.createDataSet("case", text_type(), H5::DataSpace()).write(to_toml(description), text_type());
    file.createDataSet("summary", text_type(), H5::DataSpace()).write(summary_json(results), text_type());
    store(file, "frequency", results.frequencies, "Hz");
    store_ports(file, results);
    store_responses(file, results);
    store_figures(file, results);
    store_phasors(file, results);
    store_conductor(file, results.conductor);
  });
}

}  // namespace barywave
