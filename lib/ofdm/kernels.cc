// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ofdm/kernels.cc"
#include <hwy/foreach_target.h>

#include "ofdm/angles.h"
#include "ofdm/kernels.h"
#include "support/vectors-inl.h"

#include <hwy/cache_control.h>

#include <algorithm>
#include <array>

HWY_BEFORE_NAMESPACE();
namespace gr::mrimci::HWY_NAMESPACE {

//! Transposes 2 × 2 blocks: (a0 a1, b0 b1) becomes (a0 b0, a1 b1).
HWY_INLINE complexes transposed(floats a, floats b)
{
#if HWY_TARGET == HWY_SCALAR
    return {a, b};
#else
    return {hn::OddEven(hn::DupEven(b), a), hn::OddEven(b, hn::DupOdd(a))};
#endif
}

// For kernels that treat all lanes alike. These leave the values in another order, and so
// need no shuffle across a vector's halves, which AVX2 is slow at.
HWY_INLINE complexes load_unordered(const cfloat* from)
{
    const auto* parts = reinterpret_cast<const float*>(from);
    return transposed(hn::LoadU(df, parts), hn::LoadU(df, parts + lanes));
}

HWY_INLINE void store_unordered(const complexes& values, cfloat* to)
{
    const complexes pairs = transposed(values.re, values.im);
    hn::StoreU(pairs.re, df, reinterpret_cast<float*>(to));
    hn::StoreU(pairs.im, df, reinterpret_cast<float*>(to) + lanes);
}

void make_ramp_kernel(double phase, double step, size_t count, cfloat* out)
{
    // Each bit of a lane's number adds its power of the step.
    complexes first = broadcast(fast_phasor(phase));
    cdouble stride = precise_phasor(step);
    for (int32_t bit = 1; bit < static_cast<int32_t>(lanes); bit *= 2, stride *= stride) {
        const auto has_bit =
            hn::RebindMask(df, hn::TestBit(hn::Iota(di, 0), hn::Set(di, bit)));
        const complexes rotated = times(first, broadcast(cfloat(stride)));
        first = {hn::IfThenElse(has_bit, rotated.re, first.re),
                 hn::IfThenElse(has_bit, rotated.im, first.im)};
    }
    cdouble offset = 1;
    for (size_t i = 0; i < count; i += lanes, offset *= stride)
        store_complex(times(first, broadcast(cfloat(offset))), out + i);
}

void product_moments_kernel(const cfloat* a, const cfloat* b, const float* x,
                            size_t count, cfloat* moments)
{
    std::array<complexes, 3> sums{broadcast(0), broadcast(0), broadcast(0)};
    for (size_t i = 0; i < count; i += lanes) {
        const complexes product =
            times_conjugate(load_complex(a + i), load_complex(b + i));
        const floats weight = hn::LoadU(df, x + i);
        sums[0] = plus(sums[0], product);
        sums[1] = plus_scaled(sums[1], product, weight);
        sums[2] = plus_scaled(sums[2], product, hn::Mul(weight, weight));
    }
    for (const complexes& sum : sums)
        *moments++ = {lane_sum(sum.re), lane_sum(sum.im)};
}

//! Moves of a fixed size become single instructions. The last overlaps the one before.
template <size_t Size>
HWY_INLINE void copy_in_moves(const cfloat* y, const cfloat* h, size_t count,
                              cfloat* y_out, cfloat* h_out)
{
    const hn::CappedTag<float, 2 * Size> d;
    constexpr size_t size = hn::MaxLanes(d);
    const auto move = [&](size_t i) HWY_ATTR {
        hn::StoreU(hn::LoadU(d, reinterpret_cast<const float*>(y) + i), d,
                   reinterpret_cast<float*>(y_out) + i);
        hn::StoreU(hn::LoadU(d, reinterpret_cast<const float*>(h) + i), d,
                   reinterpret_cast<float*>(h_out) + i);
    };
    for (size_t i = 0; i + size < 2 * count; i += size)
        move(i);
    move(2 * count - size);
}

void copy_runs_kernel(const std::vector<carrier_run>& runs, const cfloat* y,
                      const cfloat* h, size_t stride, cfloat* y_planes, cfloat* h_planes)
{
    for (const carrier_run run : runs) {
        const size_t to = run.plane * stride + run.first;
        if (run.count >= 4)
            copy_in_moves<4>(y + run.slot, h + run.slot, run.count, y_planes + to,
                             h_planes + to);
        else
            copy_in_moves<1>(y + run.slot, h + run.slot, run.count, y_planes + to,
                             h_planes + to);
    }
}

void derotate_kernel(const cfloat* in, const cfloat& dc, const cfloat& image,
                     const rotation& by, size_t count, cfloat* out)
{
    const complexes level = broadcast(dc);
    const complexes mirror = broadcast(image);
    const bool balanced = image == cfloat(0);
    const cfloat* ramp = by.ramp;
    cdouble start = by.start;
    for (size_t first = 0; first < count; first += by.length, start *= by.stride) {
        const size_t end = std::min(first + by.length, count);
        const complexes common = broadcast(cfloat(start));
        size_t i = first;
        for (; i + lanes <= end; i += lanes) {
            complexes x = minus(load_unordered(in + i), level);
            if (!balanced)
                x = minus(x, times_conjugate(mirror, x));
            store_unordered(times(x, times(load_unordered(ramp + i - first), common)),
                            out + i);
        }
        for (; i < end; ++i) {
            const cfloat x = in[i] - dc;
            out[i] = (x - image * std::conj(x)) * (ramp[i - first] * cfloat(start));
        }
    }
}

void add_scaled_kernel(const cfloat* a, const cfloat& weight, size_t count, cfloat* sum)
{
    const complexes factor = broadcast(weight);
    for (size_t i = 0; i < count; i += lanes)
        store_unordered(
            plus(load_unordered(sum + i), times(load_unordered(a + i), factor)), sum + i);
}

void add_correlation_kernel(const cfloat* a, const cfloat* b, cfloat weight, size_t count,
                            cfloat* sum)
{
    for (size_t i = 0; i < count; i += lanes) {
        const complexes term =
            times(times_conjugate(load_unordered(a + i), load_unordered(b + i)),
                  broadcast(weight));
        const complexes old = load_unordered(sum + i);
        store_unordered({hn::Add(old.re, term.re), hn::Add(old.im, term.im)}, sum + i);
    }
}

void correlate_products_kernel(const cfloat* x, size_t lag, const cfloat* known,
                               size_t count, product_sums* sums)
{
    // Two vectors at a time, so that the parity of a lane is fixed even with one lane.
    constexpr size_t step = lanes == 1 ? 2 : lanes;
    HWY_ALIGN float parts[3][step];
    for (size_t first = 0; first < step; first += lanes) {
        complexes match = broadcast(0);
        floats power = hn::Zero(df);
        for (size_t i = first; i < count; i += step) {
            const complexes term = times_conjugate(
                times_conjugate(load_complex(x + i + lag), load_complex(x + i)),
                load_complex(known + i));
            match = plus(match, term);
            power = hn::Add(power, power_of(term));
        }
        hn::Store(match.re, df, parts[0] + first);
        hn::Store(match.im, df, parts[1] + first);
        hn::Store(power, df, parts[2] + first);
    }
    product_sums total{};
    for (size_t lane = 0; lane < step; lane += 2) {
        for (size_t parity = 0; parity < 2; ++parity) {
            total.match[parity] +=
                cfloat(parts[0][lane + parity], parts[1][lane + parity]);
            total.power[parity] += parts[2][lane + parity];
        }
    }
    *sums = total;
}

void interpolate_channel_kernel(const channel_model& model, size_t count, size_t symbols,
                                cfloat* out)
{
    for (size_t i = 0; i < count; i += lanes) {
        const complexes step = load_unordered(model.step + i);
        complexes ramp = load_unordered(model.ramp + i);
        if (model.row_count == 1) {
            complexes h = times(load_unordered(model.rows[0] + i), ramp);
            for (size_t symbol = 0; symbol < symbols; ++symbol, h = times(h, step))
                store_unordered(times(h, broadcast(model.phasors[symbol])),
                                out + symbol * count + i);
            continue;
        }
        vector_array<complexes, channel_model::max_rows> rows;
        for (size_t row = 0; row < channel_model::max_rows; ++row)
            rows.at[row] = row < model.row_count ? load_unordered(model.rows[row] + i)
                                                 : broadcast(0);
        for (size_t symbol = 0; symbol < symbols; ++symbol, ramp = times(ramp, step)) {
            complexes h = broadcast(0);
            for (size_t row = 0; row < channel_model::max_rows; ++row)
                h = plus_scaled(h, rows.at[row], hn::Set(df, model.weights[symbol][row]));
            store_unordered(times(h, times(ramp, broadcast(model.phasors[symbol]))),
                            out + symbol * count + i);
        }
    }
}

float match_pilots_kernel(const cfloat* received, const cfloat* expected,
                          const float* weights, size_t count, size_t symbols,
                          pilot_match* matches)
{
    floats total = hn::Zero(df);
    for (size_t symbol = 0, i = 0; symbol < symbols; ++symbol) {
        complexes correlation = broadcast(0);
        floats energy = hn::Zero(df);
        for (; i < (symbol + 1) * count; i += lanes) {
            const complexes y = load_complex(received + i);
            const complexes h = load_complex(expected + i);
            const floats weight = hn::LoadU(df, weights + i);
            correlation = plus_scaled(correlation, times_conjugate(y, h), weight);
            energy = hn::MulAdd(hn::Add(power_of(y), power_of(h)), weight, energy);
            total = hn::MulAdd(power_of(h), weight, total);
        }
        matches[symbol] = {{lane_sum(correlation.re), lane_sum(correlation.im)},
                           lane_sum(energy)};
    }
    return lane_sum(total);
}

float capped_sum_kernel(const float* values, float cap, const float* weights,
                        size_t count)
{
    floats sum = hn::Zero(df);
    for (size_t i = 0; i < count; i += lanes)
        sum = hn::MulAdd(hn::Min(hn::LoadU(df, values + i), hn::Set(df, cap)),
                         hn::LoadU(df, weights + i), sum);
    return lane_sum(sum);
}

void add_squared_error_kernel(const cfloat* a, const cfloat* b, float weight,
                              size_t count, float* sum)
{
    for (size_t i = 0; i < count; i += lanes)
        hn::StoreU(hn::MulAdd(power_of(minus(load_complex(a + i), load_complex(b + i))),
                              hn::Set(df, weight), hn::LoadU(df, sum + i)),
                   df, sum + i);
}

//! Several vectors of columns at once share each weight, and hide the latency of the
//! sums.
template <size_t Vectors>
HWY_INLINE void combine_columns(const float* matrix, const cfloat* weights, size_t rows,
                                size_t columns, cfloat* out)
{
    vector_array<complexes, Vectors> sums;
    for (auto& sum : sums.at)
        sum = broadcast(0);
    for (size_t row = 0; row < rows; ++row, matrix += columns)
        for (size_t i = 0; i < Vectors; ++i)
            sums.at[i] = plus_scaled(sums.at[i], broadcast(weights[row]),
                                     hn::LoadU(df, matrix + i * lanes));
    for (size_t i = 0; i < Vectors; ++i)
        store_complex(sums.at[i], out + i * lanes);
}

void combine_rows_kernel(const float* matrix, const cfloat* weights, size_t rows,
                         size_t columns, cfloat* out)
{
    size_t column = 0;
    for (; column + 4 * lanes <= columns; column += 4 * lanes)
        combine_columns<4>(matrix + column, weights, rows, columns, out + column);
    switch ((columns - column) / lanes) {
    case 3:
        return combine_columns<3>(matrix + column, weights, rows, columns, out + column);
    case 2:
        return combine_columns<2>(matrix + column, weights, rows, columns, out + column);
    case 1:
        return combine_columns<1>(matrix + column, weights, rows, columns, out + column);
    default:
        return;
    }
}

void reverse_conjugate_kernel(const cfloat* in, size_t count, cfloat* out)
{
    for (size_t next = 0; count >= lanes && next < count; next += lanes) {
        // The last vector overlaps the one before.
        const size_t i = std::min(next, count - lanes);
        const complexes x = load_complex(in + count - lanes - i);
        store_complex({hn::Reverse(df, x.re), hn::Neg(hn::Reverse(df, x.im))}, out + i);
    }
    for (size_t i = 0; count < lanes && i < count; ++i)
        out[i] = std::conj(in[count - 1 - i]);
}

void equalize_kernel(const cfloat* y, const cfloat* h, float noise_var, size_t count,
                     cfloat* out)
{
    for (size_t i = 0; i < count; i += lanes) {
        const complexes gain = load_unordered(h + i);
        const floats power = hn::Add(power_of(gain), hn::Set(df, noise_var));
        store_unordered(scaled(times_conjugate(load_unordered(y + i), gain),
                               hn::Div(hn::Set(df, 1), power)),
                        out + i);
    }
}

void cancel_kernel(const cfloat* h, const cfloat* x, const cfloat& factor, float gain,
                   size_t count, cfloat* y)
{
    const complexes weight = broadcast(factor);
    for (size_t i = 0; i < count; i += lanes) {
        const complexes part =
            times(times(load_unordered(h + i), load_unordered(x + i)), weight);
        store_unordered(scaled(minus(load_unordered(y + i), part), hn::Set(df, gain)),
                        y + i);
    }
}

size_t scale_and_clip_kernel(const cfloat* in, float scale, size_t count, cfloat* out)
{
    const auto* from = reinterpret_cast<const float*>(in);
    auto* to = reinterpret_cast<float*>(out);
    const floats one = hn::Set(df, 1);
    size_t clipped = 0;
    size_t i = 0;
    for (; i + lanes <= 2 * count; i += lanes) {
        const floats value = hn::Mul(hn::LoadU(df, from + i), hn::Set(df, scale));
        clipped += hn::CountTrue(df, hn::Gt(hn::Abs(value), one));
        hn::StoreU(hn::Min(hn::Max(value, hn::Neg(one)), one), df, to + i);
    }
    for (; i < 2 * count; ++i) {
        clipped += std::abs(from[i] * scale) > 1 ? 1 : 0;
        to[i] = std::clamp(from[i] * scale, -1.0F, 1.0F);
    }
    return clipped;
}

void copy_finite_kernel(const cfloat* in, size_t count, cfloat* out)
{
    constexpr float largest = 1e11F;
    const auto* from = reinterpret_cast<const float*>(in);
    auto* to = reinterpret_cast<float*>(out);
    size_t i = 0;
    constexpr size_t line = vector_bytes / sizeof(float);
    for (; i + 2 * line <= 2 * count; i += 2 * line) {
        // The samples come from another core, and the hardware stops fetching at each
        // page. Past the end it fetches those of the next call, and never faults.
        hwy::Prefetch(from + i + 1024);
        hwy::Prefetch(from + i + 1024 + line);
        for (size_t part = i; part < i + 2 * line; part += lanes) {
            const floats value = hn::LoadU(df, from + part);
            hn::StoreU(
                hn::IfThenElseZero(hn::Lt(hn::Abs(value), hn::Set(df, largest)), value),
                df, to + part);
        }
    }
    for (; i < 2 * count; ++i)
        to[i] = std::abs(from[i]) < largest ? from[i] : 0;
}

} // namespace gr::mrimci::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mrimci {

