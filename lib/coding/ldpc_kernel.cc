// SPDX-License-Identifier: GPL-3.0-or-later
// Layered belief propagation on 8-bit LLRs: the rows of the base graph are updated one
// after another, and each sees the beliefs that the one before left. Each vector lane is
// one parity check of a row.

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "coding/ldpc_kernel.cc"
#include <hwy/foreach_target.h>

#include "coding/check_nodes-inl.h"
#include "coding/ldpc_kernel.h"

#include <algorithm>

HWY_BEFORE_NAMESPACE();
namespace gr::mrimci::HWY_NAMESPACE {
namespace {

template <size_t Bytes>
struct checks : byte_vectors<Bytes> {
    using typename byte_vectors<Bytes>::values;
    using typename byte_vectors<Bytes>::magnitudes;
    using byte_vectors<Bytes>::d;
    using byte_vectors<Bytes>::du;
    using byte_vectors<Bytes>::magnitude_of;
    static constexpr size_t width = hn::MaxLanes(d);

    template <class Rule>
    static HWY_INLINE size_t update_row(ldpc_state& state, size_t row, bool first)
    {
        const ldpc_segment& code = *state.code;
        const size_t degree = code.row_start[row + 1] - code.row_start[row];
        const size_t span = state.width;
        std::array<const int8_t*, max_row_edges> from;
        std::array<int8_t*, max_row_edges> to;
        for (size_t i = 0; i < degree; ++i) {
            const auto& link = code.edges[code.row_start[row] + i];
            from[i] = state.beliefs[link.column] + link.step * state.codewords;
            to[i] = state.spare[link.column];
            std::swap(state.beliefs[link.column], state.spare[link.column]);
        }
        const int8_t* own =
            row < core_rows ? nullptr : state.own_parity + (row - core_rows) * span;
        int8_t* messages = state.messages + code.row_start[row] * state.stride;

        size_t unsatisfied = 0;
        // Last vector first: what it writes past the column's end is then overwritten.
        for (size_t lane = round_up(span, width); lane > 0; messages += degree * width) {
            lane -= width;
            values signs = own ? hn::LoadU(d, own + lane) : hn::Zero(d);
            Rule check(own ? magnitude_of(signs) : hn::Set(du, 255));
            // On aarch64, std::array cannot construct vectors of another target.
            values inputs[max_row_edges];
            for (size_t i = 0; i < degree; ++i) {
                values input = hn::LoadU(d, from[i] + lane);
                if (!first)
                    input = hn::SaturatedSub(input, hn::Load(d, messages + i * width));
                check.add(magnitude_of(input));
                signs = hn::Xor(signs, input);
                inputs[i] = input;
            }

            // A bit of which nothing is known yet counts as a fault.
            const auto faulty =
                hn::Or(hn::Lt(signs, hn::Zero(d)),
                       hn::RebindMask(d, hn::Eq(check.smallest, hn::Zero(du))));
            unsatisfied += hn::CountTrue(
                d, lane + width > span ? hn::And(faulty, hn::FirstN(d, span - lane))
                                       : faulty);

            check.finish(degree + (own ? 1 : 0));
            for (size_t i = 0; i < degree; ++i) {
                const values input = inputs[i];
                const values size = hn::BitCast(d, check.message_to(magnitude_of(input)));
                const values message =
                    hn::IfThenElse(hn::Lt(hn::Xor(signs, input), hn::Zero(d)),
                                   hn::Sub(hn::Zero(d), size), size);
                const values belief = hn::SaturatedAdd(input, message);
                // Keep what the belief took up, so that saturation cannot make it drift.
                hn::Store(hn::Sub(belief, input), d, messages + i * width);
                hn::Store(belief, d, to[i] + lane);
                hn::StoreU(belief, d, to[i] + span + lane);
            }
        }
        return unsatisfied;
    }

    template <class Rule>
    static HWY_NOINLINE size_t update_rows(ldpc_state& state, bool first)
    {
        size_t unsatisfied = 0;
        for (size_t row = 0; row < state.code->rows(); ++row)
            unsatisfied += update_row<Rule>(state, row, first);
        return unsatisfied;
    }

    static HWY_INLINE size_t iterate(ldpc_state& state, int iteration)
    {
        return iteration <= min_sum_iterations
                   ? update_rows<min_sum_check<Bytes>>(state, iteration == 1)
                   : update_rows<sum_product_check<Bytes>>(state, false);
    }

