#include "cad/cad_file.hpp"

#include <BRepAlgoAPI_Common.hxx>
#include <BRepBndLib.hxx>
#include <BRepBuilderAPI_Copy.hxx>
#include <BRepBuilderAPI_Transform.hxx>
#include <BRepCheck_Analyzer.hxx>
#include <BRepGProp.hxx>
#include <BRepPrimAPI_MakeBox.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <Bnd_Box.hxx>
#include <GProp_GProps.hxx>
#include <Geom_RectangularTrimmedSurface.hxx>
#include <ShapeUpgrade_UnifySameDomain.hxx>
#include <TopoDS.hxx>

#include "cad/brep_reader.hpp"
#include "cad/occt.hpp"
#include "cad/step_reader.hpp"
#include "cad/stl/stl_reader.hpp"
#include "core/errors.hpp"
#include "core/files.hpp"
#include "core/names.hpp"

namespace barywave {
namespace {

/// A Boolean operation on faces that only touch is fragile, so a crop this close to the solid's own box, as
/// a fraction of its size, cuts nothing.
constexpr double crop_round_off = 1e-7;

/// Healing wraps the surfaces to which it adds seams, and Gmsh then no longer knows a cylinder for one.
void unwrap_surfaces(const TopoDS_Shape& solid) {
  const BRep_Builder builder;
  for (const TopoDS_Shape& shape : subshapes(solid, TopAbs_FACE)) {
    const TopoDS_Face face = TopoDS::Face(shape.Oriented(TopAbs_FORWARD));
    TopLoc_Location location;
    const auto wrapper = Handle(Geom_RectangularTrimmedSurface)::DownCast(BRep_Tool::Surface(face, location));
    if (wrapper.IsNull()) continue;
    const Handle(Geom_Surface) basis = wrapper->BasisSurface();
    for (const TopoDS_Shape& side : subshapes(face, TopAbs_EDGE)) {
      const TopoDS_Edge edge = TopoDS::Edge(side.Oriented(TopAbs_FORWARD));
      double first = 0;
      double last = 0;
      const Handle(Geom2d_Curve) curve = BRep_Tool::CurveOnSurface(edge, face, first, last);
      if (BRep_Tool::IsClosed(edge, face)) {
        const Handle(Geom2d_Curve) other =
            BRep_Tool::CurveOnSurface(TopoDS::Edge(edge.Reversed()), face, first, last);
        builder.UpdateEdge(edge, curve, other, basis, location, 0);
      } else {
        builder.UpdateEdge(edge, curve, basis, location, 0);
      }
      builder.Range(edge, basis, location, first, last);
    }
    builder.UpdateFace(face, basis, location, BRep_Tool::Tolerance(face));
  }
}

std::vector<TopoDS_Shape> pieces_within(const TopoDS_Shape& solid, const Box& crop) {
  const Box box = box_of_solid(solid);
  const double size = box.diagonal().norm();
  Box knife = crop;
  bool cuts = false;
  for (int axis = 0; axis < 3; ++axis) {
    const bool cuts_below = crop.min()[axis] > box.min()[axis] + crop_round_off * size;
    const bool cuts_above = crop.max()[axis] < box.max()[axis] - crop_round_off * size;
    if (!cuts_below) knife.min()[axis] = box.min()[axis] - size;
    if (!cuts_above) knife.max()[axis] = box.max()[axis] + size;
    cuts = cuts || cuts_below || cuts_above;
  }
  if (!cuts) return {solid};
  if (crop.intersection(box).sizes().minCoeff() <= crop_round_off * size) return {};
  BRepAlgoAPI_Common common(solid, BRepPrimAPI_MakeBox(to_point(knife.min()), to_point(knife.max())).Shape());
  if (!common.IsDone()) throw Standard_Failure("the Boolean operation failed");
  return subshapes(common.Shape(), TopAbs_SOLID);
}

}  // namespace

CadFile read_cad_file(const std::filesystem::path& file, const CadSettings& settings) {
  if (read_bytes(file, 1).empty()) bad_input("{}: the file is empty. Export it again.", file.string());
  const std::string extension = lower_case(file.extension().string());
  CadFile result;
  attempt_occt(file.string() + ": cannot be read", "Export it again.", [&] {
    if (extension == ".step" || extension == ".stp") {
      result = read_step(file, settings.unit);
    } else if (extension == ".brep" || extension == ".brp") {
      result = read_brep(file, settings.unit);
    } else if (extension == ".stl") {
      result = read_stl(file, settings);
    } else {
      bad_input("{}: a part's file must end in .step, .stp, .brep or .stl. Export it as STEP.",
                file.string());
    }
  });
  return result;
}

bool is_valid_solid(const TopoDS_Shape& solid) {
  try {
    return BRepCheck_Analyzer(solid).IsValid();
  } catch (const Standard_Failure&) {
    return false;
  }
}

SharedShape with_unified_faces(const SharedShape& solid) {
  constexpr double volume_round_off = 1e-6;
  try {
    // The algorithm changes its argument's edges.
    ShapeUpgrade_UnifySameDomain unifier(BRepBuilderAPI_Copy(*solid).Shape());
    unifier.Build();
    const std::vector<TopoDS_Shape> solids = subshapes(unifier.Shape(), TopAbs_SOLID);
    if (solids.size() != 1 || !is_valid_solid(solids[0])) return solid;
    if (subshapes(solids[0], TopAbs_EDGE).size() >= subshapes(*solid, TopAbs_EDGE).size()) return solid;
    if (std::abs(volume_of_solid(solids[0]) / volume_of_solid(*solid) - 1) > volume_round_off) return solid;
    return std::make_shared<TopoDS_Shape>(solids[0]);
  } catch (const Standard_Failure&) {
    return solid;
  }
}

std::vector<SharedShape> placed_copy(const TopoDS_Shape& solid, const Eigen::Isometry3d& placement,
                                     const std::optional<Box>& crop) {
  std::vector<SharedShape> pieces;
  attempt_occt("cannot be placed and cropped", "Move the sides of `crop` a little.", [&] {
    const Eigen::Matrix4d& m = placement.matrix();
    gp_Trsf motion;
    motion.SetValues(m(0, 0), m(0, 1), m(0, 2), m(0, 3), m(1, 0), m(1, 1), m(1, 2), m(1, 3), m(2, 0), m(2, 1),
                     m(2, 2), m(2, 3));
    // Gmsh takes shapes that share their data for one entity, so the geometry is copied.
    const TopoDS_Shape moved = BRepBuilderAPI_Transform(solid, motion, true).Shape();
    unwrap_surfaces(moved);
    for (const TopoDS_Shape& piece : crop ? pieces_within(moved, *crop) : std::vector{moved})
      pieces.push_back(std::make_shared<TopoDS_Shape>(piece));
  });
  return pieces;
}

double volume_of_solid(const TopoDS_Shape& solid) {
  constexpr double relative_error = 1e-7;
  GProp_GProps properties;
  BRepGProp::VolumeProperties(solid, properties, relative_error);
  return properties.Mass();
}

Box box_of_solid(const TopoDS_Shape& solid) {
  Bnd_Box box;
  BRepBndLib::AddOptimal(solid, box, false, false);
  if (box.IsVoid()) return {};
  box.SetGap(0);
  return {to_vec(box.CornerMin()), to_vec(box.CornerMax())};
}

}  // namespace barywave
