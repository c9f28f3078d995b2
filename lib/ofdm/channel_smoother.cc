#include "ofdm/channel_smoother.h"

#include "ofdm/carrier_math.h"
#include "ofdm/kernels.h"

#include <algorithm>
#include <numeric>

namespace gr::mrimci {
namespace {

constexpr size_t widest_tile = 128;
constexpr size_t vector_floats = vector_bytes / sizeof(float);

//! Each basis function adds this share of one resolvable delay. Staying under 1 makes
//! the expansion of a fractional delay converge fast.
constexpr double delay_per_function = 0.8;

using real_vector = std::vector<double>;

/*!
 * Orthonormal polynomials in u = sin(a x), with x running over the tile. Those of degree
 * below K span sines and cosines of frequency below K a, that is, a range of delays.
 */
std::vector<real_vector> delay_basis(const cfloat* used, size_t size, size_t order)
{
    real_vector u(size);
    real_vector next(size);
    for (size_t i = 0; i < size; ++i) {
        u[i] =
            std::sin(delay_per_function * pi *
                     ((static_cast<double>(i) + 0.5) / static_cast<double>(size) - 0.5));
        next[i] = used[i] != cfloat(0) ? 1 : 0;
    }
    const auto dot = [](const real_vector& a, const real_vector& b) {
        return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
    };
    std::vector<real_vector> basis;
    while (basis.size() < order) {
        for (int pass = 0; pass < 2; ++pass) {
            for (const auto& earlier : basis) {
                const double overlap = dot(next, earlier);
                for (size_t i = 0; i < size; ++i)
                    next[i] -= overlap * earlier[i];
            }
        }
        const double length = std::sqrt(dot(next, next));
        for (double& value : next)
            value /= length;
        basis.push_back(next);
        std::transform(next.begin(), next.end(), u.begin(), next.begin(),
                       std::multiplies<>());
    }
    return basis;
}

} // namespace

channel_smoother::channel_smoother(const numerology& grid)
{
    const size_t vectors = grid.band_size / vector_floats;
    const size_t tiles = ceil_div(grid.band_size, widest_tile);
    for (size_t index = 0; index < tiles; ++index) {
        const size_t first = vectors * index / tiles * vector_floats;
        const size_t size = vectors * (index + 1) / tiles * vector_floats - first;
        const size_t span = std::min(size, grid.span - first);
        const cfloat* used = &grid.training[first];
        const size_t active = span - std::count(used, used + span, cfloat(0));

        // Room for the prefix and a little more, but some dimensions must stay to show
        // the noise.
        const double delays =
            static_cast<double>((grid.prefix + 8) * span) / static_cast<double>(grid.fft);
        const size_t order = std::min(
            static_cast<size_t>(delays / delay_per_function) + 8, active - active / 6);
        const size_t columns = round_up(order, vector_floats);
        tile part{first,
                  size,
                  order,
                  columns,
                  d_coefficient_count,
                  std::vector<float>(order * size),
                  std::vector<float>(size * columns)};
        const auto basis = delay_basis(used, span, order);
        for (size_t function = 0; function < order; ++function)
            for (size_t i = 0; i < span; ++i)
                part.by_function[function * size + i] =
                    part.by_carrier[i * columns + function] =
                        static_cast<float>(basis[function][i]);
        d_tiles.push_back(std::move(part));
        d_coefficient_count += columns;
        d_noise_dimensions += active - order;
    }
    d_mean.resize(d_coefficient_count);
    d_orders.resize(d_tiles.size());
}

//! Finds the coefficients and their mean. What the basis cannot hold is noise.
float channel_smoother::analyse(const channel_snapshot* snapshots, size_t count)
{
    if (d_coefficients.size() < count)
        d_coefficients.resize(count, d_mean);
    std::fill(d_mean.begin(), d_mean.end(), 0);
    float outside = 0;
    float total = 0;
    for (size_t i = 0; i < count; ++i) {
        const band& response = snapshots[i].response;
        band& coefficients = d_coefficients[i];
        for (const auto& part : d_tiles)
            combine_rows(part.by_carrier.data(), &response[part.first], part.size,
                         part.columns, &coefficients[part.first_coefficient]);
        const float all = energy(response);
        outside += snapshots[i].weight * (all - energy(coefficients));
        total += all;
        for (size_t c = 0; c < d_coefficient_count; ++c)
            d_mean[c] += snapshots[i].weight * coefficients[c];
    }
    // Single precision cannot see noise more than about 60 dB down.
    return std::max({outside, 1e-6F * total, 1e-30F}) /
           static_cast<float>(count * std::max<size_t>(d_noise_dimensions, 1));
}

//! Keeps the functions that, on balance, hold more than twice their noise (Mallows' Cp).
size_t channel_smoother::choose_order(const tile& part, float noise) const
{
    size_t order = std::min<size_t>(1, part.order);
    float gain = 0;
    for (size_t function = order; function < part.order; ++function) {
        gain += std::norm(d_mean[part.first_coefficient + function]) - 2 * noise;
        if (gain > 0) {
            order = function + 1;
            gain = 0;
        }
    }
    return order;
}

float channel_smoother::smooth(channel_snapshot* snapshots, size_t count)
{
    const float noise = analyse(snapshots, count);
    float weight = 0;
    for (size_t i = 0; i < count; ++i)
        weight += snapshots[i].weight;
    for (auto& value : d_mean)
        value /= weight;

    float change = 0;
    size_t dimensions = 0;
    for (size_t index = 0; index < d_tiles.size(); ++index) {
        const tile& part = d_tiles[index];
        d_orders[index] = choose_order(part, noise / weight);
        dimensions += d_orders[index] * (count - 1);
        for (size_t i = 0; i < count; ++i)
            for (size_t c = part.first_coefficient;
                 c < part.first_coefficient + d_orders[index]; ++c)
                change +=
                    snapshots[i].weight * std::norm(d_coefficients[i][c] - d_mean[c]);
    }
    const float expected = noise * static_cast<float>(dimensions);
    const float kept = change > expected ? 1 - expected / change : 0;

    for (size_t i = 0; i < count; ++i) {
        band& coefficients = d_coefficients[i];
        for (size_t c = 0; c < d_coefficient_count; ++c)
            coefficients[c] = d_mean[c] + kept * (coefficients[c] - d_mean[c]);
        for (size_t index = 0; index < d_tiles.size(); ++index) {
            const tile& part = d_tiles[index];
            combine_rows(part.by_function.data(), &coefficients[part.first_coefficient],
                         d_orders[index], part.size, &snapshots[i].response[part.first]);
        }
    }
    return noise;
}

} // namespace gr::mrimci
