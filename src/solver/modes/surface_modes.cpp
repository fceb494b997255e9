#include "solver/modes/surface_modes.hpp"

#include <set>

#include "core/errors.hpp"
#include "physics/ports/conductor_impedance.hpp"
#include "physics/ports/converged_section.hpp"
#include "physics/ports/line_matrices.hpp"
#include "solver/modes/section_picture.hpp"

namespace barywave {
namespace {

/// The size of each conductor and its number, the smallest first.
std::vector<std::pair<double, int>> conductors_by_size(const SectionMesh& mesh) {
  std::map<int, Eigen::AlignedBox2d> boxes;
  for (const auto& [edge, wall] : mesh.walls) {
    if (wall.conductor >= 0)
      boxes[wall.conductor].extend(mesh.points[edge.first]).extend(mesh.points[edge.second]);
  }
  std::vector<std::pair<double, int>> sizes;
  sizes.reserve(boxes.size());
  for (const auto& [conductor, box] : boxes) sizes.emplace_back(box.diagonal().norm(), conductor);
  std::ranges::sort(sizes);
  return sizes;
}

/// Each port's conductor: the one nearest to its `signal`, or for a single port without one, the smallest.
std::vector<int> choose_signal_conductors(const PortSurface& surface, const SectionMesh& mesh,
                                          std::vector<std::string>& notes) {
  const std::vector<std::pair<double, int>> sizes = conductors_by_size(mesh);
  const Port& first = surface.ports[0];
  if (sizes.size() <= surface.ports.size()) {
    bad_input(
        "{}: '{}' needs {} separate conductors, one for each tem port and one for ground, but has {}. A "
        "hollow guide "
        "takes a port of the type waveguide.",
        surface.where, first.surface, surface.ports.size() + 1, sizes.size());
  }
  if (surface.ports.size() == 1 && !first.signal) {
    constexpr double distinct_ratio = 1.01;  // Sizes that are closer than this count as equal.
    if (sizes.size() > 2 && sizes[1].first < distinct_ratio * sizes[0].first) {
      bad_input(
          "{}: the smallest conductors on '{}' are alike, so either could carry the signal. Choose one with "
          "signal = [x, y, z].",
          surface.where, first.surface);
    }
    if (sizes.size() > 2) {
      notes.push_back(fmt::format(
          "The port '{}' has {} conductors. The smallest was taken for the signal, and the others for "
          "ground. To choose another, give the port signal = [x, y, z].",
          first.name, sizes.size()));
    }
    return {sizes[0].second};
  }
  std::vector<int> conductors;
  for (const Port& port : surface.ports) {
    if (!port.signal) {
      bad_input("{}: several ports share '{}', so each needs signal = [x, y, z]. The port '{}' has none.",
                surface.where, port.surface, port.name);
    }
    const int conductor = mesh.conductor_near(to_vec(*port.signal));
    if (std::ranges::count(conductors, conductor) > 0) {
      bad_input(
          "{}: the ports '{}' and '{}' have the same signal conductor. Move the signal point of one of them.",
          surface.where, surface.ports[index_of(conductors, conductor)].name, port.name);
    }
    conductors.push_back(conductor);
  }
  return conductors;
}

/// Whether a sheet that conducts too poorly to count as metal crosses the surface.
bool meets_resistive_film(const PortSurface& surface) {
  const Mesh& mesh = surface.model.mesh;
  std::set<Edge> edges;
  for (const Face face : surface.faces) {
    for (const Signed<Edge> edge : mesh.face_edges[face]) edges.insert(edge.id());
  }
  const auto is_on_surface = [&](Signed<Edge> edge) { return edges.contains(edge.id()); };
  return std::ranges::any_of(surface.model.sheets, [&](const auto& entry) {
    return !entry.second.conductor && !mesh.on_boundary(entry.first) &&
           std::ranges::any_of(mesh.face_edges[entry.first], is_on_surface);
  });
}

void warn_of_section_errors(const PortSurface& surface, const SectionMesh& mesh, double error,
                            std::vector<std::string>& warnings) {
  const std::string& name = surface.ports[0].name;
  if (!(error < section_tolerance)) {
    warnings.push_back(fmt::format(
        "The cross-section of the port '{}' converged only to {:.2g} %. Look for very narrow gaps or "
        "conductors that nearly touch.",
        name, 100 * error));
  }
  if (mesh.has_interpolated_curves) {
    warnings.push_back(fmt::format(
        "The port '{}' has curved walls that are not circular. Their shape is interpolated between the "
        "nodes of the mesh, which the error estimate does not cover. Check it with a smaller mesh.size.",
        name));
  }
  if (meets_resistive_film(surface))
    warnings.push_back(fmt::format(
        "A resistive film crosses the port '{}', and its mode leaves the film out. Use a run to include it.",
        name));
}

void add_line_pictures(const PortSurface& surface, const QuadraticSpace& space, const ConvergedLines& fields,
                       SurfaceModes& modes) {
  const Vec3& point = surface.model.dual.face_points[surface.faces[0]];
  const auto identity = [](const SectionMesh::Material&) -> Eigen::Matrix2d {
    return Eigen::Matrix2d::Identity();
  };
  const auto reluctivity = [](const SectionMesh::Material& material) -> Eigen::Matrix2d {
    return material.magnetic / mu0;
  };
  for (int k = 0; k < count_of(surface.ports); ++k) {
    const std::string& name = surface.ports[k].name;
    modes.pictures.push_back({fmt::format("|E| for 1 V on '{}'", name), "V/m",
                              section_picture(space, fields.electric.potentials.col(k), point, identity)});
    const Vector vector_potential = fields.magnetic.potentials * modes.lines.inductance.col(k);
    modes.pictures.push_back({fmt::format("|H| for 1 A on '{}'", name), "A/m",
                              section_picture(space, vector_potential, point, reluctivity)});
  }
}

}  // namespace

SurfaceModes solve_tem_surface(const PortSurface& surface, const std::vector<double>& frequencies) {
  constexpr std::complex<double> j(0, 1);
  SurfaceModes modes;
  SectionMesh mesh = section_mesh(surface.model, surface.faces);
  const std::vector<int> signals = choose_signal_conductors(surface, mesh, modes.notes);
  const auto metal_impedance = conductor_impedance(mesh, signals, surface.model.admittances);
  const ConvergedLines fields = converge_lines(mesh, signals);
  constexpr double least_energy = 1e-9;  // Less is round-off. The test also catches NaN.
  if (!(fields.electric.energy.ldlt().vectorD().minCoeff() > least_energy)) {
    bad_input("{}: no field can pass between the signal and the ground on '{}'. Check its faces.",
              surface.where, surface.ports[0].surface);
  }
  warn_of_section_errors(surface, mesh, fields.error, modes.warnings);

  CoupledLines& lines = modes.lines;
  lines.capacitance = eps0 * fields.electric.energy;
  lines.inductance =
      mu0 * fields.magnetic.energy.ldlt().solve(Matrix::Identity(count_of(signals), count_of(signals)));
  modes.lossless = line_waves(j * c0 * lines.inductance, j * c0 * lines.capacitance);
  lines.z0 = modes.lossless.impedance.real();

  const QuadraticSpace space(mesh);
  const auto admittance = shunt_admittance(space, fields.electric, surface.model.admittances, frequencies);
  for (const double frequency : frequencies) {
    Eigen::MatrixXcd& series = lines.series.emplace_back(j * (2 * pi * frequency) * lines.inductance);
    if (metal_impedance) series += metal_impedance(frequency);
    lines.shunt.push_back(admittance(frequency));
    modes.waves.push_back(line_waves(series, lines.shunt.back()));
  }
  for (int k = 0; k < count_of(signals); ++k) {
    const SingleLine lossless =
        line_among_grounded({j * c0 * lines.inductance, j * c0 * lines.capacitance}, k);
    ModeResult port{.name = surface.ports[k].name,
                    .z0 = lossless.impedance.real(),
                    .eps_eff = square(lossless.gamma.imag()),
                    .error = fields.error};
    for (std::size_t at = 0; at < frequencies.size(); ++at) {
      const SingleLine lossy = line_among_grounded({lines.series[at], lines.shunt[at]}, k);
      port.impedance.push_back(lossy.impedance);
      port.gamma.push_back(lossy.gamma);
    }
    lines.ports.push_back(port.name);
    modes.ports.push_back(port);
  }
  add_line_pictures(surface, space, fields, modes);
  return modes;
}

SurfaceModes solve_waveguide_surface(const PortSurface& surface, double centre_frequency) {
  const Port& port = surface.ports[0];
  SurfaceModes modes;
  SectionMesh mesh = section_mesh(surface.model, surface.faces);
  const ConvergedCutoff cutoff = converge_cutoff(mesh, port.mode);
  warn_of_section_errors(surface, mesh, cutoff.error, modes.warnings);
  ModeResult& mode = modes.ports.emplace_back(
      ModeResult{.name = port.name, .cutoff = cutoff.frequency, .error = cutoff.error});

  const SectionMesh::Material& filling = mesh.materials[mesh.triangles[0].material];
  const double eps_r = filling.electric(0, 0);
  const double mu_r = 1 / filling.magnetic(0, 0);
  const bool is_uniform = std::ranges::all_of(mesh.triangles, [&](const SectionMesh::Triangle& triangle) {
    const Medium& medium = mesh.materials[triangle.material].medium;
    return (medium.eps * medium.band_centre_eps_ratio).isApprox(eps0 * eps_r * Mat3::Identity()) &&
           medium.nu.isApprox(Mat3::Identity() / (mu0 * mu_r));
  });
  if (!is_uniform) {
    modes.notes.push_back(fmt::format(
        "The guide at the port '{}' is not uniformly filled, so only its cutoff is given.", port.name));
  } else if (cutoff.frequency >= centre_frequency) {
    modes.notes.push_back(fmt::format(
        "The mode of the port '{}' is cut off at the centre of the band, so it has no impedance there.",
        port.name));
  } else {
    const double factor = std::sqrt(1 - square(cutoff.frequency / centre_frequency));
    mode.z0 = eta0 * std::sqrt(mu_r / eps_r) * (cutoff.transverse_electric ? 1 / factor : factor);
    mode.eps_eff = eps_r * mu_r * square(factor);
  }

  const auto tensor_of = [&](const SectionMesh::Material& material) -> Eigen::Matrix2d {
    if (cutoff.transverse_electric) return material.electric / material.electric.determinant();
    return material.magnetic;
  };
  FieldCut cut = section_picture(QuadraticSpace(mesh), cutoff.axial_field,
                                 surface.model.dual.face_points[surface.faces[0]], tensor_of);
  const float peak = std::ranges::max(cut.strength);
  for (float& strength : cut.strength) strength /= peak;
  const bool te = cutoff.transverse_electric;
  modes.pictures.push_back(
      {fmt::format("Transverse |{}| of the {} mode of '{}'", te ? "E" : "H", te ? "TE" : "TM", port.name),
       te ? "V/m" : "A/m", cut});
  return modes;
}

}  // namespace barywave
