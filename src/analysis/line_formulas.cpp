#include "analysis/line_formulas.hpp"

#include <boost/math/special_functions/ellint_rf.hpp>

#include "core/constants.hpp"
#include "core/errors.hpp"

namespace barywave {
namespace {

/// K(k) / K(k') from the complementary modulus k', which keeps its digits where k is near one.
double modulus_ratio(double complement) {
  if (complement < 1e-8) return 2 / pi * std::log(4 / complement);
  return boost::math::ellint_rf(0, square(complement), 1) /
         boost::math::ellint_rf(0, std::max(1 - square(complement), 1e-300), 1);
}

double complement_of(double modulus) { return std::sqrt((1 - modulus) * (1 + modulus)); }

void limit(LineProperties& line, const std::string& name, double value, double low, double high) {
  if (value < low || value > high)
    line.outside_range.push_back(fmt::format("{} is {:.3g}, {} {:g}", name, value,
                                             value < low ? "under" : "over", value < low ? low : high));
}

/// The capacitance over eps of a strip without thickness in a box. The sine amplitude maps half the box on a
/// half plane, where the strip's modulus has the complement cn(K w / (w + 2 g)). Its theta series in the
/// complementary nome stays exact however wide the box is.
double thin_strip_capacitance(double width, double height, double gap) {
  const double y = pi * width / (2 * height), nome_log = -pi * (width + 2 * gap) / height;
  if (std::isinf(gap)) return 4 * modulus_ratio(1 / std::cosh(y));
  const auto theta_ratio =
      [&](double x) {  // theta4(i x) / theta2(i x), less a factor that does not depend on x
        double four = 1, two = 0;
        for (int n = 0; n < 200; ++n) {
          two += std::exp(nome_log * n * (n + 1) + (2 * n + 1) * x) * (1 + std::exp(-2 * (2 * n + 1) * x));
          if (n > 0)
            four +=
                (n % 2 == 0 ? 1 : -1) * std::exp(nome_log * n * n + 2 * n * x) * (1 + std::exp(-4 * n * x));
        }
        return four / two;
      };
  if (width + 2 * gap < 0.1 * height)
    return 4 * modulus_ratio(
                   std::cos(pi / 2 * width / (width + 2 * gap)));  // Top and bottom are too far to count.
  return 4 * modulus_ratio(theta_ratio(y) / theta_ratio(0));
}

/// Wheeler (1978): the width of the strip without thickness that, between planes closer by the thickness, is
/// alike.
double widened(double width, double height, double thickness) {
  const double x = thickness / height, m = 2 / (1 + 2 * x / (3 * (1 - x)));
  return width +
         thickness / pi *
             (1 - std::log(square(x / (2 - x)) + std::pow(0.0796 * x / (width / height + 1.1 * x), m)) / 2);
}

/// Hammerstad and Jensen (1980), for u = width / height.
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

/// From the capacitances over eps0 with the dielectric and without.
LineProperties quasi_static(double filled, double empty) {
  return {eta0 / std::sqrt(filled * empty), filled / empty, {}};
}

void need_substrate(const Dimensions& d) {
  if (d.at("eps_r") < 1) bad_input("eps_r must be 1 or more.");
}

}  // namespace

LineProperties coax_line(const Dimensions& d) {
  const double a = d.at("inner_radius"), b = d.at("outer_radius"), offset = d.at("offset"),
               eps_r = d.at("eps_r");
  if (a + offset >= b) bad_input("the inner conductor does not fit inside the outer one.");
  return {eta0 / (2 * pi * std::sqrt(eps_r)) * std::acosh((a * a + b * b - offset * offset) / (2 * a * b)),
          eps_r,
          {}};
}

LineProperties stripline(const Dimensions& d) {
  const double w = d.at("width"), b = d.at("height"), g = d.at("gap"), t = d.at("thickness"),
               eps_r = d.at("eps_r");
  if (t >= b) bad_input("the strip is thicker than the space between the ground planes.");
  double capacitance = thin_strip_capacitance(w, b, g);
  if (t > 0) {
    // The side walls add to a thick strip's fringes in the same proportion as to a thin one's.
    const double open = thin_strip_capacitance(w, b, infinity),
                 thick = thin_strip_capacitance(widened(w, b, t), b - t, infinity);
    capacitance = thick + (capacitance - open) * (thick - 4 * w / (b - t)) / (open - 4 * w / b);
  }
  LineProperties line{eta0 / (capacitance * std::sqrt(eps_r)), eps_r, {}};
  if (t == 0) return line;
  limit(line, "thickness / height", t / b, 0, 0.25);
  limit(line, "width / height", w / b, 0, 10);
  limit(line, "gap / height", g / b, 0.5, infinity);
  return line;
}

LineProperties microstrip(const Dimensions& d) {
  need_substrate(d);
  const double u = d.at("width") / d.at("height"), t = d.at("thickness") / d.at("height"),
               eps_r = d.at("eps_r");
  const double wider =
      t > 0 ? t / pi * std::log(1 + 4 * std::numbers::e / t * square(std::tanh(std::sqrt(6.517 * u)))) : 0;
  const double filled_u = u + wider * (1 + 1 / std::cosh(std::sqrt(eps_r - 1))) / 2;
  const double eps_eff = thin_microstrip_eps_eff(filled_u, eps_r),
               impedance = air_microstrip_impedance(filled_u);
  LineProperties line{
      impedance / std::sqrt(eps_eff), eps_eff * square(air_microstrip_impedance(u + wider) / impedance), {}};
  limit(line, "width / height", u, 0.01, 100);
  limit(line, "eps_r", eps_r, 1, 128);
  limit(line, "thickness / height", t, 0, 0.2);
  limit(line, "thickness / width", t / u, 0, 0.2);
  return line;
}

LineProperties coplanar(const Dimensions& d) {
  need_substrate(d);
  const double w = d.at("width"), span = w + 2 * d.at("gap"), h = d.at("height");
  const double half_space = 2 * modulus_ratio(complement_of(w / span));
  // sinh(pi w / 4 h) / sinh(pi span / 4 h), in a form that cannot overflow.
  const double modulus = std::isinf(h) ? w / span
                                       : std::exp(pi * (w - span) / (4 * h)) * std::expm1(-pi * w / (2 * h)) /
                                             std::expm1(-pi * span / (2 * h));
  LineProperties line =
      quasi_static(2 * half_space + (d.at("eps_r") - 1) * 2 / modulus_ratio(modulus), 2 * half_space);
  limit(line, "height / (width + 2 gap)", h / span, 0.5, infinity);
  return line;
}

LineProperties grounded_coplanar(const Dimensions& d) {
  need_substrate(d);
  const double w = d.at("width"), span = w + 2 * d.at("gap"), h = d.at("height");
  const double x = pi * w / (4 * h), y = pi * span / (4 * h);
  // The complement of tanh(x) / tanh(y), without the difference of two numbers near one.
  const double complement =
      std::sqrt(std::expm1(2 * (x - y)) * std::expm1(-2 * (x + y))) / (-std::expm1(-2 * y) * std::cosh(x));
  const double above = 2 * modulus_ratio(complement_of(w / span)), below = 2 * modulus_ratio(complement);
  LineProperties line = quasi_static(above + d.at("eps_r") * below, above + below);
  limit(line, "height / gap", h / d.at("gap"), 2, infinity);
  return line;
}

}  // namespace barywave
