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
#include <utility>

HWY_BEFORE_NAMESPACE();
namespace gr::mrimci::HWY_NAMESPACE {
namespace {

//! Where one row's edges read and write.
struct row_view {
    size_t degree;
    std::array<const int8_t*, max_row_edges> from;
    std::array<int8_t*, max_row_edges> to;
    const int8_t* own; //!< null for a core row
    int8_t* messages;
};

//! Gives each of the row's columns its next buffer.
HWY_INLINE void enter_row(ldpc_state& state, size_t row, row_view& view)
{
    const ldpc_segment& code = *state.code;
    const ldpc_segment::edge* edges = &code.edges[code.row_start[row]];
    const size_t codewords = state.codewords;
    for (size_t i = 0; i < view.degree; ++i) {
        int8_t*& beliefs = state.beliefs[edges[i].column];
        view.from[i] = beliefs + edges[i].step * codewords;
        view.to[i] = state.spare[i];
        std::swap(beliefs, state.spare[i]);
    }
    view.own =
        row < core_rows ? nullptr : state.own_parity + (row - core_rows) * state.width;
    view.messages = state.messages + code.row_start[row] * state.stride;
}

template <size_t Bytes>
struct checks : byte_vectors<Bytes> {
    using typename byte_vectors<Bytes>::values;
    using typename byte_vectors<Bytes>::magnitudes;
    using byte_vectors<Bytes>::d;
    using byte_vectors<Bytes>::du;
    using byte_vectors<Bytes>::magnitude_of;
    static constexpr size_t width = hn::MaxLanes(d);

    //! Degree=0 stands for any number of edges. Only sum-product counts the unsatisfied
    //! checks.
    template <class Rule, size_t Degree>
    static HWY_NOINLINE size_t update_row(ldpc_state& state, size_t row, bool first)
    {
        alignas(vector_bytes) static constexpr std::array<int8_t, max_row_edges * width>
            no_messages{};
        const ldpc_segment& code = *state.code;
        const size_t span = state.width;
        const size_t degree =
            Degree ? Degree : code.row_start[row + 1] - code.row_start[row];
        row_view view;
        view.degree = degree;
        enter_row(state, row, view);
        const int8_t* own = view.own;
        int8_t* messages = view.messages;

        size_t unsatisfied = 0;
        // Last vector first: what it writes past the column's end is then overwritten.
        for (size_t lane = round_up(span, width); lane > 0; messages += degree * width) {
            lane -= width;
            const int8_t* earlier = first ? no_messages.data() : messages;
            values signs = own ? hn::LoadU(d, own + lane) : hn::Zero(d);
            Rule check(own ? magnitude_of(signs) : hn::Set(du, 255));
            vector_array<values, Degree ? Degree : max_row_edges> inputs;
            for (size_t i = 0; i < degree; ++i) {
                inputs.at[i] = hn::SaturatedSub(hn::LoadU(d, view.from[i] + lane),
                                                hn::Load(d, earlier + i * width));
                check.add(magnitude_of(inputs.at[i]));
                signs = hn::Xor(signs, inputs.at[i]);
            }

            if constexpr (std::is_same_v<Rule, sum_product_check<Bytes>>) {
                // A bit of which nothing is known yet counts as a fault.
                const auto faulty =
                    hn::Or(hn::Lt(signs, hn::Zero(d)),
                           hn::RebindMask(d, hn::Eq(check.smallest, hn::Zero(du))));
                unsatisfied += hn::CountTrue(
                    d, lane + width > span ? hn::And(faulty, hn::FirstN(d, span - lane))
                                           : faulty);
            }

            check.finish(degree + (own ? 1 : 0));
            for (size_t i = 0; i < degree; ++i) {
                const values input = inputs.at[i];
                const values size = hn::BitCast(d, check.message_to(magnitude_of(input)));
                const values negative = hn::BroadcastSignBit(hn::Xor(signs, input));
                const values belief =
                    hn::SaturatedAdd(input, hn::Sub(hn::Xor(size, negative), negative));
                // Keep what the belief took up, so that saturation cannot make it drift.
                hn::Store(hn::Sub(belief, input), d, messages + i * width);
                hn::Store(belief, d, view.to[i] + lane);
                hn::StoreU(belief, d, view.to[i] + span + lane);
            }
        }
        return unsatisfied;
    }

    //! Most rows have few edges, whose inputs stay in registers if the loops unroll.
    template <size_t... Degrees>
    static HWY_INLINE void min_sum_pass(ldpc_state& state, bool first,
                                        std::index_sequence<Degrees...>)
    {
        static constexpr std::array by_degree{
            &update_row<min_sum_check<Bytes>, Degrees>...};
        const ldpc_segment& code = *state.code;
        for (const size_t row : code.schedule) {
            const size_t degree = code.row_start[row + 1] - code.row_start[row];
            by_degree[degree < by_degree.size() ? degree : 0](state, row, first);
        }
    }

    static HWY_INLINE size_t iterate(ldpc_state& state, int iteration)
    {
        constexpr size_t unrolled_degrees = width >= 16 ? 10 : 0;
        size_t unsatisfied = 0;
        if (iteration <= min_sum_iterations)
            min_sum_pass(state, iteration == 1,
                         std::make_index_sequence<unrolled_degrees + 1>());
        else
            for (const size_t row : state.code->schedule)
                unsatisfied += update_row<sum_product_check<Bytes>, 0>(state, row, false);
        return unsatisfied;
    }

