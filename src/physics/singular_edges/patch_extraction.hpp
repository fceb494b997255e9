// Copies the cells around a section of a sharp edge into a small, straightened mesh, on which the section's
// correction factors are calibrated.
#pragma once

#include <set>

#include "physics/singular_edges/edge_patch.hpp"
#include "physics/singular_edges/edge_sections.hpp"
#include "physics/thin_layers/mixed_media.hpp"

namespace barywave {

/// The rings of cells around the edge in a full patch. Further out the field is smooth enough for the
/// uncorrected scheme.
inline constexpr int full_patch_depth = 3;

struct ExtractedPatch {
  StraightenedCoordinates coordinates;
  Wedge electric;             ///< the exact electric field at the section's middle segment
  Wedge magnetic;             ///< the exact magnetic field there
  std::vector<Cell> cells{};  ///< the mesh's cell for each of the patch's cells
  EdgePatch patch{};
};

/// It refers to its arguments. `mixed` has the media of the cells into which thin layers reach.
class PatchExtractor {
 public:
  PatchExtractor(const Domain& domain, const std::vector<SharpEdge>& sharp_edges, const MixedMedia& mixed);

  /// Takes `depth` rings of cells around a section, short of other sharp edges and other materials.
  ExtractedPatch extract(const SharpEdgeSection& section, int depth) const;

 private:
  bool touches(Cell cell, const SharpEdgeSection& section) const;
  bool wedge_holds_in(Cell cell, const SharpEdgeSection& section, const Vec3& centre,
                      const Wedge& electric) const;
  std::vector<Cell> cells_around(const SharpEdgeSection& section, const StraightenedCoordinates& local,
                                 const Wedge& electric, int depth) const;
  EdgePatch copy_cells(const std::vector<Cell>& cells, const SharpEdgeSection& section,
                       const StraightenedCoordinates& local) const;

  bool reaches_stack(Cell cell, const StraightenedCoordinates& local, const RimSection& rim) const;
  void add_thin_layers(const SharpEdgeSection& section, ExtractedPatch& extracted) const;

  const Domain& domain_;
  const MixedMedia& mixed_;
  std::unordered_map<Node, std::set<const SharpEdge*>> sharp_edges_at_;
};

/// Patches with equal signatures have the same factors. The layers of a transmission line have one signature,
/// whatever their thickness, so that only one of them needs solving.
using PatchSignature = std::vector<std::size_t>;

PatchSignature signature_of(const ExtractedPatch& extracted);

}  // namespace barywave
