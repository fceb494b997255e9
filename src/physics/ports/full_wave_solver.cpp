#include "physics/ports/full_wave_solver.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace barywave {
namespace {

using ComplexNumber = std::complex<double>;

/// The Krylov space has this many vectors for each pattern, and at least this many in all.
constexpr int krylov_vectors_per_pattern = 8;
constexpr int fewest_krylov_vectors = 24;
/// The shift lies this far beyond the gamma^2 of a plane wave in the densest material, and so of every mode.
constexpr double shift_beyond_slowest_wave = 1.05;
/// A waveguide's modes are degenerate if their gamma^2 differ by less than this fraction of the shift.
constexpr double degenerate_gamma_fraction = 0.005;

ComplexSparse as_complex(const Sparse& matrix) {
  return Eigen::SparseMatrix<double>(matrix).cast<ComplexNumber>();
}

/// The matrix P' K P.
ComplexSparse projected_form(const Sparse& matrix, const Sparse& projection) {
  return as_complex(Sparse(projection.transpose()) * matrix * projection);
}

Sparse diagonal_matrix(const Vector& diagonal) {
  Triplets entries;
  for (int k = 0; k < diagonal.size(); ++k) entries.emplace_back(k, k, diagonal[k]);
  return sparse_from(count_of(entries), count_of(entries), entries);
}

ComplexMatrix sparse_times(const Sparse& matrix, const ComplexMatrix& columns) {
  const Matrix real_part = matrix * Matrix(columns.real());
  const Matrix imaginary_part = matrix * Matrix(columns.imag());
  return real_part.cast<ComplexNumber>() + ComplexNumber(0, 1) * imaginary_part;
}

/// An orthonormal basis that grows by Gram-Schmidt.
class KrylovBasis {
 public:
  explicit KrylovBasis(int capacity) : capacity_(capacity) {}

  /// Appends the part of a vector that is new, if there is room. Returns the vector's coordinates.
  ComplexVector add(ComplexVector vector) {
    constexpr double negligible_remainder = 1e-12;
    const double norm = vector.norm();
    ComplexVector coordinates = ComplexVector::Zero(capacity_);
    // The second pass removes the round-off of the first.
    for (int pass = 0; pass < 2; ++pass) {
      for (int k = 0; k < count_of(vectors); ++k) {
        const ComplexNumber overlap = vectors[k].dot(vector);
        coordinates[k] += overlap;
        vector -= overlap * vectors[k];
      }
    }
    if (count_of(vectors) < capacity_ && vector.norm() > negligible_remainder * norm) {
      coordinates[count_of(vectors)] = vector.norm();
      vectors.emplace_back(vector.normalized());
    }
    return coordinates;
  }

  std::vector<ComplexVector> vectors;

 private:
  int capacity_;
};

/// 1 / gamma of a mode that no port describes, in cells of length `depth`. The mode is kept evanescent,
/// smoothly, so that its impedance has no singularity at its cutoff and removes no power.
ComplexNumber decay_length(ComplexNumber gamma_squared, double omega, double depth) {
  constexpr double rounding_in_vacuum_wavenumbers = 0.4;
  const double rounding = square(rounding_in_vacuum_wavenumbers * omega / c0);
  ComplexNumber evanescent = gamma_squared;
  evanescent.real((gamma_squared.real() + std::hypot(gamma_squared.real(), rounding)) / 2);
  if (gamma_squared.real() < 0)
    evanescent.real(std::max(evanescent.real(), rounding / 2) - gamma_squared.real() / 2);
  return 1.0 / std::sqrt(evanescent * (1.0 + evanescent * square(depth / 2)));
}

}  // namespace

std::complex<double> permittance_factor(const PermittanceTerm& term, double omega) {
  return term.admittance ? term.admittance->at(omega) / ComplexNumber(0, omega) : 1;
}

/// The approximate modes that a Krylov space holds. The patterns' response at a trial value of gamma^2 is the
/// sum over the modes m of readings(:, m) amplitudes(m, :) / (gamma_squared[m] - trial).
struct FullWaveSolver::RitzModes {
  double k_squared = 0;  ///< minus the shift
  ComplexVector gamma_squared;
  ComplexMatrix basis;
  ComplexMatrix coordinates;  ///< of each mode in the basis
  ComplexMatrix readings;
  ComplexMatrix amplitudes;

  double share(int mode, int pattern) const {
    return std::abs(readings(pattern, mode) * amplitudes(mode, pattern));
  }
};

