#include "physics/boundaries/sheets.hpp"

#include "core/errors.hpp"
#include "model/key_location.hpp"
#include "physics/boundaries/metal_depth.hpp"
#include "physics/materials/rational_fit.hpp"
#include "physics/space/groups.hpp"

namespace barywave {
namespace {

void add_absorbing_wall(const std::vector<Face>& faces, const std::string& where, Domain& domain) {
  domain.admittances.push_back({1, {}});
  for (const Face face : faces) {
    if (!domain.mesh.on_boundary(face))
      bad_input("{}: an absorbing wall must be on the outside, and {} is not.", where,
                domain.mesh.unit.text(domain.dual.face_points[face]));
    const Medium& medium = domain.medium(domain.mesh.face_cells[face][0]);
    domain.sheets[face] = {count_of(domain.admittances) - 1,
                           std::sqrt(eps0 * medium.eps_r * medium.nu.trace() / 3)};
  }
}

/// On a sheet without thickness the current at the rim goes as one over the root of the distance, and its
/// loss has no limit. A plate with a square edge loses as much as that current does from t / (4 pi e^pi)
/// inwards (Lewin). The band of width a along the rim should so lose ln(a / that) / 4 times what it would
/// with its current spread evenly. Where the skin is thicker than the plate, resistance spreads the current,
/// and less of that applies.
///
/// In cells r times as tall as wide, the square of the rim's current grows as 1 / (1 - rho), with
/// rho = (sqrt(1 + r^2) - 1)^2 / r^2: the Wiener-Hopf solution for a slit in the lattice. It is then the
/// current of a band that is so much wider.
double rim_crowding(double band_width, double cell_height, double thickness, double skin_share) {
  const auto rim_share = [](double r) { return 1 / (1 - square((std::hypot(1, r) - 1) / r)); };
  const double wider = rim_share(cell_height / (2 * band_width)) / rim_share(1);
  const double stop = thickness / (4 * pi * std::exp(pi));
  return 1 + skin_share * (std::max(std::log(wider * band_width / stop) / 4, 0.5) / wider - 1);
}

/// Faces that share one fitted admittance.
struct SheetClass {
  int sides;         ///< from how many the metal is driven: 1 on the outside of the domain, 2 inside
  double thickness;  ///< of the metal that belongs to each face
  std::vector<Face> faces;
  bool is_one_of_several = false;
};

/// Outer faces, sorted by the depth of the metal behind them. Each class has the mean depth of its faces, so
/// the total stays exact.
std::vector<SheetClass> classify_by_depth(const Domain& domain, const std::vector<Face>& faces, double sigma,
                                          double thickness, const Band& band) {
  // Every class costs a fit, and poles in the engine. Within one, depths differ by up to this ratio.
  constexpr double class_ratio = 1.08;
  constexpr int shallowest_class =
      30;  // A tenth of the deepest. Shallower faces carry little of the current.
  // Metal of so many skin depths has the surface impedance of a half-space to 1e-4.
  constexpr double opaque_skin_depths = 5;
  const double opaque = opaque_skin_depths / std::sqrt(pi * band.min * mu0 * sigma);
  const std::vector<double> depths = metal_depths(domain, faces, thickness);
  const double deepest = std::ranges::max(depths);
  if (std::ranges::min(depths) >= std::min(thickness, opaque)) return {{1, thickness, faces}};

  std::map<int, std::vector<int>> members;
  for (int i = 0; i < count_of(faces); ++i) {
    const double level = std::log(deepest / depths[i]) / std::log(class_ratio);
    members[static_cast<int>(std::min<double>(level, shallowest_class))].push_back(i);
  }
  std::vector<SheetClass> classes;
  for (const auto& entry : members) {
    SheetClass& own = classes.emplace_back(SheetClass{1, 0, {}, members.size() > 1});
    double area = 0;
    double volume = 0;
    for (const int i : entry.second) {
      own.faces.push_back(faces[i]);
      area += domain.dual.face_areas[faces[i]].norm();
      volume += domain.dual.face_areas[faces[i]].norm() * depths[i];
    }
    own.thickness = volume / area;
  }
  return classes;
}

/// Returns a line on the fit.
std::string add_sheet_class(const SheetClass& own, double sigma, double full_thickness, const Band& band,
                            Domain& domain) {
  const double centre = (band.min + band.max) / 2;
  const Fit fit = fit_sheet(sigma, own.thickness, own.sides, band);
  const std::complex<double> exact = sheet_admittance(sigma, full_thickness, own.sides, centre);
  Sheet sheet{count_of(domain.admittances), 1, std::abs(exact) > good_conductor};
  sheet.varies = own.is_one_of_several;
  domain.admittances.push_back(fit.admittance);
  if (sheet.conductor)
    domain.admittances.back().stabilising_capacitance =
        3e-4 * std::abs(fit.admittance.at(2 * pi * band.max)) / (2 * pi * band.max);
  if (own.sides == 1 && sheet.conductor) {
    sheet.impedance = count_of(domain.admittances);
    domain.admittances.push_back(fit_wall_impedance(sigma, own.thickness, band).admittance);
  }
  if (own.sides == 2) {
    const double skin_share = 1 - 1 / (sigma * full_thickness * (1.0 / exact).real());
    sheet.crowding = [full_thickness, skin_share](double width, double height) {
      return rim_crowding(width, height, full_thickness, skin_share);
    };
  }
  for (const Face face : own.faces) domain.sheets[face] = sheet;
  return fmt::format("{} sheet of {} and {} on {} faces: {} branches, within {:.2g} % over the band",
                     own.sides == 1 ? "outer" : "inner", with_prefix(sigma, "S/m"),
                     domain.mesh.unit.text(own.thickness), own.faces.size(), fit.admittance.branches.size(),
                     100 * fit.error);
}

void add_conducting_sheet(const Boundary& boundary, const std::vector<Face>& faces, const Band& band,
                          Domain& domain, std::vector<std::string>& lines) {
  const double sigma = boundary.sigma.value_or(0);
  const double thickness = boundary.thickness.value_or(0);
  std::vector<Face> outer;
  std::vector<Face> inner;
  for (const Face face : faces) (domain.mesh.on_boundary(face) ? outer : inner).push_back(face);
  std::vector<SheetClass> classes;
  if (!outer.empty()) classes = classify_by_depth(domain, outer, sigma, thickness, band);
  if (!inner.empty()) classes.push_back({2, thickness, inner});
  for (const SheetClass& own : classes) lines.push_back(add_sheet_class(own, sigma, thickness, band, domain));
}

void add_port_contacts(const std::vector<Port>& ports, Domain& domain) {
  const Mesh& mesh = domain.mesh;
  std::unordered_set<Edge> port_edges;
  for (const Port& port : ports) {
    if (port.type != PortType::tem) continue;
    for (const Face face : find_surface(mesh, port.surface, port.name).members) {
      domain.contact_faces.insert(face);
      for (const Signed<Edge> edge : mesh.face_edges[face]) port_edges.insert(edge.id());
    }
  }
  for (const auto& [face, sheet] : domain.sheets) {
    for (const Signed<Edge> edge : mesh.face_edges[face]) {
      if (sheet.conductor && port_edges.contains(edge.id())) domain.metal_edges[edge.id()] = true;
    }
  }
}

}  // namespace

std::vector<std::string> add_sheets(const Case& description, Domain& domain) {
  std::vector<std::string> lines;
  for (std::size_t i = 0; i < description.boundaries.size(); ++i) {
    const Boundary& boundary = description.boundaries[i];
    const std::string where = key_location(description, entry_key("boundaries", i) + ".surfaces");
    std::vector<Face> faces;
    for (const GroupName& name : boundary.surfaces)
      std::ranges::copy(find_surface(domain.mesh, name, where).members, std::back_inserter(faces));
    if (boundary.type == BoundaryType::absorbing ||
        (boundary.type == BoundaryType::mur && boundary.order == 1))
      add_absorbing_wall(faces, where, domain);
    if (boundary.type == BoundaryType::sheet)
      add_conducting_sheet(boundary, faces, description.frequency, domain, lines);
  }
  add_port_contacts(description.ports, domain);
  return lines;
}

}  // namespace barywave
