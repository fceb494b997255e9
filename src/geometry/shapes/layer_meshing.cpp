#include <gmsh.h>

#include <algorithm>

#include "geometry/gmsh/memory_estimate.hpp"
#include "geometry/shapes/bounding_box.hpp"
#include "geometry/shapes/shape_meshing.hpp"
#include "geometry/sizing/sizing.hpp"
#include "mesh/grading.hpp"
#include "model/wires.hpp"

namespace barywave {
namespace {

constexpr double level_slack = 1e-7;

using Heights = Eigen::AlignedBox1d;

Heights heights_of(const Entity& entity) {
  const Box box = box_of(entity);
  return {box.min().tail<1>(), box.max().tail<1>()};
}

/// The flat model: what each body stands on, moved to z = 0.
struct Plan2d {
  std::vector<Heights> heights;
  std::map<Entity, Members> members;
  std::vector<double> levels;  ///< at which a body starts or ends

  /// Those of the bodies on an entity that reach over this height, or that lie flat at it.
  Members at(const Entity& entity, double z) const {
    Members result = members.contains(entity) ? members.at(entity) : Members();
    std::erase_if(result, [&](int body) {
      return heights[body].exteriorDistance(Eigen::Matrix<double, 1, 1>(z)) > level_slack;
    });
    return result;
  }
};

Plan2d flatten(const std::vector<Body>& bodies) {
  Plan2d plan;
  gmsh::vectorpair originals, footprints;
  for (const Body& body : bodies) {
    const Heights heights = plan.heights.emplace_back(heights_of(body.entity));
    gmsh::vectorpair sides = {body.entity}, copy;
    if (heights.volume() > level_slack) gmsh::model::getBoundary({body.entity}, sides, false, false);
    gmsh::model::occ::copy(
        {std::ranges::min(sides, {}, [](const Entity& side) { return heights_of(side).max()[0]; })}, copy);
    gmsh::model::occ::translate(copy, 0, 0, -heights.min()[0]);
    footprints.push_back(copy.at(0));
    originals.push_back(body.entity);
    plan.levels.insert(plan.levels.end(), {heights.min()[0], heights.max()[0]});
  }
  gmsh::model::occ::remove(originals, true);
  plan.members = fragment(footprints);
  std::ranges::sort(plan.levels);
  plan.levels.erase(std::unique(plan.levels.begin(), plan.levels.end(),
                                [](double a, double b) { return b - a < level_slack; }),
                    plan.levels.end());
  return plan;
}

/// Metal that ends on the model's side has no rim there.
bool runs_along_a_side(int curve, const Box& model) {
  const Box box = box_of({1, curve});
  return (box.max() - model.min()).cwiseMin(model.max() - box.min()).head<2>().minCoeff() < 10 * level_slack;
}

/// For each curve, the bodies that end there. Where two of one name and one height meet, neither does.
std::map<int, std::vector<int>> find_rims(const std::vector<Body>& bodies, const Plan2d& plan) {
  std::map<int, std::vector<const Members*>> sides;
  for (const auto& [entity, members] : plan.members) {
    for (const int curve : entity.first == 2 ? curves_of(entity) : std::vector<int>())
      sides[curve].push_back(&members);
  }
  std::map<int, std::vector<int>> rims;
  for (const auto& [curve, own] : sides) {
    for (std::size_t side = 0; side < own.size(); ++side) {
      for (const int body : *own[side]) {
        const auto alike = [&](int other) {
          return bodies[other].name == bodies[body].name &&
                 std::abs(plan.heights[other].min()[0] - plan.heights[body].min()[0]) +
                         std::abs(plan.heights[other].max()[0] - plan.heights[body].max()[0]) <
                     level_slack;
        };
        if (own.size() != 2 || std::ranges::none_of(*own[1 - side], alike)) rims[curve].push_back(body);
      }
    }
  }
  for (const auto& [entity, members] : plan.members) {
    if (entity.first == 1)
      rims[entity.second].insert(rims[entity.second].end(), members.begin(), members.end());
  }
  return rims;
}

/// Sizes the triangles, and returns the heights of the layers. Both are small at metal and sheets.
std::vector<double> size_layers(const Case& description, const std::vector<Body>& bodies, const Plan2d& plan,
                                double largest) {
  std::map<int, double> features;
  std::map<int, std::vector<int>> curves;
  const Box model = model_box();
  std::map<int, std::vector<int>> rims = find_rims(bodies, plan);
  std::vector<double> surface_levels;
  for (int body = 0; body < count_of(bodies); ++body) {
    if (bodies[body].entity.first > 1)
      surface_levels.insert(surface_levels.end(), {plan.heights[body].min()[0], plan.heights[body].max()[0]});
  }
  for (const auto& [curve, ending] : rims) {
    for (const int body : ending) {
      if (runs_along_a_side(curve, model) || bodies[body].entity.first == 1 ||
          (bodies[body].is_solid() && !bodies[body].metal))
        continue;
      double gap = infinity;
      for (const double level : surface_levels) {
        if (const double away = plan.heights[body].exteriorDistance(Eigen::Matrix<double, 1, 1>(level));
            away > largest / 30)
          gap = std::min(gap, away);
      }
      features[curve] = std::min(features.try_emplace(curve, infinity).first->second,
                                 1.5 * gap / description.mesh.cells_in_gap);
      curves[body].push_back(curve);
    }
  }
  features = size_cells(description, features, largest, [&](int one, int other) {
    double rise = infinity;
    for (const int a : rims[one]) {
      for (const int b : rims[other])
        rise = std::min(rise, plan.heights[a].exteriorDistance(plan.heights[b]));
    }
    return rise;
  });
  std::vector<GradedInterval> stretches;
  for (std::size_t k = 1; k < plan.levels.size(); ++k) {
    GradedInterval& s =
        stretches.emplace_back(GradedInterval{plan.levels[k - 1], plan.levels[k], largest, 1.6});
    const auto limit_at = [&](double end, double size) {
      if (std::abs(end - s.from) < level_slack) s.first = std::min(s.first, size);
      if (std::abs(end - s.to) < level_slack) s.last = std::min(s.last, size);
    };
    for (const Wire& wire : description.wires) {
      const double metres = metres_per(description.units);
      for (const Vec3& joint : joints_of(wire)) limit_at(joint.z() / metres, cell_size_at(wire) / metres);
    }
    for (const auto& [body, own] : curves) {
      const double size = features[std::ranges::min(own, {}, [&](int curve) { return features[curve]; })];
      for (const double end : {plan.heights[body].min()[0], plan.heights[body].max()[0]}) limit_at(end, size);
    }
  }
  return halved(graded_lines(stretches), description.mesh.refine);
}

/// Builds the prisms and their facets from the meshed plan.
class Stacker {
 public:
  Stacker(const std::vector<Body>& bodies, const Plan2d& plan, std::vector<double> heights,
          Elements& elements, ShapeInventory& inventory)
      : bodies_(bodies),
        plan_(plan),
        heights_(std::move(heights)),
        elements_(elements),
        inventory_(inventory) {
    std::vector<std::size_t> tags;
    std::vector<double> xyz, unused;
    gmsh::model::mesh::getNodes(tags, xyz, unused, -1, -1, false, false);
    for (std::size_t i = 0; i < tags.size(); ++i) {
      first_nodes_[tags[i]] = count_of(elements.points);
      for (const double z : heights_)
        elements.points.add(elements.unit.metres * Vec3(xyz[3 * i], xyz[3 * i + 1], z));
    }
  }

