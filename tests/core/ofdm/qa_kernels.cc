// SPDX-License-Identifier: GPL-3.0-or-later
// The OFDM kernels against their formulas, on every instruction set.

#include "testing.h"

#include "ofdm/angles.h"
#include "ofdm/kernels.h"
#include "ofdm/numerology.h"
#include "ofdm/offset_remover.h"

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
        offset_remover remover(grid);
        remover.set({2.3, {0.5F, -1}});
        samples out(in.size());
        remover.apply(in.data(), -7, in.size(), out.data());
        for (size_t i = 0; i < in.size(); ++i)
            assert_near(
                (cdouble(in[i]) - cdouble(0.5, -1)) *
                    std::polar(1.0, -2 * pi * 2.3 / 64 * (static_cast<double>(i) - 7)),
                out[i]);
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