HWY_EXPORT(make_ramp_kernel);
HWY_EXPORT(derotate_kernel);
HWY_EXPORT(add_correlation_kernel);
HWY_EXPORT(interpolate_channel_kernel);
HWY_EXPORT(correlate_products_kernel);
HWY_EXPORT(match_pilots_kernel);
HWY_EXPORT(capped_sum_kernel);
HWY_EXPORT(add_squared_error_kernel);
HWY_EXPORT(combine_rows_kernel);
HWY_EXPORT(product_moments_kernel);
HWY_EXPORT(copy_runs_kernel);
HWY_EXPORT(add_scaled_kernel);
HWY_EXPORT(scale_and_clip_kernel);
HWY_EXPORT(copy_finite_kernel);
HWY_EXPORT(reverse_conjugate_kernel);
HWY_EXPORT(equalize_kernel);
HWY_EXPORT(cancel_kernel);

void make_ramp(double phase, double step, size_t count, cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(make_ramp_kernel)(phase, step, count, out);
}

void derotate(const cfloat* in, const cfloat& dc, const cfloat& image, const rotation& by,
              size_t count, cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(derotate_kernel)(in, dc, image, by, count, out);
}

void add_scaled(const cfloat* a, cfloat weight, size_t count, cfloat* sum)
{
    HWY_DYNAMIC_DISPATCH(add_scaled_kernel)(a, weight, count, sum);
}

