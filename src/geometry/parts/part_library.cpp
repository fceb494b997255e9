#include "geometry/parts/part_library.hpp"

#include <gmsh.h>

#include <charconv>
#include <map>
#include <set>

#include "cad/cad_file.hpp"
#include "core/errors.hpp"
#include "core/names.hpp"

namespace barywave {

struct PartFile {
  std::filesystem::path path;
  double sharp_angle = 0;
  CadFile contents;
  std::map<int, SharedShape> prepared{};  ///< the solids that have been chosen so far, by their index
};

namespace {

std::vector<std::string> names_in(const CadFile& file) {
  std::vector<std::string> names;
  std::set<std::string> seen;
  for (const CadSolid& solid : file.solids) {
    for (const std::string& name : solid.names) {
      if (seen.insert(name).second) names.push_back(name);
    }
  }
  return names;
}

/// The indices of the solids that one entry of `solids` stands for. A number comes before a name of digits.
std::vector<int> solids_called(const std::string& choice, const CadFile& file) {
  const int count = static_cast<int>(file.solids.size());
  int number = 0;
  const char* const end = choice.data() + choice.size();
  if (std::from_chars(choice.data(), end, number).ptr == end && number >= 1 && number <= count)
    return {number - 1};
  std::vector<int> found;
  for (int k = 0; k < count; ++k) {
    if (std::ranges::count(file.solids[k].names, choice) > 0) found.push_back(k);
  }
  return found;
}

std::set<int> chosen_solids(const std::vector<std::string>& choices, const PartFile& file,
                            const std::string& where) {
  const int count = static_cast<int>(file.contents.solids.size());
  std::set<int> chosen;
  for (int k = 0; k < count && choices.empty(); ++k) chosen.insert(k);
  for (const std::string& choice : choices) {
    const std::vector<int> found = solids_called(choice, file.contents);
    if (found.empty()) {
      const std::vector<std::string> names = names_in(file.contents);
      bad_input("{}: {} has no solid '{}'. Its solids are numbered from 1 to {}{}", where,
                file.path.filename().string(), one_line(choice), count,
                names.empty() ? ", and have no names." : ". " + suggestion(choice, names));
    }
    chosen.insert(found.begin(), found.end());
  }
  return chosen;
}

/// Such as "solid 2 'pin'".
std::string solid_title(const CadFile& file, int index) {
  const std::string& name = file.solids[index].name;
  return name.empty() ? fmt::format("solid {}", index + 1) : fmt::format("solid {} '{}'", index + 1, name);
}

/// Only the solids that are used are simplified and checked, since an assembly may hold many others.
const TopoDS_Shape& prepared_solid(PartFile& file, int index) {
  SharedShape& shape = file.prepared[index];
  if (shape) return *shape;
  const CadSolid& solid = file.contents.solids[index];
  if (solid.is_checked) {
    shape = solid.shape;
    return *shape;
  }
  shape = with_unified_faces(solid.shape);
  if (shape == solid.shape && !is_valid_solid(*shape)) {
    file.contents.warnings.push_back(
        solid_title(file.contents, index) +
        " has faces that do not fit together, so it may be meshed wrongly. Repair "
        "it in a CAD program, or leave it out with `solids`.");
  }
  return *shape;
}

/// Such as "x -1 to 1, y 0 to 2, z 0 to 0.5".
std::string extent_text(const Box& box) {
  const double round_off = 1e-6 * box.diagonal().norm();
  const auto shown = [&](double x) { return std::abs(x) > round_off ? x : 0.0; };
  std::string text;
  for (int axis = 0; axis < 3; ++axis) {
    text += fmt::format("{}{} {:.5g} to {:.5g}", axis > 0 ? ", " : "", "xyz"[axis], shown(box.min()[axis]),
                        shown(box.max()[axis]));
  }
  return text;
}

std::vector<std::string> messages_of(const std::vector<PartFile>& files,
                                     std::vector<std::string> CadFile::*kind) {
  std::vector<std::string> lines;
  for (const PartFile& file : files) {
    for (const std::string& message : file.contents.*kind)
      lines.push_back(file.path.filename().string() + ": " + message);
  }
  return lines;
}

}  // namespace

struct PartLibrary::Files {
  LengthUnit unit;
  int cells_in_circle = 0;
  KeyLocator locate;
  std::vector<PartFile> read{};

