// SPDX-License-Identifier: GPL-3.0-or-later
// Combining against the likelihood and the MMSE filter, written out.

#include "testing.h"

#include "ofdm/combine/combiner.h"

namespace gr::mrimci::testing {
namespace {

struct two_antennas {
    static constexpr size_t carriers = 16;

    two_antennas()
    {
        for (float& variance : variances)
            variance = std::exp(random.normal());
    }
    std::array<antenna_symbol, 2> symbols() const
    {
        return {{{y.data(), h.data(), variances.data(), 0},
                 {&y[carriers], &h[2 * carriers], nullptr, 0.3F}}};
    }
    // Divided by the noise's deviation.
    cdouble received(size_t antenna, size_t i) const
    {
        return cdouble(y[antenna * carriers + i]) / deviation(antenna, i);
    }
    cdouble gain(size_t antenna, size_t port, size_t i) const
    {
        return cdouble(h[(2 * antenna + port) * carriers + i]) / deviation(antenna, i);
    }
    double deviation(size_t antenna, size_t i) const
    {
        return std::sqrt(antenna ? 0.3 : variances[i]);
    }

    random_data random{1};
    samples y = random.gaussian(2 * carriers), h = random.gaussian(4 * carriers);
    std::array<float, carriers> variances{};
};

} // namespace

TEST(qa_combiner, combining_keeps_the_likelihood_of_any_symbol)
{
    const two_antennas air;
    const cdouble x(0.4, -1.1);
    on_every_target([&](const std::string&) {
        for (const size_t antennas : {1, 2}) {
            combiner both;
            both.start(air.carriers, 1, 1, false);
            auto in = air.symbols();
            in[0].noise_var = 0.7F;
            const combined_symbol out = both.combine(in.data(), antennas);
            for (size_t i = 0; i < air.carriers; ++i) {
                double expected = 0;
                for (size_t antenna = 0; antenna < antennas; ++antenna)
                    expected += std::norm(air.received(antenna, i) -
                                          air.gain(antenna, 0, i) * x) -
                                std::norm(air.received(antenna, i));
                const double cost = std::norm(cdouble(out.y[i]) - cdouble(out.h[i]) * x) -
                                    std::norm(out.y[i]);
                CPPUNIT_ASSERT_DOUBLES_EQUAL(expected, cost / both.noise_var(), 1e-3);
            }
        }
    });
}

TEST(qa_combiner, two_streams_get_the_unbiased_mmse_estimate_and_its_sinr)
{
    const two_antennas air;
    on_every_target([&](const std::string&) {
        combiner both;
        both.start(air.carriers, 2, 2, false);
        const combined_symbol out = both.combine(air.symbols().data(), 2);
        for (size_t index = 0; index < 2 * air.carriers; ++index) {
            const size_t stream = index / air.carriers;
            const size_t i = index % air.carriers;
            // w = R⁻¹ h, where R = I + g gᴴ holds the noise and the other stream.
            const cdouble g0 = air.gain(0, 1 - stream, i);
            const cdouble g1 = air.gain(1, 1 - stream, i);
            const cdouble h0 = air.gain(0, stream, i);
            const cdouble h1 = air.gain(1, stream, i);
            const double determinant = 1 + std::norm(g0) + std::norm(g1);
            const cdouble w0 =
                ((1 + std::norm(g1)) * h0 - g0 * std::conj(g1) * h1) / determinant;
            const cdouble w1 =
                ((1 + std::norm(g0)) * h1 - g1 * std::conj(g0) * h0) / determinant;
            const double sinr = (std::conj(w0) * h0 + std::conj(w1) * h1).real();
            const cdouble estimate = (std::conj(w0) * air.received(0, i) +
                                      std::conj(w1) * air.received(1, i)) /
                                     sinr;
            CPPUNIT_ASSERT_DOUBLES_EQUAL(sinr, std::norm(out.h[index]), 1e-3);
            CPPUNIT_ASSERT_DOUBLES_EQUAL(
                0, std::abs(estimate - cdouble(out.y[index] / out.h[index])), 1e-3);
        }
    });
}

} // namespace gr::mrimci::testing