void add_correlation(const cfloat* a, const cfloat* b, cfloat weight, size_t count,
                     cfloat* sum)
{
    HWY_DYNAMIC_DISPATCH(add_correlation_kernel)(a, b, weight, count, sum);
}

product_sums correlate_products(const cfloat* x, size_t lag, const cfloat* known,
                                size_t count)
{
    product_sums sums;
    HWY_DYNAMIC_DISPATCH(correlate_products_kernel)(x, lag, known, count, &sums);
    return sums;
}

void interpolate_channel(const channel_model& model, size_t count, size_t symbols,
                         cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(interpolate_channel_kernel)(model, count, symbols, out);
}

float match_pilots(const cfloat* received, const cfloat* expected, const float* weights,
                   size_t count, size_t symbols, pilot_match* matches)
{
    return HWY_DYNAMIC_DISPATCH(match_pilots_kernel)(received, expected, weights, count,
                                                     symbols, matches);
}

float capped_sum(const float* values, float cap, const float* weights, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(capped_sum_kernel)(values, cap, weights, count);
}

void add_squared_error(const cfloat* a, const cfloat* b, float weight, size_t count,
                       float* sum)
{
    HWY_DYNAMIC_DISPATCH(add_squared_error_kernel)(a, b, weight, count, sum);
}

