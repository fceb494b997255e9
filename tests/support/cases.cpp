#include "support/cases.hpp"

#include <fmt/format.h>

namespace barywave::test {

std::filesystem::path TestFolder::write(const std::string& name, const std::string& text) const {
  write_bytes(*this / name, text);
  return *this / name;
}

Case TestFolder::load(const std::string& mesh, const std::string& rest,
                      const std::vector<std::string>& overrides) const {
  const std::string file = std::filesystem::exists(*this / mesh) ? mesh : BARYWAVE_SOURCE "/meshes/" + mesh;
  return load_case(
      write("case.toml", fmt::format("version = 1\nunits = 'mm'\nmesh.file = '{}'\n{}", file, rest)),
      overrides);
}

const std::string plates_geo = R"(
DefineConstant[ a = 4, b = 1, part = 5, size = 0.5, tilt = 0, layers = 0 ];
Point(1) = {0, 0, 0, size};
Point(2) = {a, 0, 0, size};
Point(3) = {a, b, 0, size};
Point(4) = {0, b, 0, size};
For k In {1:4}
  Line(k) = {k, k % 4 + 1};
EndFor
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
faces[0] = 1;
Rotate {{1, 2, 3}, {0, 0, 0}, tilt} { Surface{faces[0]}; }
// The z axis, turned alike.
c = Cos(tilt); s = Sin(tilt) / Sqrt(14); v = (1 - c) / 14;
axis[] = {3 * v + 2 * s, 6 * v - s, 9 * v + c};
For k In {0:2}
  If (layers)
    made[] = Extrude {part * axis[0], part * axis[1], part * axis[2]} { Surface{faces[k]}; Layers{layers}; Recombine; };
  Else
    made[] = Extrude {part * axis[0], part * axis[1], part * axis[2]} { Surface{faces[k]}; };
  EndIf
  faces[k + 1] = made[0];
  volumes[k] = made[1];
  sides[2 * k] = made[3];
  sides[2 * k + 1] = made[5];
EndFor
Physical Volume("front") = {volumes[0]};
Physical Volume("middle") = {volumes[1]};
Physical Volume("back") = {volumes[2]};
Physical Surface("in") = {faces[0]};
Physical Surface("window") = {faces[1]};
Physical Surface("out") = {faces[3]};
Physical Surface("sides") = sides[];
)";

std::string input_error_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

}  // namespace barywave::test