  void stack_on(const Entity& surface) {
    const std::vector<std::size_t> nodes = nodes_of(surface, 2);
    for (std::size_t at = 0; at < nodes.size(); ++at) {
      beside_[std::minmax(nodes[at], nodes[at % 3 == 2 ? at - 2 : at + 1])].push_back(surface);
    }
    const double area = measure_of(surface);
    for (int k = 0; k < count_of(heights_); ++k) {
      const std::array sides = {layer_at(surface, k - 1), layer_at(surface, k)};
      const bool open = is_open_space(bodies_, sides[1]),
                 on_level = std::ranges::binary_search(plan_.levels, heights_[k]);
      const std::set<std::string> names = surface_names(bodies_, flat_members(surface, heights_[k]), sides);
      if (k + 1 < count_of(heights_)) inventory_.add_volume(sides[1], area * (heights_[k + 1] - heights_[k]));
      if (open || is_open_space(bodies_, sides[0]))
        inventory_.add_surface(flat_members(surface, heights_[k]), sides);
      for (std::size_t at = 0; at < nodes.size(); at += 3) {
        const auto corner = [&](int i, int level) { return node(nodes[at + i], level); };
        if (on_level && (open || is_open_space(bodies_, sides[0])))
          add_facet({corner(0, k), corner(1, k), corner(2, k)}, {1000000 + k, true}, names);
        if (!open) continue;
        const Cell cell =
            elements_.add(Shape::prism, std::array{corner(0, k), corner(1, k), corner(2, k), corner(0, k + 1),
                                                   corner(1, k + 1), corner(2, k + 1)});
        group(elements_.regions, owner_of(bodies_, sides[1])->name).push_back(cell);
      }
    }
  }

