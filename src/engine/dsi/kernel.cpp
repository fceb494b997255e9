// The update loops of the DSI engine, written once with the Highway SIMD library and compiled for each
// instruction set. kernel.hpp gives the equations and the memory layout. In this file, x holds the values on
// a block's edges, y is its state, and u = B y is its contribution to h (cells) or e (nodes).
#include "engine/dsi/kernel.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/dsi/kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "engine/dsi/forms.hpp"
#include "engine/dsi/pack_access.hpp"
#include "engine/pole_kernel.hpp"

// Gives a lambda the instruction set of the code around it, and forces it inline.
#undef BARYWAVE_INLINED
#define BARYWAVE_INLINED HWY_ATTR __attribute__((always_inline))

HWY_BEFORE_NAMESPACE();
namespace barywave::HWY_NAMESPACE {

/// The updates of one pack, for one precision, number of field copies and kind of pack.
template <class Real, int Copies, bool Layered>
class PackSweep {
  using Access = PackAccess<Real, Copies, Layered>;
  using V = typename Access::V;
  using Group = typename Access::Group;
  using Coefficients = typename Access::Coefficients;

 public:
  /// Advances a pack by half a time step, with an unrolled kernel if its form has one. Among the
  /// `cell_forms`, tetrahedra (0) are never layered, and forms 3 and 4 are unrolled only for layered packs.
  static HWY_INLINE void run(const Pack<Real>& pack, const PackTask<Real>& task) {
    if (pack.incidence != nullptr) {
      if constexpr (!Layered) {
        if (pack.form == 0) return unrolled_cells<0>(pack, task);
      }
      if (pack.form == 1) return unrolled_cells<1>(pack, task);
      if (pack.form == 2) return unrolled_cells<2>(pack, task);
      if constexpr (Layered) {
        if (pack.form == 3) return unrolled_cells<3>(pack, task);
        if (pack.form == 4) return unrolled_cells<4>(pack, task);
      }
      return general_cells(pack, task);
    }
    if constexpr (Layered) {
      if (try_unrolled_nodes(pack, task, std::make_integer_sequence<int, max_unrolled_node_rows + 1>()))
        return;
    }
    general_nodes(pack, task);
  }

  /// The pack's part of `PackKernels::energy`.
  static double energy(const Pack<Real>& pack, const PackTask<Real>& task, int copy) {
    Real* loss = task.scratch;
    Real* u = Access::row(loss, pack.size);
    double total = 0;
    Group group(pack, task);
    for (int remaining = pack.groups; remaining > 0; --remaining, group.advance(pack.stride)) {
      Coefficients coefficients = skip_pml_filters(pack, group.coefficients);
      coefficients.skip(static_cast<int>(pack.row_poles.size()));
      if (pack.decay != nullptr) sparse_multiply(pack.decay, pack.size, coefficients, group.state, loss);
      apply_response(pack, coefficients, group.state, u, [] {});
      V sum = hn::Zero(Access::d);
      for (int i = 0; i < pack.size; ++i) {
        const V y = Access::get(group.state, i);
        sum = hn::MulAdd(pack.decay == nullptr ? y : y - hn::Set(Access::d, Real{0.5}) * Access::get(loss, i),
                         Access::get(u, i), sum);
      }
      Access::put(u, 0, sum);
      Real group_sum = 0;
      for (std::size_t lane = copy; lane < Access::lanes; lane += Copies) group_sum += u[lane];
      total += group_sum;
    }
    return total;
  }

 private:
  /// The recursive filter of the PML's coordinate stretching: one `StretchFilter` in each lane.
  struct PmlFilter {
    V now, keep, feed;

    explicit HWY_INLINE PmlFilter(Coefficients& from)
        : now(from.next()), keep(from.next()), feed(from.next()) {}

    /// Advances the filter's state, and returns what the stretching adds to a spatial difference.
    HWY_INLINE V apply(V difference, Real* memory) const {
      const V before = Access::get(memory, 0);
      Access::put(memory, 0, hn::MulAdd(feed, difference, before * keep));
      return hn::MulAdd(now, difference, before);
    }
  };

