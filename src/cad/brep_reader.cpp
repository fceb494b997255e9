#include "cad/brep_reader.hpp"

#include <BRepTools.hxx>
#include <BRep_Builder.hxx>
#include <fstream>

#include "cad/loose_faces.hpp"
#include "cad/occt.hpp"
#include "core/errors.hpp"

namespace barywave {

CadFile read_brep(const std::filesystem::path& path, const LengthUnit& unit) {
  TopoDS_Shape shape;
  std::ifstream stream(path);
  // OpenCASCADE does not look at the stream's state, and would loop for ever in a file that is cut short.
  stream.exceptions(std::ios::failbit | std::ios::badbit);
  try {
    BRepTools::Read(shape, stream, BRep_Builder());
  } catch (const std::ios::failure&) {
    shape.Nullify();
  }
  if (shape.IsNull())
    bad_input("{}: this is not a BREP text file, or it is damaged. Export it again.", path.string());
  CadFile file;
  const SewnSolids sewn = sew_loose_faces(shape);
  for (const auto& solids : {subshapes(shape, TopAbs_SOLID), sewn.solids}) {
    for (const TopoDS_Shape& solid : solids) file.solids.push_back({std::make_shared<TopoDS_Shape>(solid)});
  }
  if (!sewn.solids.empty()) file.notes.emplace_back("its closed surfaces were sewn into solids.");
  report_open_surfaces(sewn.openings, path, unit, file);
  return file;
}

}  // namespace barywave