FullWaveSolver::FullWaveSolver(const PortSection& section, Matrix patterns, int ports, Matrix contours)
    : section_(section), patterns_(std::move(patterns)), ports_(ports), contours_(std::move(contours)) {
  const PermittanceTerm& lossless = section.permittances[0];
  const Vector diagonal = lossless.transverse.diagonal();
  const std::vector<int> conductors = conductors_of(section.outline);
  const int edge_count = count_of(section.outline.edges);
  Triplets transverse, edges, nodes;
  int unknowns = 0;
  for (int k = 0; k < diagonal.size(); ++k) {
    if (diagonal[k] <= 0 || section.outline.edges[k % edge_count].metal) continue;
    if (k < edge_count) edges.emplace_back(k, unknowns, 1);
    transverse.emplace_back(k, unknowns++, 1);
  }
  for (int node = 0; node < count_of(conductors); ++node) {
    if (conductors[node] < 0 && lossless.axial[node] > 0) nodes.emplace_back(node, unknowns++, 1);
  }
  to_transverse_ = sparse_from(static_cast<int>(diagonal.size()), unknowns, transverse);
  to_edges_ = sparse_from(edge_count, unknowns, edges);
  to_nodes_ = sparse_from(count_of(conductors), unknowns, nodes);
  to_fluxes_ = to_edges_ + Sparse(section.outline.differences() * to_nodes_);
}

FullWaveSolver::RitzModes FullWaveSolver::search(double omega) const {
  Vector face_reluctances(count_of(section_.outline.faces));
  for (int face = 0; face < face_reluctances.size(); ++face)
    face_reluctances[face] = section_.outline.faces[face].reluctance;
  ComplexSparse a = projected_form(diagonal_matrix(face_reluctances), section_.outline.curl() * to_edges_);
  ComplexSparse b = projected_form(section_.reluctance, to_fluxes_);
  for (const PermittanceTerm& term : section_.permittances) {
    const ComplexNumber factor = square(omega) * permittance_factor(term, omega);
    a -= factor * projected_form(term.transverse, to_transverse_);
    b -= factor * projected_form(diagonal_matrix(term.axial), to_nodes_);
  }
  RitzModes modes;
  modes.k_squared = shift_beyond_slowest_wave * square(omega * section_.largest_index / c0);
  const ComplexFactors factors(a + modes.k_squared * b);

  // Arnoldi's method, with one starting vector for each pattern.
  const int pattern_count = static_cast<int>(patterns_.cols());
  const int capacity = std::max(krylov_vectors_per_pattern * pattern_count, fewest_krylov_vectors);
  const ComplexMatrix sources = Matrix(Sparse(to_edges_.transpose()) * patterns_).cast<ComplexNumber>();
  KrylovBasis basis(capacity);
  ComplexMatrix starts(capacity, pattern_count);
  for (int k = 0; k < pattern_count; ++k) starts.col(k) = basis.add(factors.solve(sources.col(k)));
  ComplexMatrix hessenberg(capacity, capacity);
  for (int k = 0; k < count_of(basis.vectors); ++k)
    hessenberg.col(k) = basis.add(factors.solve(b * basis.vectors[k]));
  const int size = count_of(basis.vectors);
  if (size < ports_) return modes;

  const EigenDecomposition ritz = eigen_decomposition(hessenberg.topLeftCorner(size, size));
  modes.gamma_squared = ritz.values.cwiseInverse().array() - modes.k_squared;
  modes.basis.resize(sources.rows(), size);
  for (int k = 0; k < size; ++k) modes.basis.col(k) = basis.vectors[k];
  modes.coordinates = ritz.vectors;
  modes.readings = times(times(sources.transpose(), modes.basis), ritz.vectors);
  modes.amplitudes =
      ritz.values.cwiseInverse().asDiagonal() * times(inverse_of(ritz.vectors), starts.topRows(size));
  return modes;
}