    //! The sign bit is set in the lanes whose check fails, for `Count` vectors of a row.
    template <size_t Count>
    static HWY_INLINE vector_array<values, Count> failures(const row_view& view,
                                                           size_t lane)
    {
        vector_array<values, Count> signs;
        vector_array<magnitudes, Count> smallest;
        for (size_t v = 0; v < Count; ++v) {
            signs.at[v] = hn::Zero(d);
            smallest.at[v] = hn::Set(du, certain_zero);
        }
        for (size_t i = 0; i < view.degree; ++i) {
            for (size_t v = 0; v < Count; ++v) {
                const values belief = hn::LoadU(d, view.from[i] + lane + v * width);
                signs.at[v] = hn::Xor(signs.at[v], belief);
                smallest.at[v] = hn::Min(smallest.at[v], magnitude_of(belief));
            }
        }
        for (size_t v = 0; v < Count; ++v) {
            const values weakest = hn::BitCast(d, smallest.at[v]);
            auto counts = hn::Gt(weakest, hn::Zero(d));
            if (view.own) {
                const values own = hn::LoadU(d, view.own + lane + v * width);
                signs.at[v] = hn::Xor(signs.at[v], own);
                counts = hn::And(counts, hn::Gt(hn::Abs(own), weakest));
            }
            signs.at[v] = hn::And(hn::VecFromMask(d, counts), signs.at[v]);
        }
        return signs;
    }

    //! A row's own parity bit follows the row, unless the channel is surer than every
    //! other bit in it. A check with a bit of which nothing is known says nothing.
    static HWY_NOINLINE bool hold(const ldpc_state& state)
    {
        constexpr size_t together = 3;
        const ldpc_segment& code = *state.code;
        const size_t span = state.width;
        const size_t codewords = state.codewords;
        const size_t last_lane = round_up(span, width) - width;
        const values in_span = hn::VecFromMask(d, hn::FirstN(d, span - last_lane));
        if (codewords > 1)
            std::fill_n(state.failed, state.stride, 0);
        values any = hn::Zero(d);
        const auto note = [&any, failed = state.failed, codewords](values fails,
                                                                   size_t lane) HWY_ATTR {
            any = hn::Or(any, fails);
            if (codewords > 1)
                hn::Store(hn::Or(hn::Load(d, failed + lane), fails), d, failed + lane);
        };
        for (const size_t row : code.schedule) {
            const ldpc_segment::edge* edges = &code.edges[code.row_start[row]];
            row_view view;
            view.degree = code.row_start[row + 1] - code.row_start[row];
            view.own =
                row < core_rows ? nullptr : state.own_parity + (row - core_rows) * span;
            for (size_t i = 0; i < view.degree; ++i)
                view.from[i] =
                    state.beliefs[edges[i].column] + edges[i].final_step * codewords;

            size_t lane = 0;
            for (; lane + together * width <= last_lane; lane += together * width) {
                const auto fails = failures<together>(view, lane);
                for (size_t v = 0; v < together; ++v)
                    note(fails.at[v], lane + v * width);
            }
            if (lane + (together - 1) * width == last_lane) {
                const auto fails = failures<together>(view, lane);
                for (size_t v = 0; v < together; ++v)
                    note(v + 1 < together ? fails.at[v] : hn::And(fails.at[v], in_span),
                         lane + v * width);
            } else {
                for (; lane < last_lane; lane += width)
                    note(failures<1>(view, lane).at[0], lane);
                note(hn::And(failures<1>(view, lane).at[0], in_span), lane);
            }
            if (codewords == 1 && !hn::AllFalse(d, hn::Lt(any, hn::Zero(d))))
                return false;
        }
        return hn::AllFalse(d, hn::Lt(any, hn::Zero(d)));
    }
};

constexpr size_t full_vector = HWY_MIN(vector_bytes, HWY_MAX_BYTES);
constexpr size_t half_vector = HWY_MIN(vector_bytes / 2, full_vector);

} // namespace

// One short codeword runs on half vectors, for which CPUs have more ports.
size_t iterate_kernel(ldpc_state& state, int iteration)
{
    if (state.width <= half_vector)
        return checks<half_vector>::iterate(state, iteration);
    return checks<full_vector>::iterate(state, iteration);
}

bool checks_kernel(const ldpc_state& state)
{
    if (state.width <= half_vector)
        return checks<half_vector>::hold(state);
    return checks<full_vector>::hold(state);
}

void quantize_kernel(const float* llrs, size_t count, float scale, int8_t* out)
{
    constexpr size_t step = 4 * lanes;
    const auto quantize = [scale](const float* from, int8_t* to) HWY_ATTR {
        const floats limit = hn::Set(df, largest_channel_value);
        vector_array<ints, 4> rounded;
        for (size_t v = 0; v < 4; ++v) {
            const floats value =
                hn::Mul(hn::LoadU(df, from + v * lanes), hn::Set(df, scale));
            const floats limited = hn::Min(
                hn::Max(hn::IfThenElseZero(hn::Eq(value, value), value), hn::Neg(limit)),
                limit);
            // Adding 1.5 × 2^23 rounds to the nearest even on every target alike.
            const floats magic = hn::Set(df, 12582912.0F);
            rounded.at[v] =
                hn::Sub(hn::BitCast(di, hn::Add(limited, magic)), hn::BitCast(di, magic));
        }
        store_bytes(rounded, to);
    };
    const size_t whole = count / step * step;
    for (size_t i = 0; i < whole; i += step)
        quantize(llrs + i, out + i);
    std::array<float, step> tail{};
    std::array<int8_t, step> tail_out{};
    std::copy(llrs + whole, llrs + count, tail.begin());
    quantize(tail.data(), tail_out.data());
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