  /// Calls `step(group, prefetcher)` for each group. It must call `prefetch_packs` `portions` times. Returns
  /// the cursor, which has then moved past the last group.
  template <class Step>
  static HWY_INLINE Group for_each_group(const Pack<Real>& pack, const PackTask<Real>& task, int portions,
                                         const Step& step) {
    PackPrefetcher prefetcher(pack, task, portions);
    Group group(pack, task);
    const std::size_t stride = pack.stride;
    for (int remaining = pack.groups; remaining > 0; --remaining, group.advance(stride)) {
      prefetcher.prefetch_edges();
      step(group, prefetcher);
    }
    return group;
  }

  /// Updates cells of any shape, with loss and PML, by reading the patterns at run time:
  ///   y = y - D y - C x   (Faraday's law),    u = B y,    out += C' u   (the curl in Ampere's law).
  static HWY_NOINLINE void general_cells(const Pack<Real>& pack, const PackTask<Real>& task) {
    const int size = pack.size;
    const int inputs = pack.inputs;
    Real* x = task.scratch;
    Real* u = Access::row(x, inputs);
    for_each_group(pack, task, 2 * inputs,
                   [&](const Group& group, PackPrefetcher& prefetcher) BARYWAVE_INLINED {
                     Real* y = group.state;
                     Coefficients coefficients = skip_pml_filters(pack, group.coefficients);
                     if (pack.decay != nullptr) apply_loss(pack, coefficients, y, u);
                     for (int k = 0; k < inputs; ++k, prefetcher.prefetch_packs())
                       Access::put(x, k, group.template read<EdgeEncoding::with_signs>(k));
                     const std::uint16_t* pattern = pack.incidence;
                     for (int i = 0; i < size; ++i)
                       Access::put(y, i, Access::get(y, i) - signed_sum(pattern, x));
                     if (pack.stretch != nullptr) add_pml_to_faraday(pack, group.coefficients, y, x);
                     apply_response(pack, coefficients, y, u, [] {});
                     pattern = pack.incidence_transposed;
                     for (int k = 0; k < inputs; ++k) Access::put(x, k, signed_sum(pattern, u));
                     if (pack.stretch != nullptr) add_pml_to_ampere(pack, group.coefficients, y, u, x);
                     for (int k = 0; k < inputs; ++k, prefetcher.prefetch_packs())
                       group.template add<EdgeEncoding::with_signs>(k, Access::get(x, k));
                   });
  }

  /// Updates nodes of any size, with loss and dispersion, by reading the patterns at run time:
  ///   y = y - D y + in - (current of the poles)   (Ampere's law),    out += B y.
  static HWY_NOINLINE void general_nodes(const Pack<Real>& pack, const PackTask<Real>& task) {
    const int size = pack.size;
    Real* u = task.scratch;
    // Each group prefetches once per gather, once per scatter, and once per two rows of B.
    for_each_group(pack, task, 2 * size + size / 2,
                   [&](const Group& group, PackPrefetcher& prefetcher) BARYWAVE_INLINED {
                     Real* y = group.state;
                     Coefficients coefficients = group.coefficients;
                     if (Layered && pack.diagonal_losses) {
                       coefficients = apply_diagonal_losses(pack, coefficients, y);
                     } else if (pack.decay != nullptr) {
                       apply_loss(pack, coefficients, y, u);
                     }
                     for (int k = 0; k < size; ++k, prefetcher.prefetch_packs())
                       Access::put(y, k, Access::get(y, k) + group.template read<EdgeEncoding::plain>(k));
                     for (int k = 0; !pack.poles.empty() && k < size; ++k)
                       Access::put(y, k, Access::get(y, k) - Access::get(y, size + k));
                     apply_response(pack, coefficients, y, u,
                                    [&]() BARYWAVE_INLINED { prefetcher.prefetch_packs(); });
                     if (!pack.poles.empty()) update_poles(pack, coefficients, y, u);
                     for (int k = 0; k < size; ++k, prefetcher.prefetch_packs())
                       group.template add<EdgeEncoding::plain>(k, Access::get(u, k));
                   });
  }

