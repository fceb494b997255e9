#include "cad/step_reader.hpp"

#include <BRep_Builder.hxx>
#include <STEPCAFControl_Reader.hxx>
#include <STEPConstruct_ExternRefs.hxx>
#include <StepBasic_ProductDefinition.hxx>
#include <StepData_StepModel.hxx>
#include <StepShape_ManifoldSolidBrep.hxx>
#include <TCollection_HAsciiString.hxx>
#include <TDF_LabelSequence.hxx>
#include <TDataStd_Name.hxx>
#include <TDocStd_Document.hxx>
#include <TopoDS_Compound.hxx>
#include <TransferBRep.hxx>
#include <Transfer_TransientProcess.hxx>
#include <XCAFDoc_DocumentTool.hxx>
#include <XCAFDoc_ShapeTool.hxx>
#include <XSControl_TransferReader.hxx>
#include <XSControl_WorkSession.hxx>
#include <map>

#include "cad/loose_faces.hpp"
#include "cad/occt.hpp"
#include "core/errors.hpp"
#include "core/names.hpp"
#include "core/text.hpp"

namespace barywave {
namespace {

/// These bound the work on assemblies that contain themselves, or multiply at every level.
constexpr std::size_t deepest_assembly = 64;
constexpr std::size_t most_step_solids = 20000;

/// The name, or nothing if it is one that exporters and OpenCASCADE make up for things without a name.
std::string meaningful_name(std::string_view text) {
  std::string name(trimmed(one_line(decoded(text))));
  for (const char* start : {"=>", "NAUO", "Open CASCADE STEP translator"}) {
    if (name.starts_with(start)) return "";
  }
  for (const char* word : {"NONE", "SOLID", "COMPOUND", "ASSEMBLY", "SHELL", "FACE"}) {
    if (name == word) return "";
  }
  return name;
}

std::string name_of_label(const TDF_Label& label) {
  Handle(TDataStd_Name) name;
  if (!label.FindAttribute(TDataStd_Name::GetID(), name)) return "";
  return meaningful_name(TCollection_AsciiString(name->Get()).ToCString());
}

/// An instance without a name is labelled with its serial number.
std::string name_of_instance(const TDF_Label& label) {
  const std::string name = name_of_label(label);
  return name.find_first_not_of("0123456789") == std::string::npos ? "" : name;
}

/// Walks an assembly's tree, and collects its solids.
class AssemblyWalker {
 public:
  AssemblyWalker(const std::filesystem::path& path, const STEPControl_Reader& reader) : path_(path) {
    const Handle(StepData_StepModel) model = reader.StepModel();
    const Handle(Transfer_TransientProcess) process = reader.WS()->TransferReader()->TransientProcess();
    for (int k = 1; k <= model->NbEntities(); ++k) {
      const auto entity = Handle(StepShape_ManifoldSolidBrep)::DownCast(model->Value(k));
      if (entity.IsNull()) continue;
      const TopoDS_Shape shape = TransferBRep::ShapeResult(process, entity);
      if (shape.IsNull()) {
        file_.warnings.push_back(fmt::format(
            "the solid #{} is damaged or belongs to no product, and is left out. Export the file again.",
            model->IdentLabel(entity)));
      } else if (!entity->Name().IsNull()) {
        for (const TopoDS_Shape& solid : subshapes(shape, TopAbs_SOLID))
          solid_names_[solid.TShape().get()] = meaningful_name(entity->Name()->ToCString());
      }
    }
  }

  /// Adds a product, or an instance of one, whose parent is at `location`.
  void visit(const TDF_Label& label, TopLoc_Location location) {
    if (levels_.size() > deepest_assembly || file_.solids.size() > most_step_solids) {
      bad_input("{}: the assembly has over {} levels or {} solids. Export only the parts that are needed.",
                path_.string(), deepest_assembly, most_step_solids);
    }
    TDF_Label product = label;
    Level level;
    if (XCAFDoc_ShapeTool::GetReferredShape(label, product)) {
      level.instance = name_of_instance(label);
      location = location * XCAFDoc_ShapeTool::GetLocation(label);
    }
    level.product = name_of_label(product);
    levels_.push_back(level);
    TDF_LabelSequence components;
    if (XCAFDoc_ShapeTool::GetComponents(product, components)) {
      for (const TDF_Label& component : components) visit(component, location);
    } else {
      add_part(XCAFDoc_ShapeTool::GetShape(product).Moved(location));
    }
    levels_.pop_back();
  }

