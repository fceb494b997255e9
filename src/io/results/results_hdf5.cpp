// Builds results.h5. Its layout is described in docs/results.md.
#include "analysis/mixed_mode.hpp"
#include "barywave/io/case_file.hpp"
#include "core/errors.hpp"
#include "io/formats.hpp"
#include "io/results/hdf5_file.hpp"

namespace barywave {
namespace {

/// Creates a dataset with the attribute `unit`. The values are in row-major order.
H5::DataSet store_array(const H5::Group& group, const std::string& name, const H5::DataType& type,
                        const void* values, const std::vector<hsize_t>& shape, const std::string& unit) {
  H5::DataSet set =
      group.createDataSet(name, type, H5::DataSpace(static_cast<int>(shape.size()), shape.data()));
  if (shape[0] > 0) set.write(values, type);
  write_attribute(set, "unit", unit);
  return set;
}

H5::DataSet store_array(const H5::Group& group, const std::string& name, const std::vector<double>& values,
                        const std::string& unit) {
  return store_array(group, name, H5::PredType::NATIVE_DOUBLE, values.data(), {values.size()}, unit);
}

/// Stores complex values as pairs `r` and `i`, which h5py reads as complex numbers. The default shape is a
/// plain list.
void store_array(const H5::Group& group, const std::string& name, const Spectrum& values,
                 const std::string& unit, const std::vector<hsize_t>& shape = {}) {
  H5::CompType type(sizeof(std::complex<double>));
  type.insertMember("r", 0, H5::PredType::NATIVE_DOUBLE);
  type.insertMember("i", sizeof(double), H5::PredType::NATIVE_DOUBLE);
  store_array(group, name, type, values.data(), shape.empty() ? std::vector<hsize_t>{values.size()} : shape,
              unit);
}

void store_array(const H5::Group& group, const std::string& name, const Signal& signal) {
  const H5::DataSet set = store_array(group, name, signal.values, signal.unit);
  write_attribute(set, "start", signal.start);
  write_attribute(set, "step", signal.step);
}

/// Stores s[out][in][frequency] as an array of shape [frequency, out, in].
void store_s_matrix(const H5::Group& root, const std::string& name,
                    const std::vector<std::vector<Spectrum>>& s, std::size_t frequency_count,
                    std::size_t port_count) {
  Spectrum values;
  for (std::size_t k = 0; k < frequency_count; ++k) {
    for (std::size_t i = 0; i < port_count; ++i) {
      for (std::size_t j = 0; j < port_count; ++j) values.push_back(s[i][j][k]);
    }
  }
  store_array(root, name, values, "1", {frequency_count, port_count, port_count});
}

void store_ports(const H5::Group& root, const Results& results) {
  const std::size_t port_count = results.ports.size();
  const H5::Group ports = root.createGroup("ports");
  for (std::size_t i = 0; i < port_count; ++i) {
    const PortResult& port = results.ports[i];
    const H5::Group group = ports.createGroup(port.name);
    write_attribute(group, "number", static_cast<double>(i + 1));
    write_attribute(group, "z0", port.z0);
    write_attribute(group, "eps_eff", port.eps_eff);
    write_attribute(group, "reference", port.reference);
    store_array(group, "z0", port.z0_spectrum, "ohm");
    store_array(group, "eps_eff", port.eps_eff_spectrum, "1");
    if (!port.gamma_spectrum.empty()) store_array(group, "gamma", port.gamma_spectrum, "1/m");
    if (!port.complex_z0_spectrum.empty()) store_array(group, "complex_z0", port.complex_z0_spectrum, "ohm");
    if (!port.tdr.values.empty()) store_array(group, "tdr", port.tdr);
  }
  const std::size_t frequency_count = results.frequencies.size();
  if (port_count > 0) store_s_matrix(root, "s", results.s, frequency_count, port_count);
  if (results.convergence && results.convergence->s_estimate)
    store_s_matrix(root, "s_extrapolated", results.convergence->s, frequency_count, port_count);
}

void store_pairs(const H5::Group& root, const Results& results) {
  if (results.pairs.empty()) return;
  const H5::Group pairs = root.createGroup("pairs");
  for (std::size_t i = 0; i < results.pairs.size(); ++i) {
    const PairResult& pair = results.pairs[i];
    const H5::Group group = pairs.createGroup(pair.name);
    write_attribute(group, "number", static_cast<double>(i + 1));
    write_attribute(group, "positive", results.ports[pair.positive].name);
    write_attribute(group, "negative", results.ports[pair.negative].name);
    write_attribute(group, "z_differential", pair.z_differential);
    write_attribute(group, "z_common", pair.z_common);
    if (!pair.tdr.values.empty()) store_array(group, "tdr", pair.tdr);
  }
  store_s_matrix(root, "mixed_mode_s", results.mixed_mode_s, results.frequencies.size(),
                 results.ports.size());
  std::vector<double> references;
  for (const MixedModePort& port : mixed_mode_ports(results)) references.push_back(port.reference);
  store_array(root, "mixed_mode_references", references, "ohm");
}

void store_responses(const H5::Group& root, const Results& results) {
  const H5::Group all = root.createGroup("excitations");
  for (std::size_t i = 0; i < results.responses.size(); ++i) {
    const Response& response = results.responses[i];
    const H5::Group group = all.createGroup(std::to_string(i + 1));
    write_attribute(group, "name", response.name);
    store_array(group, "pulse", response.pulse);
    const H5::Group signals = group.createGroup("signals");
    const H5::Group spectra = group.createGroup("spectra");
    for (const Signal& signal : response.signals) {
      store_array(signals, signal.name, signal);
      store_array(spectra, signal.name, signal.spectrum, signal.unit);
    }
  }
}

void store_far_field(const H5::Group& group, const FarField& far) {
  write_attribute(group, "excitation", far.excitation);
  write_attribute(group, "frequency", far.frequency);
  store_array(group, "theta", far.thetas, "deg");
  store_array(group, "phi", far.phis, "deg");
  store_array(group, "e_theta", far.e_theta, "1", {far.thetas.size(), far.phis.size()});
  store_array(group, "e_phi", far.e_phi, "1", {far.thetas.size(), far.phis.size()});
}

/// The mean of each polygon's corners, as x, y and z in metres.
std::vector<double> polygon_centres(const FieldCut& cut) {
  std::vector<double> centres(3 * cut.polygons.size(), 0);
  for (std::size_t i = 0; i < cut.polygons.size(); ++i) {
    const auto corner_count = static_cast<double>(cut.polygons[i].size());
    centres[3 * i + cut.axis] = cut.level;
    for (const auto& [u, v] : cut.polygons[i]) {
      centres[3 * i + (cut.axis + 1) % 3] += u / corner_count;
      centres[3 * i + (cut.axis + 2) % 3] += v / corner_count;
    }
  }
  return centres;
}

void store_phasor_cut(const H5::Group& group, const PhasorCut& phasors) {
  const FieldCut& cut = phasors.cut;
  write_attribute(group, "quantity", phasors.quantity);
  write_attribute(group, "frequency", phasors.frequency);
  const std::vector<double> centres = polygon_centres(cut);
  store_array(group, "centres", H5::PredType::NATIVE_DOUBLE, centres.data(), {cut.polygons.size(), 3}, "m");
  std::vector<double> corners;
  std::vector<double> counts;
  for (const auto& polygon : cut.polygons) {
    counts.push_back(static_cast<double>(polygon.size()));
    for (const auto& [u, v] : polygon) corners.insert(corners.end(), {u, v});
  }
  write_attribute(group, "axis", cut.axis);
  store_array(group, "corners", H5::PredType::NATIVE_DOUBLE, corners.data(), {corners.size() / 2, 2}, "m");
  store_array(group, "corner_counts", counts, "1");
  store_array(group, "values", phasors.values, phasors.quantity == "E" ? "V/m" : "A/m",
              {cut.polygons.size(), 3});
}

void store_phasors(const H5::Group& root, const Results& results) {
  const H5::Group patterns = root.createGroup("far_field");
  const H5::Group cuts = root.createGroup("cuts");
  for (std::size_t k = 0; k < results.far_fields.size(); ++k)
    store_far_field(patterns.createGroup(std::to_string(k + 1)), results.far_fields[k]);
  for (std::size_t k = 0; k < results.phasor_cuts.size(); ++k)
    store_phasor_cut(cuts.createGroup(std::to_string(k + 1)), results.phasor_cuts[k]);
}

/// Stores the planar engine's voltages, as an array of shape [time, point].
void store_conductor(const H5::Group& root, const ConductorVoltages& history) {
  if (history.times.empty()) return;
  const H5::Group group = root.createGroup("conductor");
  std::vector<float> all;
  for (const auto& values : history.voltages) all.insert(all.end(), values.begin(), values.end());
  store_array(group, "points", H5::PredType::NATIVE_DOUBLE, history.points.data(), {history.points.size(), 3},
              "m");
  store_array(group, "times", history.times, "s");
  store_array(group, "voltages", H5::PredType::NATIVE_FLOAT, all.data(),
              {history.times.size(), history.points.size()}, "V");
}

void store_lines(const H5::Group& root, const std::vector<LineResult>& line_results) {
  const H5::Group lines = root.createGroup("lines");
  for (const LineResult& line : line_results) {
    const H5::Group group = lines.createGroup(line.name);
    store_array(group, "z_against_time", line.z_against_time);
    store_array(group, "z_vi", line.z_vi_spectrum, "ohm");
    store_array(group, "z_pv", line.z_pv_spectrum, "ohm");
    store_array(group, "z_pi", line.z_pi_spectrum, "ohm");
    store_array(group, "eps_eff", line.eps_eff_spectrum, "1");
  }
}

void store_resonances(const H5::Group& root, const std::vector<Resonance>& resonances) {
  std::vector<double> frequencies;
  std::vector<double> quality_factors;
  for (const Resonance& resonance : resonances) {
    frequencies.push_back(resonance.frequency);
    quality_factors.push_back(resonance.q);
  }
  const H5::Group group = root.createGroup("resonances");
  store_array(group, "frequency", frequencies, "Hz");
  store_array(group, "q", quality_factors, "1");
}

}  // namespace

std::string hdf5_image(const Case& description, const Results& results) {
  return build_hdf5_file("results", hdf5_version, [&](const H5::H5File& file) {
    file.createDataSet("case", utf8_string_type(), H5::DataSpace())
        .write(to_toml(description), utf8_string_type());
    file.createDataSet("summary", utf8_string_type(), H5::DataSpace())
        .write(summary_json(results), utf8_string_type());
    store_array(file, "frequency", results.frequencies, "Hz");
    store_ports(file, results);
    store_pairs(file, results);
    store_responses(file, results);
    store_lines(file, results.lines);
    if (results.resonances) store_resonances(file, *results.resonances);
    store_phasors(file, results);
    store_conductor(file, results.conductor);
  });
}

}  // namespace barywave
