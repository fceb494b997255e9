// A CAD program puts the corners of its triangles on the true surfaces. So each kind of surface is fitted to
// small groups of facets (flat patches), and grown over the neighbours whose corners lie on it too. The
// candidates overlap, since for example each ring of a sphere's facets lies on a cone. The largest win.
#include <algorithm>
#include <map>
#include <queue>
#include <set>

#include "cad/stl/patches.hpp"

namespace barywave {
namespace {

struct Facet {
  const Patch* patch;
  std::vector<Vec3> points;
  double area;
  /// The facets that it meets at less than the sharp angle, with the length of the common border.
  std::map<int, double> neighbours{};

  const Vec3& normal() const { return patch->surface.axis; }
};

struct SurfaceCandidate {
  AnalyticSurface surface;
  std::vector<int> facets;
  bool is_reversed = false;
};

/// Which neighbour joins a seed next. A narrow face has neighbours on other surfaces on both sides, and no
/// one order avoids them in all tessellations.
enum class SeedOrder { nearest, like_area, longest_border, least_turn };

/// Whether angles around a circle show that it is one. Any three points lie on a circle, and so do the four
/// corners of a flat between two equal chamfers, so four must be evenly spaced.
bool angles_prove_circle(std::vector<double> angles, double resolution) {
  constexpr double most_uneven = 1.3;
  std::ranges::sort(angles);
  angles.push_back(angles.front() + 2 * pi);
  std::vector<double> gaps;
  double last = angles.front();
  for (const double angle : angles) {
    if (angle - last <= resolution) continue;
    gaps.push_back(angle - last);
    last = angle;
  }
  std::ranges::sort(gaps);
  return gaps.size() > 4 || (gaps.size() == 4 && gaps[2] < most_uneven * gaps[0]);
}

class CurvedPatchFinder {
 public:
  CurvedPatchFinder(const Shell& shell, const std::vector<Patch>& flat, double tolerance, double sharp_angle)
      : shell_(shell),
        tolerance_(tolerance),
        sharp_angle_(sharp_angle),
        facet_of_(patch_of_triangles(shell, flat)),
        owners_(flat.size(), -1) {
    for (const Patch& patch : flat)
      facets_.push_back({&patch, corner_points(shell, patch.triangles), patch_area(shell, patch)});
    for (int side = 0; side < shell.side_count(); ++side) {
      Facet& facet = facets_[facet_of_[side / 3]];
      const int other = facet_of_[shell.twins[side] / 3];
      if (&facets_[other] != &facet &&
          angle_between_vectors(facet.normal(), facets_[other].normal()) <= sharp_angle)
        facet.neighbours[other] += shell.along(side).norm();
    }
  }

  std::vector<Patch> find() {
    // What the first round leaves is free of its neighbours, and so gives clean seeds in the second.
    for (int round = 0; round < 2; ++round) {
      std::vector<SurfaceCandidate> candidates;
      std::vector<bool> is_settled(facets_.size());
      for (const SurfaceKind kind :
           {SurfaceKind::cylinder, SurfaceKind::cone, SurfaceKind::sphere, SurfaceKind::torus})
        add_candidates(kind, candidates, is_settled);
      if (candidates.empty()) break;
      accept_largest(std::move(candidates));
      absorb_leftovers();
    }
    std::vector<Patch> patches;
    for (const SurfaceCandidate& found : accepted_) {
      if (!found.facets.empty())
        patches.push_back({found.surface, triangles_of(found.facets), found.is_reversed});
    }
    for (std::size_t f = 0; f < facets_.size(); ++f) {
      if (owners_[f] < 0) patches.push_back(*facets_[f].patch);
    }
    return patches;
  }

 private:
  std::vector<int> triangles_of(const std::vector<int>& facets) const {
    std::vector<int> triangles;
    for (const int f : facets) std::ranges::copy(facets_[f].patch->triangles, std::back_inserter(triangles));
    return triangles;
  }

  std::vector<Vec3> points_of(const std::vector<int>& facets) const {
    return corner_points(shell_, triangles_of(facets));
  }

  double area_of(const std::vector<int>& facets) const {
    double area = 0;
    for (const int f : facets) area += facets_[f].area;
    return area;
  }

  double sag_of(int facet, const AnalyticSurface& surface) const {
    double sag = 0;
    for (const int t : facets_[facet].patch->triangles) sag = std::max(sag, triangle_sag(shell_, t, surface));
    return sag;
  }

