#include "physics/ports/lumped_gap.hpp"

#include <algorithm>
#include <map>

#include "core/disjoint_sets.hpp"
#include "core/errors.hpp"
#include "hodge/statics.hpp"
#include "mesh/conductors.hpp"
#include "model/wires.hpp"
#include "physics/singular_edges/thin_wires.hpp"
#include "physics/space/groups.hpp"
#include "physics/space/mesh_space.hpp"

namespace barywave {
namespace {

using GapExtent = Eigen::AlignedBox1d;

/// A connected stretch of metal on the rim of a piece of the surface.
struct GapContact {
  GapExtent extent;        ///< along the direction of the current
  Node node = Node::none;  ///< any one of its nodes
};

/// A part of the surface that is bounded by metal and by the surface's own rim.
struct GapPiece {
  std::vector<Face> faces;
  GapExtent extent;                  ///< along the direction of the current
  std::vector<GapContact> contacts;  ///< in their order along that direction
};

template <class Item>
double centre_along_current(const Item& item) {
  return item.extent.center()[0];
}

GapPiece make_gap_piece(const Domain& model, const std::vector<Face>& faces, const Vec3& along) {
  SubmeshBuilder builder(model);
  for (const Face face : faces) builder.face(face);
  const std::vector<int> contact_of = conductors_of(builder.submesh);
  GapPiece piece{faces, {}, std::vector<GapContact>(std::ranges::max(contact_of) + 1)};
  for (const Face face : faces) {
    for (const Node node : model.mesh.face_nodes[face]) {
      const GapExtent::VectorType position(along.dot(model.mesh.points[node]));
      piece.extent.extend(position);
      const int contact = contact_of[builder.node(node)];
      if (contact < 0) continue;
      piece.contacts[contact].extent.extend(position);
      piece.contacts[contact].node = node;
    }
  }
  std::ranges::sort(piece.contacts, {}, centre_along_current<GapContact>);
  return piece;
}

/// Splits faces into the pieces that metal separates, in their order along the current.
std::vector<GapPiece> find_gap_pieces(const Domain& model, const std::vector<Face>& faces,
                                      const Vec3& along) {
  DisjointSets joined(count_of(faces));
  std::unordered_map<Edge, int> first_face_at;
  for (int i = 0; i < count_of(faces); ++i) {
    for (const Signed<Edge> edge : model.mesh.face_edges[faces[i]]) {
      if (!model.metal_edges[edge.id()])
        joined.join(i, first_face_at.try_emplace(edge.id(), i).first->second);
    }
  }
  std::map<int, std::vector<Face>> groups;
  for (int i = 0; i < count_of(faces); ++i) groups[joined.root(i)].push_back(faces[i]);
  std::vector<GapPiece> pieces;
  pieces.reserve(groups.size());
  for (const auto& group : groups) pieces.push_back(make_gap_piece(model, group.second, along));
  std::ranges::sort(pieces, {}, centre_along_current<GapPiece>);
  return pieces;
}

bool joins_two_contacts(const GapPiece& piece) { return piece.contacts.size() >= 2; }

/// Whether the piece touches metal that lies wholly between its first and its last contact.
bool passes_third_conductor(const GapPiece& piece) {
  return std::ranges::any_of(piece.contacts, [&](const GapContact& contact) {
    return contact.extent.min()[0] > piece.contacts.front().extent.max()[0] &&
           contact.extent.max()[0] < piece.contacts.back().extent.min()[0];
  });
}

/// Merges the pieces that lie side by side. Those that remain follow each other along the current.
std::vector<GapPiece> merge_into_slots(const std::vector<GapPiece>& pieces) {
  std::vector<GapPiece> slots;
  for (const GapPiece& piece : pieces) {
    if (slots.empty() || centre_along_current(piece) > slots.back().extent.max()[0]) {
      slots.push_back(piece);
      continue;
    }
    std::ranges::copy(piece.faces, std::back_inserter(slots.back().faces));
    slots.back().extent.extend(piece.extent);
  }
  return slots;
}

/// Whether one and the same conductor lies between two slots.
bool share_a_strip(const Domain& model, const GapPiece& first, const GapPiece& second) {
  if (first.contacts.empty() || second.contacts.empty()) return false;
  const Table<Node, int> conductors = find_conductors(model.mesh, model.metal_faces);
  return conductors[first.contacts.back().node] == conductors[second.contacts.front().node];
}

/// A current that does not end on conductors would leave charge behind, and so act as a capacitor in series.
/// This makes the smallest change to the stencil that leaves no charge on the nodes off the metal. It returns
/// the current that reaches each conductor.
Vector close_circuit(const Submesh& submesh, const std::vector<int>& conductors, Stencil& stencil) {
  const int nodes = count_of(submesh.points);
  std::unordered_map<int, double> weights;
  for (const StencilTerm& term : stencil.terms) weights[term.index] += term.weight;
  // Minimise the sum over the edges of k (w / k + phi_to - phi_from)^2, with the permittance k and the given
  // weight w. One extra unknown, held at 1, carries the terms in w.
  Triplets entries;
  for (const Submesh::Link& edge : submesh.edges) {
    if (edge.metal || edge.permittance <= 0) continue;
    const std::array<std::pair<int, double>, 3> row = {
        {{edge.from, -1}, {edge.to, 1}, {nodes, weights[edge.id] / edge.permittance}}};
    for (const auto& [i, a] : row) {
      for (const auto& [j, b] : row) entries.emplace_back(i, j, edge.permittance * a * b);
    }
  }
  constexpr int no_conductor = -2;  // It matches no node, so all conductors are held at zero.
  Vector given = unit_potential_on(no_conductor, conductors, nodes + 1);
  given[nodes] = 1;
  const Vector potential = minimise_energy(sparse_from(nodes + 1, nodes + 1, entries), given);
  Vector arriving = Vector::Zero(std::ranges::max(conductors) + 1);
  constexpr double negligible_weight = 1e-10;  // The whole current is about 1.
  stencil.terms.clear();
  for (const Submesh::Link& edge : submesh.edges) {
    if (edge.metal) continue;
    const double weight = weights[edge.id] + edge.permittance * (potential[edge.to] - potential[edge.from]);
    if (std::abs(weight) > negligible_weight) stencil.terms.push_back({edge.id, weight});
    if (conductors[edge.to] >= 0) arriving[conductors[edge.to]] += weight;
    if (conductors[edge.from] >= 0) arriving[conductors[edge.from]] -= weight;
  }
  return arriving;
}

/// The cells that touch these faces, whose common bounding box is `bounds`.
Submesh cells_around_gap(const Space& space, const std::vector<Face>& faces, const Box& bounds) {
  // A cell touches a face if it is within this fraction of its own size.
  constexpr double touching_distance = 1e-3;
  const Mesh& mesh = space.model().mesh;
  std::vector<Box> boxes;
  for (const Face face : faces) {
    Box& box = boxes.emplace_back();
    for (const Node node : mesh.face_nodes[face]) box.extend(mesh.points[node]);
  }
  return space.submesh([&](const Box& cell) {
    const auto touches = [&](const Box& box) {
      return cell.exteriorDistance(box) <= touching_distance * cell.diagonal().norm();
    };
    return touches(bounds) && std::ranges::any_of(boxes, touches);
  });
}

/// The stencil of a uniform current of one ampere across one slot.
Stencil slot_stencil(const Space& space, const std::vector<Face>& faces, const Vec3& along,
                     const GroupName& surface, const std::string& where) {
  // The sine of the angle, about one degree, by which the direction may leave the surface.
  constexpr double largest_slant = 0.02;
  // At least this fraction of the impressed current must reach the positive conductor.
  constexpr double least_arriving_current = 0.9;
  const SurfaceIntegral integral = space.along_surface(faces, along);
  if (integral.slant > largest_slant) {
    bad_input("{}.direction: it must lie in the surface '{}', which it leaves by {:.0f} degrees.", where,
              surface, std::asin(std::min(integral.slant, 1.0)) * 180 / pi);
  }
  // The voltage is minus the mean of E along the direction, times the length of the gap. Where the pads'
  // edges are oblique, that length is too large; the division by the arriving current corrects it.
  Stencil stencil;
  stencil.add(integral.stencil, -integral.length / integral.area);
  const Submesh submesh = cells_around_gap(space, faces, integral.bounds);
  const std::vector<int> conductors = conductors_of(submesh);
  const bool touches_metal = !conductors.empty() && std::ranges::max(conductors) >= 0;
  const double current = touches_metal ? close_circuit(submesh, conductors, stencil).maxCoeff() : 0;
  if (current < least_arriving_current) {
    bad_input(
        "{}: a current along '{}' does not run from one conductor to another ({:.0f} % of it does). Both of "
        "its ends must lie on metal, `direction` must point from one to the other, and nothing beside it may "
        "short them.",
        where, surface, 100 * std::abs(current));
  }
  for (StencilTerm& term : stencil.terms) term.weight /= current;
  return stencil;
}

Stencil half_sum_of_stencils(const Stencil& first, const Stencil& second, double sign_of_second) {
  Stencil sum;
  sum.add(first, 0.5);
  sum.add(second, 0.5 * sign_of_second);
  sum.compress();
  return sum;
}

}  // namespace

LumpedGap lumped_gap(const Space& space, const GroupName& surface, const Triple& direction,
                     const std::string& where) {
  const Domain& model = space.model();
  const Vec3 along = to_vec(direction).normalized();
  const Wire* wire = wire_with_gap(model.wires, surface);
  if (wire != nullptr) return {gap_stencil(space, *wire, along, where)};

  std::vector<Face> faces = find_surface(model.mesh, surface, where + ".surface").members;
  std::erase_if(faces, [&](Face face) { return !model.lumped_faces.contains(face); });
  if (faces.empty()) {
    bad_input(
        "{}: all of '{}' lies on metal, which shorts it. Draw it across the gap between two conductors.",
        where, surface);
  }
  LumpedGap gap;
  std::vector<GapPiece> pieces = find_gap_pieces(model, faces, along);
  if (std::ranges::any_of(pieces, joins_two_contacts) &&
      std::erase_if(pieces, std::not_fn(joins_two_contacts)) > 0) {
    gap.warnings.push_back(fmt::format(
        "{}: a piece of '{}' does not reach from one conductor to another, and carries no current. That is "
        "harmless if it only overhangs a pad. If it is to bridge a slot, extend it to the metal.",
        where, surface));
  }
  const std::vector<GapPiece> slots = merge_into_slots(pieces);
  if (slots.size() > 2) {
    bad_input(
        "{}: '{}' crosses {} gaps, one after the other. Let it cross one gap, or the two slots of a coplanar "
        "line.",
        where, surface, slots.size());
  }
  gap.voltage = slot_stencil(space, slots[0].faces, along, surface, where);
  if (std::ranges::any_of(pieces, passes_third_conductor)) {
    bad_input(
        "{}: '{}' touches a third conductor between its ends. For both slots of a coplanar line, move it so "
        "that the strip crosses its whole width. Otherwise keep it clear of that conductor.",
        where, surface);
  }
  if (slots.size() == 1) return gap;

  const Stencil first = gap.voltage;
  const Stencil second = slot_stencil(space, slots[1].faces, -along, surface, where);
  if (!share_a_strip(model, slots[0], slots[1])) {
    bad_input(
        "{}: '{}' crosses two gaps that do not border the same strip. Give each gap a surface and an entry "
        "of "
        "its own.",
        where, surface);
  }
  gap.voltage = half_sum_of_stencils(first, second, 1);
  gap.imbalance = half_sum_of_stencils(first, second, -1);
  gap.notes.push_back(
      fmt::format("{}: '{}' crosses two slots. They are in parallel, each with twice the impedance, and the "
                  "strip between them is the positive terminal.",
                  where, surface));
  return gap;
}

}  // namespace barywave