void combine_rows(const float* matrix, const cfloat* weights, size_t rows, size_t columns,
                  cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(combine_rows_kernel)(matrix, weights, rows, columns, out);
}

std::array<cfloat, 3> product_moments(const cfloat* a, const cfloat* b, const float* x,
                                      size_t count)
{
    std::array<cfloat, 3> moments;
    HWY_DYNAMIC_DISPATCH(product_moments_kernel)(a, b, x, count, moments.data());
    return moments;
}

void copy_runs(const std::vector<carrier_run>& runs, const cfloat* y, const cfloat* h,
               size_t stride, cfloat* y_planes, cfloat* h_planes)
{
    HWY_DYNAMIC_DISPATCH(copy_runs_kernel)(runs, y, h, stride, y_planes, h_planes);
}

void reverse_conjugate(const cfloat* in, size_t count, cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(reverse_conjugate_kernel)(in, count, out);
}

void equalize(const cfloat* y, const cfloat* h, float noise_var, size_t count,
              cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(equalize_kernel)(y, h, noise_var, count, out);
}

void cancel(const cfloat* h, const cfloat* x, cfloat factor, float gain, size_t count,
            cfloat* y)
{
    HWY_DYNAMIC_DISPATCH(cancel_kernel)(h, x, factor, gain, count, y);
}

size_t scale_and_clip(const cfloat* in, float scale, size_t count, cfloat* out)
{
    return HWY_DYNAMIC_DISPATCH(scale_and_clip_kernel)(in, scale, count, out);
}

void copy_finite(const cfloat* in, size_t count, cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(copy_finite_kernel)(in, count, out);
}

} // namespace gr::mrimci
#endif
