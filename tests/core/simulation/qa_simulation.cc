// SPDX-License-Identifier: GPL-3.0-or-later
#include "testing.h"

#include "simulation/experiment.h"

namespace gr::mrimci::testing {

TEST(qa_simulation, noise_is_gaussian_and_the_same_on_every_target)
{
    samples first;
    on_every_target([&first](const std::string&) {
        samples noise(400003);
        random_source(7).gaussian(2, noise.size(), noise.data());
        CPPUNIT_ASSERT_DOUBLES_EQUAL(2, mean_power(noise), 0.015);
        cdouble squares = 0;
        cdouble neighbours = 0;
        double beyond = 0;
        for (size_t i = 1; i < noise.size(); ++i) {
            squares += noise[i] * noise[i];
            neighbours += noise[i] * std::conj(noise[i - 1]);
            beyond += noise[i].real() > 3 ? 1 : 0;
        }
        CPPUNIT_ASSERT(std::abs(squares) < 6000 && std::abs(neighbours) < 6000);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(400003 * std::erfc(3 / std::sqrt(2)) / 2, beyond,
                                     90);
        first = first.empty() ? noise : first;
        for (size_t i = 0; i < noise.size(); i += 1009)
            CPPUNIT_ASSERT_DOUBLES_EQUAL(0, std::abs(first[i] - noise[i]), 1e-4);
    });
}

TEST(qa_simulation, a_batch_depends_on_its_arguments_alone)
{
    for (const char* channel : {"awgn", "iid", "taps:L=3", "link:L=2,cfo=1"}) {
        const auto made = make_experiment({"mrim", "tlc:rate=0.8", channel});
        const uint64_t errors = made->run(2, 1, 5).bit_errors;
        CPPUNIT_ASSERT_MESSAGE(channel, errors != made->run(2, 1, 6).bit_errors &&
                                            errors != made->run(2, 2, 5).bit_errors);
        CPPUNIT_ASSERT_EQUAL_MESSAGE(channel, errors, made->run(2, 1, 5).bit_errors);
    }
}

TEST(qa_simulation, bad_settings_name_the_cause)
{
    assert_rejected(
        [] {
            make_experiment({"mrim", "none", "nakagami"});
        },
        "allowed: awgn");
    assert_rejected([] { make_experiment({"mrim", "none", "mimo"}); }, "cannot carry");
    assert_rejected(
        [] {
            make_experiment({"ciod", "olc:rate=0.5", ""});
        },
        "allowed: none");
    assert_rejected([] { make_experiment({"mrim", "none", "", "fixed"}); }, "var=");
}

} // namespace gr::mrimci::testing
