// SPDX-License-Identifier: GPL-3.0-or-later
// The split follows the rate rule of multilevel coding: each layer gets the mutual
// information of its bits, given the layers before it, measured by Monte Carlo.

#include "coding/layer_split.h"

#include <algorithm>
#include <random>

namespace gr::mrimci {
namespace {

constexpr int lowest_snr_db = -20;
constexpr int highest_snr_db = 44;
//! In standard deviations: a Gaussian exceeds them with probability 1e-3 and 5e-3. Layer
//! 1's errors fall more slowly with SNR, as it is shorter.
constexpr double first_margin = 3.1;
constexpr double second_margin = 2.6;

//! log2(1 + exp(x)), without the maths library, whose last digit varies between CPUs.
double softplus2(double x)
{
    constexpr double log2_e = 1.4426950408889634;
    const double small = -std::min(std::abs(x), 32.0) / 256;
    double power = 1 + small * (1 + small * (0.5 + small / 6));
    for (int squaring = 0; squaring < 8; ++squaring)
        power *= power;
    const double u = power / (2 + power);
    const double square = u * u;
    const double logarithm =
        2 * u * (1 + square * (1.0 / 3 + square * (0.2 + square / 7)));
    return (std::max(x, 0.0) + logarithm) * log2_e;
}

//! Sums of eight uniform bytes are close enough to Gaussian here. Their mean is 1020, and
//! their standard deviation 295.6 / sqrt(2).
cfloat nearly_gaussian(std::mt19937_64& engine)
{
    const auto part = [&engine] {
        int sum = 0;
        for (uint64_t word = engine(); word != 0; word >>= 8)
            sum += static_cast<int>(word & 0xFF);
        return static_cast<float>(sum - 1020) / 295.6F;
    };
    const float re = part();
    return {re, part()};
}

bit_information measure(const float* llrs, const uint8_t* bits, size_t count)
{
    double sum = 0;
    double squares = 0;
    for (size_t i = 0; i < count; ++i) {
        const double information = 1 - softplus2(bits[i] ? llrs[i] : -llrs[i]);
        sum += information;
        squares += information * information;
    }
    const double mean = sum / static_cast<double>(count);
    return {mean, std::max(0.0, squares / static_cast<double>(count) - mean * mean)};
}

layer_information simulate(const modem& scheme, int snr_db)
{
    // Fewer subblocks for schemes with so many patterns that each is slow.
    size_t work = 0;
    for (const auto& part : scheme.tables().components)
        work += (part.site_of.size() + part.sites * part.labels() * part.dimensions) *
                part.modes();
    const size_t count = std::clamp<size_t>(4000000 / work, 128, 4096);

    double noise_var = 100;
    for (int db = lowest_snr_db; db < snr_db; ++db)
        noise_var *= 0.7943282347242815; // 1 dB
    const auto noise_level = static_cast<float>(std::sqrt(noise_var));

    std::mt19937_64 engine(1); // NOLINT(cert-msc32-c, cert-msc51-cpp): must repeat
    std::vector<uint8_t> bits(count * scheme.bits());
    for (auto& bit : bits)
        bit = engine() & 1;
    std::vector<cfloat> y(count * scheme.subcarriers());
    std::vector<cfloat> h(y.size());
    scheme.modulate(bits.data(), count, y.data());
    for (size_t i = 0; i < y.size(); ++i) {
        h[i] = nearly_gaussian(engine);
        const cfloat noise = nearly_gaussian(engine) * noise_level;
        // Spelled out, as compilers may fuse the operations of a complex product.
        const cfloat real_part = y[i] * h[i].real();
        const cfloat imaginary_part = cfloat(-y[i].imag(), y[i].real()) * h[i].imag();
        y[i] = real_part + imaginary_part + noise;
    }

    const size_t index = count * scheme.index_bits();
    const size_t symbols = bits.size() - index;
    std::vector<float> llrs(bits.size());
    soft_request request;
    request.noise_var = static_cast<float>(noise_var);
    request.portable = true;
    layer_information result;
    scheme.demap({y.data(), h.data(), count}, request, llrs.data());
    result.index = measure(llrs.data(), bits.data(), index);
    result.symbol = measure(&llrs[index], &bits[index], symbols);
    request.known_index = bits.data();
    scheme.demap({y.data(), h.data(), count}, request, llrs.data());
    result.symbol_given_index = measure(&llrs[index], &bits[index], symbols);
    return result;
}

//! Message bits that n code bits carry with a margin: the normal approximation for finite
//! length, n C - Q sqrt(n V), less the share of capacity that the NR code gives up. That
//! share is an empirical line. It is largest at low rates, where the code repeats bits.
double carried_bits(double n, double information, double variance, double deviations)
{
    const double efficiency = 0.72 + 0.28 * std::max(0.0, information / n);
    return std::max(0.0, efficiency * information - deviations * std::sqrt(variance));
}

} // namespace

layer_information layer_splitter::information_at(int snr_db) const
{
    const std::lock_guard lock(d_mutex);
    auto found = d_measured.find(snr_db);
    if (found == d_measured.end())
        found = d_measured.emplace(snr_db, simulate(*d_scheme, snr_db)).first;
    return found->second;
}

double layer_splitter::threshold_db(double rate) const
{
    const double index_share = static_cast<double>(d_scheme->index_bits()) /
                               static_cast<double>(d_scheme->bits());
    const auto carried = [&](int snr_db) {
        const layer_information at = information_at(snr_db);
        // A kind of bit that the scheme lacks has no mean.
        const double index = index_share > 0 ? index_share * at.index.mean : 0;
        const double symbol = index_share < 1 ? (1 - index_share) * at.symbol.mean : 0;
        return carried_bits(1, index + symbol, 0, 0);
    };
    int low = lowest_snr_db;
    int high = highest_snr_db;
    while (high - low > 1) {
        const int middle = (low + high) / 2;
        (carried(middle) < rate ? low : high) = middle;
    }
    return low + std::clamp((rate - carried(low)) /
                                std::max(carried(high) - carried(low), 1e-9),
                            0.0, 1.0);
}

uint8_t layer_splitter::layer1_rate(size_t subblocks, size_t moved,
                                    size_t message_bits) const
{
    const auto index = static_cast<double>(subblocks * d_scheme->index_bits());
    const auto extra = static_cast<double>(moved);
    const double n1 = index + extra;
    const double n2 = static_cast<double>(subblocks * d_scheme->bits()) - n1;
    const auto k = static_cast<double>(message_bits);
    const auto carried = [&](int snr_db) {
        const layer_information at = information_at(snr_db);
        const double first = carried_bits(
            n1, index * at.index.mean + extra * at.symbol.mean,
            index * at.index.variance + extra * at.symbol.variance, first_margin);
        const bit_information& second = at.symbol_given_index;
        return std::pair(first,
                         first + carried_bits(n2, n2 * second.mean, n2 * second.variance,
                                              second_margin));
    };

    int low = lowest_snr_db;
    int high = highest_snr_db;
    while (high - low > 1) {
        const int middle = (low + high) / 2;
        (carried(middle).second < k ? low : high) = middle;
    }
    const auto [first_low, total_low] = carried(low);
    const auto [first_high, total_high] = carried(high);
    const double between =
        std::clamp((k - total_low) / std::max(total_high - total_low, 1e-9), 0.0, 1.0);
    const double k1 = first_low + between * (first_high - first_low);
    return static_cast<uint8_t>(std::clamp(std::floor(256 * k1 / n1 + 0.5), 1.0, 243.0));
}

} // namespace gr::mrimci
