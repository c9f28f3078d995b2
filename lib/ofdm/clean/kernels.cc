// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ofdm/clean/kernels.cc"
#include <hwy/foreach_target.h>

#include "ofdm/clean/kernels.h"
#include "support/vectors-inl.h"

#include <algorithm>

HWY_BEFORE_NAMESPACE();
namespace gr::mrimci::HWY_NAMESPACE {
namespace {

const float* parts_of(const cfloat* values)
{
    return reinterpret_cast<const float*>(values);
}
float* parts_of(cfloat* values) { return reinterpret_cast<float*>(values); }

//! Neighbouring lanes added, of `first` and then of `second`.
HWY_INLINE floats add_pairs(floats first, floats second)
{
#if HWY_TARGET == HWY_SCALAR
    return hn::Add(first, second);
#else
    return hn::Add(hn::ConcatEven(df, second, first), hn::ConcatOdd(df, second, first));
#endif
}

constexpr float largest_part = 1e11F;

HWY_INLINE floats finite_or_zero(floats value)
{
    return hn::IfThenElseZero(hn::Lt(hn::Abs(value), hn::Set(df, largest_part)), value);
}

//! Σ |x - dc|² over the chunk whose samples take(i) gives.
template <class Take>
HWY_INLINE float chunk_energy(const interleaved& dc, const Take& take)
{
    interleaved sums = repeated(0);
    for (size_t i = 0; i < power_chunk; i += lanes) {
        const interleaved x = minus(take(i), dc);
        sums = {hn::MulAdd(x.first, x.first, sums.first),
                hn::MulAdd(x.second, x.second, sums.second)};
    }
    return lane_sum(hn::Add(sums.first, sums.second));
}

} // namespace

void chunk_powers_kernel(const cfloat* samples, const cfloat& dc, size_t chunks,
                         float* powers)
{
    const interleaved level = repeated(dc);
    for (size_t chunk = 0; chunk < chunks; ++chunk, samples += power_chunk)
        powers[chunk] =
            chunk_energy(level, [samples](size_t i)
                                    HWY_ATTR { return load_interleaved(samples + i); }) /
            power_chunk;
}

void copy_finite_kernel(const cfloat* in, size_t count, cfloat* out)
{
    const size_t whole = 2 * count / lanes * lanes;
    for (size_t i = 0; i < whole; i += lanes)
        hn::StoreU(finite_or_zero(hn::LoadU(df, parts_of(in) + i)), df,
                   parts_of(out) + i);
    for (size_t i = whole; i < 2 * count; ++i)
        parts_of(out)[i] = std::abs(parts_of(in)[i]) < largest_part ? parts_of(in)[i] : 0;
}

void copy_chunks_kernel(const cfloat* in, const cfloat& dc, size_t chunks, cfloat* out,
                        float* powers)
{
    const interleaved level = repeated(dc);
    // With less energy than this, no part can be too large.
    const float margin =
        std::max(0.0F, 0.9F * largest_part - std::abs(dc.real()) - std::abs(dc.imag()));
    for (size_t chunk = 0; chunk < chunks;
         ++chunk, in += power_chunk, out += power_chunk) {
        const float energy = chunk_energy(level, [in, out](size_t i) HWY_ATTR {
            // The samples come from another core, and the hardware stops fetching at each
            // page. Past the end it fetches those of the next call.
            prefetch<lanes>(in + i + 512);
            const interleaved x = load_interleaved(in + i);
            store_interleaved(x, out + i);
            return x;
        });
        powers[chunk] = energy / power_chunk;
        if (!(energy < margin * margin)) {
            copy_finite_kernel(in, power_chunk, out);
            chunk_powers_kernel(out, dc, 1, powers + chunk);
        }
    }
}

void apply_window_kernel(const cfloat* samples, const cfloat& dc, const float* window,
                         size_t count, cfloat* out)
{
    const interleaved level = repeated(dc);
    for (size_t i = 0; i < count; i += lanes, window += 2 * lanes) {
        const interleaved x = minus(load_interleaved(samples + i), level);
        store_interleaved({hn::Mul(x.first, hn::LoadU(df, window)),
                           hn::Mul(x.second, hn::LoadU(df, window + lanes))},
                          out + i);
    }
}

float cell_powers_kernel(const cfloat* bins, size_t count, float* cells)
{
    const float* x = parts_of(bins);
    floats largest = hn::Zero(df);
    for (size_t cell = 0; cell < count / 8; cell += lanes) {
        vector_array<floats, 16> sums;
        for (auto& sum : sums.at) {
            sum = hn::Mul(hn::LoadU(df, x), hn::LoadU(df, x));
            x += lanes;
        }
        for (size_t size = 8; size > 0; size /= 2)
            for (size_t i = 0; i < size; ++i)
                sums.at[i] = add_pairs(sums.at[2 * i], sums.at[2 * i + 1]);
        hn::StoreU(sums.at[0], df, cells + cell);
        largest = hn::Max(largest, sums.at[0]);
    }
    return hn::GetLane(hn::MaxOfLanes(df, largest));
}

//! Positive floats are ordered like their bits, so the result is built bit by bit.
float ranked_power_kernel(const float* powers, size_t count, size_t rank)
{
    constexpr int32_t last_bit = 1 << 18;
    int32_t found = 0;
    for (int32_t bit = 1 << 30; bit >= last_bit; bit /= 2) {
        const floats trial = hn::BitCast(df, hn::Set(di, found | bit));
        size_t above = 0;
        for (size_t i = 0; i < count; i += lanes)
            above += hn::CountTrue(df, hn::Ge(hn::LoadU(df, powers + i), trial));
        found |= above > rank ? bit : 0;
    }
    return hn::GetLane(hn::BitCast(df, hn::Set(di, found | last_bit / 2)));
}

float subtract_overlapped_kernel(const cfloat* block, const float* window, size_t hop,
                                 cfloat* tail, cfloat* removed, cfloat* samples)
{
    floats energy = hn::Zero(df);
    for (size_t i = 0, later = 2 * hop; i < 2 * hop; i += lanes, later += lanes) {
        const floats value =
            hn::MulAdd(hn::LoadU(df, parts_of(block) + i), hn::LoadU(df, window + i),
                       hn::LoadU(df, parts_of(tail) + i));
        hn::StoreU(hn::Mul(hn::LoadU(df, parts_of(block) + later),
                           hn::LoadU(df, window + later)),
                   df, parts_of(tail) + i);
        hn::StoreU(value, df, parts_of(removed) + i);
        hn::StoreU(hn::Sub(hn::LoadU(df, parts_of(samples) + i), value), df,
                   parts_of(samples) + i);
        energy = hn::MulAdd(value, value, energy);
    }
    return lane_sum(energy);
}

} // namespace gr::mrimci::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mrimci {

