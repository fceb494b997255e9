#include "physics/materials/media.hpp"

#include "core/errors.hpp"
#include "physics/materials/rational_fit.hpp"
#include "physics/space/groups.hpp"

namespace barywave {
namespace {

Triple band_centre_eps_r(const Material& material, const Band& band) {
  return eps_r_at(material, band, (band.min + band.max) / 2);
}

/// A dispersive material also appends its admittance to `admittances`.
Medium medium_from_material(const Material& material, const Band& band,
                            std::vector<Admittance>& admittances) {
  const Dispersion dispersion = dispersion_of(material, band);
  Medium medium;
  medium.eps = (eps0 * to_vec(dispersion.eps_r)).asDiagonal();
  if (!dispersion.admittance.branches.empty()) {
    const double centre_omega = pi * (band.min + band.max);
    const double susceptance = dispersion.scale[0] * dispersion.admittance.at(centre_omega).imag();
    medium.dispersion = count_of(admittances);
    medium.dispersion_scale = to_vec(dispersion.scale).asDiagonal();
    medium.band_centre_eps_ratio = std::max(1 + susceptance / (centre_omega * medium.eps(0, 0)), 1.0);
    admittances.push_back(dispersion.admittance);
  }
  medium.nu = (mu0 * to_vec(material.mu_r)).cwiseInverse().asDiagonal();
  medium.sigma = to_vec(material.sigma).asDiagonal();
  medium.eps_r = std::ranges::max(band_centre_eps_r(material, band));
  return medium;
}

/// One number for an isotropic property, and otherwise a list of three.
std::string diagonal_tensor_text(const Triple& diagonal) {
  if (diagonal[0] == diagonal[1] && diagonal[1] == diagonal[2]) return fmt::format("{:g}", diagonal[0]);
  return fmt::format("[{:g}]", fmt::join(diagonal, ", "));
}

std::string describe_material(const Material& material, const Band& band) {
  std::string text = "eps_r " + diagonal_tensor_text(material.eps_r);
  if (material.mu_r != Material().mu_r) text += ", mu_r " + diagonal_tensor_text(material.mu_r);
  if (material.sigma != Material().sigma) text += ", sigma " + diagonal_tensor_text(material.sigma) + " S/m";
  if (material.loss_tangent > 0) text += fmt::format(", loss tangent {:g}", material.loss_tangent);
  if (material.loss_tangent > 0 && material.at) {
    text +=
        fmt::format(" at {} (eps_r {} at the centre of the band)", format_with_si_prefix(*material.at, "Hz"),
                    diagonal_tensor_text(band_centre_eps_r(material, band)));
  }
  const std::size_t poles = material.debye.size() + material.drude.size() + material.lorentz.size();
  if (poles > 0) text += fmt::format(", {} poles", poles);
  return text;
}

/// A warning if the permittivity is extrapolated so far that a constant loss tangent is unlikely to hold.
std::optional<std::string> distant_measurement_warning(const Material& material, const Band& band) {
  // Data sheets of laminates show the loss tangent changing markedly over three decades.
  constexpr double largest_frequency_ratio = 1000;
  if (!material.at || material.loss_tangent == 0 || is_measured_in_band(material, band)) return std::nullopt;
  const double ratio = (band.min + band.max) / 2 / *material.at;
  if (std::max(ratio, 1 / ratio) <= largest_frequency_ratio) return std::nullopt;
  return fmt::format(
      "{} is far from the band. At a constant loss tangent, eps_r {} becomes {} at the centre of the band. "
      "Check "
      "the unit, or give values that were measured nearer to the band.",
      format_with_si_prefix(*material.at, "Hz"), diagonal_tensor_text(material.eps_r),
      diagonal_tensor_text(band_centre_eps_r(material, band)));
}

}  // namespace

CaseMedia make_case_media(const std::vector<Material>& materials, const Band& band,
                          const KeyLocator& locate) {
  CaseMedia result;
  result.media.emplace_back();
  result.descriptions.emplace_back("vacuum");
  for (std::size_t i = 0; i < materials.size(); ++i) {
    const Material& material = materials[i];
    const Medium medium = medium_from_material(material, band, result.admittances);
    result.media.push_back(medium);
    result.descriptions.push_back(describe_material(material, band));
    if (const auto warning = distant_measurement_warning(material, band))
      result.warnings.push_back(locate(entry_key("materials", i) + ".at") + ": " + *warning);
  }
  return result;
}

Table<Cell, int> assign_materials(const std::vector<Material>& materials, const Mesh& mesh,
                                  const KeyLocator& locate) {
  Table<Cell, int> medium_of(mesh.shapes.size(), 0);
  for (int i = 0; i < count_of(materials); ++i) {
    const int medium = i + 1;
    const std::string where = locate(entry_key("materials", i) + ".regions");
    for (const GroupName& name : materials[i].regions) {
      const auto is_its_coating = [&](const ThinSolid& solid) { return !solid.metal && solid.name == name; };
      if (look_up(mesh.regions, name) == nullptr && std::ranges::any_of(mesh.thin_solids, is_its_coating))
        continue;
      for (const Cell cell : find_region(mesh, name, where).members) {
        const int earlier = medium_of[cell];
        if (earlier != 0 && earlier != medium) {
          bad_input("{}: cells of the region '{}' already have materials.{}. Give each region one material.",
                    where, name, earlier - 1);
        }
        medium_of[cell] = medium;
      }
    }
  }
  return medium_of;
}

}  // namespace barywave
