// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/estimate/channel_smoother.h"

#include "ofdm/carrier_math.h"
#include "ofdm/kernels.h"

#include <algorithm>

namespace gr::mrimci {
namespace {

constexpr size_t widest_tile = 128;
constexpr size_t vector_floats = vector_bytes / sizeof(float);

//! Each basis function adds this share of one resolvable delay. Staying under 1 makes
//! the expansion of a fractional delay converge fast.
constexpr double delay_per_function = 0.9;

using real_vector = std::vector<double>;

/*!
 * Polynomials in u = sin(a x), with x running over the tile, made orthonormal over the
 * observed carriers by Gram-Schmidt. Those of degree below K span sines and cosines of
 * frequency below K a, that is, a range of delays.
 */
std::vector<real_vector> delay_basis(const cfloat* used, const cfloat* observed,
                                     size_t size, size_t functions)
{
    real_vector u(size);
    real_vector next(size);
    for (size_t i = 0; i < size; ++i) {
        u[i] =
            std::sin(delay_per_function * pi *
                     ((static_cast<double>(i) + 0.5) / static_cast<double>(size) - 0.5));
        next[i] = used[i] != cfloat(0) ? 1 : 0;
    }
    const auto dot = [&](const real_vector& a, const real_vector& b) {
        double sum = 0;
        for (size_t i = 0; i < size; ++i)
            sum += observed[i] != cfloat(0) ? a[i] * b[i] : 0;
        return sum;
    };
    std::vector<real_vector> basis;
    while (basis.size() < functions) {
        for (int pass = 0; pass < 2; ++pass) {
            for (const auto& earlier : basis) {
                const double overlap = dot(next, earlier);
                for (size_t i = 0; i < size; ++i)
                    next[i] -= overlap * earlier[i];
            }
        }
        const double length = std::sqrt(dot(next, next));
        double peak = 0;
        for (double& value : next)
            peak = std::max(peak, std::abs(value /= length));
        // Past this, a function swings wildly between the observed carriers.
        if (peak > 10)
            break;
        basis.push_back(next);
        std::transform(next.begin(), next.end(), u.begin(), next.begin(),
                       std::multiplies<>());
    }
    return basis;
}

} // namespace

channel_smoother::channel_smoother(const numerology& grid,
                                   const std::vector<band>& observed, size_t delays)
{
    const size_t vectors = grid.band_size / vector_floats;
    const size_t tiles = d_tiles_per_port = ceil_div(grid.band_size, widest_tile);
    size_t coefficients = 0;
    for (size_t port = 0; port < observed.size(); ++port) {
        for (size_t index = 0; index < tiles; ++index) {
            const size_t first = vectors * index / tiles * vector_floats;
            const size_t size = vectors * (index + 1) / tiles * vector_floats - first;
            const size_t span = std::min(size, grid.span - first);
            const cfloat* seen = &observed[port][first];
            const size_t count = span - std::count(seen, seen + span, cfloat(0));

            // Some dimensions must stay to show the noise.
            const double resolvable =
                static_cast<double>(delays * span) / static_cast<double>(grid.fft);
            const auto basis = delay_basis(
                &grid.training[first], seen, span,
                std::min(static_cast<size_t>(resolvable / delay_per_function) + 8,
                         count - count / 6));
            const size_t columns = round_up(basis.size(), vector_floats);
            tile part{port * grid.band_size + first,
                      size,
                      basis.size(),
                      columns,
                      coefficients,
                      std::vector<float>(size * columns),
                      std::vector<float>(basis.size() * size)};
            for (size_t function = 0; function < basis.size(); ++function)
                for (size_t i = 0; i < span; ++i)
                    part.synthesis[function * size + i] =
                        part.analysis[i * columns + function] =
                            static_cast<float>(basis[function][i]);
            d_tiles.push_back(std::move(part));
            coefficients += columns;
            d_observed += count;
            d_noise_dimensions += count - basis.size();
        }
    }
    d_mean.resize(coefficients);
}

float channel_smoother::analyse(const channel_snapshot* snapshots, size_t count)
{
    d_count = count;
    if (d_coefficients.size() < count)
        d_coefficients.resize(count, d_mean);
    d_weight = 0;
    for (size_t i = 0; i < count; ++i)
        d_weight += snapshots[i].weight;
    std::fill(d_mean.begin(), d_mean.end(), 0);
    float outside = 0;
    float total = 0;
    for (size_t i = 0; i < count; ++i) {
        const band& response = snapshots[i].response;
        band& coefficients = d_coefficients[i];
        for (const auto& part : d_tiles)
            combine_rows(part.analysis.data(), &response[part.first], part.size,
                         part.columns, &coefficients[part.first_coefficient]);
        const float all = energy(response);
        outside += snapshots[i].weight * (all - energy(coefficients));
        total += all;
        const float share = snapshots[i].weight / d_weight;
        for (size_t c = 0; c < d_mean.size(); ++c)
            d_mean[c] += share * coefficients[c];
    }
    // Single precision cannot see noise more than about 60 dB down.
    return d_noise = std::max({outside, 1e-6F * total, 1e-28F}) /
                     static_cast<float>(count * std::max<size_t>(d_noise_dimensions, 1));
}

//! Mallows' Cp: keeps the functions whose power, on balance, exceeds the penalty.
template <class Power>
void channel_smoother::choose_orders(Power power, float penalty)
{
    // The ports see the same delays, so they choose together.
    for (size_t first = 0; first < d_tiles_per_port; ++first) {
        size_t order = 1;
        float gain = 0;
        for (size_t function = 1; function < d_tiles[first].functions; ++function) {
            for (size_t i = first; i < d_tiles.size(); i += d_tiles_per_port)
                if (function < d_tiles[i].functions)
                    gain += power(d_tiles[i].first_coefficient + function) - penalty;
            if (gain > 0) {
                order = function + 1;
                gain = 0;
            }
        }
        for (size_t i = first; i < d_tiles.size(); i += d_tiles_per_port)
            d_tiles[i].order = std::min(order, d_tiles[i].functions);
    }
}

void channel_smoother::synthesise(const band& coefficients, band& fit) const
{
    for (const tile& part : d_tiles)
        combine_rows(part.synthesis.data(), &coefficients[part.first_coefficient],
                     part.order, part.size, &fit[part.first]);
}

void channel_smoother::smooth_mean(band& fit)
{
    choose_orders([this](size_t c) { return std::norm(d_mean[c]); },
                  2 * d_noise / d_weight);
    synthesise(d_mean, fit);
}

float channel_smoother::relative_change(const channel_snapshot* snapshots) const
{
    // A drift in delay leads into the next function, so one more counts.
    float change = 0;
    size_t dimensions = 0;
    for (const tile& part : d_tiles) {
        const size_t order = std::min(part.order + 1, part.functions);
        dimensions += order * (d_count - 1);
        for (size_t i = 0; i < d_count; ++i)
            for (size_t c = part.first_coefficient; c < part.first_coefficient + order;
                 ++c)
                change +=
                    snapshots[i].weight * std::norm(d_coefficients[i][c] - d_mean[c]);
    }
    // Three standard deviations of the change that noise makes, and of the noise itself.
    const float expected = d_noise * static_cast<float>(dimensions);
    const float deviation =
        std::sqrt(1 / static_cast<float>(dimensions + 1) +
                  1 / static_cast<float>(d_count * d_noise_dimensions + 1));
    if (!(change > expected * (1 + 3 * deviation)))
        return 0;
    return (change - expected) / (change - expected + d_weight * energy(d_mean));
}

void channel_smoother::smooth_each(channel_snapshot* snapshots)
{
    const auto power = [&](size_t c) {
        float sum = 0;
        for (size_t i = 0; i < d_count; ++i)
            sum += snapshots[i].weight * std::norm(d_coefficients[i][c]);
        return sum;
    };
    // Interpolation in time halves the noise again, so less than twice the noise pays.
    choose_orders(power, d_noise * (1.5F * static_cast<float>(d_count) + 0.5F));
    for (size_t i = 0; i < d_count; ++i)
        synthesise(d_coefficients[i], snapshots[i].fit);
}

float channel_smoother::noise_gain() const
{
    size_t order = 0;
    for (const tile& part : d_tiles)
        order += part.order;
    return static_cast<float>(order) / static_cast<float>(d_observed);
}

} // namespace gr::mrimci
