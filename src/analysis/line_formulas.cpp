#include "analysis/line_formulas.hpp"

#include <boost/math/special_functions/ellint_rf.hpp>

#include "core/constants.hpp"
#include "core/errors.hpp"

namespace barywave {
namespace {

/// The ratio K(k) / K(k') of complete elliptic integrals of the first kind, by Carlson's form R_F. The
/// argument is the complementary modulus k', which keeps its precision where k is near one.
double elliptic_ratio(double complement) {
  constexpr double asymptotic_below = 1e-8;  // Here K(k) = log(4 / k') to round-off.
  if (complement < asymptotic_below) return 2 / pi * std::log(4 / complement);
  return boost::math::ellint_rf(0, square(complement), 1) /
         boost::math::ellint_rf(0, std::max(1 - square(complement), 1e-300), 1);
}

double complementary_modulus(double modulus) { return std::sqrt((1 - modulus) * (1 + modulus)); }

/// Adds a phrase to `line.outside_range` if `value` is outside the range in which the formula holds.
void check_validity(LineProperties& line, const std::string& name, double value, double low, double high) {
  if (value < low) line.outside_range.push_back(fmt::format("{} is {:.3g}, under {:g}", name, value, low));
  if (value > high) line.outside_range.push_back(fmt::format("{} is {:.3g}, over {:g}", name, value, high));
}

/// The ratio theta4(i x) / theta2(i x) of Jacobi's theta functions, apart from a factor that does not depend
/// on x.
double theta_ratio(double x, double log_nome) {
  constexpr int terms = 200;
  double theta4 = 1;
  double theta2 = 0;
  for (int n = 0; n < terms; ++n) {
    theta2 += std::exp(log_nome * n * (n + 1) + (2 * n + 1) * x) * (1 + std::exp(-2 * (2 * n + 1) * x));
    if (n == 0) continue;
    const int sign = n % 2 == 0 ? 1 : -1;
    theta4 += sign * std::exp(log_nome * n * n + 2 * n * x) * (1 + std::exp(-4 * n * x));
  }
  return theta4 / theta2;
}

/// The capacitance per length, divided by the permittivity, of a strip of zero thickness in the middle of a
/// rectangular shield. `gap` is the distance from each edge to a side wall, and may be infinite.
///
/// Jacobi's function sn maps half of the shield conformally onto a half plane. The strip's complementary
/// modulus there is cn(K width / (width + 2 gap)), where K is the quarter period of sn. It is summed as a
/// theta series in the complementary nome, which stays accurate however wide the shield is.
double thin_strip_capacitance(double width, double height, double gap) {
  const double y = pi * width / (2 * height);
  if (std::isinf(gap)) return 4 * elliptic_ratio(1 / std::cosh(y));
  // In a shield that is narrower than this fraction of its height, the top and bottom have no effect.
  constexpr double narrow_shield = 0.1;
  const double shield_width = width + 2 * gap;
  if (shield_width < narrow_shield * height)
    return 4 * elliptic_ratio(std::cos(pi / 2 * width / shield_width));
  const double log_nome = -pi * shield_width / height;
  return 4 * elliptic_ratio(theta_ratio(y, log_nome) / theta_ratio(0, log_nome));
}

/// The width of a strip of zero thickness that has the same impedance as a thick one, when the ground planes
/// are closer by that thickness. The formula and its coefficients are from Wheeler (1978).
double equivalent_thin_width(double width, double height, double thickness) {
  const double x = thickness / height;
  const double m = 2 / (1 + 2 * x / (3 * (1 - x)));
  const double narrow_strip_term = std::pow(0.0796 * x / (width / height + 1.1 * x), m);
  return width + thickness / pi * (1 - std::log(square(x / (2 - x)) + narrow_strip_term) / 2);
}

/// The impedance of a thin microstrip in air, for u = width / height. The formulas and coefficients for
/// microstrip in this file are from Hammerstad and Jensen (1980).
double air_microstrip_impedance(double u) {
  const double f = 6 + (2 * pi - 6) * std::exp(-std::pow(30.666 / u, 0.7528));
  return eta0 / (2 * pi) * std::log(f / u + std::sqrt(1 + 4 / (u * u)));
}

double thin_microstrip_eps_eff(double u, double eps_r) {
  const double a = 1 + std::log((std::pow(u, 4) + square(u / 52)) / (std::pow(u, 4) + 0.432)) / 49 +
                   std::log(1 + std::pow(u / 18.1, 3)) / 18.7;
  const double b = 0.564 * std::pow((eps_r - 0.9) / (eps_r + 3), 0.053);
  return (eps_r + 1) / 2 + (eps_r - 1) / 2 * std::pow(1 + 10 / u, -a * b);
}

/// The properties of a quasi-TEM line from its capacitances per length, divided by eps0, with the dielectric
/// (`filled`) and without it (`empty`).
LineProperties quasi_static(double filled, double empty) {
  return {eta0 / std::sqrt(filled * empty), filled / empty, {}};
}

void check_substrate(const Dimensions& dimensions) {
  if (dimensions.at("eps_r") < 1) bad_input("eps_r must be 1 or more.");
}

/// The capacitances per length of one strip, divided by eps0: alone, and in the two modes of a pair.
struct StripCapacitances {
  double single = 0;
  double even = 0;
  double odd = 0;
};

/// Thin coupled microstrips, for u = width / height and g = gap / height. The formulas, their coefficients
/// and their symbols are from Kirschning and Jansen (1984).
StripCapacitances thin_coupled_microstrip(double u, double g, double eps_r) {
  const double single_eps = thin_microstrip_eps_eff(u, eps_r);
  const double even_eps = thin_microstrip_eps_eff(u * (20 + g * g) / (10 + g * g) + g * std::exp(-g), eps_r);
  const double a = 0.7287 * (single_eps - (eps_r + 1) / 2) * (1 - std::exp(-0.179 * u));
  const double b = 0.747 * eps_r / (0.15 + eps_r);
  const double c = b - (b - 0.207) * std::exp(-0.414 * u);
  const double d = 0.593 + 0.694 * std::exp(-0.562 * u);
  const double odd_eps = single_eps + ((eps_r + 1) / 2 + a - single_eps) * std::exp(-c * std::pow(g, d));

  const auto saturating_log = [g](double limit) {
    return 10 * std::log(g) - std::log1p(std::pow(g / limit, 10));
  };
  const double q1 = 0.8695 * std::pow(u, 0.194);
  const double q2 = 1 + 0.7519 * g + 0.189 * std::pow(g, 2.31);
  const double q3 = 0.1975 + std::pow(16.6 + std::pow(8.4 / g, 6), -0.387) + saturating_log(3.4) / 241;
  const double q4 = 2 * q1 / (q2 * (std::exp(-g) * std::pow(u, q3) + (2 - std::exp(-g)) * std::pow(u, -q3)));
  const double q5 = 1.794 + 1.14 * std::log1p(0.638 / (g + 0.517 * std::pow(g, 2.43)));
  const double q6 = 0.2305 + saturating_log(5.8) / 281.3 + std::log1p(0.598 * std::pow(g, 1.154)) / 5.1;
  const double q7 = (10 + 190 * g * g) / (1 + 82.3 * std::pow(g, 3));
  const double q8 = std::exp(-6.5 - 0.95 * std::log(g) - std::pow(g / 0.15, 5));
  const double q9 = std::log(q7) * (q8 + 1 / 16.5);
  const double q10 = q4 - q5 / q2 * std::pow(u, q6 * std::pow(u, -q9));
  const double in_air = eta0 / air_microstrip_impedance(u);
  return {single_eps * in_air, even_eps * (in_air - q4), odd_eps * (in_air - q10)};
}

/// Adds the effect of thickness to a thin pair, after Cohn (1955). `thick_single` is the capacitance of one
/// thick strip alone, `fringe` is that of one edge of a thin strip, and `edge_gain` is what thickness adds to
/// it. The inner edge gains in proportion to its own fringing capacitance. In the odd mode it gains at least
/// the capacitance of the facing flanks.
StripCapacitances thickened_pair(const StripCapacitances& thin, double thick_single, double fringe,
                                 double edge_gain, double thickness_over_gap) {
  const auto inner_gain = [&](double of_mode) { return edge_gain * (1 + (of_mode - thin.single) / fringe); };
  const double other_gains = thick_single - thin.single - edge_gain;
  return {thick_single, thin.even + other_gains + inner_gain(thin.even),
          thin.odd + other_gains + std::max(inner_gain(thin.odd), 2 * thickness_over_gap)};
}

/// The properties of a pair from its capacitances with the dielectric (`filled`) and without it (`empty`).
LineProperties quasi_static_pair(const StripCapacitances& filled, const StripCapacitances& empty) {
  const LineProperties even = quasi_static(filled.even, empty.even);
  const LineProperties odd = quasi_static(filled.odd, empty.odd);
  return {2 * odd.impedance, odd.eps_eff, {}, LineWave{even.impedance / 2, even.eps_eff}};
}

}  // namespace

LineProperties coax_line(const Dimensions& dimensions) {
  const double a = dimensions.at("inner_radius");
  const double b = dimensions.at("outer_radius");
  const double offset = dimensions.at("offset");
  const double eps_r = dimensions.at("eps_r");
  if (a + offset >= b) bad_input("the inner conductor does not fit inside the outer one.");
  return {eta0 / (2 * pi * std::sqrt(eps_r)) * std::acosh((a * a + b * b - offset * offset) / (2 * a * b)),
          eps_r,
          {}};
}

LineProperties stripline(const Dimensions& dimensions) {
  const double w = dimensions.at("width");
  const double b = dimensions.at("height");
  const double g = dimensions.at("gap");
  const double t = dimensions.at("thickness");
  const double eps_r = dimensions.at("eps_r");
  if (t >= b) bad_input("the strip is thicker than the space between the ground planes.");
  double capacitance = thin_strip_capacitance(w, b, g);
  if (t > 0) {
    // The side walls are taken to raise the fringing capacitance of a thick strip in the same proportion as
    // that of a thin one. `open` and `thick` are the capacitances of the two strips without side walls.
    const double open = thin_strip_capacitance(w, b, infinity);
    const double thick = thin_strip_capacitance(equivalent_thin_width(w, b, t), b - t, infinity);
    capacitance = thick + (capacitance - open) * (thick - 4 * w / (b - t)) / (open - 4 * w / b);
  }
  LineProperties line{eta0 / (capacitance * std::sqrt(eps_r)), eps_r, {}};
  if (t == 0) return line;
  check_validity(line, "thickness / height", t / b, 0, 0.25);
  check_validity(line, "width / height", w / b, 0, 10);
  check_validity(line, "gap / height", g / b, 0.5, infinity);
  return line;
}

LineProperties microstrip(const Dimensions& dimensions) {
  check_substrate(dimensions);
  const double u = dimensions.at("width") / dimensions.at("height");
  const double t = dimensions.at("thickness") / dimensions.at("height");
  const double eps_r = dimensions.at("eps_r");
  // The thickness t makes the strip seem wider: by `widening` in air, and by less on the dielectric.
  double widening = 0;
  if (t > 0)
    widening = t / pi * std::log(1 + 4 * std::numbers::e / t * square(std::tanh(std::sqrt(6.517 * u))));
  const double filled_u = u + widening * (1 + 1 / std::cosh(std::sqrt(eps_r - 1))) / 2;
  const double eps_eff = thin_microstrip_eps_eff(filled_u, eps_r);
  const double impedance = air_microstrip_impedance(filled_u);
  LineProperties line{impedance / std::sqrt(eps_eff),
                      eps_eff * square(air_microstrip_impedance(u + widening) / impedance),
                      {}};
  check_validity(line, "width / height", u, 0.01, 100);
  check_validity(line, "eps_r", eps_r, 1, 128);
  check_validity(line, "thickness / height", t, 0, 0.2);
  check_validity(line, "thickness / width", t / u, 0, 0.2);
  return line;
}

LineProperties coplanar(const Dimensions& dimensions) {
  check_substrate(dimensions);
  const double w = dimensions.at("width");
  const double span = w + 2 * dimensions.at("gap");
  const double h = dimensions.at("height");
  // By conformal mapping: the capacitance, divided by eps0, through the air on one side of the metal.
  const double half_space = 2 * elliptic_ratio(complementary_modulus(w / span));
  // The substrate's modulus is sinh(pi w / (4 h)) / sinh(pi span / (4 h)), in a form that cannot overflow.
  double modulus = w / span;
  if (!std::isinf(h))
    modulus = std::exp(pi * (w - span) / (4 * h)) * std::expm1(-pi * w / (2 * h)) /
              std::expm1(-pi * span / (2 * h));
  // elliptic_ratio takes the complementary modulus, so passing the modulus itself gives the reciprocal.
  LineProperties line = quasi_static(
      2 * half_space + (dimensions.at("eps_r") - 1) * 2 / elliptic_ratio(modulus), 2 * half_space);
  check_validity(line, "height / (width + 2 gap)", h / span, 0.5, infinity);
  return line;
}

LineProperties grounded_coplanar(const Dimensions& dimensions) {
  check_substrate(dimensions);
  const double w = dimensions.at("width");
  const double span = w + 2 * dimensions.at("gap");
  const double h = dimensions.at("height");
  const double x = pi * w / (4 * h);
  const double y = pi * span / (4 * h);
  // The complement of tanh(x) / tanh(y), without the difference of two numbers near one.
  const double complement =
      std::sqrt(std::expm1(2 * (x - y)) * std::expm1(-2 * (x + y))) / (-std::expm1(-2 * y) * std::cosh(x));
  // The capacitances, divided by the permittivity, through the air and through the substrate.
  const double above = 2 * elliptic_ratio(complementary_modulus(w / span));
  const double below = 2 * elliptic_ratio(complement);
  LineProperties line = quasi_static(above + dimensions.at("eps_r") * below, above + below);
  check_validity(line, "height / gap", h / dimensions.at("gap"), 2, infinity);
  return line;
}

LineProperties coupled_stripline(const Dimensions& dimensions) {
  const double w = dimensions.at("width");
  const double s = dimensions.at("gap");
  const double b = dimensions.at("height");
  const double t = dimensions.at("thickness");
  const double eps_r = dimensions.at("eps_r");
  if (t >= b) bad_input("the strips are thicker than the space between the ground planes.");
  // Cohn's moduli are tanh(x) tanh(y) and tanh(x) / tanh(y). Their complements are written without the
  // difference of two numbers near one.
  const double x = pi * w / (2 * b);
  const double y = pi * (w + s) / (2 * b);
  const double even_complement = std::hypot(1 / std::cosh(x), std::tanh(x) / std::cosh(y));
  const double odd_complement =
      std::sqrt(std::expm1(2 * (x - y)) * std::expm1(-2 * (x + y))) / (-std::expm1(-2 * y) * std::cosh(x));
  StripCapacitances empty{thin_strip_capacitance(w, b, infinity), 4 * elliptic_ratio(even_complement),
                          4 * elliptic_ratio(odd_complement)};
  if (t > 0) {
    const double thick = thin_strip_capacitance(equivalent_thin_width(w, b, t), b - t, infinity);
    const double fringe = (empty.single - 4 * w / b) / 2;
    empty = thickened_pair(empty, thick, fringe, (thick - 4 * w / (b - t)) / 2 - fringe, t / s);
  }
  LineProperties line =
      quasi_static_pair({eps_r * empty.single, eps_r * empty.even, eps_r * empty.odd}, empty);
  check_validity(line, "thickness / height", t / b, 0, 0.1);
  check_validity(line, "thickness / width", t / w, 0, 0.35);
  check_validity(line, "thickness / gap", t / s, 0, 0.5);
  return line;
}

LineProperties coupled_microstrip(const Dimensions& dimensions) {
  const double u = dimensions.at("width") / dimensions.at("height");
  const double g = dimensions.at("gap") / dimensions.at("height");
  const double t = dimensions.at("thickness") / dimensions.at("height");
  const LineProperties single = microstrip(dimensions);
  const double single_in_air = eta0 / (single.impedance * std::sqrt(single.eps_eff));
  const StripCapacitances thin_empty = thin_coupled_microstrip(u, g, 1);
  const StripCapacitances thin_filled = thin_coupled_microstrip(u, g, dimensions.at("eps_r"));
  const StripCapacitances empty = thickened_pair(thin_empty, single_in_air, (thin_empty.single - u) / 2,
                                                 (single_in_air - thin_empty.single) / 2, t / g);
  // The flanks are in the air, so the inner edge's gain differs from the outer one's as it does without a
  // substrate.
  const double further_gain =
      single.eps_eff * single_in_air - thin_filled.single - (empty.single - thin_empty.single);
  const StripCapacitances filled{single.eps_eff * single_in_air,
                                 thin_filled.even + empty.even - thin_empty.even + further_gain,
                                 thin_filled.odd + empty.odd - thin_empty.odd + further_gain};
  LineProperties line = quasi_static_pair(filled, empty);
  check_validity(line, "width / height", u, 0.1, 10);
  check_validity(line, "gap / height", g, 0.1, 10);
  check_validity(line, "eps_r", dimensions.at("eps_r"), 1, 18);
  check_validity(line, "thickness / height", t, 0, 0.2);
  check_validity(line, "thickness / width", t / u, 0, 0.2);
  check_validity(line, "thickness / gap", t / g, 0, 0.5);
  return line;
}

}  // namespace barywave
