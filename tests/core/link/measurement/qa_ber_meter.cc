// SPDX-License-Identifier: GPL-3.0-or-later
#include "testing.h"

#include "link/measurement/ber_meter.h"

namespace gr::mrimci::testing {
namespace {

frame_report test_frame(uint32_t sequence, int64_t start, uint8_t wrong_bits = 0)
{
    frame_report report;
    report.scheme = "mrim";
    report.code = "none";
    report.header.sequence = sequence;
    report.header.length = 100;
    report.start = start;
    report.samples = 1000;
    report.payload.resize(100);
    write_test_payload(sequence, 100, report.payload.data());
    report.payload[7] ^= wrong_bits;
    report.status = wrong_bits ? frame_status::bad_crc : frame_status::ok;
    return report;
}

} // namespace

TEST(qa_ber_meter, counts_survive_losses_and_a_wrap)
{
    ber_meter meter(2, 1000);
    int64_t start = 0;
    for (const uint32_t sequence : {0xFFFFFFFDU, 0xFFFFFFFFU, 2U, 3U, 4U})
        meter.add(test_frame(sequence, 1000 * start++, sequence == 2 ? 0x13 : 0));
    link_metrics total = meter.total();
    CPPUNIT_ASSERT(total["frames"] == 8 && total["frames_lost"] == 3 &&
                   total["fer"] == 0.5);
    CPPUNIT_ASSERT(total["bits"] == 4000 && total["bit_errors"] == 3);
    CPPUNIT_ASSERT_DOUBLES_EQUAL(4 * 800 / 5.0, total["goodput"], 1e-9);
    CPPUNIT_ASSERT(meter.window()["frames"] == 2 && meter.window()["bit_errors"] == 0);
    meter.reset();
    meter.add(test_frame(500, 0));
    CPPUNIT_ASSERT(meter.total()["frames"] == 1);
}

TEST(qa_ber_meter, a_late_frame_takes_its_loss_back_and_a_stranger_counts_for_nothing)
{
    ber_meter meter(100, 1000);
    int64_t start = 0;
    for (const uint32_t sequence : {10, 11, 13, 1000000, 12, 14})
        meter.add(test_frame(sequence, 1000 * start++, sequence > 100 ? 0xFF : 0));
    for (link_metrics each : {meter.total(), meter.window()})
        CPPUNIT_ASSERT(each["frames"] == 5 && each["fer"] == 0 && each["bits"] == 4000 &&
                       each["frames_foreign"] == 1);
}

TEST(qa_ber_meter, a_sender_that_starts_again_loses_no_frame_from_the_counts)
{
    ber_meter meter(100, 1000);
    for (uint32_t frame = 0; frame < 300; ++frame)
        meter.add(test_frame(frame % 100, 1000 * frame));
    link_metrics total = meter.total();
    CPPUNIT_ASSERT(total["frames"] == 300 && total["fer"] == 0 &&
                   total["frames_foreign"] == 0);
}

TEST(qa_ber_meter, the_window_is_empty_after_half_a_second_without_frames)
{
    ber_meter meter(100, 1e5);
    meter.add(test_frame(0, 0));
    meter.advance(51000, 0);
    CPPUNIT_ASSERT(meter.window()["ber"] == 0 && meter.window()["goodput"] > 0);
    CPPUNIT_ASSERT(meter.window(0.02)["frames"] == 0);
    meter.advance(53000, 0);
    link_metrics dead = meter.window();
    CPPUNIT_ASSERT(std::isnan(dead["ber"]) && std::isnan(dead["fer"]) &&
                   dead["goodput"] == 0);
    CPPUNIT_ASSERT_DOUBLES_EQUAL(0.52, dead["silent_seconds"], 1e-9);
    meter.add(test_frame(53, 53000));
    CPPUNIT_ASSERT(meter.window()["frames_lost"] == 52);
}

TEST(qa_ber_meter, a_ruined_test_frame_is_not_taken_for_another_payload)
{
    ber_meter meter(100, 1000);
    meter.add(test_frame(0, 0));
    frame_report ruined = test_frame(1, 1000, 1);
    ruined.payload = test_frame(77, 0).payload;
    meter.add(ruined);
    link_metrics total = meter.total();
    CPPUNIT_ASSERT(total["frames_not_test"] == 0 && total["ber"] > 0.2);
}

TEST(qa_ber_meter, intervals_match_the_tables_and_widen_for_bursts)
{
    // Clopper and Pearson, for 5 and for 0 in 100.
    const interval five = confidence_interval(5, 100, 5, 100);
    CPPUNIT_ASSERT_DOUBLES_EQUAL(0.0164, five.low, 1e-4);
    CPPUNIT_ASSERT_DOUBLES_EQUAL(0.1128, five.high, 1e-4);
    CPPUNIT_ASSERT_DOUBLES_EQUAL(0.0362, confidence_interval(0, 100, 0, 100).high, 1e-4);
    // Five frames of 1000 bits that are wholly wrong tell no more than five errors do.
    CPPUNIT_ASSERT_DOUBLES_EQUAL(five.high,
                                 confidence_interval(5000, 100000, 5e6, 100).high, 1e-6);
}

} // namespace gr::mrimci::testing
