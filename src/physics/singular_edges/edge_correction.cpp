#include "physics/singular_edges/edge_correction.hpp"

#include <boost/functional/hash.hpp>
#include <map>

#include <set>

#include "core/errors.hpp"
#include "core/parallel.hpp"
#include "physics/singular_edges/edge_patch.hpp"
#include "physics/singular_edges/thin_wires.hpp"

namespace barywave {
namespace {

/// Cells around the edge in each direction. Further out the field is smooth enough for the plain scheme.
constexpr int rings = 3;
constexpr int most_rings = 16;

/// A patch in unstructured cells has ragged ends, which matter less the longer it is.
constexpr int longest_run = 12;

/// Edges `first` to `last` of a crease, which share one pair of factors.
struct Run {
  const SharpEdge* sharp_edge;
  int first, last;

  const SharpEdgeSegment& edge(int k) const { return (*sharp_edge)[k]; }
};

/// Whether the cells at an edge are one layer of an extrusion along it. Such a layer is a whole 2-D problem.
bool is_layer(const Mesh& mesh, const SharpEdgeSegment& edge) {
  const Vec3 along = mesh.points[edge.to] - mesh.points[edge.from];
  return std::ranges::all_of(mesh.node_cells[edge.from], [&](Cell cell) {
    if (std::ranges::count(mesh.cell_nodes[cell], edge.to) == 0) return true;
    int low = 0, high = 0;
    for (const Node node : mesh.cell_nodes[cell]) {
      const double height = along.dot(mesh.points[node] - mesh.points[edge.from]) / along.squaredNorm();
      low += std::abs(height) < 1e-6 ? 1 : 0;
      high += std::abs(height - 1) < 1e-6 ? 1 : 0;
    }
    return low >= 3 && low == high && low + high == count_of(mesh.cell_nodes[cell]);
  });
}

std::vector<Run> runs_of(const Mesh& mesh, const SharpEdge& sharp_edge) {
  const auto lambda = [&](int k) { return sharp_edge[k].wedge(sharp_edge[k].eps).lambda(); };
  const int n = count_of(sharp_edge), length = (n - 1) / ((n - 1) / longest_run + 1) + 1;
  std::vector<Run> runs;
  for (int first = 0; first < n; first = runs.back().last + 1) {
    int last = first;
    const auto belongs = [&](int k) {
      return k < n && k - first < length && !is_layer(mesh, sharp_edge[k]) &&
             sharp_edge[k].metal == sharp_edge[first].metal && std::abs(lambda(k) - lambda(first)) < 0.02 &&
             sharp_edge[k].frame.row(2).dot(sharp_edge[first].frame.row(2)) > 0.5;
    };
    while (belongs(first) && belongs(last + 1)) ++last;
    runs.push_back({&sharp_edge, first, last});
  }
  return runs;
}

/// Coordinates in which a run is the z axis from 0 to `length()`.
class Straightening {
 public:
  Straightening(const Mesh& mesh, const Run& run) : run_(run) {
    const int n = count_of(*run.sharp_edge);
    const bool closed = run.edge(0).from == run.edge(n - 1).to;
    const auto along = [&](int k) -> Vec3 {
      return run.edge(closed ? (k + n) % n : std::clamp(k, 0, n - 1)).frame.row(2);
    };
    for (int k = run.first; k <= run.last + 1; ++k) {
      const Vec3& point = mesh.points[k <= run.last ? run.edge(k).from : run.edge(k - 1).to];
      joints_.push_back({point, (along(k - 1) + along(k)).normalized(),
                         joints_.empty() ? 0 : length() + (point - joints_.back().point).norm()});
    }
  }

  double length() const { return joints_.back().distance; }

  /// The number in the crease of the edge beside which a point lies.
  int edge_at(const Vec3& point) const {
    int k = 0;
    while (k + 2 < count_of(joints_) && past(k + 1, point) >= 0) ++k;
    return run_.first + k;
  }

