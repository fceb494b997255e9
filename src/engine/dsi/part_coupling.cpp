#include "engine/dsi/part_coupling.hpp"

namespace barywave {

/// Translates stencils over mesh edges and faces into addresses in one part.
template <class Real>
struct StencilResolver {
  using Terms = std::vector<ResolvedTerm<Real>>;

  const BlockScheme& scheme;
  const WorkPartition& partition;
  const Fields<Real>& fields;
  const LocalSteps<Real>* local;
  int thread;
  const typename Fields<Real>::Part& part = fields.part(thread);
  const Mesh& mesh = scheme.mesh();

  /// With `reading`, the terms point at voltages, and only the part that owns an edge's first node reads it.
  /// Otherwise they point at currents, which must enter every part that holds the edge.
  Terms on_edges(const Stencil& stencil, bool reading) const {
    Terms resolved;
    for (const auto& [edge, weight] : stencil.terms) {
      if (edge >= count_of(mesh.edge_nodes)) continue;
      if (reading && partition.nodes[mesh.edge_nodes[Edge{edge}][0]] != part.number) continue;
      const Signed<int> slot = scheme.layout().slot(edge);
      const int local_slot = fields.local_slot(part, slot.id());
      if (local_slot < 0) continue;
      const std::span<Real> values = reading ? part.e : part.current;
      resolved.push_back({&values[local_slot * fields.copies()], slot.sign() * weight});
    }
    return resolved;
  }

  /// The terms that read any field. No array holds b or h, so they are read from the states of the cells at
  /// each face, including the correction from local time stepping.
  Terms for_probe(const Stencil& stencil) const {
    if (stencil.field == Field::e) return on_edges(stencil, true);
    Terms resolved;
    for (const StencilTerm& term : stencil.terms) {
      if (term.index >= count_of(mesh.face_cells)) continue;
      for (const Cell cell : mesh.face_cells[Face{term.index}]) {
        if (cell == Cell::none) continue;
        if (stencil.field == Field::b && !scheme.holds_flux(cell, Face{term.index})) continue;
        const auto add = [&](const BlockScheme& stage_scheme, const Stage<Real>& stage) {
          const Vector weights = stage_scheme.face_weights(cell, Face{term.index}, stencil.field);
          for (int row = 0; row < weights.size(); ++row)
            resolved.push_back(stage.state(to_int(cell), row, term.weight * weights[row]));
        };
        if (partition.cells[cell] == part.number) add(scheme, *part.cells);
        if (local != nullptr && local->partition().cells[cell] == part.number)
          add(local->scheme(), *local->fields().part(thread).cells);
        if (stencil.field == Field::b) break;  // One cell has the whole flux.
      }
    }
    return resolved;
  }

  /// The terms of each load at one node, by the number of the load. Their indices are global slots.
  using NodeLoads = std::map<int, std::vector<StencilTerm>>;

  /// The weights of `terms` as a vector over the edges of a node's block. Other terms are dropped.
  static Vector weights_on_block(const Block& block, const std::vector<StencilTerm>& terms) {
    const int n = count_of(block.edges);
    Vector weights = Vector::Zero(n + 1);  // `index_of` returns n for an edge that the block lacks.
    for (const StencilTerm& term : terms) weights[index_of(block.edges, term.index)] += term.weight;
    return weights.head(n);
  }

  /// Adds one node's contribution to the open-circuit voltage of each load, and to the coupling matrix. With
  /// w the load's weights, the voltage after the sweep of the nodes is known before it:
  ///   w . B (y - D y + C' h - j - current of the poles).
  void connect_node(Node node, const NodeLoads& node_loads, std::vector<Terms>& resolved,
                    Matrix& load_coupling) const {
    const Block block = scheme.node_block(node);
    for (const auto& [load, terms] : node_loads) {
      // B is rounded to the kernel's precision, so that the prediction matches what the kernel computes.
      const Vector on_input =
          block.response.cast<Real>().template cast<double>().lazyProduct(weights_on_block(block, terms));
      const Vector on_state = block.decay.size() > 0
                                  ? Vector(on_input - block.decay.transpose().lazyProduct(on_input))
                                  : on_input;
      for (const auto& [other, other_terms] : node_loads)
        load_coupling(other, load) += weights_on_block(block, other_terms).dot(on_input);
      for (int i = 0; i < count_of(block.edges); ++i) {
        const int slot = fields.local_slot(part, block.edges[i]);
        const int row = part.nodes->row_of(to_int(node), slot);
        resolved[load].push_back({&part.current[slot * fields.copies()], on_input[i]});
        resolved[load].push_back(part.nodes->state(to_int(node), row, on_state[i]));
        if (block.weights.empty()) continue;
        std::ranges::copy(part.nodes->pole_current(to_int(node), row, -on_input[i]),
                          std::back_inserter(resolved[load]));
      }
    }
  }

  /// Fills in `PartCoupling::open_voltages` and `PartCoupling::load_coupling`.
  void connect_loads(const std::vector<Load>& loads, ResolvedStencils<Real>& open_voltages,
                     Matrix& load_coupling) const {
    std::map<Node, NodeLoads> loads_by_node;
    for (int load = 0; load < count_of(loads); ++load) {
      for (const auto& [edge, weight] : loads[load].stencil.terms) {
        const Signed<int> slot = scheme.layout().slot(edge);
        for (const Node node : mesh.edge_nodes[Edge{edge}]) {
          if (partition.nodes[node] == part.number)
            loads_by_node[node][load].push_back({slot.id(), slot.sign() * weight});
        }
      }
    }
    std::vector<Terms> resolved(loads.size());
    load_coupling.setZero(count_of(loads), count_of(loads));
    for (const auto& [node, node_loads] : loads_by_node)
      connect_node(node, node_loads, resolved, load_coupling);
    for (Terms& terms : resolved) open_voltages.add(std::move(terms));
  }
};

template <class Real>
PartCoupling<Real>::PartCoupling(const BlockScheme& scheme, const WorkPartition& partition,
                                 const Fields<Real>& fields, const LocalSteps<Real>* local, int thread,
                                 const EngineCoupling& coupling) {
  const StencilResolver<Real> resolver{scheme, partition, fields, local, thread};
  const auto inject_through = [&](const Stencil& stencil) {
    injections.add(resolver.on_edges(stencil, false));
    injection_voltages.add(resolver.on_edges(stencil, true));
  };
  for (const Stencil& stencil : coupling.sources) inject_through(stencil);
  for (const Load& load : coupling.loads) inject_through(load.stencil);
  for (const Stencil& stencil : coupling.probes) probes.add(resolver.for_probe(stencil));
  for (const FieldSampler& sampler : coupling.samplers) {
    ResolvedStencils<Real>& stencils = samplers.emplace_back();
    for (const int index : sampler.indices) stencils.add(resolver.for_probe({sampler.field, {{index, 1}}}));
  }
  resolver.connect_loads(coupling.loads, open_voltages, load_coupling);
}

template struct PartCoupling<float>;
template struct PartCoupling<double>;

}  // namespace barywave