  /// Call it once all surfaces are stacked. All curved walls are one patch, since a circle may have been
  /// split.
  void raise_walls(const Entity& curve) {
    const std::vector<std::size_t> nodes = nodes_of(curve, 1);
    const SurfacePatch patch =
        points_along(curve.second).size() == 2 ? SurfacePatch{curve.second, true} : SurfacePatch{0, false};
    for (std::size_t at = 0; at < nodes.size(); at += 2) {
      const std::vector<Entity>& surfaces = beside_[std::minmax(nodes[at], nodes[at + 1])];
      for (int k = 0; k + 1 < count_of(heights_); ++k) {
        std::array<Members, 2> sides;
        for (std::size_t side = 0; side < 2 && side < surfaces.size(); ++side)
          sides[side] = layer_at(surfaces[side], k);
        const std::set<std::string> names = surface_names(bodies_, layer_at(curve, k), sides);
        const bool borders = !names.empty() || owner_of(bodies_, sides[0]) != owner_of(bodies_, sides[1]);
        if (borders && (is_open_space(bodies_, sides[0]) || is_open_space(bodies_, sides[1]))) {
          inventory_.add_surface(layer_at(curve, k), sides);
          add_facet({node(nodes[at], k), node(nodes[at + 1], k), node(nodes[at + 1], k + 1),
                     node(nodes[at], k + 1)},
                    patch, names);
        }
      }
    }
  }

 private:
  static std::vector<std::size_t> nodes_of(const Entity& entity, int type) {
    std::vector<std::size_t> elements, nodes;
    gmsh::model::mesh::getElementsByType(type, elements, nodes, entity.second);
    return nodes;
  }

  template <class Id>
  static std::vector<Id>& group(std::vector<Group<Id>>& groups, const std::string& name) {
    const auto found = std::ranges::find(groups, name, &Group<Id>::name);
    return (found != groups.end() ? *found : groups.emplace_back(Group<Id>{name, count_of(groups) + 1, {}}))
        .members;
  }

  Node node(std::size_t tag, int level) const { return Node{first_nodes_.at(tag) + level}; }

  Members layer_at(const Entity& entity, int k) const {
    return k < 0 || k + 1 >= count_of(heights_) ? Members()
                                                : plan_.at(entity, (heights_[k] + heights_[k + 1]) / 2);
  }

  Members flat_members(const Entity& entity, double z) const {
    Members members = plan_.at(entity, z);
    std::erase_if(members, [&](int body) { return bodies_[body].is_solid(); });
    return members;
  }

  void add_facet(const std::vector<Node>& loop, const SurfacePatch& patch,
                 const std::set<std::string>& names) {
    const int facet = elements_.facets.add(loop);
    elements_.facet_patches.push_back(patch);
    for (const std::string& name : names) group(elements_.surfaces, name).push_back(facet);
  }

  const std::vector<Body>& bodies_;
  const Plan2d& plan_;
  std::vector<double> heights_;
  Elements& elements_;
  ShapeInventory& inventory_;
  std::map<std::size_t, int> first_nodes_;
  std::map<std::pair<std::size_t, std::size_t>, std::vector<Entity>> beside_;
};

}  // namespace

bool are_layered(const std::vector<Body>& bodies) {
  const auto is_prism = [](const Body& body) {
    const Heights heights = heights_of(body.entity);
    return std::ranges::all_of(curves_of(body.entity), [&](int curve) {
      const Box box = box_of({1, curve});
      const bool at_an_end =
          std::min(box.max().z() - heights.min()[0], heights.max()[0] - box.min().z()) < level_slack;
      return at_an_end ||
             (box.sizes().head<2>().norm() < level_slack && box.sizes().z() > heights.volume() - level_slack);
    });
  };
  return std::ranges::all_of(bodies, is_prism);
}

Elements mesh_layers(const Case& description, const std::vector<Body>& bodies, ShapeInventory& inventory) {
  const double largest = largest_cell(description);
  const Plan2d plan = flatten(bodies);
  std::vector<double> heights = size_layers(description, bodies, plan, largest);
  check_memory_before_meshing(description, 2, count_of(heights) * std::pow(4.0, description.mesh.refine));
  gmsh::model::mesh::generate(2);
  gmsh::option::setNumber("Mesh.SecondOrderLinear", description.mesh.follow_curves ? 0 : 1);
  for (int level = 0; level < description.mesh.refine; ++level) gmsh::model::mesh::refine();

  Elements elements;
  elements.origin = description.file.string();
  elements.unit = {description.units, metres_per(description.units)};
  elements.patches_from_cad = true;
  Stacker stacker(bodies, plan, std::move(heights), elements, inventory);
  for (const int dimension : {2, 1}) {
    gmsh::vectorpair entities;
    gmsh::model::getEntities(entities, dimension);
    for (const Entity& entity : entities)
      dimension == 2 ? stacker.stack_on(entity) : stacker.raise_walls(entity);
  }
  return elements;
}

}  // namespace barywave