  PartFile& file_of(const CaseShape& shape, const std::string& entry) {
    for (PartFile& file : read) {
      if (file.path == shape.file && file.sharp_angle == shape.sharp_angle) return file;
    }
    try {
      CadFile contents = read_cad_file(shape.file, {unit, shape.sharp_angle, cells_in_circle});
      read.push_back({shape.file, shape.sharp_angle, std::move(contents)});
    } catch (const InputError& error) {
      bad_input("{}: {}", locate(entry + ".file"), error.what());
    }
    return read.back();
  }
};

PartLibrary::PartLibrary(const LengthUnit& unit, int cells_in_circle, KeyLocator locate)
    : files_(std::make_unique<Files>(Files{unit, cells_in_circle, std::move(locate)})) {}

PartLibrary::~PartLibrary() = default;

std::vector<PlacedSolid> PartLibrary::place(const CaseShape& shape, int index,
                                            const Eigen::Isometry3d& placement) {
  const std::string entry = entry_key("shapes", index);
  PartFile& file = files_->file_of(shape, entry);
  std::optional<Box> crop;
  if (!shape.crop.empty()) {
    crop = Box();
    for (const auto& corner : shape.crop) crop->extend(to_vec(corner) / files_->unit.metres);
  }

  std::vector<PlacedSolid> placed;
  const std::set<int> chosen = chosen_solids(shape.solids, file, files_->locate(entry + ".solids"));
  for (const int k : chosen) {
    const CadSolid& solid = file.contents.solids[k];
    std::string label = solid.name.empty() ? std::to_string(k + 1) : solid.name;
    if (file.contents.solids.size() == 1) label.clear();
    std::vector<SharedShape> pieces;
    try {
      pieces = placed_copy(prepared_solid(file, k), placement, crop);
    } catch (const InputError& error) {
      bad_input("{}: {} {}", files_->locate(entry), solid_title(file.contents, k), error.what());
    }
    for (const SharedShape& piece : pieces) {
      gmsh::vectorpair entities;
      gmsh::model::occ::importShapesNativePointer(piece.get(), entities);
      for (const Entity& entity : entities) placed.push_back({entity, label, solid.is_faceted});
    }
  }
  if (placed.empty()) {
    Box extent;
    for (const int k : chosen)
      extent.extend(box_of_solid(*placed_copy(*file.prepared[k], placement, {}).front()));
    bad_input(
        "{}: nothing is left, since the solids lie at {} {}. Give the box where they are after being placed.",
        files_->locate(entry + ".crop"), extent_text(extent), files_->unit.name);
  }
  return placed;
}

std::vector<std::string> PartLibrary::listing() const {
  std::vector<std::string> lines;
  const std::string& unit = files_->unit.name;
  for (const PartFile& file : files_->read) {
    for (int k = 0; k < static_cast<int>(file.contents.solids.size()); ++k) {
      const CadSolid& solid = file.contents.solids[k];
      const std::string assembly = solid.assembly.empty() ? "" : fmt::format(" in '{}'", solid.assembly);
      lines.push_back(fmt::format("{}: {}{}: {:.5g} {}^3, {} {}", file.path.filename().string(),
                                  solid_title(file.contents, k), assembly, volume_of_solid(*solid.shape),
                                  unit, extent_text(box_of_solid(*solid.shape)), unit));
    }
  }
  return lines;
}

std::vector<std::string> PartLibrary::notes() const { return messages_of(files_->read, &CadFile::notes); }
std::vector<std::string> PartLibrary::warnings() const {
  return messages_of(files_->read, &CadFile::warnings);
}

}  // namespace barywave