  /// Calls `body(k)` for k from 0 to `Count` - 1, each as a compile-time constant.
  template <int Count, class Body>
  static HWY_INLINE void unroll(const Body& body) {
    [&]<int... K>(std::integer_sequence<int, K...>) BARYWAVE_INLINED {
      (body(std::integral_constant<int, K>()), ...);
    }
    (std::make_integer_sequence<int, Count>());
  }

  /// How the kernel of a form reads the entry of one of its edges.
  static constexpr EdgeEncoding encoding_of(const CellForm& form, int edge) {
    const bool may_be_reversed = Layered ? (form.reversible_edges >> edge & 1U) != 0 : form.with_signs;
    return may_be_reversed ? EdgeEncoding::with_signs : EdgeEncoding::doubled;
  }

  /// The update of `general_cells` for lossless cells of one of the `cell_forms`, with all loops unrolled.
  template <int Form>
  static HWY_NOINLINE void unrolled_cells(const Pack<Real>& pack, const PackTask<Real>& task) {
    static constexpr CellForm form = cell_forms[Form];
    const unsigned stretched_axes = Form > 0 ? pack.stretched_axes : 0;
    const int filter_coefficients = coefficients_per_pml_axis * std::popcount(stretched_axes);
    const V zero = hn::Zero(Access::d);
    V carried[] = {zero, zero, zero, zero};
    const Group beyond = for_each_group(
        pack, task, Layered ? 1 : 3, [&](const Group& group, PackPrefetcher& prefetcher) BARYWAVE_INLINED {
          prefetcher.prefetch_packs();
          V x[form.inputs], y[form.size], u[form.size];
          unroll<form.inputs>([&](auto k) BARYWAVE_INLINED {
            x[k] = group.template read<encoding_of(cell_forms[Form], k)>(k);
          });
#pragma GCC unroll 6
          for (int i = 0; i < form.size; ++i) y[i] = Access::get(group.state, i);
          if (stretched_axes != 0) add_unrolled_pml_to_faraday<Form>(stretched_axes, group, x, y);
#pragma GCC unroll 6
          for (int i = 0; i < form.size; ++i) {
#pragma GCC unroll 12
            for (int k = 0; k < form.inputs; ++k) y[i] = add_with_sign(y[i], -form.incidence[i][k], x[k]);
            Access::put(group.state, i, y[i]);
          }
          if (!Layered) prefetcher.prefetch_packs();
          Coefficients coefficients = group.coefficients;
          coefficients.skip(filter_coefficients);
          apply_response_in_registers<form.size, form.first_coupled, form.end_coupled>(coefficients, y, u);
#pragma GCC unroll 12
          for (int k = 0; k < form.inputs; ++k) {
            x[k] = hn::Set(Access::d, Real{-0.0});  // The compiler may drop -0 from a sum, but not +0.
#pragma GCC unroll 6
            for (int i = 0; i < form.size; ++i) x[k] = add_with_sign(x[k], form.incidence[i][k], u[i]);
          }
          if (stretched_axes != 0) add_unrolled_pml_to_ampere<Form>(stretched_axes, group, u, x);
          if constexpr (Layered) {
            add_to_columns<Form>(group, x, carried);
          } else {
            unroll<form.inputs>([&](auto k) BARYWAVE_INLINED {
              if (k == form.inputs / 2) prefetcher.prefetch_packs();
              group.template add<encoding_of(cell_forms[Form], k)>(k, x[k]);
            });
          }
        });
    if constexpr (Layered) {
      unroll<form.axes[0].face_count>([&](auto side) BARYWAVE_INLINED {
        constexpr int base = cell_forms[Form].axes[0].faces[side].near_edge;
        const V last_top = hn::IfThenElseZero(hn::FirstN(Access::d, 1), carried[side]);
        beyond.template add_aligned<encoding_of(cell_forms[Form], base)>(base, last_top);
      });
    }
  }

  /// Whether an edge lies on one of a form's faces, and not on the top of the cell.
  static constexpr bool is_used_below_top(const CellForm& form, int edge) {
    for (int side = 0; side < form.axes[0].face_count; ++side) {
      if (form.axes[0].faces[side].far_edge == edge) return false;
    }
    for (int i = 0; i < form.size; ++i) {
      if (form.incidence[i][edge] != 0) return true;
    }
    return false;
  }

