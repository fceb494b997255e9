#include "geometry/assembly/unreached_volumes.hpp"

#include "core/disjoint_sets.hpp"
#include "model/shapes.hpp"

namespace barywave {
namespace {

/// Tells which faces a name of the case stands for, before there is a mesh. It errs towards too many.
class FaceMatcher {
 public:
  FaceMatcher(const std::vector<SurfacePick>& picks, const ShapeBoxes& shape_boxes, double metres)
      : picks_(picks), shape_boxes_(shape_boxes), metres_(metres) {
    constexpr double relative_rounding = 1e-5;
    margin_ = metres * (2 * boolean_tolerance() + relative_rounding * model_box().diagonal().norm());
  }

  bool matches(const std::string& name, const FaceFragment& face) const {
    if (face.names.contains(name)) return true;
    const Box loose = loose_box_of({2, face.tag});
    const Box box(metres_ * loose.min(), metres_ * loose.max());
    const auto pick = std::ranges::find(picks_, name, &SurfacePick::name);
    if (pick != picks_.end() && pick->at)
      return is_plane(face.tag) && box.exteriorDistance(to_vec(*pick->at)) < margin_;
    if (pick != picks_.end()) return lies_in(box, Box(to_vec(pick->from)).extend(to_vec(pick->to)));
    const std::string owner = name.substr(0, name.rfind('.'));
    for (int side = 0; side < 6 && shape_boxes_.contains(owner); ++side) {
      const bool is_meant = name == "outside" || name == owner + side_names()[side];
      if (is_meant && lies_in(box, side_of_box(shape_boxes_.at(owner), side))) return true;
    }
    return false;
  }

 private:
  bool lies_in(const Box& inner, const Box& outer) const {
    return std::max(outer.exteriorDistance(inner.min()), outer.exteriorDistance(inner.max())) < margin_;
  }

  const std::vector<SurfacePick>& picks_;
  const ShapeBoxes& shape_boxes_;
  double metres_;
  double margin_ = 0;
};

/// The volumes that a face touches. For a floating sheet, those are all whose boxes hold it.
std::vector<int> volumes_at(const FaceFragment& face, const SolidFragments& fragments) {
  if (!face.field_volumes.empty()) return face.field_volumes;
  std::vector<int> around;
  for (const auto& entry : fragments.volumes) {
    if (loose_box_of({3, entry.first}).contains(loose_box_of({2, face.tag}).center()))
      around.push_back(entry.first);
  }
  return around;
}

std::set<std::string> names_present(const std::set<std::string>& names, const std::vector<Body>& bodies,
                                    const SolidFragments& fragments, const FaceMatcher& matcher) {
  std::set<std::string> present;
  for (const std::string& name : names) {
    const auto is_its_face = [&](const FaceFragment& face) { return matcher.matches(name, face); };
    // "outside" is the name of a region and of a surface, and the surface is what a case needs.
    const auto is_its_volume = [&](const auto& entry) {
      return name != "outside" && holds_fields(bodies, entry.second) &&
             owner_of(bodies, entry.second)->name == name;
    };
    if (std::ranges::any_of(fragments.faces, is_its_face) ||
        std::ranges::any_of(fragments.volumes, is_its_volume))
      present.insert(name);
  }
  return present;
}

}  // namespace

std::optional<GeometryUses> uses_if_driven_by_ports(const Case& description) {
  const auto is_point_probe = [](const Probe& probe) { return probe.type != ProbeType::line; };
  if (description.ports.empty() || description.resonances || !description.sources.empty() ||
      !description.wires.empty() || !description.far_field.frequencies.empty() ||
      std::ranges::any_of(description.probes, is_point_probe))
    return std::nullopt;
  GeometryUses uses{{}, {}, description.surfaces};
  for (const SurfaceUse& use : surfaces_with_roles({}, description.ports, description.lumped, {}))
    uses.driven.insert(use.name);
  for (const SurfacePick& pick : description.surfaces) uses.driven.insert(pick.name);
  for (const Boundary& boundary : description.boundaries)
    uses.others.insert(boundary.surfaces.begin(), boundary.surfaces.end());
  for (const Material& material : description.materials)
    uses.others.insert(material.regions.begin(), material.regions.end());
  return uses;
}

UnreachedSpace remove_unreached_space(const std::vector<Body>& bodies, const GeometryUses& uses,
                                      const ShapeBoxes& shape_boxes, double metres,
                                      SolidFragments& fragments) {
  if (fragments.volumes.empty()) return {};
  const FaceMatcher matcher(uses.picks, shape_boxes, metres);
  // No volume has the tag 0, which stands for the ports and for the layers around a zone.
  constexpr int ports = 0;
  DisjointSets spaces(fragments.volumes.rbegin()->first + 1);
  std::set<std::string> found;
  for (const FaceFragment& face : fragments.faces) {
    bool is_driven = face.is_zone_wall;
    for (const std::string& name : uses.driven) {
      if (!matcher.matches(name, face)) continue;
      found.insert(name);
      is_driven = true;
    }
    if (face.field_volumes.size() == 2) spaces.join(face.field_volumes[0], face.field_volumes[1]);
    if (!is_driven) continue;
    for (const int volume : volumes_at(face, fragments)) spaces.join(ports, volume);
  }
  // A port that was not found may lie anywhere, unless there are layers to hold it.
  if (found != uses.driven && std::ranges::none_of(fragments.faces, &FaceFragment::is_zone_wall)) return {};

  UnreachedSpace unreached;
  for (const auto& [tag, containing] : fragments.volumes) {
    if (holds_fields(bodies, containing) && spaces.root(tag) != ports) unreached.volumes[tag] = containing;
  }
  if (unreached.volumes.empty()) return {};
  unreached.lost_names = names_present(uses.others, bodies, fragments, matcher);
  const auto is_unreached = [&](int volume) { return unreached.volumes.contains(volume); };
  std::erase_if(fragments.faces, [&](const FaceFragment& face) {
    return !face.field_volumes.empty() && is_unreached(face.field_volumes[0]);
  });
  std::erase_if(fragments.volumes, [&](const auto& entry) { return is_unreached(entry.first); });
  for (const std::string& name : names_present(uses.others, bodies, fragments, matcher))
    unreached.lost_names.erase(name);
  return unreached;
}

}  // namespace barywave