  Vec3 operator()(const Vec3& point) const {
    const int k = edge_at(point) - run_.first;
    const double after = past(k, point), before = -past(k + 1, point);
    Vec3 local = run_.edge(run_.first + k).frame * (point - joints_[k].point);
    local.z() = after < 0 ? after
                : before < 0
                    ? length() - before
                    : std::lerp(joints_[k].distance, joints_[k + 1].distance, after / (after + before));
    return local;
  }

 private:
  struct Joint {
    Vec3 point;
    Vec3 tangent;
    double distance;
  };

  double past(int joint, const Vec3& point) const {
    return joints_[joint].tangent.dot(point - joints_[joint].point);
  }

  Run run_;
  std::vector<Joint> joints_;
};

struct Correction {
  Cell cell;
  Vec3 along;
  EdgeFactors factors;
};

class Corrector {
 public:
  Corrector(const Domain& domain, const std::vector<SharpEdge>& sharp_edges) : domain_(domain) {
    for (const SharpEdge& sharp_edge : sharp_edges) {
      for (const SharpEdgeSegment& edge : sharp_edge) {
        sharp_edges_at_[edge.from].insert(&sharp_edge);
        sharp_edges_at_[edge.to].insert(&sharp_edge);
      }
    }
  }

  /// Each run's corrections; none for one that cannot be corrected. Of runs with alike patches the first is
  /// solved, whatever the threads do.
  std::vector<std::vector<Correction>> correct(const std::vector<Run>& runs) const {
    std::vector<std::vector<Correction>> corrections(runs.size());
    for (int size = rings; size > 0; --size) {
      std::vector<std::vector<std::size_t>> keys(runs.size());
      parallel_for(
          count_of(runs),
          [&](int i) {
            if (!corrections[i].empty()) return;
            const Survey survey = survey_of(runs[i], size);
            if (survey.cells.empty()) return;
            keys[i] = key_of(survey.patch, survey.electric, survey.magnetic);
            for (const Cell cell : survey.cells) {
              if (touches(cell, runs[i]))
                corrections[i].push_back(
                    {cell,
                     runs[i].edge(survey.local.edge_at(domain_.dual.cell_centres[cell])).frame.row(2),
                     {}});
            }
          },
          1);
      std::map<std::vector<std::size_t>, int> firsts;
      for (int i = 0; i < count_of(runs); ++i) firsts.try_emplace(keys[i], i);
      std::vector<std::optional<EdgeFactors>> factors(runs.size());
      parallel_for(
          count_of(runs),
          [&](int i) {
            if (keys[i].empty() || firsts.at(keys[i]) != i) return;
            const Survey survey = survey_of(runs[i], size);
            factors[i] = calibrate(survey.patch, survey.electric, survey.magnetic);
          },
          1);
      for (int i = 0; i < count_of(runs); ++i) {
        if (keys[i].empty()) continue;
        const std::optional<EdgeFactors>& found = factors[firsts.at(keys[i])];
        if (!found) corrections[i].clear();
        for (Correction& correction : corrections[i]) correction.factors = found.value_or(EdgeFactors());
      }
    }
    return corrections;
  }

 private:
  struct Survey {
    Straightening local;
    Wedge electric, magnetic;
    std::vector<Cell> cells{};
    EdgePatch patch{};
  };

  Survey survey_of(const Run& run, int size) const {
    const SharpEdgeSegment& middle = run.edge((run.first + run.last) / 2);
    Survey survey{{domain_.mesh, run}, middle.wedge(middle.eps), middle.wedge(middle.nu)};
    survey.cells = cells_around(run, survey.local, survey.electric, size);
    survey.patch = patch_of(survey.cells, run, survey.local);
    return survey;
  }

  bool touches(Cell cell, const Run& run) const {
    return std::ranges::any_of(domain_.mesh.cell_nodes[cell], [&](Node node) {
      return sharp_edges_at_.contains(node) && sharp_edges_at_.at(node).contains(run.sharp_edge);
    });
  }