  /// Adds x to the edges of a group of layered cells. The top of one cell is the base of the next, so the
  /// values for the top move up by a lane and join those for the base. Those of the last lane belong to the
  /// next group, and wait for it in the first lane of `carried`.
  template <int Form>
  static HWY_INLINE void add_to_columns(const Group& group, V* x, V* carried) {
    constexpr int sides = cell_forms[Form].axes[0].face_count;
    unroll<sides>([&](auto side) BARYWAVE_INLINED {
      constexpr AxialFace face = cell_forms[Form].axes[0].faces[side];
      const V top = Access::rotate_up(x[face.far_edge], 1);
      x[face.near_edge] = x[face.near_edge] + hn::IfThenElse(hn::FirstN(Access::d, 1), carried[side], top);
      carried[side] = top;
    });
    unroll<cell_forms[Form].inputs>([&](auto k) BARYWAVE_INLINED {
      if constexpr (is_used_below_top(cell_forms[Form], k))
        group.template add_aligned<encoding_of(cell_forms[Form], k)>(k, x[k]);
    });
  }

  /// Calls `body(axis, filters, memory)` for each stretched axis of a form, with the coefficients and the
  /// states of that axis.
  template <int Form, class Body>
  static HWY_INLINE void for_each_stretched_axis(unsigned stretched_axes, const Group& group,
                                                 const Body& body) {
    Coefficients filters = group.coefficients;
    Real* memory = Access::row(group.state, cell_forms[Form].size);
    unroll<cell_forms[Form].axis_count>([&](auto axis) BARYWAVE_INLINED {
      if ((stretched_axes >> axis & 1U) == 0) return;
      body(axis, filters, memory);
      filters.skip(coefficients_per_pml_axis);
      memory = Access::row(memory, 3 * cell_forms[Form].axes[axis].face_count);
    });
  }

  /// `add_pml_to_faraday` for a form, with x and y in registers.
  template <int Form>
  static HWY_INLINE void add_unrolled_pml_to_faraday(unsigned stretched_axes, const Group& group, const V* x,
                                                     V* y) {
    const auto stretch = [&](auto axis, Coefficients filters, Real* memory) BARYWAVE_INLINED {
      constexpr int number = axis;
      const PmlFilter middle(filters);
      unroll<cell_forms[Form].axes[number].face_count>([&](auto k) BARYWAVE_INLINED {
        constexpr AxialFace face = cell_forms[Form].axes[number].faces[k];
        constexpr auto signs = cell_forms[Form].incidence[face.row];
        const V near_term =
            add_with_sign(hn::Set(Access::d, Real{-0.0}), signs[face.near_edge], x[face.near_edge]);
        const V difference = add_with_sign(near_term, signs[face.far_edge], x[face.far_edge]);
        y[face.row] = y[face.row] - middle.apply(difference, Access::row(memory, 3 * k));
      });
    };
    for_each_stretched_axis<Form>(stretched_axes, group, stretch);
  }

  /// `add_pml_to_ampere` for a form, with u and x in registers.
  template <int Form>
  static HWY_INLINE void add_unrolled_pml_to_ampere(unsigned stretched_axes, const Group& group, const V* u,
                                                    V* x) {
    const auto stretch = [&](auto axis, Coefficients filters, Real* memory) BARYWAVE_INLINED {
      constexpr int number = axis;
      filters.skip(coefficients_per_filter);  // The centre filter belongs to Faraday's law.
      const PmlFilter lower(filters), upper(filters);
      unroll<cell_forms[Form].axes[number].face_count>([&](auto k) BARYWAVE_INLINED {
        constexpr AxialFace face = cell_forms[Form].axes[number].faces[k];
        constexpr auto signs = cell_forms[Form].incidence[face.row];
        const V near_term = lower.apply(u[face.row], Access::row(memory, 3 * k + 1));
        const V far_term = upper.apply(u[face.row], Access::row(memory, 3 * k + 2));
        x[face.near_edge] = add_with_sign(x[face.near_edge], signs[face.near_edge], near_term);
        x[face.far_edge] = add_with_sign(x[face.far_edge], signs[face.far_edge], far_term);
      });
    };
    for_each_stretched_axis<Form>(stretched_axes, group, stretch);
  }

