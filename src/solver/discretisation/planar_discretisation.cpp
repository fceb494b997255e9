#include "core/errors.hpp"
#include "engine/planar/planar_engine.hpp"
#include "mesh/quality.hpp"
#include "model/key_location.hpp"
#include "physics/materials/assignment.hpp"
#include "physics/ports/port.hpp"
#include "physics/space/mesh_space.hpp"
#include "solver/discretisation/discretisation.hpp"

namespace barywave {
namespace {

void refuse_what_has_no_network(const Case& c) {
  const auto refuse = [&](bool found, const std::string& key, const std::string& reason) {
    if (found) bad_input("{}: the planar engine {}. Use dsi or yee.", key_location(c, key), reason);
  };
  const auto has_wall = [&](const std::vector<BoundaryType>& types) {
    return std::ranges::any_of(
        c.boundaries, [&](const Boundary& boundary) { return std::ranges::count(types, boundary.type) > 0; });
  };
  const std::string radiation = "keeps all fields on one conductor, so nothing can radiate";
  refuse(!c.far_field.frequencies.empty(), "far_field", radiation);
  refuse(!c.sources.empty(), "sources", radiation);
  refuse(!c.wires.empty(), "wires", radiation);
  refuse(has_wall({BoundaryType::pml, BoundaryType::mur, BoundaryType::absorbing, BoundaryType::graded}),
         "boundaries", radiation + "; end a line in a port");
  refuse(has_wall({BoundaryType::sheet}), "boundaries", "has no lossy metal");
  refuse(std::ranges::any_of(c.materials,
                             [](const Material& m) {
                               return m.sigma != Triple{} || m.loss_tangent > 0 ||
                                      m.debye.size() + m.drude.size() + m.lorentz.size() > 0;
                             }),
         "materials", "has no lossy or dispersive materials");
  refuse(std::ranges::count(c.ports, PortType::waveguide, &Port::type) > 0, "ports",
         "needs a reference plane, which a waveguide has not");
  refuse(
      c.solver.planar == PlanarValues::uniform &&
          std::ranges::any_of(c.probes, [](const Probe& probe) { return probe.type != ProbeType::voltage; }),
      "probes", "knows no magnetic field with uniform values, so it has only voltage probes");
}

class PlanarDiscretisation final : public Discretisation {
 public:
  PlanarDiscretisation(const Case& description, AssignedModel assignment)
      : source_(std::move(assignment)), space_(source_.domain) {
    std::vector<Stencil> feeds;
    for (std::size_t i = 0; i < description.ports.size(); ++i)
      feeds.push_back(port_mode(space_, description.ports[i], description.frequency,
                                key_location(description, entry_key("ports", i)))
                          .stencil);
    const std::vector<Stencil> ports = feeds;
    for (std::size_t i = 0; i < description.lumped.size(); ++i)
      feeds.push_back(lumped_stencil(space_, description.lumped[i].surface, description.lumped[i].direction,
                                     key_location(description, entry_key("lumped", i))));
    surface_ = signal_surface(source_.domain, feeds, description.file.string());
    network_ = planar_network(source_.domain, surface_, ports, description.solver.planar);
    notes = source_.notes;
    own_cells = count_of(surface_.points);
    conductor = &surface_;
    warn_of_distant_fields(description.frequency.max);
  }

  const Space& space() const override { return space_; }
  double stable_time_step() const override { return planar_step_limit(network_, false).time_step; }
  std::unique_ptr<Engine> make_engine(double time_step, const EngineCoupling& wiring) const override {
    return make_planar_engine(network_, time_step, wiring);
  }

  Description describe() const override {
    std::vector<std::string> lines = {fmt::format("network: {} cells on the conductor, with {} to ground",
                                                  surface_.points.size(),
                                                  with_prefix(network_.capacitance.sum(), "F"))};
    lines.insert(lines.end(), source_.roles.begin(), source_.roles.end());
    const Vec3& place = surface_.points[planar_step_limit(network_, true).edge];
    lines.push_back("the time step is limited by the cell at " + space_.facts().unit.text(place));
    return {lines, place};
  }

 private:
  /// The model takes the field to follow the conductor's voltage at once, out to the ground.
  void warn_of_distant_fields(double frequency) {
    const Mesh& mesh = source_.domain.mesh;
    double gap = 0;
    for (const Node node : mesh.nodes()) {
      if (!surface_.grounded[node]) continue;
      Vec3 foot = Vec3::Zero();
      for (const auto& [point, weight] : surface_.nearest[node]) foot += weight * surface_.points[point];
      gap = gap == 0 ? (foot - mesh.points[node]).norm() : std::min(gap, (foot - mesh.points[node]).norm());
    }
    const double limit = c0 / (20 * gap * space_.facts().largest_index);
    if (frequency > limit) {
      warnings.push_back(
          fmt::format("Above {} the nearest ground is over a twentieth of a wavelength from the conductor, "
                      "where the planar model fails. Check with dsi.",
                      with_prefix(limit, "Hz", 3)));
    }
  }

  AssignedModel source_;
  MeshSpace space_;
  SignalSurface surface_;
  PlanarNetwork network_;
};

}  // namespace

std::unique_ptr<Discretisation> discretise_planar(const Case& description, Elements elements) {
  refuse_what_has_no_network(description);
  AssignedModel assignment = assign(description, build_mesh(std::move(elements)));
  assess(assignment.domain.mesh, assignment.domain.dual);
  assignment.record_correction(
      correct_sharp_edges(assignment.domain, assignment.uncorrected_faces(description)));
  return std::make_unique<PlanarDiscretisation>(description, std::move(assignment));
}

}  // namespace barywave