  /// The wedge's field does not hold beyond another sharp edge, nor in another material.
  bool fits(Cell cell, const Run& run, const Vec3& centre, const Wedge& electric) const {
    if (touches(cell, run)) return true;
    const double theta = angle_about_edge(centre, centre),
                 eps = across(domain_.medium(cell).eps, run.edge(run.first).frame.row(2)) / eps0;
    return theta < electric.angle() && std::abs(eps / electric.coefficient(theta) - 1) < 0.05 &&
           std::ranges::none_of(domain_.mesh.cell_nodes[cell],
                                [&](Node node) { return sharp_edges_at_.contains(node); });
  }

  std::vector<Cell> cells_around(const Run& run, const Straightening& local, const Wedge& electric,
                                 int size) const {
    std::vector<Cell> cells;
    std::set<Cell> seen;
    std::set<Node> nodes = {run.edge(run.first).from};
    for (int k = run.first; k <= run.last; ++k) nodes.insert(run.edge(k).to);
    // Slender cells need more rings across than along to make the patch round.
    double reach = 0;
    for (int ring = 0; ring < (size == rings ? most_rings : size); ++ring) {
      for (const Node node : std::exchange(nodes, {})) {
        for (const Cell cell : domain_.mesh.node_cells[node]) {
          if (!seen.insert(cell).second) continue;
          const Vec3 centre = local(domain_.dual.cell_centres[cell]);
          if (centre.z() < 0 || centre.z() >= local.length() || !fits(cell, run, centre, electric)) continue;
          if (ring >= size && centre.head<2>().norm() > rings * reach) continue;
          if (ring == 0) reach = std::max(reach, 1.2 * centre.head<2>().norm());
          cells.push_back(cell);
          nodes.insert(domain_.mesh.cell_nodes[cell].begin(), domain_.mesh.cell_nodes[cell].end());
        }
      }
    }
    return cells;
  }

  EdgePatch patch_of(const std::vector<Cell>& cells, const Run& run, const Straightening& local) const {
    EdgePatch patch;
    patch.metal = run.edge(run.first).metal;
    // A strip one cell wide has no nodes of its own on each side, so they are told apart by their angles.
    std::map<std::pair<Node, bool>, Node> copies;
    for (const Cell cell : cells) {
      const Vec3 centre = local(domain_.dual.cell_centres[cell]);
      const auto copy = [&](Node node) {
        Vec3 point = local(domain_.mesh.points[node]);
        const bool on_axis = point.head<2>().norm() < 1e-6 * centre.head<2>().norm();
        if (on_axis) point.head<2>().setZero();
        const auto [entry, is_new] = copies.try_emplace(
            {node, !on_axis && run.edge(0).radius == 0 && angle_about_edge(point, centre) > 1.9 * pi},
            Node{count_of(copies)});
        if (is_new) patch.elements.points.add(point);
        return entry->second;
      };
      copy_cell(domain_.mesh, cell, copy, patch.elements);
      patch.touches.add(touches(cell, run));
    }
    return patch;
  }

  /// The layers of a line have one cross-section, and so one answer, whatever their thickness.
  static std::vector<std::size_t> key_of(const EdgePatch& patch, const Wedge& electric,
                                         const Wedge& magnetic) {
    Box box;
    for (const Vec3& point : patch.elements.points) box.extend(point);
    const Vec3 grain = 1.1e-5 * box.sizes(), offset = box.min() - 0.2345 * grain;
    std::vector<std::size_t> key = {static_cast<std::size_t>(1e7 * electric.lambda() + 0.3),
                                    static_cast<std::size_t>(1e7 * magnetic.lambda() + 0.3),
                                    static_cast<std::size_t>(1e5 * box.sizes().x() / box.sizes().y() + 0.3),
                                    patch.metal[0],
                                    patch.metal[1],
                                    static_cast<std::size_t>(1e7 * electric.radius() / box.sizes().x() + 0.3),
                                    0};
    for (const Cell cell : patch.touches.ids()) {
      std::size_t sum = patch.touches[cell] ? 1 : 0;
      for (const Node node : patch.elements.cell_nodes[cell]) {
        const Eigen::Array3i place =
            ((patch.elements.points[node] - offset).array() / grain.array()).cast<int>();
        sum += square_mix(boost::hash_range(place.begin(), place.end()));
      }
      key.back() += square_mix(sum);
    }
    return key;
  }

