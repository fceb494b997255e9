#include "engine/dsi/part_coupling.hpp"

namespace barywave {

template <class Real>
struct StencilResolver {
  using Contacts = std::vector<ResolvedTerm<Real>>;

  const BlockScheme& scheme;
  const WorkPartition& shares;
  const Fields<Real>& fields;
  const LocalSteps<Real>* local;
  int thread;
  const typename Fields<Real>::Part& part = fields.part(thread);
  const Mesh& mesh = scheme.mesh();

  /// A current goes into every copy of an edge. A voltage is read by the part that has the edge's first node.
  Contacts on_edges(const Stencil& stencil, bool reading) const {
    Contacts contacts;
    for (const auto& [edge, weight] : stencil.terms) {
      if (edge >= count_of(mesh.edge_nodes) ||
          (reading && shares.nodes[mesh.edge_nodes[Edge{edge}][0]] != part.number))
        continue;
      const Signed<int> slot = scheme.layout().slot(edge);
      if (const int own = fields.local_slot(part, slot.id()); own >= 0)
        contacts.push_back({&(reading ? part.e : part.current)[own * fields.copies()], slot.sign() * weight});
    }
    return contacts;
  }

  Contacts reading(const Stencil& stencil) const {
    if (stencil.field == Field::e) return on_edges(stencil, true);
    Contacts contacts;
    for (const StencilTerm& term : stencil.terms) {
      if (term.index >= count_of(mesh.face_cells)) continue;
      for (const Cell cell : mesh.face_cells[Face{term.index}]) {
        if (cell == Cell::none) continue;
        const auto add = [&](const BlockScheme& own, const Stage<Real>& stage) {
          const Vector weights = own.face_weights(cell, Face{term.index}, stencil.field);
          for (int row = 0; row < weights.size(); ++row)
            contacts.push_back(stage.state(to_int(cell), row, term.weight * weights[row]));
        };
        if (shares.cells[cell] == part.number) add(scheme, *part.cells);
        if (local != nullptr && local->shares().cells[cell] == part.number)
          add(local->scheme(), *local->fields().part(thread).cells);
        if (stencil.field == Field::b) break;  // Either cell has the whole flux.
      }
    }
    return contacts;
  }

  /// A load's voltage after the nodes' sweep is known before it: w . B (y - D y + C' h - j), summed over its
  /// nodes.
  void connect_loads(const std::vector<Load>& loads, ResolvedStencils<Real>& open_voltages,
                     Matrix& coupling) const {
    std::map<Node, std::map<int, std::vector<StencilTerm>>> weights;  // by node and load, over slots
    for (int load = 0; load < count_of(loads); ++load) {
      for (const auto& [edge, weight] : loads[load].stencil.terms) {
        const Signed<int> slot = scheme.layout().slot(edge);
        for (const Node node : mesh.edge_nodes[Edge{edge}]) {
          if (shares.nodes[node] == part.number)
            weights[node][load].push_back({slot.id(), slot.sign() * weight});
        }
      }
    }
    std::vector<Contacts> contacts(loads.size());
    coupling.setZero(count_of(loads), count_of(loads));
    for (const auto& [node, own] : weights) {
      const Block block = scheme.node_block(node);
      const int n = count_of(block.edges);
      const auto spread = [&](const std::vector<StencilTerm>& terms) -> Vector {
        Vector w = Vector::Zero(n + 1);
        for (const StencilTerm& term : terms) w[index_of(block.edges, term.index)] += term.weight;
        return w.head(n);
      };
      for (const auto& [load, terms] : own) {
        const Vector on_input =
            block.response.cast<Real>().template cast<double>().lazyProduct(spread(terms));
        const Vector on_state = block.decay.size() > 0
                                    ? Vector(on_input - block.decay.transpose().lazyProduct(on_input))
                                    : on_input;
        for (const auto& other : own) coupling(other.first, load) += spread(other.second).dot(on_input);
        for (int i = 0; i < n; ++i) {
          const int slot = fields.local_slot(part, block.edges[i]),
                    row = part.nodes->row_of(to_int(node), slot);
          contacts[load].push_back({&part.current[slot * fields.copies()], on_input[i]});
          contacts[load].push_back(part.nodes->state(to_int(node), row, on_state[i]));
          if (!block.weights.empty())
            contacts[load].push_back(part.nodes->drawn(to_int(node), row, -on_input[i]));
        }
      }
    }
    for (Contacts& own : contacts) open_voltages.add(std::move(own));
  }
};

template <class Real>
PartWiring<Real>::PartWiring(const BlockScheme& scheme, const WorkPartition& shares,
                             const Fields<Real>& fields, const LocalSteps<Real>* local, int thread,
                             const EngineCoupling& wiring) {
  const StencilResolver<Real> resolver{scheme, shares, fields, local, thread};
  const auto inject_through = [&](const Stencil& stencil) {
    injections.add(resolver.on_edges(stencil, false));
    injection_voltages.add(resolver.on_edges(stencil, true));
  };
  for (const Stencil& stencil : wiring.sources) inject_through(stencil);
  for (const Load& load : wiring.loads) inject_through(load.stencil);
  for (const Stencil& stencil : wiring.probes) probes.add(resolver.reading(stencil));
  for (const FieldSampler& sampler : wiring.samplers) {
    ResolvedStencils<Real>& wires = samplers.emplace_back();
    for (const int index : sampler.indices) wires.add(resolver.reading({sampler.field, {{index, 1}}}));
  }
  resolver.connect_loads(wiring.loads, open_voltages, load_coupling);
}

template struct PartWiring<float>;
template struct PartWiring<double>;

}  // namespace barywave