  /// The largest angle between a facet's normal and the surface's at its corners, other than a cone's tip.
  double turn_of(int facet, const SurfaceCandidate& candidate) const {
    const Vec3 normal = (candidate.is_reversed ? -1 : 1) * facets_[facet].normal();
    double turn = 0;
    for (const Vec3& point : facets_[facet].points) {
      if (candidate.surface.kind == SurfaceKind::cone && is_on_axis(point, candidate.surface)) continue;
      turn = std::max(turn, angle_between_vectors(normal, candidate.surface.normal(point)));
    }
    return turn;
  }

  bool is_on_axis(const Vec3& point, const AnalyticSurface& surface) const {
    return surface.radial(point).norm() < 100 * tolerance_;
  }

  /// Whether a facet whose corners lie on a surface can stand for a piece of it. A disc that closes a cone, a
  /// sphere or a fillet cannot.
  bool follows(int f, const SurfaceCandidate& candidate) const {
    const Facet& facet = facets_[f];
    const AnalyticSurface& surface = candidate.surface;
    constexpr double parallel_sine = 1e-3;
    if (surface.kind == SurfaceKind::sphere && facet.points.size() > 4 && sag_of(f, surface) > 4 * tolerance_)
      return false;
    if (surface.kind == SurfaceKind::cone && facet.normal().cross(surface.axis).norm() < parallel_sine)
      return false;
    // A chord turns by half the angle to the next, and a diagonal one by somewhat more.
    const double turn = turn_of(f, candidate);
    if (turn > 0.8 * sharp_angle_) return false;
    // An arc sags by a quarter of its chord times that turn.
    return std::ranges::all_of(facet.patch->triangles, [&](int t) {
      return triangle_sag(shell_, t, surface) <= shell_.longest_side(t) * turn / 2 + 2 * tolerance_;
    });
  }

  /// Free facets around `first`, with at least `point_count` corners if there are as many. In a fine
  /// tessellation it takes more for the curvature to stand out from the rounding.
  std::vector<int> seed_around(int first, SeedOrder order, std::size_t point_count) const {
    constexpr double unlike_area =
        2;  // the logarithm of a ratio; such a facet probably lies on another surface
    constexpr double telling_turn = 0.1;  // in radians
    constexpr std::size_t most_points = 200;
    double turn = 0;
    std::vector<int> seed;
    std::set<int> corners;
    std::set<std::pair<double, int>> frontier = {{0, first}};
    while (!frontier.empty() &&
           (corners.size() < (turn < telling_turn ? most_points : point_count) || seed.size() < 3)) {
      const auto [cost, f] = *frontier.begin();
      frontier.erase(frontier.begin());
      if (std::ranges::count(seed, f) > 0) continue;
      seed.push_back(f);
      turn = std::max(turn, angle_between_vectors(facets_[f].normal(), facets_[first].normal()));
      for (const int t : facets_[f].patch->triangles)
        corners.insert(shell_.triangles[t].begin(), shell_.triangles[t].end());
      for (const auto& [other, border] : facets_[f].neighbours) {
        if (owners_[other] >= 0) continue;
        const double difference = std::abs(std::log(facets_[other].area / facets_[first].area));
        if (order == SeedOrder::nearest && difference < unlike_area) frontier.emplace(cost + 1, other);
        if (order == SeedOrder::like_area) frontier.emplace(difference, other);
        if (order == SeedOrder::longest_border) frontier.emplace(-border, other);
        if (order == SeedOrder::least_turn)
          frontier.emplace(-facets_[f].normal().dot(facets_[other].normal()), other);
      }
    }
    std::ranges::sort(seed);
    return seed;
  }

  std::optional<SurfaceCandidate> fit_seed(SurfaceKind kind, const std::vector<int>& seed) const {
    const std::vector<Vec3> points = points_of(seed);
    if (seed.size() < 3 || points.size() < parameters_of(kind).count() + 2) return std::nullopt;
    std::vector<SurfaceSample> samples;
    samples.reserve(seed.size());
    for (const int f : seed) samples.push_back({mean_point(facets_[f].points), facets_[f].normal()});
    // The normals give only a rough axis, so the best of the likely ones is tried too.
    std::vector<std::optional<AnalyticSurface>> starts = {estimated_surface(kind, points, samples)};
    if (kind == SurfaceKind::cone || kind == SurfaceKind::torus) {
      double least = infinity;
      starts.emplace_back();
      for (const Vec3& axis : likely_axes_) {
        const std::optional<AnalyticSurface> start = estimated_surface(kind, points, samples, axis);
        if (!start || start->largest_distance(points) >= least) continue;
        least = start->largest_distance(points);
        starts.back() = start;
      }
    }
    for (const std::optional<AnalyticSurface>& start : starts) {
      if (!start) continue;
      SurfaceCandidate candidate{fitted_surface(*start, points, parameters_of(kind)), seed};
      if (candidate.surface.largest_distance(points) > tolerance_) continue;
      // A torus whose centre line shrinks to a point is a sphere.
      constexpr double least_torus_ratio = 0.02;
      if (candidate.surface.radius <= least_torus_ratio * candidate.surface.tube_radius) continue;
      candidate.is_reversed = candidate.surface.normal(samples[0].point).dot(samples[0].normal) < 0;
      if (std::ranges::all_of(seed, [&](int f) { return follows(f, candidate); })) return candidate;
    }
    return std::nullopt;
  }

