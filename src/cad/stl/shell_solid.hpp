// Makes a solid of one shell of triangles: on analytic surfaces if it can, and otherwise of flat faces.
#pragma once

#include <TopoDS_Shape.hxx>
#include <optional>

#include "cad/cad_file.hpp"
#include "cad/stl/shell.hpp"

namespace barywave {

struct ShellSolid {
  enum class Method { analytic, remeshed, as_given };

  TopoDS_Shape solid;
  Method method = Method::analytic;
  std::array<int, 5> face_counts{};  ///< by SurfaceKind
  double largest_move = 0;           ///< of the analytic surfaces from the triangles
  int smooth_flats = 0;  ///< flat faces among the analytic ones that may stand for a curved surface
};

/// `rounding` is that of the file's coordinates. Gives nothing if no method leads to a valid solid.
std::optional<ShellSolid> solid_of_shell(const Shell& shell, double rounding, const CadSettings& settings);

}  // namespace barywave
