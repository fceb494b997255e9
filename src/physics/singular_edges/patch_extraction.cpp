#include "physics/singular_edges/patch_extraction.hpp"
#include "physics/thin_layers/rim_section.hpp"

#include <boost/functional/hash.hpp>
#include <map>

namespace barywave {
namespace {

/// Scrambles a hash nonlinearly, so that sums of hashes, which do not depend on their order, do not cancel.
/// The multiplier is 2^64 over the golden ratio.
std::size_t scrambled_hash(std::size_t hash) { return (hash ^ hash >> 29) * (hash | 1) * 0x9e3779b97f4a7c15; }

/// Truncates to an integer. The offset keeps round values away from the steps, where rounding errors would
/// tell equal patches apart.
std::size_t quantised_for_signature(double value) {
  constexpr double offset = 0.3;
  return static_cast<std::size_t>(value + offset);
}

/// A hash of the cells' corners relative to their bounding box, which does not depend on their order.
std::size_t hash_of_patch_cells(const EdgePatch& patch, const Box& box) {
  // Corners are rounded to a lattice. Its spacing and offset are odd numbers, so that the nodes of a regular
  // mesh do not fall on its steps.
  constexpr double relative_spacing = 1.1e-5;
  constexpr double offset_in_steps = 0.2345;
  const Vec3 spacing = relative_spacing * box.sizes();
  const Vec3 origin = box.min() - offset_in_steps * spacing;
  std::size_t hash = 0;
  for (const Cell cell : patch.touches.ids()) {
    constexpr double change_steps = 1e4;
    const auto& [eps, nu, eps_rise] = patch.changes[cell];
    std::size_t cell_hash = patch.touches[cell] ? 1 : 0;
    for (const double factor : {eps.x(), eps.y(), nu, eps_rise.x()})
      boost::hash_combine(cell_hash, quantised_for_signature(change_steps * factor));
    for (const Node node : patch.elements.cell_nodes[cell]) {
      const Eigen::Array3i index =
          ((patch.elements.points[node] - origin).array() / spacing.array()).cast<int>();
      cell_hash += scrambled_hash(boost::hash_range(index.begin(), index.end()));
    }
    hash += scrambled_hash(cell_hash);
  }
  return hash;
}

}  // namespace

PatchExtractor::PatchExtractor(const Domain& domain, const std::vector<SharpEdge>& sharp_edges,
                               const MixedMedia& mixed)
    : domain_(domain), mixed_(mixed) {
  for (const SharpEdge& sharp_edge : sharp_edges) {
    for (const SharpEdgeSegment& segment : sharp_edge) {
      sharp_edges_at_[segment.from].insert(&sharp_edge);
      sharp_edges_at_[segment.to].insert(&sharp_edge);
    }
  }
}

ExtractedPatch PatchExtractor::extract(const SharpEdgeSection& section, int depth) const {
  const SharpEdgeSegment& middle = section.segment((section.first + section.last) / 2);
  ExtractedPatch extracted{{domain_.mesh, section}, middle.wedge(middle.eps), middle.wedge(middle.nu)};
  extracted.cells = cells_around(section, extracted.coordinates, extracted.electric, depth);
  extracted.patch = copy_cells(extracted.cells, section, extracted.coordinates);

  if (domain_.thin_layers && !extracted.cells.empty()) add_thin_layers(section, extracted);
  return extracted;
}

// Whether a cell lies at least partly at the height of the rim's own metal and coating.
bool PatchExtractor::reaches_stack(Cell cell, const StraightenedCoordinates& local,
                                   const RimSection& rim) const {
  double top = rim.thickness[1];
  double bottom = -rim.thickness[0];
  for (const RimSection::Layer& layer : rim.on_metal) {
    top = std::max(top, layer.to);
    bottom = std::min(bottom, layer.from);
  }
  Box box;
  for (const Node node : domain_.mesh.cell_nodes[cell]) box.extend(local(domain_.mesh.points[node]));
  return box.min().y() < top + rim.finest_cell && box.max().y() > bottom - rim.finest_cell;
}

// At the rim of a thick or coated sheet, the patch gets the true fields and the cells' mixed media. Other
// edges are calibrated as if there were no thin layers.
void PatchExtractor::add_thin_layers(const SharpEdgeSection& section, ExtractedPatch& extracted) const {
  constexpr double least_angle_at_rim = 1.99 * pi;
  const SharpEdgeSegment& middle = section.segment((section.first + section.last) / 2);
  if (middle.is_wire() || extracted.electric.angle() < least_angle_at_rim) return;
  EdgePatch& patch = extracted.patch;
  double radius = 0;
  for (const Vec3& point : patch.elements.points) radius = std::max(radius, point.head<2>().norm());
  const Rim rim{.point = domain_.mesh.middle(middle.edge),
                .inward = middle.frame.row(0),
                .upward = middle.frame.row(1),
                .eps = {middle.eps.back().coefficient, middle.eps.front().coefficient},
                .nu = {middle.nu.back().coefficient, middle.nu.front().coefficient}};
  const std::optional<RimSection> true_section = section_of_rim(*domain_.thin_layers, rim, radius);
  if (!true_section) return;
  // The fields are not to be trusted near the next rims, whose distances were rounded, nor in the thin
  // layers of other conductors.
  constexpr double reach_to_next_rim = 0.51;
  std::erase_if(extracted.cells, [&](Cell cell) {
    const double x = extracted.coordinates(domain_.dual.cell_centres[cell]).x();
    const bool is_near =
        x > -reach_to_next_rim * true_section->gap && x < 2 * reach_to_next_rim * true_section->half_width;
    const bool is_in_other_layer =
        mixed_.contains(cell) && !reaches_stack(cell, extracted.coordinates, *true_section);
    return (!is_near || is_in_other_layer) && !touches(cell, section);
  });
  patch = copy_cells(extracted.cells, section, extracted.coordinates);
  RimFieldCache& cache = domain_.thin_layers->rim_fields();
  patch.rim_fields = cache.solve(*true_section);

  // The rise is small enough for the energy to follow it linearly.
  constexpr double relative_rise = 0.05;
  double rise = 0;
  for (const RimSection::Layer& layer : true_section->beside_metal) {
    if (layer.dispersion_scale > 0) rise = relative_rise * layer.eps / layer.dispersion_scale;
  }
  if (rise > 0) patch.denser_rim_fields = cache.solve(with_denser_coatings(*true_section, rise));
  for (const Cell copy : patch.changes.ids()) {
    const Cell cell = extracted.cells[to_int(copy)];
    const auto found = mixed_.find(cell);
    if (found == mixed_.end()) continue;
    const auto diagonal = [&](const Mat3& tensor) -> Vec3 {
      return (middle.frame * tensor * middle.frame.transpose()).diagonal();
    };
    const Medium& host = domain_.medium(cell);
    patch.changes[copy] = {diagonal(found->second.eps).cwiseQuotient(diagonal(host.eps)),
                           found->second.nu.trace() / host.nu.trace()};
    if (found->second.dispersion == host.dispersion) continue;
    patch.changes[copy].eps_rise =
        rise * eps0 * diagonal(found->second.dispersion_scale).cwiseQuotient(diagonal(host.eps));
  }
}

// Whether a cell has a node on the section's sharp edge.
bool PatchExtractor::touches(Cell cell, const SharpEdgeSection& section) const {
  return std::ranges::any_of(domain_.mesh.cell_nodes[cell], [&](Node node) {
    return sharp_edges_at_.contains(node) && sharp_edges_at_.at(node).contains(section.sharp_edge);
  });
}

// The wedge's field does not hold at another sharp edge, nor in another material. `centre` is the cell's, in
// straightened coordinates.
bool PatchExtractor::wedge_holds_in(Cell cell, const SharpEdgeSection& section, const Vec3& centre,
                                    const Wedge& electric) const {
  constexpr double permittivity_tolerance = 0.05;
  if (touches(cell, section)) return true;
  const double theta = angle_about_edge(centre, centre);
  const double eps_r =
      transverse_mean(domain_.medium(cell).eps, section.segment(section.first).tangent()) / eps0;
  const bool same_material = std::abs(eps_r / electric.coefficient(theta) - 1) < permittivity_tolerance;
  const auto is_on_sharp_edge = [&](Node node) { return sharp_edges_at_.contains(node); };
  return theta < electric.angle() && same_material &&
         std::ranges::none_of(domain_.mesh.cell_nodes[cell], is_on_sharp_edge);
}

// A breadth-first search from the section's nodes.
std::vector<Cell> PatchExtractor::cells_around(const SharpEdgeSection& section,
                                               const StraightenedCoordinates& local, const Wedge& electric,
                                               int depth) const {
  // Slender cells need more rings across their width than along their length to make the patch round. So a
  // full patch takes further rings, as far as they lie within its depth times the width of the first ring.
  constexpr int most_rings = 16;
  constexpr double ring_width_over_centre_distance = 1.2;
  const int ring_count = depth == full_patch_depth ? most_rings : depth;
  double ring_width = 0;

  std::vector<Cell> cells;
  std::set<Cell> seen;
  std::set<Node> front = {section.segment(section.first).from};
  for (int k = section.first; k <= section.last; ++k) front.insert(section.segment(k).to);
  for (int ring = 0; ring < ring_count; ++ring) {
    std::set<Node> next_front;
    for (const Node node : front) {
      for (const Cell cell : domain_.mesh.node_cells[node]) {
        const bool is_new = seen.insert(cell).second;
        if (!is_new) continue;
        const Vec3 centre = local(domain_.dual.cell_centres[cell]);
        const bool beyond_the_ends = centre.z() < 0 || centre.z() >= local.length();
        if (beyond_the_ends || !wedge_holds_in(cell, section, centre, electric)) continue;
        const double distance = centre.head<2>().norm();
        if (ring >= depth && distance > full_patch_depth * ring_width) continue;
        if (ring == 0) ring_width = std::max(ring_width, ring_width_over_centre_distance * distance);
        cells.push_back(cell);
        next_front.insert(domain_.mesh.cell_nodes[cell].begin(), domain_.mesh.cell_nodes[cell].end());
      }
    }
    front = std::move(next_front);
  }
  return cells;
}

EdgePatch PatchExtractor::copy_cells(const std::vector<Cell>& cells, const SharpEdgeSection& section,
                                     const StraightenedCoordinates& local) const {
  constexpr double on_axis_tolerance = 1e-6;  // as a fraction of the cell's distance from the axis
  // A strip that is one cell wide has no separate nodes for its two sides. So a node gets a second copy for
  // the cells that see it at almost a full turn.
  constexpr double almost_full_turn = 1.9 * pi;
  const bool is_wire = section.segment(0).is_wire();
  EdgePatch patch;
  patch.metal = section.segment(section.first).metal;
  std::map<std::pair<Node, bool>, Node> copies;
  for (const Cell cell : cells) {
    const Vec3 centre = local(domain_.dual.cell_centres[cell]);
    const auto copy_node = [&](Node node) {
      Vec3 point = local(domain_.mesh.points[node]);
      const bool on_axis = point.head<2>().norm() < on_axis_tolerance * centre.head<2>().norm();
      if (on_axis) point.head<2>().setZero();
      const bool on_far_side = !on_axis && !is_wire && angle_about_edge(point, centre) > almost_full_turn;
      const auto [entry, is_new] = copies.try_emplace({node, on_far_side}, Node{count_of(copies)});
      if (is_new) patch.elements.points.add(point);
      return entry->second;
    };
    copy_cell(domain_.mesh, cell, copy_node, patch.elements);
    patch.touches.add(touches(cell, section));
    patch.changes.add({});
  }
  return patch;
}

PatchSignature signature_of(const ExtractedPatch& extracted) {
  // The steps per unit to which the exponents and the relative radius, and the aspect ratio, must agree.
  constexpr double fine_steps = 1e7;
  constexpr double aspect_steps = 1e5;
  const EdgePatch& patch = extracted.patch;
  Box box;
  for (const Vec3& point : patch.elements.points) box.extend(point);
  // Unlike a wedge, a thick rim has a scale of its own.
  const RimFields* rim = patch.rim_fields.get();
  return {rim != nullptr ? rim->hash : 0,
          rim != nullptr ? quantised_for_signature(aspect_steps * box.sizes().x() / rim->height) : 0,
          quantised_for_signature(fine_steps * extracted.electric.lambda()),
          quantised_for_signature(fine_steps * extracted.magnetic.lambda()),
          quantised_for_signature(aspect_steps * box.sizes().x() / box.sizes().y()),
          patch.metal[0],
          patch.metal[1],
          quantised_for_signature(fine_steps * extracted.electric.radius() / box.sizes().x()),
          hash_of_patch_cells(patch, box)};
}

}  // namespace barywave
