#include "physics/sheets.hpp"

#include "core/fail.hpp"
#include "model/keywords.hpp"
#include "physics/fits.hpp"
#include "physics/groups.hpp"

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

void add_conducting_sheet(const Boundary& boundary, const std::vector<Face>& faces, const Band& band,
                          Domain& domain, std::vector<std::string>& lines) {
  const double sigma = boundary.sigma.value_or(0), thickness = boundary.thickness.value_or(0),
               centre = (band.min + band.max) / 2;
  for (const int sides : {1, 2}) {
    const auto on_this_many_sides = [&](Face face) { return domain.mesh.on_boundary(face) == (sides == 1); };
    if (std::ranges::none_of(faces, on_this_many_sides)) continue;
    const Fit fit = fit_sheet(sigma, thickness, sides, band);
    const std::complex<double> exact = sheet_admittance(sigma, thickness, sides, centre);
    Sheet sheet{count_of(domain.admittances), 1, std::abs(exact) > good_conductor};
    domain.admittances.push_back(fit.admittance);
    if (sheet.conductor)
      domain.admittances.back().ballast =
          3e-4 * std::abs(fit.admittance.at(2 * pi * band.max)) / (2 * pi * band.max);
    if (sides == 1 && sheet.conductor) {
      sheet.impedance = count_of(domain.admittances);
      domain.admittances.push_back(fit_wall_impedance(sigma, thickness, band).admittance);
    }
    if (sides == 2)
      sheet.crowding = [thickness, skin_share = 1 - 1 / (sigma * thickness * (1.0 / exact).real())](
                           double width, double height) {
        return rim_crowding(width, height, thickness, skin_share);
      };
    for (const Face face : faces) {
      if (on_this_many_sides(face)) domain.sheets[face] = sheet;
    }
    lines.push_back(fmt::format("{} sheet of {} and {}: {} branches, within {:.2g} % over the band",
                                sides == 1 ? "outer" : "inner", with_prefix(sigma, "S/m"),
                                domain.mesh.unit.text(thickness), fit.admittance.branches.size(),
                                100 * fit.error));
  }
}

}  // namespace

std::vector<std::string> add_sheets(const Case& description, Domain& domain) {
  std::vector<std::string> lines;
  for (std::size_t i = 0; i < description.boundaries.size(); ++i) {
    const Boundary& boundary = description.boundaries[i];
    const std::string where = place(description, entry_key("boundaries", i) + ".surfaces");
    std::vector<Face> faces;
    for (const GroupName& name : boundary.surfaces)
      std::ranges::copy(find_surface(domain.mesh, name, where).members, std::back_inserter(faces));
    if (boundary.type == BoundaryType::absorbing ||
        (boundary.type == BoundaryType::mur && boundary.order == 1))
      add_absorbing_wall(faces, where, domain);
    if (boundary.type == BoundaryType::sheet)
      add_conducting_sheet(boundary, faces, description.frequency, domain, lines);
  }
  return lines;
}

}  // namespace barywave