  /// Runs the instance of `unrolled_nodes` whose number of coupled rows is the pack's form. Returns false if
  /// there is none.
  template <int... Coupled>
  static HWY_INLINE bool try_unrolled_nodes(const Pack<Real>& pack, const PackTask<Real>& task,
                                            std::integer_sequence<int, Coupled...>) {
    return ((pack.form == Coupled && (unrolled_nodes<Coupled>(pack, task), true)) || ...);
  }

  /// The update of `general_nodes` for nodes whose B is dense in the first `Coupled` rows and diagonal in the
  /// rest. Any losses must be diagonal.
  template <int Coupled>
  static HWY_NOINLINE void unrolled_nodes(const Pack<Real>& pack, const PackTask<Real>& task) {
    const int size = pack.size;
    for_each_group(pack, task, 1, [&](const Group& group, PackPrefetcher& prefetcher) BARYWAVE_INLINED {
      prefetcher.prefetch_packs();
      Coefficients coefficients = group.coefficients;
      if (pack.diagonal_losses) coefficients = apply_diagonal_losses(pack, coefficients, group.state);
      V y[Coupled + 1], u[Coupled + 1];
#pragma GCC unroll 8
      for (int i = 0; i < Coupled; ++i) {
        y[i] = Access::get(group.state, i) + group.template read<EdgeEncoding::plain>(i);
        Access::put(group.state, i, y[i]);
      }
      apply_response_in_registers<Coupled, 0, Coupled>(coefficients, y, u);
#pragma GCC unroll 8
      for (int i = 0; i < Coupled; ++i) group.template add<EdgeEncoding::plain>(i, u[i]);
      for (int i = Coupled; i < size; ++i) {
        const V flux = Access::get(group.state, i) + group.template read<EdgeEncoding::plain>(i);
        Access::put(group.state, i, flux);
        group.template add<EdgeEncoding::plain>(i, flux * coefficients.next());
      }
    });
  }

  /// sum + sign * term, for a sign of -1, 0 or 1 that is a constant once the loops are unrolled.
  static HWY_INLINE V add_with_sign(V sum, int sign, V term) {
    if (sign > 0) return sum + term;
    if (sign < 0) return sum - term;
    return sum;
  }

  /// u = B y, for a symmetric B that is dense in the rows [FirstCoupled, EndCoupled) and diagonal elsewhere.
  template <int Size, int FirstCoupled, int EndCoupled>
  static HWY_INLINE void apply_response_in_registers(Coefficients& coefficients, const V* y, V* u) {
#pragma GCC unroll 8
    for (int i = 0; i < Size; ++i) {
      u[i] = hn::Zero(Access::d);
#pragma GCC unroll 8
      for (int j = FirstCoupled; j < EndCoupled; ++j) {
        if (j >= i || i >= EndCoupled) continue;
        const V entry = coefficients.next();
        u[i] = hn::MulAdd(entry, y[j], u[i]);
        u[j] = hn::MulAdd(entry, y[i], u[j]);
      }
      u[i] = hn::MulAdd(coefficients.next(), y[i], u[i]);
    }
  }

  static HWY_INLINE Coefficients skip_pml_filters(const Pack<Real>& pack, Coefficients coefficients) {
    if (pack.stretch != nullptr) coefficients.skip(coefficients_per_pml_axis * pack.stretch[0]);
    return coefficients;
  }

  /// The sign in an entry of an incidence pattern, as +1 or -1 in all lanes.
  static HWY_INLINE V sign_of(std::uint16_t entry) {
    static constexpr Real signs[2] = {1, -1};
    return hn::Set(Access::d, signs[entry % 2]);
  }

  /// rows[number] += factor * other.
  static HWY_INLINE void add_product(Real* rows, std::size_t number, V factor, V other) {
    Access::put(rows, number, hn::MulAdd(factor, other, Access::get(rows, number)));
  }

  /// Multiplies one row of an incidence matrix by `rows`, and moves `pattern` to the next row.
  static HWY_INLINE V signed_sum(const std::uint16_t*& pattern, const Real* rows) {
    V sum = hn::Zero(Access::d);
    for (int remaining = *pattern++; remaining > 0; --remaining, ++pattern)
      sum = hn::MulAdd(sign_of(*pattern), Access::get(rows, *pattern / 2), sum);
    return sum;
  }

