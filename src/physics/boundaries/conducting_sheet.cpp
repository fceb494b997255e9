#include "physics/boundaries/conducting_sheet.hpp"

#include "core/errors.hpp"
#include "physics/boundaries/metal_depth.hpp"
#include "physics/materials/rational_fit.hpp"

namespace barywave {
namespace {

/// A sheet with more than this admittance, in siemens, conducts so much better than free space that ports,
/// probes and sharp edges treat it as metal.
constexpr double good_conductor_admittance = 30 / eta0;

/// The run warns if a fit's relative error is larger than this, since the loss may be wrong by as much.
constexpr double poor_sheet_fit_error = 0.02;

/// The factor by which current crowding multiplies the loss in a band along a sheet's rim, compared with the
/// same current spread evenly over the band. Lengths are in metres.
///
/// On a sheet of zero thickness the current density at a distance x from the rim is K / sqrt(x), and its loss
/// diverges. A plate of thickness t with a square edge has the loss of that current from the stopping
/// distance t / (4 pi e^pi) inwards (Lewin; Vainshtein and Zhurav). The band carries the current up to x =
/// `effective_width`, which is 2 K sqrt(x), and so its loss must be K^2 ln(x / stopping distance).
double rim_crowding(double width, double effective_width, double thickness) {
  // Bounds the logarithm from below in bands that are not much wider than the stopping distance.
  constexpr double least_logarithm = 2;
  const double stopping_distance = thickness / (4 * pi * std::exp(pi));
  const double logarithm = std::max(std::log(effective_width / stopping_distance), least_logarithm);
  return logarithm * width / (4 * effective_width);
}

/// The part of a sheet's admittance whose current resistance spreads evenly: one RL branch with the whole DC
/// conductance. Its time constant is the time mu0 sigma t^2 in which a field diffuses through the metal. No
/// branch of `whole` may be slower, or the rest of the admittance would not be passive.
Admittance uniform_part_of(const Admittance& whole, double sigma, double thickness) {
  double time_constant = mu0 * sigma * square(thickness);
  for (const RlcBranch& branch : whole.branches)
    time_constant = std::max(time_constant, branch.inductance / branch.resistance);
  const double resistance = 1 / whole.at(0).real();
  return {0, {{resistance, resistance * time_constant, 0}}};
}

/// Faces that share one fitted admittance.
struct SheetClass {
  int sides;         ///< on which the metal meets the field: 1 on the outside of the domain, 2 inside it
  double thickness;  ///< of the metal that belongs to each face, in metres
  std::vector<Face> faces;
  bool is_one_of_several = false;  ///< the boundary's outer faces have other classes too
};

/// Groups outer faces by the depth of the metal behind them. Each class has the mean depth of its faces, so
/// the total volume of metal stays exact.
std::vector<SheetClass> classify_by_depth(const Domain& domain, const std::vector<Face>& faces, double sigma,
                                          double thickness, const Band& band) {
  // Every class costs a fit, and poles in the engine. Within one, depths differ by up to this ratio.
  constexpr double class_ratio = 1.08;
  // This class is a tenth as deep as the first. Shallower faces carry little of the current, and join it.
  constexpr int shallowest_class = 30;
  // Metal of this many skin depths has the surface impedance of a half-space to 1e-4.
  constexpr double opaque_skin_depths = 5;
  const double opaque_depth = opaque_skin_depths / std::sqrt(pi * band.min * mu0 * sigma);
  const std::vector<double> depths = metal_depths(domain, faces, thickness);
  const double deepest = std::ranges::max(depths);
  if (std::ranges::min(depths) >= std::min(thickness, opaque_depth)) return {{1, thickness, faces}};

  std::map<int, std::vector<int>> members;
  for (int i = 0; i < count_of(faces); ++i) {
    const double level = std::log(deepest / depths[i]) / std::log(class_ratio);
    members[static_cast<int>(std::min<double>(level, shallowest_class))].push_back(i);
  }
  std::vector<SheetClass> classes;
  for (const auto& entry : members) {
    SheetClass& sheet_class = classes.emplace_back(SheetClass{1, 0, {}, members.size() > 1});
    double area = 0;
    double volume = 0;
    for (const int i : entry.second) {
      sheet_class.faces.push_back(faces[i]);
      area += domain.dual.face_areas[faces[i]].norm();
      volume += domain.dual.face_areas[faces[i]].norm() * depths[i];
    }
    sheet_class.thickness = volume / area;
  }
  return classes;
}

/// Such as ", with an RMS roughness of 400 nm,". It is empty for smooth metal.
std::string roughness_clause(const Roughness& roughness) {
  if (roughness.is_smooth()) return "";
  if (roughness.rms_height > 0)
    return fmt::format(", with an RMS roughness of {},", format_with_si_prefix(roughness.rms_height, "m"));
  return fmt::format(", with Huray roughness of radius {} and surface ratio {:g},",
                     format_with_si_prefix(roughness.huray.radius, "m"), roughness.huray.surface_ratio);
}

/// What the report says about the fits of one or more classes.
struct SheetFits {
  double thinnest = infinity;
  double thickest = 0;
  std::size_t faces = 0;
  std::size_t most_branches = 0;
  double largest_error = 0;  ///< relative
};

std::string sheet_fits_line(const SheetFits& fits, int sides, const Boundary& boundary,
                            const LengthUnit& unit) {
  std::string thickness = unit.text(fits.thickest);
  if (fits.thinnest < fits.thickest) thickness = unit.text(fits.thinnest) + " to " + thickness;
  return fmt::format("{} sheet of {} and {}{} on {} faces: {} branches, within {:.2g} % over the band",
                     sides == 1 ? "outer" : "inner", format_with_si_prefix(boundary.sigma.value_or(0), "S/m"),
                     thickness, roughness_clause(roughness_of(boundary)), fits.faces, fits.most_branches,
                     100 * fits.largest_error);
}

/// Fits the admittance of one class, assigns it to the class's faces, and adds it to `fits`.
void add_sheet_class(const SheetClass& sheet_class, const Boundary& boundary, const Band& band,
                     Domain& domain, SheetFits& fits) {
  const double sigma = boundary.sigma.value_or(0);
  const double full_thickness = boundary.thickness.value_or(0);
  const Roughness roughness = roughness_of(boundary);
  // The stabilising capacitance has this fraction of the sheet's admittance at the top of the band, which is
  // too little to show in the results.
  constexpr double stabilising_fraction = 3e-4;
  const double centre_frequency = (band.min + band.max) / 2;
  const double highest_omega = 2 * pi * band.max;
  const RationalFit fit = fit_sheet(sigma, sheet_class.thickness, sheet_class.sides, band, roughness);
  double largest_error = fit.error;
  std::size_t branch_count = fit.admittance.branches.size();
  // The smooth metal decides whether the sheet is a good conductor.
  const std::complex<double> exact =
      sheet_admittance(sigma, full_thickness, sheet_class.sides, centre_frequency);

  Sheet sheet{count_of(domain.admittances), 1, std::abs(exact) > good_conductor_admittance};
  sheet.varies = sheet_class.is_one_of_several;
  const double deepest_skin_depth = 1 / std::sqrt(pi * lowest_frequency(band) * mu0 * sigma);
  sheet.is_penetrated = sheet_class.thickness < deepest_skin_depth;
  domain.admittances.push_back(fit.admittance);
  if (sheet.conductor) {
    domain.admittances.back().stabilising_capacitance =
        stabilising_fraction * std::abs(fit.admittance.at(highest_omega)) / highest_omega;
  }
  if (sheet_class.sides == 1 && sheet.conductor) {
    sheet.impedance = count_of(domain.admittances);
    const RationalFit wall = fit_wall_impedance(sigma, sheet_class.thickness, band, roughness);
    domain.admittances.push_back(wall.admittance);
    largest_error = std::max(largest_error, wall.error);
  }
  // A film without a skin effect has the same electric field on both sides, and no crowding at its rim.
  const bool is_inner_plate = sheet_class.sides == 2 && !fit.admittance.branches.empty();
  if (is_inner_plate && sheet.conductor) {
    sheet.odd_admittance = count_of(domain.admittances);
    const RationalFit odd = fit_odd_admittance(sigma, sheet_class.thickness, band, roughness);
    domain.admittances.push_back(odd.admittance);
    largest_error = std::max(largest_error, odd.error);
    branch_count += odd.admittance.branches.size();
  }
  if (is_inner_plate) {
    sheet.uniform_admittance = count_of(domain.admittances);
    domain.admittances.push_back(uniform_part_of(fit.admittance, sigma, full_thickness));
    sheet.crowding = [full_thickness](double width, double effective_width) {
      return rim_crowding(width, effective_width, full_thickness);
    };
  }
  for (const Face face : sheet_class.faces) domain.sheets[face] = sheet;
  fits = {std::min(fits.thinnest, sheet_class.thickness), std::max(fits.thickest, sheet_class.thickness),
          fits.faces + sheet_class.faces.size(), std::max(fits.most_branches, branch_count),
          std::max(fits.largest_error, largest_error)};
}

}  // namespace

AdmittanceReport add_conducting_sheet(const Boundary& boundary, const std::vector<Face>& faces,
                                      const Band& band, const std::string& where, Domain& domain) {
  const double sigma = boundary.sigma.value_or(0);
  const double thickness = boundary.thickness.value_or(0);
  std::vector<Face> outer;
  std::vector<Face> inner;
  for (const Face face : faces) {
    if (domain.mesh.on_boundary(face)) {
      outer.push_back(face);
    } else {
      inner.push_back(face);
    }
  }
  std::vector<SheetClass> classes;
  if (!outer.empty()) classes = classify_by_depth(domain, outer, sigma, thickness, band);
  if (!inner.empty()) classes.push_back({2, thickness, inner});

  std::map<int, SheetFits> fits_by_sides;
  for (const SheetClass& sheet_class : classes)
    add_sheet_class(sheet_class, boundary, band, domain, fits_by_sides[sheet_class.sides]);
  AdmittanceReport report;
  double largest_error = 0;
  for (const auto& [sides, fits] : fits_by_sides) {
    report.lines.push_back(sheet_fits_line(fits, sides, boundary, domain.mesh.unit));
    largest_error = std::max(largest_error, fits.largest_error);
  }
  if (largest_error > poor_sheet_fit_error) {
    report.warnings.push_back(fmt::format(
        "{}: the fit of the metal's surface impedance is off by up to {:.1f} % in the band, so its loss may "
        "be "
        "wrong by as much. Narrow the band, and check the units of the thickness and of any roughness.",
        where, 100 * largest_error));
  }
  const Roughness roughness = roughness_of(boundary);
  const double roughness_size = std::max(roughness.rms_height, roughness.huray.radius);
  if (!roughness.is_smooth() && roughness_size > thickness) {
    report.warnings.push_back(fmt::format(
        "{}: the roughness ({}) exceeds the metal's thickness ({}), where its model does not hold. Check its "
        "unit: a plain number is in the case's units.",
        where, format_with_si_prefix(roughness_size, "m"), format_with_si_prefix(thickness, "m")));
  }
  return report;
}

}  // namespace barywave
