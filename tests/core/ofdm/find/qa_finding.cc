// SPDX-License-Identifier: GPL-3.0-or-later
// The preamble's metric, its matcher, and the estimates that the header gives.

#include "ofdm/signals.h"

#include <gnuradio/mrimci/link/link_transmitter.h>

#include "link/format/frame_format.h"
#include "link/format/header_codec.h"
#include "ofdm/clean/imbalance_estimator.h"
#include "ofdm/find/acquisition.h"
#include "ofdm/find/preamble_detector.h"

namespace gr::mrimci::testing {
namespace {

constexpr size_t frame_start = 640;

samples frame_with_offset(double offset, double snr_db, unsigned seed)
{
    link_transmitter transmitter;
    samples signal(2 * frame_start + transmitter.frame_samples(100));
    transmitter.write(bytes(100).data(), 100, 0, &signal[frame_start]);
    const samples noise =
        random_data(seed).gaussian(signal.size(), std::pow(noise_voltage(snr_db), 2));
    for (size_t i = 0; i < signal.size(); ++i)
        signal[i] =
            signal[i] * phasor(2 * pi * offset / 128 * static_cast<double>(i)) + noise[i];
    return signal;
}

cfloat metric_at(const cfloat* position)
{
    cfloat metric;
    preamble_detector(usual_grid()).compute(position, 1, &metric);
    return metric;
}

std::vector<band> known_of_that_frame()
{
    return header_codec(usual_grid())
        .known_symbols(frame_format({}).header(100, 0, frame_kind::packet));
}

} // namespace

TEST(qa_finding, the_metric_gives_the_fraction_of_the_offset_and_ignores_a_tone)
{
    on_every_target([](const std::string&) {
        const cfloat metric = metric_at(&frame_with_offset(2.3, 60, 1)[frame_start]);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(1, std::abs(metric), 1e-3);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(0.3 * pi, std::arg(metric), 0.02);
        samples tone(1000);
        add_tone(tone, 17.2, 1);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(0, std::abs(metric_at(tone.data())), 1e-3);
    });
}

TEST(qa_finding, the_matcher_scores_noise_as_an_exponential_variable_at_most)
{
    preamble_matcher matcher(usual_grid(), 0, 1);
    random_data random(2);
    constexpr int trials = 4000;
    int above = 0;
    for (int trial = 0; trial < trials; ++trial) {
        const samples bins = random.gaussian(128);
        matcher.set_symbol(0, 0, bins.data());
        matcher.set_symbol(0, 1, bins.data());
        above += matcher.best_match().score > 3 ? 1 : 0;
    }
    CPPUNIT_ASSERT(above > 0.5 * std::exp(-3) * trials &&
                   above < 1.1 * std::exp(-3) * trials);
}

TEST(qa_finding, acquisition_gives_the_timing_and_the_whole_offset)
{
    acquisition receiver(usual_grid(), 4, 1);
    for (const double offset : {-3.9, -1.0, 0.0, 2.45}) {
        const samples signal = frame_with_offset(offset, 10, 3);
        for (const int late : {-8, 0, 11}) {
            const cfloat* candidate = &signal[frame_start + late];
            CPPUNIT_ASSERT(receiver.acquire({candidate}, metric_at(candidate)) &&
                           receiver.certain());
            const ptrdiff_t early = -late - receiver.start();
            CPPUNIT_ASSERT_MESSAGE("the path must lie inside the prefix",
                                   early > 0 && early < 16);
            CPPUNIT_ASSERT_DOUBLES_EQUAL(
                offset, receiver.refine_offset(known_of_that_frame()), 0.005);
        }
    }
}

TEST(qa_finding, a_training_symbol_is_never_taken_for_a_sure_preamble)
{
    acquisition receiver(usual_grid(), 4, 1);
    for (unsigned seed = 0; seed < 20; ++seed) {
        const samples signal = frame_with_offset(0, 30, seed);
        const size_t training = signal.size() - frame_start - 48 - 144;
        samples padded = signal;
        padded.resize(signal.size() + 1000);
        for (size_t first = training - 200; first < training + 60; first += 8)
            CPPUNIT_ASSERT(
                !(receiver.acquire({&padded[first]}, 1) && receiver.certain()));
    }
}

TEST(qa_finding, the_header_gives_dc_and_the_senders_leakage)
{
    const cfloat dc(0.3F, -0.1F);
    acquisition receiver(usual_grid(), 4, 1);
    for (const double offset : {0.5, 1.3, -3.0}) {
        samples signal = frame_with_offset(offset, 50, 4);
        add_tone(signal, 0, dc);
        add_tone(signal, offset, 0.05F);
        const cfloat* candidate = &signal[frame_start];
        CPPUNIT_ASSERT(receiver.acquire({candidate}, metric_at(candidate)));
        receiver.refine_offset(known_of_that_frame());
        const header_findings found =
            receiver.findings(0, candidate + receiver.start(), known_of_that_frame());
        CPPUNIT_ASSERT_DOUBLES_EQUAL(0, std::abs(found.dc - dc), 2e-3);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(0.05, std::sqrt(found.leakage_power), 2e-3);
    }
}

TEST(qa_finding, a_frame_tells_the_senders_image_from_the_receivers)
{
    const cfloat sender(-0.02F, 0.035F);
    const cfloat receiver(0.03F, 0.026F);
    const cfloat dc(0.01F, -0.003F);
    const frame_shape shape = frame_format({}).shape(100);
    imbalance_estimator estimator(usual_grid());
    on_every_target([&](const std::string&) {
        for (const double offset : {0.01, 0.5, 1.3, -3.0}) {
            samples signal = frame_with_offset(0, 50, 4);
            for (size_t i = 0; i < signal.size(); ++i) {
                cfloat& x = signal[i];
                x = (x + sender * std::conj(x)) *
                    phasor(2 * pi * offset / 128 * static_cast<double>(i));
                x += receiver * std::conj(x) + dc;
            }
            const imbalance_estimate found = estimator.run(
                &signal[frame_start - 4], shape, known_of_that_frame(), offset, 0);
            // The fit is of first order, and leaves a tenth of each image's amplitude.
            // A small offset leaves the two images nearly alike, and DC nearly harmless.
            const double limit = offset == 0.01 ? 1e-2 : 4e-3;
            CPPUNIT_ASSERT_DOUBLES_EQUAL(0, std::abs(found.sender - sender), limit);
            CPPUNIT_ASSERT_DOUBLES_EQUAL(0, std::abs(found.receiver - receiver), limit);
            CPPUNIT_ASSERT_DOUBLES_EQUAL(0, std::abs(found.dc - dc), limit);
        }
    });
}

} // namespace gr::mrimci::testing
