#include "physics/singular_edges/edge_correction.hpp"

#include <map>

#include "core/errors.hpp"
#include "core/parallel.hpp"
#include "physics/singular_edges/patch_extraction.hpp"
#include "physics/singular_edges/thin_wires.hpp"

namespace barywave {
namespace {

/// The factors in the cells beyond a wire's free end. They are small, so that those cells store little energy
/// and do not lengthen the wire.
constexpr EdgeFactors beyond_wire_end_factors{0.1, 0.1};

struct CellCorrection {
  Cell cell;
  Vec3 along;  ///< the unit vector along the edge; zero to scale all directions
  EdgeFactors factors;
};

/// The corrections of the cells that touch one section.
using SectionCorrections = std::vector<CellCorrection>;

/// The cells of a patch that touch the edge, with factors of one.
SectionCorrections cells_to_correct(const Domain& domain, const SharpEdgeSection& section,
                                    const ExtractedPatch& extracted) {
  SectionCorrections corrections;
  for (const Cell copy : extracted.patch.touches.ids()) {
    if (!extracted.patch.touches[copy]) continue;
    const Cell cell = extracted.cells[to_int(copy)];
    const int segment = extracted.coordinates.segment_at(domain.dual.cell_centres[cell]);
    corrections.push_back({cell, section.segment(segment).tangent(), {}});
  }
  return corrections;
}

/// Tries to calibrate each section that has no corrections yet, on a patch that is `depth` cells deep. Of the
/// sections with equal patches only the first is solved, so the result does not depend on the threads.
void calibrate_sections(const Domain& domain, const PatchExtractor& extractor,
                        const std::vector<SharpEdgeSection>& sections, int depth,
                        std::vector<SectionCorrections>& corrections) {
  std::vector<PatchSignature> signatures(sections.size());  // empty for a section that is not tried
  const auto find_patch = [&](int i) {
    if (!corrections[i].empty()) return;
    const ExtractedPatch extracted = extractor.extract(sections[i], depth);
    if (extracted.cells.empty()) return;
    signatures[i] = signature_of(extracted);
    corrections[i] = cells_to_correct(domain, sections[i], extracted);
  };
  parallel_for(count_of(sections), find_patch, 1);

  std::map<PatchSignature, int> first_with_signature;
  for (int i = 0; i < count_of(sections); ++i) first_with_signature.try_emplace(signatures[i], i);
  std::vector<std::optional<EdgeFactors>> factors(sections.size());
  const auto solve_patch = [&](int i) {
    if (signatures[i].empty() || first_with_signature.at(signatures[i]) != i) return;
    const ExtractedPatch extracted = extractor.extract(sections[i], depth);
    factors[i] = calibrate_edge_factors(extracted.patch, extracted.electric, extracted.magnetic);
  };
  parallel_for(count_of(sections), solve_patch, 1);

  for (int i = 0; i < count_of(sections); ++i) {
    if (signatures[i].empty()) continue;
    const std::optional<EdgeFactors>& found = factors[first_with_signature.at(signatures[i])];
    if (found) {
      for (CellCorrection& correction : corrections[i]) correction.factors = *found;
    } else {
      corrections[i].clear();
    }
  }
}

/// The corrections of each section; none for one that cannot be calibrated. Where a patch fails, a shallower
/// one is tried.
std::vector<SectionCorrections> find_corrections(const Domain& domain,
                                                 const std::vector<SharpEdge>& sharp_edges,
                                                 const std::vector<SharpEdgeSection>& sections,
                                                 const MixedMedia& mixed) {
  const PatchExtractor extractor(domain, sharp_edges, mixed);
  std::vector<SectionCorrections> corrections(sections.size());
  for (int depth = full_patch_depth; depth > 0; --depth)
    calibrate_sections(domain, extractor, sections, depth, corrections);
  return corrections;
}

/// Multiplies a tensor by a factor in the directions across `along`, and keeps it symmetric.
Mat3 scaled_across_edge(const Mat3& tensor, const Vec3& along, double factor) {
  const Mat3 root =
      std::sqrt(factor) * Mat3::Identity() + (1 - std::sqrt(factor)) * along * along.transpose();
  return root * tensor * root;
}

/// The index of each corrected medium, by its original medium and its rounded factors and direction.
using CorrectedMedia = std::map<std::vector<long>, int>;

/// Cells with the same medium and the same correction share one corrected medium.
void apply_cell_correction(const CellCorrection& correction, Domain& domain, CorrectedMedia& known) {
  constexpr double steps_per_unit = 1e6;
  const auto& [cell, along, factors] = correction;
  std::vector<long> key = {domain.medium_of[cell]};
  for (const double value : {factors.eps, factors.nu, factors.coating_loss, along.x(), along.y(), along.z()})
    key.push_back(std::lround(steps_per_unit * value));
  const auto [entry, is_new] = known.try_emplace(key, count_of(domain.media));
  if (is_new) {
    Medium medium = domain.medium(cell);
    for (Mat3* tensor : {&medium.eps, &medium.sigma, &medium.dispersion_scale})
      *tensor = scaled_across_edge(*tensor, along, factors.eps);
    medium.nu = scaled_across_edge(medium.nu, along, factors.nu);
    if (medium.dispersion != domain.media[domain.uncorrected_medium_of(cell)].dispersion) {
      medium.dispersion_scale = scaled_across_edge(medium.dispersion_scale, along, factors.coating_loss);
      medium.band_centre_eps_ratio = std::lerp(1.0, medium.band_centre_eps_ratio, factors.coating_loss);
    }
    domain.media.push_back(medium);
    domain.uncorrected.push_back(domain.uncorrected_medium_of(cell));
  }
  domain.medium_of[cell] = entry->second;
}

}  // namespace

EdgeCorrection correct_sharp_edges(Domain& domain, const FaceFilter& ignored) {
  const Mesh& mesh = domain.mesh;
  std::vector<SharpEdge> sharp_edges = find_sharp_edges(domain, ignored);
  std::ranges::copy(wire_edges(domain), std::back_inserter(sharp_edges));
  std::vector<SharpEdgeSection> sections;
  for (const SharpEdge& sharp_edge : sharp_edges)
    std::ranges::copy(sections_of_sharp_edge(mesh, sharp_edge), std::back_inserter(sections));
  const MixedMedia mixed = mixed_media_of(domain);
  const std::vector<SectionCorrections> corrections = find_corrections(domain, sharp_edges, sections, mixed);

  EdgeCorrection summary{count_of(sharp_edges)};
  for (int medium = 0; medium < count_of(domain.media); ++medium) domain.uncorrected.push_back(medium);
  apply_mixed_media(mixed, domain);
  CorrectedMedia corrected_media;
  for (std::size_t i = 0; i < sections.size(); ++i) {
    for (const CellCorrection& correction : corrections[i])
      apply_cell_correction(correction, domain, corrected_media);
    if (!corrections[i].empty()) continue;
    // An uncorrected edge only costs accuracy, but an uncorrected wire would have the wrong radius.
    const SharpEdgeSegment& segment = sections[i].segment(sections[i].first);
    if (segment.is_wire()) {
      bad_input(
          "{}: the cells at {} do not suit a wire of radius {}. They should be from 3 to 1000 radii wide.",
          mesh.origin, mesh.unit.text(mesh.points[segment.from]), mesh.unit.text(segment.radius));
    }
    summary.left_out += sections[i].last - sections[i].first + 1;
  }
  for (const SharpEdge& sharp_edge : sharp_edges) {
    if (!sharp_edge[0].is_wire()) continue;
    for (const Cell cell : cells_beyond_ends(domain, sharp_edge))
      apply_cell_correction({cell, Vec3::Zero(), beyond_wire_end_factors}, domain, corrected_media);
  }
  for (const Cell cell : mesh.cells()) {
    if (domain.uncorrected_medium_of(cell) != domain.medium_of[cell]) ++summary.cells;
  }
  return summary;
}

}  // namespace barywave
