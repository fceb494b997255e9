#include "cad/loose_faces.hpp"

#include <BRepAdaptor_Curve.hxx>
#include <BRepBuilderAPI_Sewing.hxx>
#include <BRepClass3d_SolidClassifier.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <ShapeFix_Solid.hxx>
#include <TopExp.hxx>
#include <TopTools_IndexedDataMapOfShapeListOfShape.hxx>
#include <TopoDS.hxx>

#include "cad/occt.hpp"
#include "core/errors.hpp"

namespace barywave {
namespace {

/// Faces are sewn across gaps of this fraction of their box's diagonal, which covers exporters' rounding.
constexpr double sewing_gap = 1e-5;

/// The middle of an edge that has a face on one side only.
std::optional<Vec3> point_on_rim(const TopoDS_Shape& surface) {
  TopTools_IndexedDataMapOfShapeListOfShape faces_of_edges;
  TopExp::MapShapesAndAncestors(surface, TopAbs_EDGE, TopAbs_FACE, faces_of_edges);
  for (int k = 1; k <= faces_of_edges.Extent(); ++k) {
    const TopoDS_Edge& edge = TopoDS::Edge(faces_of_edges.FindKey(k));
    if (faces_of_edges(k).Extent() != 1 || BRep_Tool::Degenerated(edge)) continue;
    const BRepAdaptor_Curve curve(edge);
    return to_vec(curve.Value((curve.FirstParameter() + curve.LastParameter()) / 2));
  }
  return std::nullopt;
}

bool solid_encloses(const TopoDS_Shape& outer, const TopoDS_Shape& inner) {
  if (!box_of_solid(outer).contains(box_of_solid(inner))) return false;
  BRepClass3d_SolidClassifier classifier(outer);
  return std::ranges::all_of(subshapes(inner, TopAbs_VERTEX), [&](const TopoDS_Shape& vertex) {
    classifier.Perform(BRep_Tool::Pnt(TopoDS::Vertex(vertex)), Precision::Confusion());
    return classifier.State() == TopAbs_IN;
  });
}

/// Turns each solid that lies in the material of a larger one into a cavity of it.
std::vector<TopoDS_Shape> with_cavities(std::vector<TopoDS_Shape> filled) {
  std::ranges::stable_sort(filled, std::greater(), volume_of_solid);
  std::vector<TopoDS_Shape> solids;
  for (const TopoDS_Shape& solid : filled) {
    const auto outer =
        std::ranges::find_if(solids, [&](const TopoDS_Shape& other) { return solid_encloses(other, solid); });
    if (outer == solids.end()) {
      solids.push_back(solid);
      continue;
    }
    outer->Free(true);
    BRep_Builder().Add(*outer, subshapes(solid, TopAbs_SHELL).front().Reversed());
  }
  return solids;
}

}  // namespace

SewnSolids sew_loose_faces(const TopoDS_Shape& shape) {
  const std::vector<TopoDS_Shape> faces = subshapes(shape, TopAbs_FACE, TopAbs_SOLID);
  if (faces.empty()) return {};
  BRepBuilderAPI_Sewing sewing(sewing_gap * box_of_solid(shape).diagonal().norm());
  for (const TopoDS_Shape& face : faces) sewing.Add(face);
  sewing.Perform();
  std::vector<TopoDS_Shape> shells = subshapes(sewing.SewedShape(), TopAbs_SHELL);
  for (const TopoDS_Shape& face : subshapes(sewing.SewedShape(), TopAbs_FACE, TopAbs_SHELL)) {
    TopoDS_Shell shell;
    BRep_Builder().MakeShell(shell);
    BRep_Builder().Add(shell, face);
    shells.push_back(shell);
  }
  SewnSolids result;
  for (const TopoDS_Shape& shell : shells) {
    if (const std::optional<Vec3> rim = point_on_rim(shell)) {
      result.openings.push_back(*rim);
    } else {
      result.solids.push_back(ShapeFix_Solid().SolidFromShell(TopoDS::Shell(shell)));
    }
  }
  result.solids = with_cavities(result.solids);
  return result;
}

void report_open_surfaces(const std::vector<Vec3>& openings, const std::filesystem::path& path,
                          const LengthUnit& unit, CadFile& file) {
  if (openings.empty()) {
    if (file.solids.empty())
      bad_input("{}: the file holds no solids. Export the part as a solid body.", path.string());
    return;
  }
  const std::string place = unit.text(Vec3(openings.front() * unit.metres));
  if (file.solids.empty()) {
    bad_input(
        "{}: the file holds no solids, only surfaces, which are open at {}. Close them, and export a solid.",
        path.string(), place);
  }
  file.warnings.push_back(
      fmt::format("its open surfaces are left out: {} in all, the first at {}. Close them if they are parts.",
                  openings.size(), place));
}

}  // namespace barywave
