// SPDX-License-Identifier: GPL-3.0-or-later
// The two check-node rules of the LDPC decoder. Both work on magnitudes, in steps of a
// quarter of an LLR; the caller handles the signs. A check takes all its inputs by add(),
// and after finish() gives each input the message that follows from the other ones.
// Highway includes this file once per target, hence the guard that toggles.
#if defined(MRIMCI_CHECK_NODES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MRIMCI_CHECK_NODES_INL_H
#undef MRIMCI_CHECK_NODES_INL_H
#else
#define MRIMCI_CHECK_NODES_INL_H
#endif

#include "support/vectors-inl.h"

#include <array>

HWY_BEFORE_NAMESPACE();
namespace gr::mrimci::HWY_NAMESPACE {

//! Beliefs saturate at 127. Small messages keep one check from using up that range.
constexpr uint8_t largest_message = 40;

template <size_t Bytes>
struct byte_vectors {
    static constexpr hn::CappedTag<int8_t, Bytes> d{};
    static constexpr hn::CappedTag<uint8_t, Bytes> du{};
    using values = hn::Vec<hn::CappedTag<int8_t, Bytes>>;
    using magnitudes = hn::Vec<hn::CappedTag<uint8_t, Bytes>>;

    static HWY_INLINE magnitudes magnitude_of(values value)
    {
        return hn::BitCast(du, hn::Abs(value));
    }
};

//! Offset min-sum, in which the two smallest inputs are combined almost exactly:
//! a ⊞ b = min(a, b) + log(1 + exp(-(a + b))) - log(1 + exp(-|a - b|)).
template <size_t Bytes>
struct min_sum_check {
    using magnitudes = typename byte_vectors<Bytes>::magnitudes;
    static constexpr auto du = byte_vectors<Bytes>::du;

    magnitudes smallest, second, to_smallest, to_others;

    HWY_INLINE explicit min_sum_check(magnitudes first_input)
        : smallest(first_input), second(hn::Set(du, 255)), to_smallest(second),
          to_others(second)
    {
    }

    HWY_INLINE void add(magnitudes input)
    {
        second = hn::Min(second, hn::Max(smallest, input));
        smallest = hn::Min(smallest, input);
    }

    HWY_INLINE void finish(size_t inputs)
    {
        // Min-sum overrates a message the more, the more inputs it ignores. The offsets
        // were chosen by simulation on AWGN.
        const uint8_t offset = inputs > 5 ? 1 : 0;
        const magnitudes combined = hn::SaturatedSub(
            hn::SaturatedAdd(smallest, correction(hn::SaturatedAdd(smallest, second))),
            correction(hn::Sub(second, smallest)));
        to_others = reduced(combined, offset);
        to_smallest = reduced(second, offset + 1);
    }

    HWY_INLINE magnitudes message_to(magnitudes input) const
    {
        return hn::IfThenElse(hn::Eq(input, smallest), to_smallest, to_others);
    }

private:
    //! A straight line in place of log(1 + exp(-x)): from 0.75 at 0 down to 0 at 3.
    static HWY_INLINE magnitudes correction(magnitudes x)
    {
        return hn::ShiftRight<2>(hn::SaturatedSub(hn::Set(du, 12), x));
    }

    static HWY_INLINE magnitudes reduced(magnitudes x, uint8_t offset)
    {
        return hn::Min(hn::SaturatedSub(x, hn::Set(du, offset)),
                       hn::Set(du, largest_message));
    }
};

/*!
 * Sum-product in Gallager's form: a message is φ of the sum of φ of the other inputs,
 * where φ(x) = -log tanh(x/2) is its own inverse.
 *
 * φ is held in 90ths, because a byte then saturates just where the message rounds to
 * zero. At the other end φ rounds to zero for LLRs above 6, and min-sum, which is an
 * upper bound, takes over.
 */
template <size_t Bytes>
struct sum_product_check {
    using magnitudes = typename byte_vectors<Bytes>::magnitudes;
    static constexpr auto du = byte_vectors<Bytes>::du;

    magnitudes smallest, second;
    //! The sum leaves out its largest term, so that if it saturates, so do all messages.
    magnitudes largest_phi, other_phis;

    HWY_INLINE explicit sum_product_check(magnitudes first_input)
        : smallest(first_input), second(hn::Set(du, 255)), largest_phi(phi(first_input)),
          other_phis(hn::Zero(du))
    {
    }

    HWY_INLINE void add(magnitudes input)
    {
        const magnitudes larger = hn::Max(smallest, input);
        other_phis = hn::SaturatedAdd(other_phis, phi(larger));
        second = hn::Min(second, larger);
        smallest = hn::Min(smallest, input);
    }

    HWY_INLINE void finish(size_t) { largest_phi = phi(smallest); }

    HWY_INLINE magnitudes message_to(magnitudes input) const
    {
        const magnitudes sum =
            hn::SaturatedAdd(other_phis, hn::Sub(largest_phi, phi(input)));
        return hn::Min(inverse_phi(sum),
                       hn::IfThenElse(hn::Eq(input, smallest), second, smallest));
    }

private:
    using table = std::array<uint8_t, 16>;

    //! Indices past the table's end give its last entry.
    static HWY_INLINE magnitudes look_up(const table& entries, magnitudes index)
    {
        index = hn::Min(index, hn::Set(du, 15));
#if HWY_TARGET == HWY_SCALAR
        return hn::Set(du, entries[hn::GetLane(index)]);
#else
        return hn::TableLookupBytes(hn::LoadDup128(du, entries.data()), index);
#endif
    }

    //! round(90 φ(x/4)), as the sum of a table for x up to 15 and one for the rest.
    static HWY_INLINE magnitudes phi(magnitudes x)
    {
        alignas(16) static constexpr table low{251, 184, 123, 88, 65, 49, 37, 28,
                                               21,  15,  11,  8,  5,  3,  1,  0};
        alignas(16) static constexpr table high{4, 3, 3, 2, 2, 1, 1, 1,
                                                1, 0, 0, 0, 0, 0, 0, 0};
        return hn::Add(look_up(low, x),
                       look_up(high, hn::SaturatedSub(x, hn::Set(du, 15))));
    }

    //! round(4 φ(sum/90)), in steps of 1, 4 and 16 as the curve flattens. Outside its own
    //! range, each table holds less than the one that applies.
    static HWY_INLINE magnitudes inverse_phi(magnitudes sum)
    {
        alignas(16) static constexpr table fine{
            largest_message, 21, 18, 16, 15, 14, 14, 13, 12, 12, 12, 11, 11, 11, 10, 0};
        alignas(16) static constexpr table medium{0, 0, 0, 10, 9, 9, 8, 7,
                                                  7, 6, 6, 6,  5, 5, 5, 0};
        alignas(16) static constexpr table coarse{0, 0, 0, 4, 4, 3, 3, 2,
                                                  2, 2, 1, 1, 1, 1, 1, 0};
        return hn::Max(
            hn::Max(look_up(fine, sum), look_up(medium, hn::ShiftRight<2>(sum))),
            look_up(coarse, hn::ShiftRight<4>(sum)));
    }
};

} // namespace gr::mrimci::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
