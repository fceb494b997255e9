#include "physics/ports/wall_loss.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "hodge/domain.hpp"

namespace barywave {
namespace {

/// The integrals, along walls of one kind, of the squares of each mode's E and of its curl, at 1 V.
struct WallIntegrals {
  Admittance admittance;
  Vector field;
  Vector curl;
};

/// For each edge of the port that lies on lossy metal, the index of that metal's admittance.
std::map<Edge, int> lossy_wall_edges(const Domain& model, const std::vector<Face>& faces) {
  std::set<Edge> in_port;
  for (const Face face : faces) {
    for (const Signed<Edge> edge : model.mesh.face_edges[face]) in_port.insert(edge.id());
  }
  std::map<Edge, int> walls;
  for (const auto& [face, sheet] : model.sheets) {
    for (const Signed<Edge> edge : model.mesh.face_edges[face]) {
      if (sheet.conductor && in_port.contains(edge.id())) walls[edge.id()] = sheet.admittance;
    }
  }
  return walls;
}

double area_of_outline_face(const Submesh& outline, int face) {
  Vec3 area = Vec3::Zero();
  for (const Signed<int> edge : outline.face_edges[face]) {
    const Vec3 from = outline.points[outline.edges[edge.id()].from] - outline.faces[face].centre;
    const Vec3 to = outline.points[outline.edges[edge.id()].to] - outline.faces[face].centre;
    area += edge.sign() * from.cross(to) / 2;
  }
  return area.norm();
}

}  // namespace

// At a wall, the transverse H is I times the mode's E, and the axial H is V times its curl over j omega mu.
// Both are taken from the nearest face, since their normal derivatives vanish on a flat wall.
MetalLoss wall_loss(const Domain& model, const std::vector<Face>& faces, const PortSection& section,
                    const std::vector<const PortMode*>& modes) {
  const std::map<Edge, int> walls = lossy_wall_edges(model, faces);
  if (walls.empty()) return {};
  const Submesh& outline = section.outline;
  const int count = count_of(modes);
  std::map<int, WallIntegrals> integrals;
  for (int k = 0; k < count; ++k) {
    const ModeField field = sample_mode_field(outline, modes[k]->voltages);
    const Vector circulation = outline.circulation(modes[k]->voltages);
    for (const auto& [edge, admittance] : walls) {
      const Vec3 middle = model.mesh.middle(edge);
      const Vec3 along = model.mesh.vector(edge);
      const auto distance = [&](const Submesh::Loop& face) { return (face.centre - middle).squaredNorm(); };
      const int face =
          static_cast<int>(std::ranges::min_element(outline.faces, {}, distance) - outline.faces.begin());
      const WallIntegrals none{model.admittances[admittance], Vector::Zero(count), Vector::Zero(count)};
      WallIntegrals& sums = integrals.try_emplace(admittance, none).first->second;
      sums.field[k] += field[face].field.cross(along).squaredNorm() / along.norm();
      sums.curl[k] += square(circulation[face] / area_of_outline_face(outline, face)) * along.norm();
    }
  }
  return [integrals, count](double frequency) {
    const double omega = 2 * pi * frequency;
    LineMatrices added{ComplexMatrix::Zero(count, count), ComplexMatrix::Zero(count, count)};
    for (const auto& entry : integrals) {
      const std::complex<double> impedance = 1.0 / entry.second.admittance.at(omega);
      added.series.diagonal() += impedance * entry.second.field;
      added.shunt.diagonal() += impedance / square(omega * mu0) * entry.second.curl;
    }
    return added;
  };
}

}  // namespace barywave