  /// Fits the surface to the facets again, and returns whether they all lie on the result.
  bool refit(SurfaceCandidate& candidate) const {
    const std::vector<Vec3> points = points_of(candidate.facets);
    const AnalyticSurface surface =
        fitted_surface(candidate.surface, points, parameters_of(candidate.surface.kind));
    if (surface.largest_distance(points) > tolerance_) return false;
    candidate.surface = surface;
    return true;
  }

  void grow(SurfaceCandidate& candidate) const {
    constexpr double near_miss =
        100;  // in tolerances; a surface fitted to a small seed strays so far beyond it
    std::set<int> members(candidate.facets.begin(), candidate.facets.end());
    constexpr int most_rounds = 40;
    for (int round = 0; round < most_rounds; ++round) {
      const std::size_t old_count = members.size();
      std::pair<double, int> nearest_miss = {near_miss * tolerance_, -1};
      for (std::size_t k = 0; k < candidate.facets.size(); ++k) {
        for (const auto& [f, border] : facets_[candidate.facets[k]].neighbours) {
          if (owners_[f] >= 0 || members.contains(f)) continue;
          const double distance = candidate.surface.largest_distance(facets_[f].points);
          if (distance >= std::max(nearest_miss.first, tolerance_) || !follows(f, candidate)) continue;
          if (distance > tolerance_) {
            nearest_miss = {distance, f};
          } else {
            members.insert(f);
            candidate.facets.push_back(f);
          }
        }
      }
      if (members.size() > old_count) {
        refit(candidate);
        continue;
      }
      if (nearest_miss.second < 0) return;
      candidate.facets.push_back(nearest_miss.second);
      members.insert(nearest_miss.second);
      if (refit(candidate)) continue;
      candidate.facets.pop_back();
      return;
    }
  }

  /// Leaves out the facets that turn far more than is usual in the candidate, such as a flat on a shaft.
  void drop_flats(SurfaceCandidate& candidate) const {
    constexpr double unusual_turn = 2.2;
    std::vector<std::pair<double, int>> turns;
    turns.reserve(candidate.facets.size());
    for (const int f : candidate.facets) turns.emplace_back(turn_of(f, candidate), f);
    std::ranges::sort(turns);
    double area_left = area_of(candidate.facets) / 2;
    std::size_t median = 0;
    for (; median + 1 < turns.size(); ++median) {
      area_left -= facets_[turns[median].second].area;
      if (area_left <= 0) break;
    }
    candidate.facets.clear();
    for (const auto& [turn, f] : turns) {
      const bool is_usual = turn <= unusual_turn * turns[median].first || facets_[f].points.size() == 3;
      if (is_usual || sag_of(f, candidate.surface) <= 4 * tolerance_) candidate.facets.push_back(f);
    }
  }

  /// The largest connected set of the candidate's facets that are still free.
  std::vector<int> largest_free_piece(const std::vector<int>& facets) const {
    std::set<int> left(facets.begin(), facets.end());
    std::erase_if(left, [&](int f) { return owners_[f] >= 0; });
    std::vector<int> largest;
    while (!left.empty()) {
      std::vector<int> piece = {left.extract(left.begin()).value()};
      for (std::size_t k = 0; k < piece.size(); ++k) {
        for (const auto& [f, border] : facets_[piece[k]].neighbours) {
          if (left.erase(f) > 0) piece.push_back(f);
        }
      }
      if (piece.size() > largest.size()) largest = piece;
    }
    return largest;
  }

