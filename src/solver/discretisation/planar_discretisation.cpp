// The discretisation for the planar engine, which replaces the fields by a network of inductors and
// capacitors on the surface of the one signal conductor. It also refuses the cases that such a network cannot
// model.
#include "core/errors.hpp"
#include "engine/planar/planar_engine.hpp"
#include "mesh/quality.hpp"
#include "model/key_location.hpp"
#include "physics/boundaries/boundary_kinds.hpp"
#include "physics/materials/assignment.hpp"
#include "physics/ports/lumped_gap.hpp"
#include "physics/ports/port.hpp"
#include "physics/ports/port_kinds.hpp"
#include "physics/space/mesh_space.hpp"
#include "solver/discretisation/discretisation.hpp"

namespace barywave {
namespace {

/// The planar model holds while a wavelength is at least this many times the distance to the nearest ground.
constexpr double least_wavelength_to_gap = 20;

bool is_lossy_or_dispersive(const Material& material) {
  const bool has_poles = !material.debye.empty() || !material.drude.empty() || !material.lorentz.empty();
  return material.sigma != Triple{} || material.loss_tangent > 0 || has_poles;
}

bool needs_magnetic_field(const Probe& probe) { return probe.type != ProbeType::voltage; }

void refuse_unsupported_features(const Case& description) {
  const auto refuse = [&](const std::string& key, const std::string& reason) {
    bad_input("{}: the planar engine {}. Use dsi or yee.", key_location(description, key), reason);
  };
  const std::string radiation = "keeps all fields on one conductor, so nothing can radiate";
  if (!description.far_field.frequencies.empty()) refuse("far_field", radiation);
  if (!description.sources.empty()) refuse("sources", radiation);
  if (!description.wires.empty()) refuse("wires", radiation);
  const auto is_open = [](const Boundary& boundary) { return boundary_kind(boundary.type).is_open; };
  if (std::ranges::any_of(description.boundaries, is_open))
    refuse("boundaries", radiation + "; end a line in a port");
  if (std::ranges::count(description.boundaries, BoundaryType::sheet, &Boundary::type) > 0)
    refuse("boundaries", "has no lossy metal");
  if (std::ranges::any_of(description.materials, is_lossy_or_dispersive))
    refuse("materials", "has no lossy or dispersive materials");
  const auto has_cutoff = [](const Port& port) { return port_kind(port.type).has_cutoff; };
  if (std::ranges::any_of(description.ports, has_cutoff))
    refuse("ports", "needs a reference plane, which a waveguide has not");
  if (description.solver.planar == PlanarValues::uniform &&
      std::ranges::any_of(description.probes, needs_magnetic_field))
    refuse("probes", "knows no magnetic field with uniform values, so it has only voltage probes");
}

class PlanarDiscretisation final : public Discretisation {
 public:
  PlanarDiscretisation(const Case& description, AssignedModel assignment)
      : model_(std::move(assignment)), space_(model_.domain) {
    const KeyLocator locate(description);
    std::vector<Stencil> ports;
    for (std::size_t i = 0; i < description.ports.size(); ++i) {
      const PortMode mode =
          port_mode(space_, description.ports[i], description.frequency, locate(entry_key("ports", i)));
      ports.push_back(mode.stencil);
    }
    // The signal conductor is the one that all the ports and lumped parts are connected to.
    std::vector<Stencil> feeds = ports;
    for (std::size_t i = 0; i < description.lumped.size(); ++i) {
      const Lumped& part = description.lumped[i];
      feeds.push_back(
          lumped_gap(space_, part.surface, part.direction, locate(entry_key("lumped", i))).voltage);
    }
    surface_ = signal_surface(model_.domain, feeds, description.file.string());
    network_ = planar_network(model_.domain, surface_, ports, description.solver.planar);
    notes = model_.notes;
    model_cells = count_of(surface_.points);
    conductor = &surface_;
    warn_of_distant_fields(description.frequency.max);
  }

  const Space& space() const override { return space_; }
  double stable_time_step() const override { return planar_step_limit(network_, false).time_step; }
  std::unique_ptr<Engine> make_engine(double time_step, const EngineCoupling& coupling) const override {
    return make_planar_engine(network_, time_step, coupling);
  }

  Description describe() const override {
    std::vector<std::string> lines = {fmt::format("network: {} cells on the conductor, with {} to ground",
                                                  surface_.points.size(),
                                                  format_with_si_prefix(network_.capacitance.sum(), "F"))};
    lines.insert(lines.end(), model_.roles.begin(), model_.roles.end());
    const Vec3& place = surface_.points[planar_step_limit(network_, true).edge];
    lines.push_back("the time step is limited by the cell at " + space_.properties().unit.text(place));
    return {lines, place};
  }

 private:
  /// The model is quasi-static across the gap: it assumes that the field between the conductor and the ground
  /// follows the conductor's voltage without delay. That fails where the gap is not small beside the
  /// wavelength.
  void warn_of_distant_fields(double frequency) {
    const Mesh& mesh = model_.domain.mesh;
    double gap = 0;
    for (const Node node : mesh.nodes()) {
      if (!surface_.grounded[node]) continue;
      Vec3 nearest_on_conductor = Vec3::Zero();
      for (const auto& [point, weight] : surface_.nearest[node])
        nearest_on_conductor += weight * surface_.points[point];
      const double distance = (nearest_on_conductor - mesh.points[node]).norm();
      gap = gap == 0 ? distance : std::min(gap, distance);
    }
    const double highest_valid_frequency =
        c0 / (least_wavelength_to_gap * gap * space_.properties().largest_index);
    if (frequency > highest_valid_frequency) {
      warnings.push_back(
          fmt::format("Above {} the nearest ground is over a twentieth of a wavelength from the conductor, "
                      "where the planar model fails. Check with dsi.",
                      format_with_si_prefix(highest_valid_frequency, "Hz", 3)));
    }
  }

  AssignedModel model_;
  MeshSpace space_;
  SignalSurface surface_;
  PlanarNetwork network_;
};

}  // namespace

std::unique_ptr<Discretisation> discretise_planar(const Case& description, Elements elements) {
  refuse_unsupported_features(description);
  AssignedModel assignment = assign(description, build_mesh(std::move(elements)));
  assess(assignment.domain.mesh, assignment.domain.dual);  // This throws if the mesh is tangled.
  assignment.record_correction(correct_sharp_edges(
      assignment.domain, assignment.uncorrected_faces(description.solver.edge_correction)));
  return std::make_unique<PlanarDiscretisation>(description, std::move(assignment));
}

}  // namespace barywave