// The columns of `vectors` are the ports' modes in any scale. The lines' currents are sums over the magnetic
// field, and their voltages follow from the power.
void FullWaveSolver::describe_lines(const ComplexMatrix& vectors, const ComplexVector& gammas, double omega,
                                    FullWaveModes& modes) const {
  const ComplexMatrix e = sparse_times(to_edges_, vectors);
  const ComplexMatrix h = sparse_times(section_.reluctance * to_fluxes_, vectors) *
                          (gammas / ComplexNumber(0, omega)).asDiagonal();
  const ComplexMatrix patterns = patterns_.cast<ComplexNumber>();
  ComplexMatrix contours = contours_.cast<ComplexNumber>();
  if (contours.size() == 0) {
    // A waveguide's voltage is the root of the integral of E^2, with the sign of the port's pattern.
    contours = e;
    for (int k = 0; k < ports_; ++k) {
      const ComplexNumber reading = e.col(k).cwiseProduct(patterns.col(k)).sum();
      const ComplexNumber integral =
          mu0 * e.col(k).cwiseProduct(sparse_times(section_.reluctance, e.col(k))).sum();
      contours.col(k) /= reading * std::sqrt(integral / (reading * reading));
    }
  }
  const ComplexMatrix from_currents = inverse_of(times(contours.transpose(), h));
  modes.currents = times(h, from_currents);
  const ComplexMatrix to_voltages = times(modes.currents.transpose(), e);
  const ComplexMatrix from_voltages = inverse_of(to_voltages);
  modes.voltages = times(e, from_voltages);
  modes.line.series = times(to_voltages * gammas.asDiagonal(), from_currents);
  modes.line.shunt = times(inverse_of(from_currents) * gammas.asDiagonal(), from_voltages);

  // A line of cells that ends in half a cell has the impedance Z / sqrt(1 + (gamma depth / 2)^2). The fourth
  // root of that ratio acts as a transformer.
  const ComplexMatrix transformer =
      ComplexMatrix::Identity(ports_, ports_) -
      square(section_.layer_depth / 4) * times(modes.line.series, modes.line.shunt);
  modes.coupling = times(times(patterns.transpose(), modes.voltages), transformer);
}

FullWaveModes FullWaveSolver::solve(double frequency) const {
  const double omega = 2 * pi * frequency;
  const RitzModes ritz = search(omega);
  const int size = static_cast<int>(ritz.gamma_squared.size());
  const Eigen::Index pattern_count = patterns_.cols();
  FullWaveModes modes;
  if (size == 0 || !ritz.amplitudes.allFinite()) {
    const auto failed = [](Eigen::Index rows, Eigen::Index columns) -> ComplexMatrix {
      return ComplexMatrix::Constant(rows, columns, std::numeric_limits<double>::quiet_NaN());
    };
    return {{failed(ports_, ports_), failed(ports_, ports_)},
            failed(pattern_count, ports_),
            failed(pattern_count, pattern_count),
            failed(patterns_.rows(), ports_),
            failed(patterns_.rows(), ports_)};
  }

  // The modes of coupled TEM lines are shared by all their ports. A waveguide port has its own, which may be
  // any combination of degenerate ones.
  const bool is_waveguide = contours_.size() == 0;
  std::vector<bool> is_port_mode(size, false);
  ComplexMatrix coordinates = ComplexMatrix::Zero(size, ports_);
  ComplexVector gammas(ports_);
  for (int port = 0; port < ports_; ++port) {
    Vector shares = Vector::Zero(size);
    for (int mode = 0; mode < size; ++mode) {
      for (int other = 0; other < ports_; ++other) {
        if (is_waveguide ? other == port : !is_port_mode[mode]) shares[mode] += ritz.share(mode, other);
      }
      // This measures the share of the power, in which high modes count little.
      shares[mode] /= std::abs(ritz.gamma_squared[mode] + ritz.k_squared);
    }
    int own = 0;
    shares.maxCoeff(&own);
    gammas[port] = ComplexNumber(0, 1) * std::sqrt(-ritz.gamma_squared[own]);
    for (int mode = 0; mode < size; ++mode) {
      const double distance = std::abs(ritz.gamma_squared[mode] - ritz.gamma_squared[own]);
      if (mode != own && (!is_waveguide || distance > degenerate_gamma_fraction * ritz.k_squared)) continue;
      is_port_mode[mode] = true;
      coordinates.col(port) +=
          ritz.coordinates.col(mode) * (is_waveguide ? ritz.amplitudes(mode, port) : 1.0);
    }
  }
  describe_lines(times(ritz.basis, coordinates), gammas, omega, modes);

  ComplexVector lengths = ComplexVector::Zero(size);
  for (int mode = 0; mode < size; ++mode) {
    if (!is_port_mode[mode])
      lengths[mode] = decay_length(ritz.gamma_squared[mode], omega, section_.layer_depth);
  }
  const ComplexMatrix sum = times(ritz.readings * lengths.asDiagonal(), ritz.amplitudes);
  modes.other_modes = ComplexNumber(0, omega / 2) * (sum + sum.transpose());
  for (int port = 0; port < ports_; ++port) {
    double resistance = 0;
    for (int mode = 0; mode < size; ++mode) {
      if (ritz.gamma_squared[mode].real() < 0)
        resistance += omega * ritz.share(mode, port) * std::abs(lengths[mode]);
    }
    modes.leakage =
        std::max(modes.leakage, resistance / std::abs(line_among_grounded(modes.line, port).impedance));
  }
  return modes;
}

}  // namespace barywave
