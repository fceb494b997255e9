#include "physics/probes/huygens_surface.hpp"

#include <set>

#include "core/errors.hpp"
#include "model/key_location.hpp"
#include "model/wires.hpp"
#include "physics/space/groups.hpp"

namespace barywave {
namespace {

class Horizon {
 public:
  Horizon(const Case& description, const Space& space)
      : walls_(space.model().open_walls), slack_(1e-6 * space.facts().bounds.diagonal().norm()) {
    // A grid only comes near a wall that is slanted or curved.
    const bool square = std::ranges::all_of(
        walls_, [](const Plane& wall) { return wall.normal.cwiseAbs().maxCoeff() > 1 - 1e-9; });
    inset_ = description.far_field.inset.value_or(square ? 0 : c0 / (8 * description.frequency.max));
  }

  /// How far a point is beyond the open walls.
  double beyond(const Vec3& point) const {
    double most = -infinity;
    for (const Plane& wall : walls_) most = std::max(most, wall.normal.dot(point) - wall.start);
    return most;
  }

  bool is_outside(const Vec3& point) const { return beyond(point) > -inset_ - slack_; }
  bool in_absorber(const Vec3& point) const { return beyond(point) > slack_; }
  bool may_cross(const Box& box) const {
    return std::abs(beyond(box.center()) + inset_) <= box.diagonal().norm() / 2 + 2 * slack_;
  }
  double slack() const { return slack_; }