  /// Multiplies y by the matrix that `pattern` and the next `coefficients` describe.
  static HWY_INLINE void sparse_multiply(const std::uint16_t* pattern, int size, Coefficients& coefficients,
                                         const Real* y, Real* product) {
    for (int i = 0; i < size; ++i) {
      V sum = hn::Zero(Access::d);
      for (int remaining = *pattern++; remaining > 0; --remaining)
        sum = hn::MulAdd(coefficients.next(), Access::get(y, *pattern++), sum);
      Access::put(product, i, sum);
    }
  }

  /// y = y - D y. `loss` is work space.
  static HWY_INLINE void apply_loss(const Pack<Real>& pack, Coefficients& coefficients, Real* y, Real* loss) {
    sparse_multiply(pack.decay, pack.size, coefficients, y, loss);
    for (int i = 0; i < pack.size; ++i) Access::put(y, i, Access::get(y, i) - Access::get(loss, i));
  }

  /// Advances the poles of one row, which `y` drives, by the equations at `Poles`. Returns their response in
  /// the lanes that they act on; the other lanes hold no meaningful value. Moves `memory` past their states.
  static HWY_INLINE V step_row_poles(const PolesOnRow<Real>& row, V y, Real*& memory) {
    constexpr std::size_t lanes = Access::lanes;
    const SegmentedPoles<Real>& poles = *row.poles;
    const V lowered = Access::rotate_up(y, lanes - row.first_lane);
    const V drive = hn::TableLookupLanes(lowered, hn::SetTableIndices(Access::d, poles.positions));
    V history = hn::Zero(Access::d);
    for (int k = 0; k < poles.registers; ++k) {
      const V z = Access::get(memory, k);
      const V a = Access::get(poles.coefficients, 2 * k);
      const V b = Access::get(poles.coefficients, 2 * k + 1);
      const V change = hn::NegMulAdd(b, z, a * drive);
      Access::put(memory, k, z + change);
      history = history + hn::MulAdd(hn::Set(Access::d, Real{0.5}), change, z);
    }
    memory = Access::row(memory, poles.registers);
    V sum = hn::Zero(Access::d);
    for (int segment = 0; segment < poles.segments; ++segment)
      sum = sum + Access::rotate_up(history, (lanes + row.first_lane - segment * poles.width) % lanes);
    return hn::MulAdd(hn::Set(Access::d, poles.conductance), y, sum);
  }

  /// y = y - D y - (current of the poles), for a pack with `diagonal_losses`. Returns the cursor at B.
  static HWY_NOINLINE Coefficients apply_diagonal_losses(const Pack<Real>& pack, Coefficients rates,
                                                         Real* state) {
    const PolesOnRow<Real>* next = pack.row_poles.data();
    const PolesOnRow<Real>* const end = next + pack.row_poles.size();
    const int size = pack.size;
    const bool has_decay = pack.decay != nullptr;
    Coefficients decay = rates;
    decay.skip(static_cast<int>(pack.row_poles.size()));
    Real* memory = Access::row(state, size);
    for (int i = 0; i < size; ++i) {
      const V y = Access::get(state, i);
      V loss = has_decay ? decay.next() * y : hn::Zero(Access::d);
      for (; next != end && next->row == i; ++next)
        loss = hn::MulAdd(rates.next(), step_row_poles(*next, y, memory), loss);
      Access::put(state, i, y - loss);
    }
    return decay;
  }