HWY_EXPORT(chunk_powers_kernel);
HWY_EXPORT(copy_finite_kernel);
HWY_EXPORT(copy_chunks_kernel);
HWY_EXPORT(apply_window_kernel);
HWY_EXPORT(cell_powers_kernel);
HWY_EXPORT(ranked_power_kernel);
HWY_EXPORT(subtract_overlapped_kernel);

void chunk_powers(const cfloat* samples, const cfloat& dc, size_t chunks, float* powers)
{
    HWY_DYNAMIC_DISPATCH(chunk_powers_kernel)(samples, dc, chunks, powers);
}

void copy_finite(const cfloat* in, size_t count, cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(copy_finite_kernel)(in, count, out);
}

void copy_chunks(const cfloat* in, const cfloat& dc, size_t chunks, cfloat* out,
                 float* powers)
{
    HWY_DYNAMIC_DISPATCH(copy_chunks_kernel)(in, dc, chunks, out, powers);
}

void apply_window(const cfloat* samples, const cfloat& dc, const float* window,
                  size_t count, cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(apply_window_kernel)(samples, dc, window, count, out);
}

float cell_powers(const cfloat* bins, size_t count, float* cells)
{
    return HWY_DYNAMIC_DISPATCH(cell_powers_kernel)(bins, count, cells);
}

float ranked_power(const float* powers, size_t count, size_t rank)
{
    return HWY_DYNAMIC_DISPATCH(ranked_power_kernel)(powers, count, rank);
}

float subtract_overlapped(const cfloat* block, const float* window, size_t hop,
                          cfloat* tail, cfloat* removed, cfloat* samples)
{
    return HWY_DYNAMIC_DISPATCH(subtract_overlapped_kernel)(block, window, hop, tail,
                                                            removed, samples);
}

} // namespace gr::mrimci
#endif
