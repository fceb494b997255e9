#include "physics/boundaries/surface_admittances.hpp"

#include "physics/ports/port_kinds.hpp"
#include "physics/space/groups.hpp"

namespace barywave {
namespace {

/// Makes the edges that lossy metal shares with a TEM port perfect conductors. Each conductor is then an
/// equipotential on the port, which adds no spreading resistance.
void add_port_contacts(const std::vector<Port>& ports, Domain& domain) {
  const Mesh& mesh = domain.mesh;
  std::unordered_set<Edge> port_edges;
  for (const Port& port : ports) {
    if (!port_kind(port.type).has_signal_conductor) continue;
    for (const Face face : find_surface(mesh, port.surface, port.name).members) {
      domain.contact_faces.insert(face);
      for (const Signed<Edge> edge : mesh.face_edges[face]) port_edges.insert(edge.id());
    }
  }
  for (const auto& [face, sheet] : domain.sheets) {
    for (const Signed<Edge> edge : mesh.face_edges[face]) {
      if (sheet.conductor && port_edges.contains(edge.id())) domain.metal_edges[edge.id()] = true;
    }
  }
}

}  // namespace

AdmittanceReport add_surface_admittances(const std::vector<Boundary>& boundaries,
                                         const std::vector<Port>& ports, const Band& band,
                                         const KeyLocator& locate, Domain& domain) {
  AdmittanceReport report;
  for (std::size_t i = 0; i < boundaries.size(); ++i) {
    const Boundary& boundary = boundaries[i];
    const std::string where = locate(entry_key("boundaries", i) + ".surfaces");
    std::vector<Face> faces;
    for (const GroupName& name : boundary.surfaces)
      std::ranges::copy(find_surface(domain.mesh, name, where).members, std::back_inserter(faces));
    const BoundaryKind& kind = boundary_kind(boundary.type);
    if (kind.add_admittance == nullptr) continue;
    const AdmittanceReport added = kind.add_admittance(boundary, faces, band, where, domain);
    std::ranges::copy(added.lines, std::back_inserter(report.lines));
    std::ranges::copy(added.warnings, std::back_inserter(report.warnings));
  }
  add_port_contacts(ports, domain);
  return report;
}

}  // namespace barywave