  CadFile finish(const LengthUnit& unit) {
    // Some exporters make a product of each face.
    if (file_.solids.empty() && openings_.size() > 1) {
      openings_.clear();
      add_part(open_parts_);
    }
    if (has_sewn_) file_.notes.emplace_back("its closed surfaces were sewn into solids.");
    report_open_surfaces(openings_, path_, unit, file_);
    return file_;
  }

 private:
  struct Level {
    std::string instance;
    std::string product;
  };

  void add_part(const TopoDS_Shape& part) {
    if (part.IsNull()) return;
    std::vector<TopoDS_Shape> solids = subshapes(part, TopAbs_SOLID);
    const SewnSolids sewn = sew_loose_faces(part);
    solids.insert(solids.end(), sewn.solids.begin(), sewn.solids.end());
    openings_.insert(openings_.end(), sewn.openings.begin(), sewn.openings.end());
    has_sewn_ = has_sewn_ || !sewn.solids.empty();
    for (const TopoDS_Shape& solid : solids) add_solid(solid, solids.size() == 1);
    if (!solids.empty() || levels_.empty()) return;
    if (open_parts_.IsNull()) BRep_Builder().MakeCompound(open_parts_);
    BRep_Builder().Add(open_parts_, part);
  }

  void add_solid(const TopoDS_Shape& shape, bool is_whole_part) {
    CadSolid solid{std::make_shared<TopoDS_Shape>(shape)};
    const auto add_name = [&](const std::string& name) {
      if (!name.empty() && std::ranges::count(solid.names, name) == 0) solid.names.push_back(name);
    };
    // A part's only solid tends to be named after the last operation on it, such as "Fillet3".
    const std::string& own_name = solid_names_[shape.TShape().get()];
    if (!is_whole_part) add_name(own_name);
    for (std::size_t depth = levels_.size(); depth-- > 0;) {
      const Level& level = levels_[depth];
      const bool is_subassembly = !solid.names.empty() && depth > 0;
      if (is_subassembly && solid.assembly.empty())
        solid.assembly = level.instance.empty() ? level.product : level.instance;
      add_name(level.instance);
      add_name(level.product);
      add_name(own_name);
    }
    if (!solid.names.empty()) solid.name = solid.names.front();
    file_.solids.push_back(std::move(solid));
  }

  std::filesystem::path path_;
  std::map<const TopoDS_TShape*, std::string> solid_names_;
  std::vector<Level> levels_;  ///< from the root down to the product that is being visited
  std::vector<Vec3> openings_;
  TopoDS_Compound open_parts_;
  bool has_sewn_ = false;
  CadFile file_;
};

/// OpenCASCADE would open the other files, wherever they are, and silently do without those that are missing.
void refuse_external_references(const std::filesystem::path& path, const STEPControl_Reader& reader) {
  STEPConstruct_ExternRefs references(reader.WS());
  references.LoadExternRefs();
  for (int k = 1; k <= references.NbExternRefs(); ++k) {
    const char* const name = references.FileName(k);
    if (name == nullptr || *name == '\0') continue;
    bad_input(
        "{}: the assembly refers to another file, '{}'. Export it as one file, without external references.",
        path.string(), one_line(decoded(name)));
  }
}

}  // namespace

CadFile read_step(const std::filesystem::path& path, const LengthUnit& unit) {
  STEPCAFControl_Reader reader;
  reader.SetColorMode(false);
  reader.SetLayerMode(false);
  reader.SetPropsMode(false);
  reader.SetSHUOMode(false);
  reader.SetGDTMode(false);
  reader.SetMatMode(false);
  reader.SetViewMode(false);
  if (reader.ReadFile(path.c_str()) != IFSelect_RetDone)
    bad_input("{}: this is not a STEP file, or it is damaged or cut short. Export it again.", path.string());
  refuse_external_references(path, reader.Reader());

  Handle(TDocStd_Document) document = new TDocStd_Document("BinXCAF");
  XCAFDoc_DocumentTool::Set(document->Main(), false);
  XCAFDoc_DocumentTool::SetLengthUnit(document, unit.metres);
  TDF_LabelSequence roots;
  if (reader.Transfer(document)) XCAFDoc_DocumentTool::ShapeTool(document->Main())->GetFreeShapes(roots);
  AssemblyWalker walker(path, reader.Reader());
  for (const TDF_Label& root : roots) walker.visit(root, {});
  return walker.finish(unit);
}

}  // namespace barywave