    //! A row's own parity bit follows the row, unless the channel is surer than every
    //! other bit in it. A check with a bit of which nothing is known says nothing.
    static HWY_NOINLINE bool hold(const ldpc_state& state)
    {
        const ldpc_segment& code = *state.code;
        const size_t span = state.width;
        bool all_hold = true;
        std::fill_n(state.failed, state.stride, 0);
        for (size_t row = 0; row < code.rows() && (all_hold || state.codewords > 1);
             ++row) {
            const size_t degree = code.row_start[row + 1] - code.row_start[row];
            std::array<const int8_t*, max_row_edges> from;
            for (size_t i = 0; i < degree; ++i) {
                const auto& link = code.edges[code.row_start[row] + i];
                const size_t last = code.last_shift[link.column];
                const size_t shift =
                    link.shift + (link.shift < last ? code.lifting : 0) - last;
                from[i] = state.beliefs[link.column] + shift * state.codewords;
            }
            for (size_t lane = 0; lane < span; lane += width) {
                const values own =
                    row < core_rows ? hn::Set(d, certain_zero)
                                    : hn::LoadU(d, state.own_parity +
                                                       (row - core_rows) * span + lane);
                values signs = own;
                magnitudes smallest = hn::Set(du, certain_zero);
                for (size_t i = 0; i < degree; ++i) {
                    const values belief = hn::LoadU(d, from[i] + lane);
                    signs = hn::Xor(signs, belief);
                    smallest = hn::Min(smallest, magnitude_of(belief));
                }
                const values weakest = hn::BitCast(d, smallest);
                auto fails =
                    hn::And(hn::Lt(signs, hn::Zero(d)), hn::Gt(weakest, hn::Zero(d)));
                if (row >= core_rows)
                    fails = hn::And(fails, hn::Gt(hn::Abs(own), weakest));
                fails = hn::And(fails, hn::FirstN(d, HWY_MIN(span - lane, width)));
                all_hold = all_hold && hn::AllFalse(d, fails);
                hn::Store(hn::Or(hn::Load(du, state.failed + lane),
                                 hn::BitCast(du, hn::VecFromMask(d, fails))),
                          du, state.failed + lane);
            }
        }
        return all_hold;
    }
};

} // namespace

// One short codeword runs on half vectors, for which CPUs have more ports.
size_t iterate_kernel(ldpc_state& state, int iteration)
{
    return state.width <= vector_bytes / 2
               ? checks<vector_bytes / 2>::iterate(state, iteration)
               : checks<vector_bytes>::iterate(state, iteration);
}

bool checks_kernel(const ldpc_state& state)
{
    return state.width <= vector_bytes / 2 ? checks<vector_bytes / 2>::hold(state)
                                           : checks<vector_bytes>::hold(state);
}

void quantize_kernel(const float* llrs, size_t count, float scale, int8_t* out)
{
    const hn::Rebind<int8_t, float_tag> d8;
    const floats limit = hn::Set(df, largest_channel_value);
    const floats factor = hn::Set(df, scale);
    std::array<float, lanes> tail{};
    std::array<int8_t, lanes> tail_out{};
    const size_t whole = count / lanes * lanes;
    std::copy(llrs + whole, llrs + count, tail.begin());
    for (size_t i = 0; i < count; i += lanes) {
        floats value = hn::Mul(hn::LoadU(df, i < whole ? llrs + i : tail.data()), factor);
        value = hn::Min(
            hn::Max(hn::IfThenZeroElse(hn::IsNaN(value), value), hn::Neg(limit)), limit);
        // Adding 1.5 × 2^23 rounds to the nearest even on every target alike.
        const floats magic = hn::Set(df, 12582912.0F);
        const ints rounded =
            hn::Sub(hn::BitCast(di, hn::Add(value, magic)), hn::BitCast(di, magic));
        hn::StoreU(hn::DemoteTo(d8, rounded), d8, i < whole ? out + i : tail_out.data());
    }
    std::copy_n(tail_out.begin(), count - whole, out + whole);
}

} // namespace gr::mrimci::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mrimci {

HWY_EXPORT(iterate_kernel);
HWY_EXPORT(checks_kernel);
HWY_EXPORT(quantize_kernel);

size_t ldpc_iterate(ldpc_state& state, int iteration)
{
    return HWY_DYNAMIC_DISPATCH(iterate_kernel)(state, iteration);
}

bool ldpc_checks_hold(const ldpc_state& state)
{
    return HWY_DYNAMIC_DISPATCH(checks_kernel)(state);
}

void quantize_llrs(const float* llrs, size_t count, float scale, int8_t* out)
{
    HWY_DYNAMIC_DISPATCH(quantize_kernel)(llrs, count, scale, out);
}

} // namespace gr::mrimci
#endif