  /// Any two circles about one axis lie on a sphere, so a sphere needs a corner that its facets surround.
  bool has_inner_corner(const std::vector<int>& facets) const {
    const std::set<int> members(facets.begin(), facets.end());
    std::set<int> corners;
    std::set<int> on_border;
    for (const int t : triangles_of(facets)) {
      for (int side = 3 * t; side < 3 * t + 3; ++side) {
        corners.insert(shell_.from(side));
        if (!members.contains(facet_of_[shell_.twins[side] / 3])) on_border.insert(shell_.from(side));
      }
    }
    return corners.size() > on_border.size();
  }

  /// Whether the corners say more than that some surface of this kind passes through any such corners.
  bool is_proven(const SurfaceCandidate& candidate) const {
    const AnalyticSurface& surface = candidate.surface;
    if (candidate.facets.size() < 3) return false;
    const std::vector<Vec3> points = points_of(candidate.facets);
    if (points.size() < parameters_of(surface.kind).count() + 2 || surface.radius <= 0) return false;
    if (surface.kind == SurfaceKind::sphere || surface.kind == SurfaceKind::torus) {
      // A square and the first facets of the fillets around it lie on a sphere.
      constexpr std::size_t fewest = 8;
      constexpr double largest_share = 0.2;
      const double largest_area = largest_share * area_of(candidate.facets);
      const auto dominates = [&](int f) { return facets_[f].area > largest_area; };
      if (candidate.facets.size() < fewest || std::ranges::any_of(candidate.facets, dominates)) return false;
    }
    if (surface.kind == SurfaceKind::sphere) return has_inner_corner(candidate.facets);
    constexpr double resolution = 5e-3;  // in radians; corners that are nearer count as one
    const Mat3 frame = surface.frame();
    std::vector<double> around_axis;
    std::vector<double> around_tube;
    for (const Vec3& point : points) {
      if (is_on_axis(point, surface)) continue;
      const Vec3 p = frame.transpose() * (point - surface.origin);
      around_axis.push_back(std::atan2(p.y(), p.x()));
      around_tube.push_back(std::atan2(p.z(), p.head<2>().norm() - surface.radius));
    }
    if (around_axis.empty() || !angles_prove_circle(around_axis, resolution)) return false;
    return surface.kind != SurfaceKind::torus || angles_prove_circle(around_tube, resolution);
  }

  std::optional<SurfaceCandidate> candidate_around(int facet, SurfaceKind kind) const {
    std::set<std::vector<int>> seeds;
    if (kind == SurfaceKind::torus) {
      for (const int point_count : {16, 40})
        seeds.insert(seed_around(facet, SeedOrder::nearest, point_count));
    } else if (kind == SurfaceKind::sphere) {
      seeds.insert(seed_around(facet, SeedOrder::nearest, 10));
    } else {
      for (const SeedOrder order :
           {SeedOrder::nearest, SeedOrder::like_area, SeedOrder::longest_border, SeedOrder::least_turn})
        seeds.insert(seed_around(facet, order, parameters_of(kind).count() + 3));
    }
    for (const std::vector<int>& seed : seeds) {
      std::optional<SurfaceCandidate> candidate = fit_seed(kind, seed);
      if (!candidate) continue;
      grow(*candidate);
      drop_flats(*candidate);
      candidate->facets = largest_free_piece(candidate->facets);
      if (is_proven(*candidate)) return candidate;
    }
    return std::nullopt;
  }

  /// A facet is settled once a candidate holds it that has no smooth border, and so cannot be outgrown.
  void add_candidates(SurfaceKind kind, std::vector<SurfaceCandidate>& candidates,
                      std::vector<bool>& is_settled) {
    // Every seed fails on a free-form surface, so they are taken further apart as the failures mount.
    constexpr int failures_per_stride = 300;
    constexpr std::size_t most_likely_axes = 8;
    // A facet that a large surface has left out would only grow that surface once more.
    constexpr std::size_t large_facet_count = 2000;
    std::vector<AnalyticSurface> large_surfaces;
    std::vector<bool> is_covered = is_settled;
    int failures = 0;
    int to_skip = 0;
    for (int f = 0; f < static_cast<int>(facets_.size()); ++f) {
      if (owners_[f] >= 0 || is_covered[f] || facets_[f].neighbours.empty() || to_skip-- > 0) continue;
      const auto holds_facet = [&](const AnalyticSurface& s) {
        return s.largest_distance(facets_[f].points) <= tolerance_;
      };
      if (std::ranges::any_of(large_surfaces, holds_facet)) continue;
      const std::optional<SurfaceCandidate> candidate = candidate_around(f, kind);
      if (!candidate) {
        const int strides = ++failures / failures_per_stride;
        to_skip = strides * strides;
        continue;
      }
      const std::set<int> members(candidate->facets.begin(), candidate->facets.end());
      const bool is_whole = std::ranges::all_of(members, [&](int member) {
        return std::ranges::all_of(facets_[member].neighbours,
                                   [&](const auto& entry) { return members.contains(entry.first); });
      });
      for (const int member : members) {
        is_covered[member] = true;
        is_settled[member] = is_settled[member] || is_whole;
      }
      const Vec3& axis = candidate->surface.axis;
      const auto is_parallel = [&](const Vec3& other) { return other.cross(axis).norm() < 1e-3; };
      if (likely_axes_.size() < most_likely_axes && std::ranges::none_of(likely_axes_, is_parallel))
        likely_axes_.push_back(axis);
      if (members.size() > large_facet_count) large_surfaces.push_back(candidate->surface);
      candidates.push_back(*candidate);
    }
  }