  /// u = B y, from the lower triangle of the symmetric B. It calls `prefetch` after every second row.
  template <class Prefetch>
  static HWY_INLINE void apply_response(const Pack<Real>& pack, Coefficients& coefficients, const Real* y,
                                        Real* u, const Prefetch& prefetch) {
    const int size = pack.size;
    int i = 0;
    // A dense B is taken two rows at a time, which halves the number of stores.
    for (; pack.dense && i + 1 < size; i += 2, prefetch()) {
      Coefficients upper = coefficients;
      coefficients.skip(i + 1);
      const V first = Access::get(y, i), second = Access::get(y, i + 1);
      V first_sum = hn::Zero(Access::d), second_sum = first_sum;
      for (int j = 0; j < i; ++j) {
        const V above = upper.next();
        const V below = coefficients.next();
        const V other = Access::get(y, j);
        first_sum = hn::MulAdd(above, other, first_sum);
        second_sum = hn::MulAdd(below, other, second_sum);
        Access::put(u, j, hn::MulAdd(below, second, hn::MulAdd(above, first, Access::get(u, j))));
      }
      const V mutual = coefficients.next();
      Access::put(u, i, hn::MulAdd(mutual, second, hn::MulAdd(upper.next(), first, first_sum)));
      Access::put(u, i + 1, hn::MulAdd(mutual, first, hn::MulAdd(coefficients.next(), second, second_sum)));
    }
    // A sparse B, or the last row of a dense one of odd size, follows its pattern.
    for (const std::uint16_t* pattern = pack.response + i * (i + 1) / 2; i < size; ++i) {
      const V y_i = Access::get(y, i);
      V sum = hn::Zero(Access::d);
      for (int remaining = *pattern++; remaining > 0; --remaining, ++pattern) {
        const V entry = coefficients.next();
        sum = hn::MulAdd(entry, Access::get(y, *pattern), sum);
        add_product(u, *pattern, entry, y_i);
      }
      Access::put(u, i, hn::MulAdd(coefficients.next(), y_i, sum));
      if (i % 2 == 1) prefetch();
    }
  }

  /// Advances the dispersive poles with the new voltages u, and stores the current that they will draw in the
  /// next step in the rows after y.
  static HWY_INLINE void update_poles(const Pack<Real>& pack, Coefficients coefficients, Real* state,
                                      const Real* u) {
    Real* drawn = Access::row(state, pack.size);
    Real* memory = Access::row(drawn, pack.size);
    for (int k = 0; k < pack.size; ++k) Access::put(drawn, k, hn::Zero(Access::d));
    for (const PackPoles<Real>& term : pack.poles) {
      const std::uint16_t* pattern = term.pattern;
      for (int j = 0; j < pack.size; ++j) {
        int remaining = *pattern++;
        if (remaining == 0) continue;
        const V voltage = Access::get(u, j);
        const V current = hn::MulAdd(hn::Set(Access::d, term.poles->conductance), voltage,
                                     step_poles(Access::d, *term.poles, voltage, memory));
        for (; remaining > 0; --remaining, ++pattern)
          add_product(drawn, *pattern, coefficients.next(), current);
      }
    }
  }

  /// Adds the PML's terms to Faraday's law. The derivative along a stretched axis is the difference between
  /// the two edges at the ends of a face. Each face has three filter states, of which this uses the first.
  static HWY_INLINE void add_pml_to_faraday(const Pack<Real>& pack, Coefficients filters, Real* state,
                                            const Real* x) {
    const std::uint16_t* pattern = pack.stretch;
    Real* memory = Access::row(state, pack.size);
    for (int axes = *pattern++; axes > 0; --axes, filters.skip(2 * coefficients_per_filter)) {
      const PmlFilter middle(filters);
      for (int remaining = *pattern++; remaining > 0;
           --remaining, pattern += 3, memory = Access::row(memory, 3)) {
        const V difference = hn::MulAdd(sign_of(pattern[2]), Access::get(x, pattern[2] / 2),
                                        sign_of(pattern[1]) * Access::get(x, pattern[1] / 2));
        Access::put(state, pattern[0], Access::get(state, pattern[0]) - middle.apply(difference, memory));
      }
    }
  }

