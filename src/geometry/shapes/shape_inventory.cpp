#include "geometry/shapes/shape_inventory.hpp"

#include "core/errors.hpp"

namespace barywave {
namespace {

/// OpenCASCADE's volumes of spline-bounded solids are good to a few parts in a thousand.
constexpr double cutting_tolerance = 0.02;
/// Faceting takes less than 2 % from the volume of a sphere at the default `mesh.cells_in_circle`.
constexpr double volume_error_to_warn_of = 0.05;
/// No faceting changes a volume by this factor.
constexpr double volume_ratio_to_refuse = 4;

double volume_of_cell(const Elements& elements, Cell cell) {
  const Vec3& origin = elements.points[elements.cell_nodes[cell][0]];
  double six_volumes = 0;
  elements.for_each_face(cell, [&](std::span<const Node> loop) {
    const auto corner = [&](std::size_t k) -> Vec3 { return elements.points[loop[k]] - origin; };
    for (std::size_t k = 2; k < loop.size(); ++k)
      six_volumes += corner(0).dot(corner(k - 1).cross(corner(k)));
  });
  return std::abs(six_volumes) / 6;
}

}  // namespace

ShapeInventory::ShapeInventory(std::vector<Body> bodies, KeyLocator locate)
    : locate_(std::move(locate)), bodies_(std::move(bodies)), tallies_(bodies_.size()) {
  for (std::size_t body = 0; body < bodies_.size(); ++body) {
    if (!bodies_[body].is_solid()) continue;
    tallies_[body].drawn_volume = measure_of(bodies_[body].entity);
    if (boolean_tolerance() > 0)
      tallies_[body].uncertain_volume = boolean_tolerance() * area_of(bodies_[body]);
  }
}

void ShapeInventory::add_volume(const BodyIndices& containing, double volume) {
  const Body* owner = owner_of(bodies_, containing);
  for (const int body : containing) {
    Tally& tally = tallies_[body];
    tally.fragment_volume += volume;
    if (&bodies_[body] == owner) {
      tally.own_volume += volume;
      if (!owner->metal) tally.touches_fields = true;
    } else if (owner != nullptr && owner > &bodies_[body]) {
      tally.covered_by.insert(owner->name);
    }
  }
}

void ShapeInventory::add_unreached_volume(const BodyIndices& containing, double volume) {
  Tally& tally = tallies_[owner_of(bodies_, containing) - bodies_.data()];
  add_volume(containing, volume);
  tally.unreached_volume += volume;
}

void ShapeInventory::add_surface(const BodyIndices& containing, const std::array<BodyIndices, 2>& sides) {
  for (const int body : containing) {
    if (!bodies_[body].is_solid()) tallies_[body].touches_fields = true;
  }
  for (const BodyIndices& side : sides) {
    if (const Body* owner = owner_of(bodies_, side)) tallies_[owner - bodies_.data()].touches_fields = true;
  }
}

void ShapeInventory::set_aside(int body, double fraction) {
  tallies_[body].drawn_volume *= 1 - fraction;
  tallies_[body].touches_fields = true;
}

std::string ShapeInventory::location_of(const Body& body) const {
  if (body.shape >= 0) return locate_(entry_key("shapes", body.shape));
  if (body.is_layer) return fmt::format("{}: the layer '{}'", locate_("layout"), body.name);
  return fmt::format("{}: the solid '{}'", locate_("mesh.file"), body.name);
}

std::vector<std::string> ShapeInventory::check_shapes() const {
  std::map<int, Tally> shapes;  // by the shape's index, summed over its copies
  for (std::size_t k = 0; k < bodies_.size(); ++k) {
    const Body& body = bodies_[k];
    const Tally& tally = tallies_[k];
    if (tally.drawn_volume > 0 && std::abs(tally.fragment_volume - tally.drawn_volume) >
                                      cutting_tolerance * tally.drawn_volume + tally.uncertain_volume) {
      bad_input(
          "{}: it has {:.3g} % of its volume after it was joined with the other shapes. Look for faces "
          "that almost touch, and make them meet or move them apart.{}",
          location_of(body), 100 * tally.fragment_volume / tally.drawn_volume,
          body.part ? " For " + body.label() + ", another mesh.tolerance may help." : "");
    }
    if (body.shape < 0 || body.is_cutter()) continue;
    Tally& shape = shapes[body.shape];
    shape.own_volume += tally.own_volume;
    shape.drawn_volume += tally.drawn_volume;
    shape.touches_fields = shape.touches_fields || tally.touches_fields;
    shape.covered_by.insert(tally.covered_by.begin(), tally.covered_by.end());
  }
  std::vector<std::string> warnings;
  for (const auto& [index, tally] : shapes) {
    const Body& first_copy = *std::ranges::find(bodies_, index, &Body::shape);
    const std::string where = location_of(first_copy);
    const bool is_gone = tally.drawn_volume > 0 && tally.own_volume == 0;
    // A shape that is covered by another of the same name is still in the model.
    if (is_gone && tally.covered_by == std::set{first_copy.name}) continue;
    if (is_gone && tally.covered_by.empty())
      bad_input("{}: later shapes subtract all of it. Make those smaller, or remove it.", where);
    if (is_gone) {
      bad_input(
          "{}: it is wholly covered by the later shape '{}', and so would not be in the model. Where "
          "solids overlap the later one holds: list this one after that, or remove it.",
          where, fmt::join(tally.covered_by, "' and '"));
    }
    if (!tally.touches_fields)
      warnings.push_back(
          where +
          ": it has no effect, since it lies inside metal or outside the solids that the fields fill.");
  }
  return warnings;
}

std::vector<std::string> ShapeInventory::check_mesh(const Elements& elements) const {
  struct DrawnRegion {
    const Body* first_body;
    double volume;
  };
  constexpr double rounding = 1e-12;
  std::map<std::string, DrawnRegion> regions;
  for (std::size_t k = 0; k < bodies_.size(); ++k) {
    const double meshed_volume = tallies_[k].own_volume - tallies_[k].unreached_volume;
    if (bodies_[k].metal || meshed_volume <= rounding * tallies_[k].own_volume) continue;
    DrawnRegion& region = regions.try_emplace(bodies_[k].name, DrawnRegion{&bodies_[k], 0}).first->second;
    region.volume += meshed_volume;
  }
  std::vector<std::string> warnings;
  for (const auto& [name, drawn] : regions) {
    const auto [body, drawn_volume] = drawn;
    double volume = 0;
    const auto region = std::ranges::find(elements.regions, name, &Group<Cell>::name);
    if (region != elements.regions.end()) {
      for (const Cell cell : region->members) volume += volume_of_cell(elements, cell);
    }
    const double ratio = volume / (drawn_volume * std::pow(elements.unit.metres, 3));
    if (std::abs(ratio - 1) <= volume_error_to_warn_of) continue;
    const std::string message = fmt::format(
        "{}: the cells of the region '{}' have {:.3g} % of its volume. Raise mesh.cells_in_circle, or lower "
        "mesh.size.",
        body->shape >= 0 ? location_of(*body) : elements.origin, name, 100 * ratio);
    if (std::max(ratio, 1 / ratio) > volume_ratio_to_refuse) throw InputError(message);
    warnings.push_back(message);
  }
  return warnings;
}

}  // namespace barywave
