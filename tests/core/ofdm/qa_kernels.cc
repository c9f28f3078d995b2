// SPDX-License-Identifier: GPL-3.0-or-later
// The OFDM kernels against their formulas, on every instruction set.

#include "testing.h"

#include "ofdm/angles.h"
#include "ofdm/carrier_map.h"
#include "ofdm/clean/kernels.h"
#include "ofdm/estimate/pilot_match.h"
#include "ofdm/kernels.h"
#include "ofdm/numerology.h"
#include "ofdm/offset_remover.h"
#include "ofdm/shape/kernels.h"

#include <algorithm>
#include <limits>

namespace gr::mrimci::testing {
namespace {

void assert_near(cdouble expected, cfloat actual)
{
    CPPUNIT_ASSERT_DOUBLES_EQUAL(0, std::abs(expected - cdouble(actual)), 2e-4);
}

} // namespace

TEST(qa_kernels, offsets_are_removed_from_any_count_of_samples)
{
    const numerology grid(64, 8, {}, {});
    const samples in = random_data(1).gaussian(1003);
    on_every_target([&](const std::string&) {
        for (const cfloat image : {cfloat(0), cfloat(0.1F, -0.05F)}) {
            offset_remover remover(grid);
            remover.set({2.3, {0.5F, -1}, image});
            samples out(in.size());
            remover.apply(in.data(), -7, in.size(), out.data());
            for (size_t i = 0; i < in.size(); ++i) {
                const cfloat x = in[i] - cfloat(0.5F, -1);
                assert_near(cdouble(x - image * std::conj(x)) *
                                std::polar(1.0, -2 * pi * 2.3 / 64 *
                                                    (static_cast<double>(i) - 7)),
                            out[i]);
            }
        }
    });
}

TEST(qa_kernels, pilots_are_matched_by_the_formula)
{
    constexpr size_t pilots = 5;
    constexpr size_t stride = 20;
    constexpr size_t width = pilot_rows::max_symbols;
    random_data random(3);
    const samples received = random.gaussian(pilots * stride);
    const samples gains = random.gaussian(3 * pilots);
    const samples drift = random.gaussian(pilots * width);
    const auto draw = [&random] { return random.normal(); };
    std::vector<float> weights(received.size());
    std::generate(weights.begin(), weights.end(), draw);
    std::vector<std::array<float, channel_model::max_rows>> shares(width);
    for (auto& row : shares)
        std::generate(row.begin(), row.end(), draw);
    std::array<float, width> signs{};
    std::generate(signs.begin(), signs.end(), [&] { return draw() < 0 ? -1 : 1; });

    const auto check = [&](size_t symbols, size_t rows, bool weighted) {
        pilot_matches matches;
        const float total =
            match_pilots({received.data(), signs.data(),
                          weighted ? weights.data() : nullptr, stride, pilots, symbols},
                         {gains.data(), rows, shares.data(), drift.data()}, matches);
        double expected_total = 0;
        for (size_t symbol = 0; symbol < symbols; ++symbol) {
            cdouble correlation = 0;
            double energy = 0;
            for (size_t pilot = 0; pilot < pilots; ++pilot) {
                cdouble h = 0;
                for (size_t row = 0; row < rows; ++row)
                    h += gains[pilot * rows + row] * (rows > 1 ? shares[symbol][row] : 1);
                h *= drift[pilot * width + symbol];
                const cdouble y = received[pilot * stride + symbol] * signs[symbol];
                const double weight = weighted ? weights[pilot * stride + symbol] : 1;
                correlation += weight * y * std::conj(h);
                energy += weight * (std::norm(y) + std::norm(h));
                expected_total += weight * std::norm(h);
            }
            assert_near(correlation, matches.correlations[symbol]);
            assert_near(energy, matches.energies[symbol]);
        }
        assert_near(expected_total, total);
    };
    on_every_target([&](const std::string&) {
        for (size_t symbols = 1; symbols <= width; ++symbols)
            for (const size_t rows : {1, 3})
                for (const bool weighted : {false, true})
                    check(symbols, rows, weighted);
    });
}

TEST(qa_kernels, carriers_are_placed_and_collected_on_any_layout)
{
    random_data random(4);
    for (int trial = 0; trial < 40; ++trial) {
        std::vector<int> data;
        const size_t gap_rarity = random.between(3, 30);
        for (int carrier = -50; carrier <= 50; ++carrier)
            if (random.between(1, gap_rarity) > 1)
                data.push_back(carrier);
        const numerology grid(128, 16, data, {});
        const size_t size = random.between(1, 9);
        const size_t symbols = random.between(2, 20);
        const carrier_map map(grid, size, false);
        const size_t subblocks = symbols * map.subblocks_per_symbol();
        const samples sent = random.gaussian(2 * size * subblocks);
        const size_t per_symbol = map.subblocks_per_symbol();
        samples bands(2 * symbols * grid.band_size);
        for (size_t i = 0; i < 2 * symbols; ++i)
            for (size_t k = 0; k < size * per_symbol; ++k)
                bands[i * grid.band_size + grid.data_slots[k]] =
                    sent[(i / symbols * size + k / per_symbol) * subblocks +
                         i % symbols * per_symbol + k % per_symbol];
        const size_t split = random.between(1, symbols - 1);
        on_every_target([&](const std::string& target) {
            samples placed(bands.size());
            for (size_t i = 0; i < 2 * symbols; ++i)
                map.place(&sent[i / symbols * size * subblocks], subblocks, i % symbols,
                          &placed[i * grid.band_size]);
            CPPUNIT_ASSERT_MESSAGE(target, placed == bands);
            samples planes(sent.size());
            // The later part first, so that a write past the earlier part's end would
            // show.
            for (const auto& [first, end] : {std::pair(split, symbols), {0, split}})
                map.collect({&bands[first * grid.band_size],
                             &bands[(symbols + first) * grid.band_size], grid.band_size,
                             end - first},
                            first, subblocks, planes.data(), &planes[size * subblocks]);
            CPPUNIT_ASSERT_MESSAGE(target, planes == sent);
        });
    }
}

TEST(qa_kernels, one_pass_copies_and_measures_as_two_do)
{
    constexpr size_t chunks = 6;
    samples in = random_data(5).gaussian(chunks * power_chunk);
    in[power_chunk + 3] = {std::numeric_limits<float>::quiet_NaN(), 1};
    in[2 * power_chunk] = {2, -std::numeric_limits<float>::infinity()};
    in[4 * power_chunk - 1] = {1.01e11F, 0.99e11F};
    // Around the second DC, these have no power at all.
    std::fill_n(&in[4 * power_chunk], power_chunk, 2e11F);
    on_every_target([&](const std::string& target) {
        for (const cfloat dc : {cfloat(0.3F, -2), cfloat(2e11F)}) {
            std::array<samples, 2> copies{samples(in.size()), samples(in.size())};
            std::array<std::array<float, chunks>, 2> powers{};
            copy_finite(in.data(), in.size(), copies[0].data());
            chunk_powers(copies[0].data(), dc, chunks, powers[0].data());
            copy_chunks(in.data(), dc, chunks, copies[1].data(), powers[1].data());
            CPPUNIT_ASSERT_MESSAGE(target,
                                   copies[0] == copies[1] && powers[0] == powers[1]);
        }
    });
}

TEST(qa_kernels, the_channel_follows_its_model)
{
    constexpr size_t count = 32;
    constexpr size_t symbols = 3;
    random_data random(2);
    const samples parts = random.gaussian(4 * count);
    const samples phasors = random.gaussian(symbols);
    const std::vector<std::array<float, channel_model::max_rows>> weights{
        {1, 0}, {0.3F, 0.6F}, {-0.2F, 1.1F}};
    on_every_target([&](const std::string&) {
        for (const size_t rows : {1, 2}) {
            const channel_model model{{parts.data(), &parts[count]},
                                      rows,
                                      weights.data(),
                                      &parts[2 * count],
                                      &parts[3 * count],
                                      phasors.data()};
            samples out(symbols * count);
            interpolate_channel(model, count, symbols, out.data());
            for (size_t index = 0; index < out.size(); ++index) {
                const size_t symbol = index / count;
                const size_t i = index % count;
                const cfloat sum = rows == 1 ? parts[i]
                                             : weights[symbol][0] * parts[i] +
                                                   weights[symbol][1] * parts[count + i];
                assert_near(cdouble(sum * phasors[symbol] * model.ramp[i]) *
                                std::pow(cdouble(model.step[i]), symbol),
                            out[index]);
            }
        }
    });
}

TEST(qa_kernels, ramps_are_exact_on_both_sides_of_the_small_angles)
{
    constexpr size_t count = 112;
    on_every_target([&](const std::string& target) {
        for (const double span : {0.0, 1e-4, -0.19, 0.199, 0.201, -0.39, 30.0}) {
            samples ramp(count);
            make_ramp(0, span / count, count, ramp.data());
            for (size_t i = 0; i < count; ++i)
                CPPUNIT_ASSERT_DOUBLES_EQUAL_MESSAGE(
                    target, 0,
                    std::abs(ramp[i] - phasor(span * static_cast<double>(i) / count)),
                    5e-7);
        }
    });
}

TEST(qa_kernels, the_series_for_small_angles_agree_with_the_library)
{
    for (int step = -4000; step <= 4000; ++step) {
        const double angle = step * std::abs(step) * 3e-6;
        CPPUNIT_ASSERT_DOUBLES_EQUAL(
            0, std::abs(precise_phasor(angle) - std::polar(1.0, angle)), 1e-12);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(0, std::abs(fast_phasor(angle) - phasor(angle)),
                                     1e-5);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(std::arg(phasor(angle)), angle_of(phasor(angle)),
                                     1e-5);
    }
}

TEST(qa_kernels, a_filter_of_any_length_is_a_convolution)
{
    random_data random(6);
    std::vector<float> taps;
    while (taps.size() < 35) {
        taps.push_back(random.normal());
        const samples in = random.gaussian(taps.size() - 1 + filter_step);
        on_every_target([&](const std::string&) {
            samples out(filter_step);
            apply_filter(&in[taps.size() - 1], taps.data(), taps.size(), out.size(),
                         out.data());
            for (size_t i = 0; i < out.size(); ++i) {
                cdouble sum = 0;
                for (size_t delay = 0; delay < taps.size(); ++delay)
                    sum += taps[delay] * in[taps.size() - 1 + i - delay];
                assert_near(sum, out[i]);
            }
        });
    }
}

TEST(qa_kernels, the_excess_is_what_a_limiter_cuts_off)
{
    samples in = random_data(7).gaussian(128);
    in[5] = 0;
    on_every_target([&](const std::string&) {
        samples excess(in.size());
        CPPUNIT_ASSERT(clip_excess(in.data(), 0.9F, in.size(), excess.data()));
        for (size_t i = 0; i < in.size(); ++i)
            assert_near(
                std::polar(std::max(0.0, std::abs(in[i]) - 0.9), double{std::arg(in[i])}),
                excess[i]);
        CPPUNIT_ASSERT(!clip_excess(in.data(), 9, in.size(), excess.data()) &&
                       excess == samples(in.size()));
    });
}

TEST(qa_kernels, clipping_is_counted_and_nan_becomes_zero)
{
    samples in(21, {0.1F, -0.2F});
    in[3] = {3, -4};
    in[20] = {0, 5};
    on_every_target([&](const std::string&) {
        samples out(in.size());
        CPPUNIT_ASSERT_EQUAL(size_t{3},
                             scale_and_clip(in.data(), 2, in.size(), out.data()));
        CPPUNIT_ASSERT(out[0] == cfloat(0.2F, -0.4F) && out[3] == cfloat(1, -1) &&
                       out[20] == cfloat(0, 1));
        out[1] = out[20] = {std::numeric_limits<float>::quiet_NaN(),
                            -std::numeric_limits<float>::infinity()};
        copy_finite(out.data(), out.size(), out.data());
        CPPUNIT_ASSERT(out[0] == cfloat(0.2F, -0.4F) && out[1] == cfloat(0) &&
                       out[20] == cfloat(0));
    });
}

} // namespace gr::mrimci::testing
