#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ofdm/kernels.cc"
#include <hwy/foreach_target.h>

#include "ofdm/kernels.h"
#include "support/vectors-inl.h"

#include <hwy/cache_control.h>

#include <algorithm>
#include <array>

HWY_BEFORE_NAMESPACE();
namespace gr::mrimci::HWY_NAMESPACE {

void make_ramp_kernel(double phase, double step, size_t count, cfloat* out)
{
    // Each bit of a lane's number adds its power of the step.
    complexes first = broadcast(phasor(phase));
    cdouble leap = std::polar(1.0, step);
    for (int32_t bit = 1; bit < static_cast<int32_t>(lanes); bit *= 2, leap *= leap) {
        const auto has_bit =
            hn::RebindMask(df, hn::TestBit(hn::Iota(di, 0), hn::Set(di, bit)));
        const complexes turned = times(first, broadcast(cfloat(leap)));
        first = {hn::IfThenElse(has_bit, turned.re, first.re),
                 hn::IfThenElse(has_bit, turned.im, first.im)};
    }
    cdouble offset = 1;
    for (size_t i = 0; i < count; i += lanes, offset *= leap)
        store_complex(times(first, broadcast(cfloat(offset))), out + i);
}

void derotate_kernel(const cfloat* in, const cfloat& offset, const rotation& by,
                     size_t count, cfloat* out)
{
    const complexes level = broadcast(offset);
    const cfloat* ramp = by.ramp;
    cdouble turn = by.turn;
    for (size_t first = 0; first < count; first += by.length, turn *= by.leap) {
        const size_t end = std::min(first + by.length, count);
        const complexes common = broadcast(cfloat(turn));
        size_t i = first;
        for (; i + lanes <= end; i += lanes)
            store_complex(times(minus(load_complex(in + i), level),
                                times(load_complex(ramp + i - first), common)),
                          out + i);
        for (; i < end; ++i)
            out[i] = (in[i] - offset) * (ramp[i - first] * cfloat(turn));
    }
}

void add_correlation_kernel(const cfloat* a, const cfloat* b, cfloat weight, size_t count,
                            cfloat* sum)
{
    for (size_t i = 0; i < count; i += lanes) {
        const complexes term = times(
            times_conjugate(load_complex(a + i), load_complex(b + i)), broadcast(weight));
        const complexes old = load_complex(sum + i);
        store_complex({hn::Add(old.re, term.re), hn::Add(old.im, term.im)}, sum + i);
    }
}

//! Calls visit(symbol, channel) along a line, for one vector of carriers.
template <class Load, class Visit>
HWY_INLINE void walk(const channel_line& line, size_t symbols, const Load& load,
                     const Visit& visit)
{
    const complexes from = load(line.from);
    const complexes change = minus(load(line.to), from);
    const complexes step = load(line.step);
    complexes ramp = load(line.ramp);
    floats share = hn::Set(df, line.first_share);
    const floats share_step = hn::Set(df, line.share_step);
    for (size_t symbol = 0; symbol < symbols; ++symbol) {
        visit(symbol, times(plus_scaled(from, change, share), ramp));
        ramp = times(ramp, step);
        share = hn::Add(share, share_step);
    }
}

void interpolate_channel_kernel(const channel_line& line, const cfloat* turns,
                                size_t count, size_t symbols, cfloat* out)
{
    for (size_t i = 0; i < count; i += lanes)
        walk(
            line, symbols,
            [i](const cfloat* values) HWY_ATTR { return load_complex(values + i); },
            [=](size_t symbol, const complexes& h) HWY_ATTR {
                store_complex(times(h, broadcast(turns[symbol])),
                              out + symbol * count + i);
            });
}

float correlate_pilots_kernel(const channel_line& line, const pilot_list& pilots,
                              const cfloat* carriers, size_t count, size_t symbols,
                              cfloat* sums)
{
    floats power = hn::Zero(df);
    for (size_t i = 0; i < pilots.offsets.size(); i += lanes) {
        const ints offsets = hn::LoadU(di, &pilots.offsets[i]);
        const complexes sent = load_complex(&pilots.values[i]);
        const auto gather = [&](const cfloat* values) HWY_ATTR {
            const auto* parts = reinterpret_cast<const float*>(values);
            return complexes{hn::GatherIndex(df, parts, offsets),
                             hn::GatherIndex(df, parts + 1, offsets)};
        };
        walk(line, symbols, gather, [&](size_t symbol, const complexes& h) HWY_ATTR {
            const complexes expected = times(h, sent);
            const complexes match =
                times_conjugate(gather(carriers + symbol * count), expected);
            power = hn::Add(power, times_conjugate(expected, expected).re);
            sums[symbol] += cfloat(lane_sum(match.re), lane_sum(match.im));
        });
    }
    return lane_sum(power);
}

void combine_rows_kernel(const float* matrix, const cfloat* weights, size_t rows,
                         size_t columns, cfloat* out)
{
    // Four running sums hide the latency of the additions.
    constexpr size_t chains = 4;
    for (size_t column = 0; column < columns; column += lanes) {
        std::array<complexes, chains> sums{broadcast(0), broadcast(0), broadcast(0),
                                           broadcast(0)};
        size_t row = 0;
        for (; row + chains <= rows; row += chains)
            for (size_t i = 0; i < chains; ++i)
                sums[i] =
                    plus_scaled(sums[i], broadcast(weights[row + i]),
                                hn::LoadU(df, matrix + (row + i) * columns + column));
        for (; row < rows; ++row)
            sums[0] = plus_scaled(sums[0], broadcast(weights[row]),
                                  hn::LoadU(df, matrix + row * columns + column));
        for (size_t i = 1; i < chains; ++i)
            sums[0] = {hn::Add(sums[0].re, sums[i].re), hn::Add(sums[0].im, sums[i].im)};
        store_complex(sums[0], out + column);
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
    // Fourth powers of the samples, summed over a symbol, must stay finite.
    constexpr float largest = 1e5F;
    const auto* from = reinterpret_cast<const float*>(in);
    auto* to = reinterpret_cast<float*>(out);
    size_t i = 0;
    for (; i + lanes <= 2 * count; i += lanes) {
        // The samples come from another core, and the hardware stops fetching at each
        // page.
        hwy::Prefetch(from + std::min(i + 768, 2 * count));
        const floats value = hn::LoadU(df, from + i);
        hn::StoreU(
            hn::IfThenElseZero(hn::Lt(hn::Abs(value), hn::Set(df, largest)), value), df,
            to + i);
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
HWY_EXPORT(correlate_pilots_kernel);
HWY_EXPORT(combine_rows_kernel);
HWY_EXPORT(scale_and_clip_kernel);
HWY_EXPORT(copy_finite_kernel);

void make_ramp(double phase, double step, size_t count, cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(make_ramp_kernel)(phase, step, count, out);
}

void derotate(const cfloat* in, const cfloat& offset, const rotation& by, size_t count,
              cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(derotate_kernel)(in, offset, by, count, out);
}

void add_correlation(const cfloat* a, const cfloat* b, cfloat weight, size_t count,
                     cfloat* sum)
{
    HWY_DYNAMIC_DISPATCH(add_correlation_kernel)(a, b, weight, count, sum);
}

void interpolate_channel(const channel_line& line, const cfloat* turns, size_t count,
                         size_t symbols, cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(interpolate_channel_kernel)(line, turns, count, symbols, out);
}

float correlate_pilots(const channel_line& line, const pilot_list& pilots,
                       const cfloat* carriers, size_t count, size_t symbols, cfloat* sums)
{
    return HWY_DYNAMIC_DISPATCH(correlate_pilots_kernel)(line, pilots, carriers, count,
                                                         symbols, sums);
}

void combine_rows(const float* matrix, const cfloat* weights, size_t rows, size_t columns,
                  cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(combine_rows_kernel)(matrix, weights, rows, columns, out);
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