  /// Keeps sums of hashes, which do not depend on their order, from cancelling.
  static std::size_t square_mix(std::size_t hash) {
    return (hash ^ hash >> 29) * (hash | 1) * 0x9e3779b97f4a7c15;
  }

  const Domain& domain_;
  std::unordered_map<Node, std::set<const SharpEdge*>> sharp_edges_at_;
};

/// Cells with the same medium and correction share the corrected one.
void apply(const std::vector<Correction>& corrections, Domain& domain,
           std::map<std::vector<long>, int>& made) {
  for (const auto& [cell, along, factors] : corrections) {
    std::vector<long> key = {domain.medium_of[cell], std::lround(1e6 * factors.eps),
                             std::lround(1e6 * factors.nu)};
    for (const double x : along) key.push_back(std::lround(1e6 * x));
    const auto [entry, is_new] = made.try_emplace(key, count_of(domain.media));
    if (is_new) {
      const auto scaled = [&, t = along](const Mat3& tensor, double factor) -> Mat3 {
        const Mat3 root = std::sqrt(factor) * Mat3::Identity() + (1 - std::sqrt(factor)) * t * t.transpose();
        return root * tensor * root;
      };
      Medium medium = domain.medium(cell);
      for (Mat3* tensor : {&medium.eps, &medium.sigma, &medium.dispersion_scale})
        *tensor = scaled(*tensor, factors.eps);
      medium.nu = scaled(medium.nu, factors.nu);
      domain.media.push_back(medium);
      domain.uncorrected.push_back(domain.plain_medium(cell));
    }
    domain.medium_of[cell] = entry->second;
  }
}

}  // namespace

EdgeCorrection correct_sharp_edges(Domain& domain, const FaceFilter& ignored) {
  std::vector<SharpEdge> sharp_edges = find_sharp_edges(domain, ignored);
  std::ranges::copy(wire_edges(domain), std::back_inserter(sharp_edges));
  std::vector<Run> runs;
  for (const SharpEdge& sharp_edge : sharp_edges)
    std::ranges::copy(runs_of(domain.mesh, sharp_edge), std::back_inserter(runs));
  const std::vector<std::vector<Correction>> corrections = Corrector(domain, sharp_edges).correct(runs);

  EdgeCorrection result{count_of(sharp_edges)};
  for (int medium = 0; medium < count_of(domain.media); ++medium) domain.uncorrected.push_back(medium);
  std::map<std::vector<long>, int> made;
  for (std::size_t i = 0; i < runs.size(); ++i) {
    apply(corrections[i], domain, made);
    if (const SharpEdgeSegment& edge = runs[i].edge(runs[i].first); corrections[i].empty() && edge.radius > 0)
      bad_input(
          "{}: the cells at {} do not suit a wire of radius {}. They should be from 3 to 1000 radii wide.",
          domain.mesh.origin, domain.mesh.unit.text(domain.mesh.points[edge.from]),
          domain.mesh.unit.text(edge.radius));
    if (corrections[i].empty()) result.left_out += runs[i].last - runs[i].first + 1;
  }
  for (const SharpEdge& sharp_edge : sharp_edges) {
    for (const Cell cell :
         sharp_edge[0].radius > 0 ? cells_beyond_ends(domain, sharp_edge) : std::vector<Cell>())
      apply({{cell, Vec3::Zero(), {0.1, 0.1}}}, domain, made);
  }
  for (const Cell cell : domain.mesh.cells())
    result.cells += domain.plain_medium(cell) != domain.medium_of[cell] ? 1 : 0;
  return result;
}

}  // namespace barywave
