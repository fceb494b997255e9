#include "cad/stl/stl_reader.hpp"

#include <BRep_Builder.hxx>
#include <TopoDS_Solid.hxx>

#include "cad/occt.hpp"
#include "cad/stl/shell_solid.hpp"
#include "cad/stl/stl_bodies.hpp"
#include "core/errors.hpp"
#include "core/files.hpp"

namespace barywave {
namespace {

/// Fewer flat faces that meet smoothly are chamfers and the like, and more are facets of a curved surface.
constexpr int fewest_facets = 8;
constexpr double notable_volume_change = 0.01;

std::string counted(int count, const char* one, const char* several) {
  return fmt::format("{} {}", count, count == 1 ? one : several);
}

/// Such as "5 planes, 2 cylinders and 1 cone".
std::string surfaces_text(const std::array<int, 5>& counts) {
  constexpr std::array one = {"plane", "cylinder", "cone", "sphere", "torus"};
  constexpr std::array several = {"planes", "cylinders", "cones", "spheres", "tori"};
  std::string text;
  auto left = std::ranges::count_if(counts, [](int count) { return count > 0; });
  for (std::size_t k = 0; k < counts.size(); ++k) {
    if (counts[k] == 0) continue;
    text += counted(counts[k], one[k], several[k]);
    if (--left > 0) text += left == 1 ? " and " : ", ";
  }
  return text;
}

/// Makes the solids of a file's bodies, and says what became of their triangles.
class StlConverter {
 public:
  StlConverter(const std::filesystem::path& path, const CadSettings& settings, double rounding)
      : path_(path), settings_(settings), rounding_(rounding) {}

  void add_body(const StlBody& body) {
    const std::string title = fmt::format("solid {}", file_.solids.size() + 1);
    CadSolid result{.shape = nullptr, .name = body.name, .is_checked = true};
    if (!body.name.empty()) result.names = {body.name};
    TopoDS_Solid solid;
    BRep_Builder().MakeSolid(solid);
    for (const Shell& shell : body.shells) {
      const std::optional<ShellSolid> made = solid_of_shell(shell, rounding_, settings_);
      if (!made) {
        bad_input(
            "{}: no valid solid can be made of the surface through {}. Smooth or simplify it, or export it "
            "as "
            "STEP.",
            path_.string(), settings_.unit.text(Vec3(shell.points.front() * settings_.unit.metres)));
      }
      const bool is_cavity = &shell != &body.shells.front();
      const TopoDS_Shape faces = subshapes(made->solid, TopAbs_SHELL).front();
      BRep_Builder().Add(solid, is_cavity ? faces.Reversed() : faces);
      const bool is_analytic = made->method == ShellSolid::Method::analytic;
      result.is_faceted = result.is_faceted || !is_analytic || made->smooth_flats >= fewest_facets;
      const std::string subject = is_cavity ? "a cavity of " + title : title;
      if (is_analytic) {
        report_analytic(shell, *made, subject);
      } else {
        report_faceted(shell, *made, subject);
      }
    }
    if (body.lies_in >= 0) {
      file_.warnings.push_back(
          fmt::format("{} lies inside solid {} and faces outwards, so it is not taken for a cavity. If it is "
                      "one, choose it in a "
                      "later shape with `solids`.",
                      title, body.lies_in + 1));
    }
    result.shape = std::make_shared<TopoDS_Shape>(solid);
    file_.solids.push_back(result);
  }

  CadFile finish(const StlBodies& found) {
    if (analytic_triangles_ > 0) {
      std::string note =
          fmt::format("{} triangles became {}", analytic_triangles_, surfaces_text(face_counts_));
      if (largest_move_ > 10 * rounding_)
        note +=
            fmt::format(", which moved the surface by up to {:.2g} {}", largest_move_, settings_.unit.name);
      file_.notes.insert(file_.notes.begin(), note + ".");
    }
    if (found.dropped > 0) {
      file_.notes.push_back(fmt::format("left out {}, repeated or without area.",
                                        counted(found.dropped, "triangle", "triangles")));
    }
    if (found.turned > 0) {
      file_.notes.push_back(
          fmt::format("turned over {} that faced inwards.", counted(found.turned, "triangle", "triangles")));
    }
    return file_;
  }

 private:
  void report_analytic(const Shell& shell, const ShellSolid& made, const std::string& subject) {
    analytic_triangles_ += shell.triangle_count();
    for (std::size_t k = 0; k < face_counts_.size(); ++k) face_counts_[k] += made.face_counts[k];
    largest_move_ = std::max(largest_move_, made.largest_move);
    if (made.smooth_flats < fewest_facets) return;
    file_.notes.push_back(fmt::format(
        "{} keeps {} flat faces that meet at less than `sharp_angle`, since no curved surface fits them.",
        subject, made.smooth_flats));
  }

  void report_faceted(const Shell& shell, const ShellSolid& made, const std::string& subject) {
    const std::string cause = subject + " is not made of planes, cylinders, cones, spheres and tori alone";
    if (made.method == ShellSolid::Method::as_given) {
      file_.warnings.push_back(
          fmt::format("{}, and could not be remeshed. Its {} facets are kept, and thin ones shorten the time "
                      "step. Export it as STEP.",
                      cause, made.face_counts[0]));
      return;
    }
    const double change = volume_of_solid(made.solid) / shell.volume() - 1;
    const std::string message = fmt::format(
        "{}. Its {} triangles were remeshed into {} flat faces, which changed its volume by {:+.2f} %.",
        cause, shell.triangle_count(), made.face_counts[0], 100 * change);
    if (std::abs(change) > notable_volume_change) {
      file_.warnings.push_back(message + " Raise mesh.cells_in_circle, or export it as STEP.");
    } else {
      file_.notes.push_back(message);
    }
  }

  const std::filesystem::path& path_;
  const CadSettings& settings_;
  double rounding_;
  CadFile file_;
  int analytic_triangles_ = 0;
  std::array<int, 5> face_counts_{};
  double largest_move_ = 0;
};

}  // namespace

CadFile read_stl(const std::filesystem::path& path, const CadSettings& settings) {
  if (std::filesystem::file_size(path) > most_stl_bytes) {
    bad_input("{}: it is over {} MB. Export it more coarsely, or as STEP.", path.string(),
              most_stl_bytes / 1'000'000);
  }
  const StlFile stl = parse_stl(read_bytes(path, most_stl_bytes), path.string());
  const StlBodies found = find_stl_bodies(stl, path.string(), settings.unit);
  StlConverter converter(path, settings, stl.rounding);
  for (const StlBody& body : found.bodies) converter.add_body(body);
  return converter.finish(found);
}

}  // namespace barywave