  /// Adds the PML's terms to Ampere's law, with the second and third filter state of each face. The filter of
  /// an edge is linear, so each cell can apply it to its own contribution to that edge.
  static HWY_INLINE void add_pml_to_ampere(const Pack<Real>& pack, Coefficients filters, Real* state,
                                           const Real* u, Real* x) {
    const std::uint16_t* pattern = pack.stretch;
    Real* memory = Access::row(state, pack.size);
    for (int axes = *pattern++; axes > 0; --axes) {
      filters.skip(coefficients_per_filter);  // The centre filter belongs to Faraday's law.
      const PmlFilter lower(filters), upper(filters);
      for (int remaining = *pattern++; remaining > 0;
           --remaining, pattern += 3, memory = Access::row(memory, 3)) {
        const V h = Access::get(u, pattern[0]);
        add_product(x, pattern[1] / 2, sign_of(pattern[1]), lower.apply(h, Access::row(memory, 1)));
        add_product(x, pattern[2] / 2, sign_of(pattern[2]), upper.apply(h, Access::row(memory, 2)));
      }
    }
  }
};

/// Calls `visit(sweep, pack)` for each pack, with the instance of `PackSweep` that fits it.
template <class Real, class Visit>
HWY_INLINE void for_each_pack(const PackTask<Real>& task, const Visit& visit) {
  constexpr int lanes = PackAccess<Real, 1, false>::lanes;
  for (const Pack<Real>& pack : task.packs) {
    // NOLINTBEGIN(bugprone-branch-clone): some are alike where a register has fewer than four lanes
    if (pack.layered) {
      visit(PackSweep<Real, 1, true>(), pack);
    } else if (task.copies == 1) {
      visit(PackSweep<Real, 1, false>(), pack);
    } else if (task.copies == 2) {
      visit(PackSweep<Real, std::min(2, lanes), false>(), pack);
    } else {
      visit(PackSweep<Real, std::min(4, lanes), false>(), pack);
    }
    // NOLINTEND(bugprone-branch-clone)
  }
}

/// Implements `PackKernels::sweep`.
template <class Real>
void sweep_packs(const PackTask<Real>& task) {
  if (task.packs.empty()) return;
  const char* next_profile = reinterpret_cast<const char*>(task.pool + task.packs.front().pool_end);
  for_each_pack(task, [&](auto sweep, const Pack<Real>& pack) BARYWAVE_INLINED {
    // The pack descriptors and their lists of cache lines are streams of their own, so they are prefetched
    // too.
    constexpr int descriptors_ahead = 8;
    constexpr int lines_ahead = 8;
    constexpr int bytes_ahead = descriptors_ahead * sizeof(pack);
    for (const int offset : {bytes_ahead, bytes_ahead + line_bytes})
      __builtin_prefetch(reinterpret_cast<const char*>(&pack) + offset);
    __builtin_prefetch(pack.lines + lines_ahead * line_bytes / sizeof(*pack.lines));
    const char* profiles_end =
        reinterpret_cast<const char*>(task.pool + pack.pool_end) + prefetch_distance / 2;
    for (; pack.layered && next_profile < profiles_end; next_profile += line_bytes)
      __builtin_prefetch(next_profile);
    for (const std::uint32_t line : std::span(pack.lines, pack.lines_to_clear))
      std::memset(reinterpret_cast<char*>(task.out) + std::size_t{line} * line_bytes, 0, line_bytes);
    for (int group = 0; task.zero_state && group < pack.groups; ++group)
      std::fill_n(pack.state + group * pack.stride, pack.size * PackAccess<Real, 1, false>::lanes, Real{0});
    sweep.run(pack, task);
  });
}

/// Implements `PackKernels::energy`.
template <class Real>
double energy_of_packs(const PackTask<Real>& task, int copy) {
  double sum = 0;
  for_each_pack(task, [&](auto sweep, const Pack<Real>& pack)
                          BARYWAVE_INLINED { sum += sweep.energy(pack, task, copy); });
  return sum;
}

template <class Real>
void choose_packs(PackKernels<Real>& kernels) {
  kernels = {sweep_packs<Real>, energy_of_packs<Real>, static_cast<int>(PackAccess<Real, 1, false>::lanes)};
}
void choose_single_packs(PackKernels<float>& kernels) { choose_packs(kernels); }
void choose_double_packs(PackKernels<double>& kernels) { choose_packs(kernels); }

}  // namespace barywave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace barywave {

HWY_EXPORT(choose_single_packs);
HWY_EXPORT(choose_double_packs);

void choose_kernels(PackKernels<float>& kernels) { HWY_DYNAMIC_DISPATCH(choose_single_packs)(kernels); }
void choose_kernels(PackKernels<double>& kernels) { HWY_DYNAMIC_DISPATCH(choose_double_packs)(kernels); }

}  // namespace barywave
#endif
