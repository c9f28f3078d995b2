// SPDX-License-Identifier: GPL-3.0-or-later
// Each part of the cleaning step, on noise that stands in for the signal.

#include "ofdm/signals.h"

#include "ofdm/clean/blanking.h"
#include "ofdm/clean/dc_tracker.h"
#include "ofdm/clean/kernels.h"
#include "ofdm/clean/leakage_restorer.h"

namespace gr::mrimci::testing {
namespace {

//! Less the last 2000 samples, which may not be final.
samples cleaned(const samples& signal, size_t chunk)
{
    stream_cleaner stream(usual_grid());
    for (size_t first = 0; first < signal.size(); first += chunk) {
        stream.append(&signal[first], std::min(chunk, signal.size() - first), 0);
        while (stream.next_examination() != stream_cleaner::never)
            stream.examine();
    }
    return {stream.at(stream.origin()), stream.at(stream.end() - 2000)};
}

} // namespace

TEST(qa_cleaning, clean_samples_pass_unchanged)
{
    const samples signal = random_data(1).gaussian(1'000'000);
    const samples out = cleaned(signal, 4096);
    CPPUNIT_ASSERT(std::equal(out.begin(), out.end(), signal.begin()));
}

TEST(qa_cleaning, a_tone_takes_about_one_carrier_with_it)
{
    const samples signal = random_data(2).gaussian(30000);
    on_every_target([&](const std::string&) {
        for (const double frequency : {0.4, 23.3, -63.9}) {
            samples jammed = signal;
            add_tone(jammed, frequency, 31.6F);
            samples out = cleaned(jammed, 4096);
            // A steady DC may stay, as each frame removes its own.
            add_tone(out, 0, -sample_sum(&out[2000], 25600) / 25600.0F);
            CPPUNIT_ASSERT_LESS(
                2.0 / 128, error_power(&out[2000], &signal[2000], out.size() - 2000));
        }
    });
}

TEST(qa_cleaning, leakage_is_put_back_and_other_interference_is_not)
{
    for (const double offset : {-0.3, 0.4, 2.5}) {
        samples leaky = random_data(8).gaussian(20000);
        add_tone(leaky, offset, 3);
        samples jammed = leaky;
        add_tone(jammed, 23.3, 10);
        stream_cleaner stream(usual_grid());
        stream.append(jammed.data(), jammed.size(), 0);
        while (stream.next_examination() != stream_cleaner::never)
            stream.examine();

        leakage_restorer restorer(usual_grid());
        const auto error_with = [&](float max_power) {
            const cfloat* out =
                restorer.run(stream, stream.origin() + 3000, 12000, {offset, max_power});
            return error_power(out, &leaky[3000], 12000);
        };
        CPPUNIT_ASSERT_LESS(2.0 / 128, error_with(20));
        CPPUNIT_ASSERT(restorer.restored() && restorer.excised());
        CPPUNIT_ASSERT_DOUBLES_EQUAL(100, restorer.excised_energy() / 12000, 15);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(9, error_with(4), 0.5);
    }
}

TEST(qa_cleaning, chunks_do_not_change_the_cleaning)
{
    random_data random(3);
    samples signal = random.gaussian(20000);
    for (size_t i = 7000; i < 12345; ++i)
        signal[i] += 20.0F * phasor(0.77 * static_cast<double>(i));
    for (int impulse = 0; impulse < 20; ++impulse)
        signal[random.between(0, signal.size() - 1)] += 100;
    const samples expected = cleaned(signal, signal.size());
    for (int trial = 0; trial < 10; ++trial)
        CPPUNIT_ASSERT(cleaned(signal, random.between(1, size_t{2} << trial)) ==
                       expected);
}

TEST(qa_cleaning, an_impulse_is_blanked_and_the_start_of_a_strong_frame_is_not)
{
    samples signal = random_data(4).gaussian(200);
    signal[40] = 30;
    for (size_t i = 100; i < signal.size(); ++i)
        signal[i] *= 100;
    samples expected = signal;
    expected[40] = 0;
    CPPUNIT_ASSERT_DOUBLES_EQUAL(900, blank_impulses(&signal[20], 128, 0, 1), 1e-3);
    CPPUNIT_ASSERT(signal == expected);
}

TEST(qa_cleaning, a_burst_is_blanked_and_little_else)
{
    samples signal = random_data(5).gaussian(12800);
    burst_blanker blanker;
    CPPUNIT_ASSERT_EQUAL(0.0F, blanker.blank(signal.data(), signal.size()));
    for (size_t i = 5030; i < 5930; ++i)
        signal[i] *= 31.6F;
    blanker.blank(signal.data(), signal.size());
    const auto& blanked = blanker.blanked();
    const auto inside = std::count_if(blanked.begin(), blanked.end(),
                                      [](uint32_t i) { return i >= 5030 && i < 5930; });
    // An exponential variable of mean 1000 stays below 6 with probability 0.6%.
    CPPUNIT_ASSERT(inside >= 885 && blanked.size() - inside <= 3);
}

TEST(qa_cleaning, dc_is_followed_only_if_it_wanders)
{
    const samples signal = random_data(6).gaussian(12800, 0.01);
    samples in = signal;
    samples out(in.size());
    dc_tracker tracker(128);
    add_tone(in, 0, 10);
    CPPUNIT_ASSERT(!tracker.remove(in.data(), in.size(), 10, 0, out.data()));
    add_tone(in, 0.004, 0.5);
    CPPUNIT_ASSERT(!tracker.remove(in.data(), in.size(), 10, 0.25F, out.data()));
    CPPUNIT_ASSERT(tracker.remove(in.data(), in.size(), 10, 0, out.data()));
    CPPUNIT_ASSERT_LESS(1e-4, error_power(out.data(), signal.data(), out.size()));
}

TEST(qa_cleaning, the_ranked_power_is_that_of_a_sorted_list)
{
    random_data random(7);
    std::vector<float> powers(128);
    for (float& power : powers)
        power = std::exp(10 * random.normal());
    std::vector<float> sorted = powers;
    std::sort(sorted.rbegin(), sorted.rend());
    on_every_target([&](const std::string&) {
        for (const size_t rank : {0, 1, 52, 127})
            CPPUNIT_ASSERT_DOUBLES_EQUAL(
                1, ranked_power(powers.data(), 128, rank) / sorted[rank], 0.02);
    });
}

} // namespace gr::mrimci::testing