  void accept_largest(std::vector<SurfaceCandidate> candidates) {
    // Of two candidates with the same facets, the simpler kind wins.
    const auto merit = [&](const SurfaceCandidate& candidate) {
      return area_of(candidate.facets) * (1 - 1e-6 * static_cast<int>(candidate.surface.kind));
    };
    std::priority_queue<std::pair<double, std::size_t>> queue;
    for (std::size_t k = 0; k < candidates.size(); ++k) queue.emplace(merit(candidates[k]), k);
    while (!queue.empty()) {
      const std::size_t k = queue.top().second;
      queue.pop();
      SurfaceCandidate& candidate = candidates[k];
      const std::vector<int> free = largest_free_piece(candidate.facets);
      if (free.size() < candidate.facets.size()) {
        candidate.facets = free;
        if (is_proven(candidate)) queue.emplace(merit(candidate), k);
        continue;
      }
      for (const int f : free) owners_[f] = static_cast<int>(accepted_.size());
      accepted_.push_back(candidate);
    }
  }

  /// Slivers have normals far from the surface's, and so stop its growth. Each accepted patch takes in those
  /// that lie as near to it as its own facets do, and any patch beyond them on the same surface.
  void absorb_leftovers() {
    for (int index = 0; index < static_cast<int>(accepted_.size()); ++index) {
      SurfaceCandidate& patch = accepted_[index];
      double sag = 0;
      for (const int f : patch.facets) sag = std::max(sag, sag_of(f, patch.surface));
      std::set<int> refused;
      for (std::size_t k = 0; k < patch.facets.size(); ++k) {
        for (const int t : facets_[patch.facets[k]].patch->triangles) {
          for (int side = 3 * t; side < 3 * t + 3; ++side) {
            const int f = facet_of_[shell_.twins[side] / 3];
            const int owner = owners_[f];
            if (owner == index || refused.contains(owner)) continue;
            if (patch.surface.largest_distance(facets_[f].points) > tolerance_) continue;
            if (owner >= 0) {
              if (!merge(index, owner, sag)) refused.insert(owner);
            } else if (facets_[f].points.size() <= 4 && sag_of(f, patch.surface) <= 2 * sag) {
              owners_[f] = index;
              patch.facets.push_back(f);
            }
          }
        }
      }
    }
  }

  bool merge(int index, int other, double sag) {
    SurfaceCandidate& patch = accepted_[index];
    std::vector<int>& facets = accepted_[other].facets;
    const auto lies_on_patch = [&](int f) {
      return patch.surface.largest_distance(facets_[f].points) <= tolerance_ &&
             sag_of(f, patch.surface) <= 2 * std::max(sag, sag_of(f, accepted_[other].surface));
    };
    if (!std::ranges::all_of(facets, lies_on_patch)) return false;
    for (const int f : facets) owners_[f] = index;
    patch.facets.insert(patch.facets.end(), facets.begin(), facets.end());
    facets.clear();
    return true;
  }

  const Shell& shell_;
  double tolerance_;
  double sharp_angle_;
  std::vector<int> facet_of_;  ///< by triangle
  std::vector<Facet> facets_;
  std::vector<int> owners_;  ///< by facet: the index of its accepted patch, or -1 while it is free
  std::vector<SurfaceCandidate> accepted_;
  std::vector<Vec3> likely_axes_ = {Vec3::UnitX(), Vec3::UnitY(), Vec3::UnitZ()};
};

}  // namespace

std::vector<Patch> with_curved_patches(const Shell& shell, const std::vector<Patch>& flat, double tolerance,
                                       double sharp_angle) {
  return CurvedPatchFinder(shell, flat, tolerance, sharp_angle).find();
}

}  // namespace barywave
