// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ofdm/kernels.cc"
#include <hwy/foreach_target.h>

#include "ofdm/angles.h"
#include "ofdm/kernels.h"
#include "support/vectors-inl.h"

#include <algorithm>
#include <array>

HWY_BEFORE_NAMESPACE();
namespace gr::mrimci::HWY_NAMESPACE {

HWY_INLINE void make_short_ramp(float phase, float step, size_t count, cfloat* out)
{
    const auto term = [](float factor) HWY_ATTR { return hn::Set(df, factor); };
    floats number = hn::Iota(df, 0);
    for (size_t i = 0; i < count; i += lanes, number = hn::Add(number, term(lanes))) {
        const floats x = hn::MulAdd(number, term(step), term(phase));
        const floats s = hn::Mul(x, x);
        store_complex(
            {hn::MulAdd(s, hn::MulAdd(s, term(1.0F / 24), term(-0.5F)), term(1)),
             hn::MulAdd(hn::Mul(s, x), hn::MulAdd(s, term(1.0F / 120), term(-1.0F / 6)),
                        x)},
            out + i);
    }
}

void make_ramp_kernel(double phase, double step, size_t count, cfloat* out)
{
    // Slow drifts are the commonest, and a short Taylor series holds them to 1e-7.
    if (std::abs(phase) + std::abs(step) * static_cast<double>(count) < 0.2)
        return make_short_ramp(static_cast<float>(phase), static_cast<float>(step), count,
                               out);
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

template <bool Balanced>
HWY_INLINE void derotate_all(const cfloat* in, cfloat dc, cfloat image, const rotation by,
                             size_t count, cfloat* out)
{
    const interleaved level = repeated(dc);
    const interleaved mirror = repeated(image);
    const auto correct = [&](size_t i, const interleaved& ramp, const cfloat& start)
                             HWY_ATTR {
                                 interleaved x = minus(load_interleaved(in + i), level);
                                 if (!Balanced)
                                     x = minus(x, times(conjugated(x), mirror));
                                 store_interleaved(times(times(x, start), ramp), out + i);
                             };
    cdouble start = by.start;
    size_t first = 0;
    // Two repeats at a time share the shuffles of the ramp.
    for (; first + 2 * by.length <= count; first += 2 * by.length, start *= by.stride) {
        const auto one = cfloat(start);
        const auto other = cfloat(start *= by.stride);
        for (size_t i = 0; i < by.length; i += lanes) {
            const interleaved ramp = load_interleaved(by.ramp + i);
            correct(first + i, ramp, one);
            correct(first + by.length + i, ramp, other);
        }
    }
    for (; first < count; first += by.length, start *= by.stride) {
        const size_t end = std::min(first + by.length, count);
        const auto common = cfloat(start);
        size_t i = first;
        for (; i + lanes <= end; i += lanes)
            correct(i, load_interleaved(by.ramp + i - first), common);
        for (; i < end; ++i) {
            const cfloat x = in[i] - dc;
            out[i] = (x - image * std::conj(x)) * (by.ramp[i - first] * common);
        }
    }
}

void derotate_kernel(const cfloat* in, const cfloat& dc, const cfloat& image,
                     const rotation& by, size_t count, cfloat* out)
{
    if (image == cfloat(0))
        derotate_all<true>(in, dc, image, by, count, out);
    else
        derotate_all<false>(in, dc, image, by, count, out);
}

void add_scaled_kernel(const cfloat* a, const cfloat& weight, size_t count, cfloat* sum)
{
    const interleaved factor = repeated(weight);
    for (size_t i = 0; i < count; i += lanes)
        store_interleaved(
            plus(load_interleaved(sum + i), times(load_interleaved(a + i), factor)),
            sum + i);
}

void add_correlation_kernel(const cfloat* a, const cfloat* b, const cfloat& weight,
                            size_t count, cfloat* sum)
{
    const interleaved factor = repeated(weight);
    for (size_t i = 0; i < count; i += lanes) {
        const interleaved product =
            times(load_interleaved(a + i), conjugated(load_interleaved(b + i)));
        store_interleaved(plus(load_interleaved(sum + i), times(product, factor)),
                          sum + i);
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
    const cfloat* const phasors = model.phasors;
    for (size_t i = 0; i < count; i += lanes) {
        const interleaved step = load_interleaved(model.step + i);
        interleaved ramp = load_interleaved(model.ramp + i);
        if (model.row_count == 1) {
            interleaved h = times(load_interleaved(model.rows[0] + i), ramp);
            // Each product waits for the one before, so even and odd symbols go apart.
            interleaved next = times(h, step);
            const interleaved two_steps = times(step, step);
            for (size_t symbol = 0; symbol < symbols; ++symbol) {
                store_interleaved(times(h, phasors[symbol]), out + symbol * count + i);
                const interleaved after_next = times(h, two_steps);
                h = next;
                next = after_next;
            }
            continue;
        }
        vector_array<interleaved, channel_model::max_rows> rows;
        for (size_t row = 0; row < channel_model::max_rows; ++row)
            rows.at[row] = row < model.row_count ? load_interleaved(model.rows[row] + i)
                                                 : repeated(0);
        for (size_t symbol = 0; symbol < symbols; ++symbol, ramp = times(ramp, step)) {
            interleaved h = repeated(0);
            for (size_t row = 0; row < channel_model::max_rows; ++row)
                h = plus_scaled(h, rows.at[row], model.weights[symbol][row]);
            store_interleaved(times(times(h, ramp), phasors[symbol]),
                              out + symbol * count + i);
        }
    }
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
    // With few columns, even and odd rows have sums of their own.
    constexpr size_t sets = Vectors < 4 ? 2 : 1;
    vector_array<complexes, sets * Vectors> sums;
    for (auto& sum : sums.at)
        sum = broadcast(0);
    const auto add_row = [&](size_t row, size_t set) HWY_ATTR {
        for (size_t i = 0; i < Vectors; ++i)
            sums.at[set * Vectors + i] =
                plus_scaled(sums.at[set * Vectors + i], broadcast(weights[row]),
                            hn::LoadU(df, matrix + row * columns + i * lanes));
    };
    size_t row = 0;
    for (; row + sets <= rows; row += sets)
        for (size_t set = 0; set < sets; ++set)
            add_row(row + set, set);
    if (row < rows)
        add_row(row, 0);
    for (size_t i = 0; i < Vectors; ++i)
        store_complex(sets > 1 ? plus(sums.at[i], sums.at[(sets - 1) * Vectors + i])
                               : sums.at[i],
                      out + i * lanes);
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
        const complexes gain = load_complex(h + i);
        const floats power = hn::Add(power_of(gain), hn::Set(df, noise_var));
        store_complex(scaled(times_conjugate(load_complex(y + i), gain),
                             hn::Div(hn::Set(df, 1), power)),
                      out + i);
    }
}

void cancel_kernel(const cfloat* h, const cfloat* x, const cfloat& factor, float gain,
                   size_t count, cfloat* y)
{
    const interleaved weight = repeated(-factor * gain);
    for (size_t i = 0; i < count; i += lanes) {
        const interleaved part =
            times(times(load_interleaved(h + i), load_interleaved(x + i)), weight);
        store_interleaved(plus_scaled(part, load_interleaved(y + i), gain), y + i);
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

} // namespace gr::mrimci::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mrimci {

HWY_EXPORT(make_ramp_kernel);
HWY_EXPORT(derotate_kernel);
HWY_EXPORT(add_correlation_kernel);
HWY_EXPORT(interpolate_channel_kernel);
HWY_EXPORT(correlate_products_kernel);
HWY_EXPORT(capped_sum_kernel);
HWY_EXPORT(add_squared_error_kernel);
HWY_EXPORT(combine_rows_kernel);
HWY_EXPORT(product_moments_kernel);
HWY_EXPORT(add_scaled_kernel);
HWY_EXPORT(scale_and_clip_kernel);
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

} // namespace gr::mrimci
#endif
