// The OFDM kernels against their formulas, on every instruction set.

#include "testing.h"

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

TEST(qa_kernels, the_channel_and_its_pilots_follow_the_line)
{
    constexpr size_t count = 32;
    constexpr size_t symbols = 3;
    random_data random(2);
    const samples parts = random.gaussian(4 * count);
    const samples carriers = random.gaussian(symbols * count);
    const samples turns = random.gaussian(symbols);
    const channel_line line{parts.data(),      &parts[count], &parts[2 * count],
                            &parts[3 * count], 0.25F,         0.125F};
    const auto at = [&line](size_t symbol, size_t i) {
        const auto time = static_cast<float>(symbol);
        return cdouble(
            (line.from[i] + (0.25F + 0.125F * time) * (line.to[i] - line.from[i])) *
            line.ramp[i] * std::pow(line.step[i], time));
    };
    pilot_list pilots{std::vector<int32_t>(pilot_list::multiple),
                      samples(pilot_list::multiple)};
    pilots.offsets[9] = 2 * 21;
    pilots.values[9] = {0, 1};
    on_every_target([&](const std::string&) {
        samples out(symbols * count);
        samples sums(symbols);
        interpolate_channel(line, turns.data(), count, symbols, out.data());
        correlate_pilots(line, pilots, carriers.data(), count, symbols, sums.data());
        for (size_t i = 0; i < out.size(); ++i)
            assert_near(at(i / count, i % count) * cdouble(turns[i / count]), out[i]);
        for (size_t symbol = 0; symbol < symbols; ++symbol)
            assert_near(cdouble(carriers[symbol * count + 21]) *
                            std::conj(at(symbol, 21) * cdouble(0, 1)),
                        sums[symbol]);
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