 private:
  const std::vector<Plane>& walls_;
  double slack_;
  double inset_ = 0;
};

std::set<Face> faces_of_surfaces(const Mesh& mesh, const std::vector<GroupName>& names,
                                 const std::string& where) {
  std::set<Face> faces;
  for (const GroupName& name : names) {
    const std::vector<Face>& own = find_surface(mesh, name, where).members;
    faces.insert(own.begin(), own.end());
  }
  return faces;
}

/// The walls that the shell ends on. One is a mirror if all of the model outside the shell lies before it.
void find_mirrors(const Case& description, const Domain& domain, const Horizon& horizon,
                  const Table<Node, bool>& outside, HuygensSurface& shell) {
  const Mesh& mesh = domain.mesh;
  const std::string where = key_location(description, "far_field");
  std::vector<GroupName> port_surfaces;
  for (const Port& port : description.ports) {
    if (port.type != PortType::lumped) port_surfaces.push_back(port.surface);
  }
  const std::set<Face> ports = faces_of_surfaces(mesh, port_surfaces, where),
                       symmetric =
                           faces_of_surfaces(mesh, description.far_field.symmetry, where + ".symmetry");
  std::optional<Vec3> crossing;
  for (const Face face : mesh.faces()) {
    const Vec3& point = domain.dual.face_points[face];
    if (!mesh.on_boundary(face) || horizon.beyond(point) > -horizon.slack() ||
        std::ranges::none_of(mesh.face_nodes[face], [&](Node node) { return outside[node]; }))
      continue;
    if (ports.contains(face))
      bad_input(
          "{}: a port's face meets the open walls at {}, so no surface can enclose the antenna. Feed it "
          "through a lumped port, or through a window in a ground plane.",
          where, mesh.unit.text(point));
    const Vec3 normal = domain.dual.face_areas[face].normalized();
    const ImagePlane mirror{{normal, normal.dot(point)},
                            domain.metal_faces[face],
                            !domain.metal_faces[face] || symmetric.contains(face)};
    const auto same = std::ranges::find_if(shell.image_planes, [&](const ImagePlane& other) {
      return other.plane.same_as(mirror.plane, horizon.slack());
    });
    if (same != shell.image_planes.end() && same->metal == mirror.metal) continue;
    if (crossing && normal.cwiseAbs().maxCoeff() < 1 - 1e-9) continue;
    bool behind = false;
    for (const Node node : outside.ids())
      behind |= outside[node] && normal.dot(mesh.points[node]) > mirror.plane.start + horizon.slack();
    if (behind) {
      crossing = point;
      continue;
    }
    if (std::ranges::any_of(shell.image_planes, [&](const ImagePlane& other) {
          return std::abs(other.plane.normal.dot(normal)) > 1e-6;
        }))
      bad_input(
          "{}: the wall at {} faces another, or is not at right angles to it, so the antenna would have "
          "images without end. Open one of them.",
          where, mesh.unit.text(point));
    shell.image_planes.push_back(mirror);
  }
  if (crossing) {
    shell.warnings.push_back(
        fmt::format("Metal crosses the far field's surface at {}. The pattern lacks what its currents "
                    "radiate beyond there.",
                    mesh.unit.text(*crossing)));
  }
}

void find_medium(const Domain& domain, const Horizon& horizon, const Table<Node, bool>& outside,
                 HuygensSurface& shell) {
  std::map<int, Cell> media;
  for (const Cell cell : domain.mesh.cells()) {
    if (std::ranges::any_of(domain.mesh.cell_nodes[cell], [&](Node node) { return outside[node]; }) &&
        !horizon.in_absorber(domain.dual.cell_centres[cell]))
      media.try_emplace(domain.plain_medium(cell), cell);
  }
  const Medium& thinnest = domain.media[std::ranges::min_element(media, {}, [&](const auto& entry) {
                                          return refractive_index(domain.media[entry.first]);
                                        })->first];
  shell.index = refractive_index(thinnest);
  shell.impedance = c0 / (shell.index * thinnest.nu(0, 0));
  for (const auto& [number, cell] : media) {
    const Medium& own = domain.media[number];
    if (own.eps.isApprox(thinnest.eps(0, 0) * Mat3::Identity()) &&
        own.nu.isApprox(thinnest.nu(0, 0) * Mat3::Identity()) && own.sigma.isZero(0) && own.dispersion < 0)
      continue;
    shell.warnings.push_back(
        fmt::format("A material crosses the far field's surface at {}. The pattern is that of the same "
                    "currents without it, which is least true along it.",
                    domain.mesh.unit.text(domain.dual.cell_centres[cell])));
    return;
  }
}

void add_elements(const Submesh& submesh, const Horizon& horizon, HuygensSurface& shell) {
  std::vector<double> on_nodes;
  on_nodes.reserve(submesh.points.size());
  for (const Vec3& point : submesh.points) on_nodes.push_back(horizon.is_outside(point) ? 1 : 0);
  const auto chi = [&](Signed<int> side) {
    return (on_nodes[submesh.edges[side.id()].from] + on_nodes[submesh.edges[side.id()].to]) / 2;
  };
  std::vector<int> columns(submesh.edges.size(), -1);
  Triplets entries;
  for (const int face : submesh.face_edges.ids()) {
    const auto rim = submesh.face_edges[face];
    double mean = 0;
    for (const Signed<int> side : rim) mean += chi(side) / count_of(rim);
    if (mean < 1e-9 || mean > 1 - 1e-9) continue;
    for (const Signed<int> side : rim) {
      const Submesh::Link& edge = submesh.edges[side.id()];
      if (columns[side.id()] < 0) {
        columns[side.id()] = count_of(shell.edges);
        shell.edges.push_back({edge.id, (submesh.points[edge.from] + submesh.points[edge.to]) / 2,
                               submesh.points[edge.to] - submesh.points[edge.from]});
      }
      entries.emplace_back(count_of(shell.faces), columns[side.id()], side.sign() * (mean - chi(side)));
    }
    shell.faces.push_back(
        {submesh.faces[face].id, submesh.faces[face].centre, submesh.faces[face].dual_edge});
  }
  shell.coupling = sparse_from(count_of(shell.faces), count_of(shell.edges), entries);
}

}  // namespace

HuygensSurface huygens_surface(const Case& description, const Space& space,
                               const std::vector<Stencil>& feeds) {
  const Domain& domain = space.model();
  const std::string where = key_location(description, "far_field");
  if (domain.open_walls.empty())
    bad_input("{}: the model is closed. Make its outside a boundary of the type pml.", where);
  const Horizon horizon(description, space);
  Table<Node, bool> outside;
  for (const Vec3& point : domain.mesh.points) outside.add(horizon.is_outside(point));
  HuygensSurface shell;
  add_elements(space.submesh([&](const Box& box) { return horizon.may_cross(box); }), horizon, shell);

  std::set<int> crossed;
  for (const HuygensSurface::Element& edge : shell.edges) {
    if (horizon.is_outside(edge.at + edge.along / 2) || horizon.is_outside(edge.at - edge.along / 2))
      crossed.insert(edge.id);
  }
  bool enclosed = !shell.faces.empty();
  for (const Stencil& stencil : feeds)
    enclosed = enclosed && std::ranges::none_of(stencil.terms, [&](const StencilTerm& term) {
                 return crossed.contains(term.index);
               });
  for (const Source& source : description.sources)
    enclosed = enclosed && !horizon.is_outside(to_vec(source.position));
  for (const Wire& wire : description.wires)
    enclosed = enclosed && !horizon.is_outside(to_vec(wire.from)) && !horizon.is_outside(to_vec(wire.to));
  find_mirrors(description, domain, horizon, outside, shell);
  if (!enclosed)
    bad_input(
        "{}: a source, port or wire is within a cell of the far field's surface, or outside it. Add air "
        "around the part, or lower far_field.inset.",
        where);
  find_medium(domain, horizon, outside, shell);
  return shell;
}

}  // namespace barywave
