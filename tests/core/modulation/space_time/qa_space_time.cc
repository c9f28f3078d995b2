// SPDX-License-Identifier: GPL-3.0-or-later
// The space-time schemes against Yildirim, Basar and Altunbas.

#include "testing.h"

#include <gnuradio/mrimci/modulation/space_time_scheme.h>

#include "simulation/mirror_fading.h"

#include <map>

namespace gr::mrimci::testing {
namespace {

//! Entries are given by path and slot, to the paper's four decimals.
void assert_matrix(const std::string& spec, const bytes& bits,
                   std::map<std::pair<size_t, size_t>, cfloat> entries)
{
    const space_time_scheme sender(spec);
    samples x(2 * static_cast<size_t>(sender.paths()));
    sender.modulate(bits.data(), 1, x.data());
    for (size_t i = 0; i < x.size(); ++i) {
        const cfloat error = x[i] - entries[{i / 2, i % 2}];
        CPPUNIT_ASSERT(std::abs(error.real()) < 5e-5 && std::abs(error.imag()) < 5e-5);
    }
}

} // namespace

TEST(qa_space_time, the_worked_example_of_scheme_one)
{
    // Antennas 2 and 4 in state 1; x0 = 0.2299 - 0.9732j and x1 = -0.9732 - 0.2299j.
    assert_matrix("ciod-mbm1:nt=4,nrf=1,M=4,labels=natural,theta=13.2885",
                  {1, 0, 1, 1, 1, 0},
                  {{{2, 0}, {0.2299F, -0.2299F}}, {{6, 1}, {-0.9732F, -0.9732F}}});
}

TEST(qa_space_time, the_worked_example_of_scheme_two)
{
    // States 2 and 4 of antennas 1 and 2; x0 = -0.5 + 0.866j and x1 = 0.5 - 0.866j.
    assert_matrix("ciod-mbm2:nt=2,nrf=2,M=4,labels=natural", {1, 0, 1, 0, 1, 1, 1},
                  {{{1, 0}, {-0.5F, 0}},
                   {{5, 0}, {0, -0.866F}},
                   {{3, 1}, {0.5F, 0}},
                   {{7, 1}, {0, 0.866F}}});
}

TEST(qa_space_time, the_search_finds_the_known_rotations)
{
    const double square_qam = std::atan(2) / 2 * 180 / pi;
    CPPUNIT_ASSERT_DOUBLES_EQUAL(45 - square_qam,
                                 space_time_scheme("ciod-mbm1").rotation(), 1e-4);
    CPPUNIT_ASSERT_DOUBLES_EQUAL(square_qam, space_time_scheme("ciod:M=16").rotation(),
                                 1e-4);
    CPPUNIT_ASSERT_DOUBLES_EQUAL(30, space_time_scheme("ciod-mbm2").rotation(), 1e-4);
    CPPUNIT_ASSERT_DOUBLES_EQUAL(8.6, space_time_scheme("ciod-mbm2:M=16").rotation(),
                                 0.05);
}

TEST(qa_space_time, ml_decides_as_an_exhaustive_search_and_power_is_one)
{
    constexpr size_t count = 400;
    for (const char* spec :
         {"ciod", "ciod:M=16,nr=1", "ciod-mbm1:nt=8,nrf=2,nr=3", "ciod-mbm2",
          "ciod-mbm2:nt=4,nrf=1,M=8,nr=1", "mbm:nrf=3", "simo:M=64,nr=5"}) {
        const space_time_scheme sender(spec);
        const bytes bits = random_data(1).bits(count * sender.bits_per_block());
        bytes states(count * sender.slots());
        samples signals(states.size() * sender.antennas());
        sender.encode(bits.data(), count, signals.data(), states.data());
        CPPUNIT_ASSERT_DOUBLES_EQUAL_MESSAGE(
            spec, 1, mean_power(signals) * sender.antennas(), 0.1);

        const auto detected = [&](double noise_var, const char* detector) {
            random_source random(1);
            samples y(states.size() * sender.receive_antennas());
            samples h(count * sender.receive_antennas() * sender.paths());
            pass_mirror_channel(sender, signals.data(), states.data(), count, noise_var,
                                random, y.data(), h.data());
            bytes decided(bits.size());
            sender.detect(y.data(), h.data(), count, decided.data(), detector);
            return decided;
        };
        CPPUNIT_ASSERT_MESSAGE(spec, detected(0, "ml") == bits);
        CPPUNIT_ASSERT_MESSAGE(spec, detected(0.5, "ml") != bits);
        CPPUNIT_ASSERT_MESSAGE(spec, detected(0.5, "ml") == detected(0.5, "exhaustive"));
    }
}

} // namespace gr::mrimci::testing
