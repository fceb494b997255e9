#include "solver/modes/port_modes.hpp"

#include "core/errors.hpp"
#include "core/mpi.hpp"
#include "core/parallel.hpp"
#include "geometry/load.hpp"
#include "io/mode_formats.hpp"
#include "io/results/output_folder.hpp"
#include "model/key_location.hpp"

#include "physics/materials/assignment.hpp"
#include "physics/space/groups.hpp"
#include "physics/space/port_section.hpp"
#include "solver/modes/surface_modes.hpp"

namespace barywave {
namespace {

/// The indices of the ports that are solved together: the tem ports of one surface, or one waveguide port.
std::vector<std::vector<int>> group_wave_ports(const std::vector<Port>& ports) {
  std::vector<std::vector<int>> groups;
  for (int i = 0; i < count_of(ports); ++i) {
    if (ports[i].type != PortType::tem && ports[i].type != PortType::waveguide) continue;
    const auto shared = std::ranges::find_if(groups, [&](const std::vector<int>& group) {
      const Port& first = ports[group[0]];
      return first.surface == ports[i].surface && first.type == PortType::tem &&
             ports[i].type == PortType::tem;
    });
    if (shared == groups.end()) {
      groups.push_back({i});
    } else {
      shared->push_back(i);
    }
  }
  return groups;
}

/// The case's mesh with its materials and boundaries. `ports` receives the ports with their surfaces.
Domain model_for_modes(const Case& description, const RunOptions& options, std::vector<Port>& ports,
                       ModeResults& results) {
  const auto report_meshing = [&] {
    if (options.interrupted && options.interrupted()) run_failed("stopped while meshing.");
    if (options.on_progress) options.on_progress({"meshing"});
  };
  report_meshing();
  Geometry geometry =
      load_geometry(description, {options.allow_commands, options.confine_to}, report_meshing);
  results.warnings = geometry.warnings;
  if (geometry.curves == Curves::unknown) {
    results.notes.emplace_back(
        "The mesh file has only facets. If the true cross-section is curved, the error estimate does not "
        "cover its shape.");
  }
  std::ranges::copy(geometry.notes, std::back_inserter(results.notes));
  Case resolved = geometry.description;
  ports = resolved.ports;
  resolved.solver.edge_correction = true;  // It keeps the thickness of sheets and coatings.
  AssignedModel model = assign(resolved, build_mesh(std::move(geometry.elements)));
  results.warnings.insert(results.warnings.end(), model.warnings.begin(), model.warnings.end());
  results.unit = model.domain.mesh.unit;
  return std::move(model.domain);
}

/// The wave on a pair with equal currents (`sign` 1) or opposite ones (-1). `lines` is the surface of each of
/// its ports, with the port's index there.
ModeResult wave_of_pair(const std::string& name,
                        const std::array<std::pair<const SurfaceModes*, int>, 2>& lines, int sign) {
  // Half of the sum of a matrix's entries for the two lines. Lines on different surfaces are not coupled.
  const auto per_line = [&](const auto& matrix_of) {
    const auto [first, i] = lines[0];
    const auto [second, j] = lines[1];
    std::complex<double> sum = matrix_of(*first)(i, i) + matrix_of(*second)(j, j);
    if (first == second)
      sum += static_cast<double>(sign) * (matrix_of(*first)(i, j) + matrix_of(*first)(j, i));
    return sum / 2.0;
  };
  // The two lines are in series for the differential wave, and in parallel for the common one.
  const double factor = sign < 0 ? 2 : 0.5;
  ModeResult wave{.name = name,
                  .error = std::max(lines[0].first->ports[0].error, lines[1].first->ports[0].error)};
  wave.z0 = factor * per_line([](const SurfaceModes& own) { return own.lossless.impedance; }).real();
  wave.eps_eff = square(per_line([](const SurfaceModes& own) { return own.lossless.gamma; }).imag());
  for (std::size_t k = 0; k < lines[0].first->waves.size(); ++k) {
    wave.impedance.push_back(factor *
                             per_line([k](const SurfaceModes& own) { return own.waves[k].impedance; }));
    wave.gamma.push_back(per_line([k](const SurfaceModes& own) { return own.waves[k].gamma; }));
  }
  return wave;
}

void add_pair_modes(const std::vector<PortPair>& pairs, const std::vector<SurfaceModes>& surfaces,
                    ModeResults& results) {
  std::map<std::string, std::pair<const SurfaceModes*, int>> lines;
  for (const SurfaceModes& surface : surfaces) {
    for (int k = 0; k < count_of(surface.lines.ports); ++k) lines[surface.lines.ports[k]] = {&surface, k};
  }
  for (const PortPair& pair : pairs) {
    if (pair.ports.size() != 2 || !lines.contains(pair.ports[0]) || !lines.contains(pair.ports[1])) {
      results.notes.push_back(
          fmt::format("The pair '{}' is left out, since it does not have two tem ports.", pair.name));
      continue;
    }
    const std::array own = {lines.at(pair.ports[0]), lines.at(pair.ports[1])};
    results.pairs.push_back({pair.name, wave_of_pair(pair.name + " differential", own, -1),
                             wave_of_pair(pair.name + " common", own, 1)});
  }
}

}  // namespace

ModeResults solve_port_modes(const Case& description, const RunOptions& options) {
  validate(description);
  const ThreadCount threads(options.threads);
  const KeyLocator locate(description);
  if (group_wave_ports(description.ports).empty())
    bad_input("{}: modes needs a cross-section to solve. Add a port of the type tem or waveguide.",
              locate("ports"));
  std::optional<OutputFolder> folder;
  if (!options.out.empty() && own_rank() == 0) folder.emplace(options.out);

  ModeResults results;
  const Band& band = description.frequency;
  for (int k = 0; k < band.points; ++k) {
    const double frequency = band.min + (band.max - band.min) * k / std::max(band.points - 1, 1);
    if (frequency > 0) results.frequencies.push_back(frequency);
  }
  std::vector<Port> ports;
  const Domain model = model_for_modes(description, options, ports, results);
  const std::vector<std::vector<int>> groups = group_wave_ports(ports);
  std::vector<SurfaceModes> surfaces(groups.size());
  const auto solve_group = [&](int k) {
    PortSurface surface{model, {}, {}, locate(entry_key("ports", groups[k][0]))};
    for (const int port : groups[k]) surface.ports.push_back(ports[port]);
    surface.faces = find_surface(model.mesh, surface.ports[0].surface, surface.where + ".surface").members;
    bare_section(model, surface.faces,
                 surface.where + ".surface");  // It checks that the surface is flat and outside.
    if (surface.ports[0].type == PortType::tem) {
      surfaces[k] = solve_tem_surface(surface, results.frequencies);
    } else {
      surfaces[k] = solve_waveguide_surface(surface, (band.min + band.max) / 2);
    }
  };
  parallel_for(count_of(groups), solve_group, 1);

  for (const SurfaceModes& surface : surfaces) {
    std::ranges::copy(surface.ports, std::back_inserter(results.ports));
    std::ranges::copy(surface.pictures, std::back_inserter(results.pictures));
    std::ranges::copy(surface.notes, std::back_inserter(results.notes));
    std::ranges::copy(surface.warnings, std::back_inserter(results.warnings));
    if (!surface.lines.ports.empty()) results.lines.push_back(surface.lines);
  }
  add_pair_modes(description.pairs, surfaces, results);
  if (folder) {
    folder->write("summary.json", modes_json(results));
    if (!results.lines.empty()) folder->write("modes.csv", modes_csv(results));
    folder->write("report.html", modes_html(description.file, results));
    folder->commit(Checkpoint::keep);
  }
  return results;
}

}  // namespace barywave
