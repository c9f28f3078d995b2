// SPDX-License-Identifier: GPL-3.0-or-later
#include "testing.h"

#include "link/measurement/frame_accounting.h"

namespace gr::mrimci::testing {
namespace {

//! Hears frames of 1000 samples, and spells each verdict as one letter.
struct listener {
    frame_accounting accounting;
    std::string verdicts;
    int64_t now = 0, pause = 0, changes = 0;

    void hear(uint32_t sequence, frame_status status = frame_status::ok)
    {
        frame_report report;
        report.status = status;
        report.header.sequence = sequence;
        report.start = now;
        report.samples = 1000;
        now += 1000 + pause;
        const frame_verdict verdict = accounting.add(report);
        verdicts += ".lrfu"[static_cast<int>(verdict.how)];
        changes += verdict.lost;
        CPPUNIT_ASSERT(changes >= 0 && changes == lost());
    }
    void hear_range(uint32_t first, uint32_t end)
    {
        while (first != end)
            hear(first++);
    }
    int64_t lost() const { return static_cast<int64_t>(accounting.lost()); }
};

void assert_accounts(const std::vector<uint32_t>& sequences, const std::string& verdicts,
                     int64_t lost)
{
    listener air;
    for (const uint32_t sequence : sequences)
        air.hear(sequence);
    CPPUNIT_ASSERT_EQUAL(verdicts, air.verdicts);
    CPPUNIT_ASSERT_EQUAL(lost, air.lost());
}

} // namespace

TEST(qa_frame_accounting, each_kind_of_arrival_is_named)
{
    assert_accounts({7, 8, 11, 12}, "....", 2);
    assert_accounts({0xFFFFFFFE, 0xFFFFFFFF, 1}, "...", 1);
    assert_accounts({0, 1, 4, 2, 5}, "...l.", 1);
    assert_accounts({1, 0, 2}, ".l.", 0);
    assert_accounts({0, 1, 1, 2, 0, 3}, "..r.r.", 0);
    assert_accounts({0, 1, 1000000, 2}, "..f.", 0);
    assert_accounts({0, 1, 60, 2, 3}, "...u.", 0);
    assert_accounts({1000000, 0, 1, 3}, ".f..", 1);
}

TEST(qa_frame_accounting, two_senders_lose_nothing_at_any_distance_or_pace)
{
    for (const uint32_t distance : {0U, 3U, 9U, 50U, 500U, 1000000U, -3U, -50U, -500U})
        for (const int64_t pause : {0, 1000000})
            for (const uint32_t burst : {1, 5, 40}) {
                listener air;
                air.pause = pause;
                for (uint32_t first = 1000; first < 2200; first += burst) {
                    air.hear_range(first, first + burst);
                    air.hear_range(first + distance, first + distance + burst);
                }
                CPPUNIT_ASSERT_EQUAL_MESSAGE(std::to_string(distance) + " apart, in " +
                                                 std::to_string(burst) + "s",
                                             int64_t{0}, air.lost());
            }
}

TEST(qa_frame_accounting, a_long_gap_is_a_loss_if_its_time_passed)
{
    listener outage, overflow, stranger;
    outage.hear(0);
    outage.now += 5000000;
    overflow.hear(0);
    overflow.accounting.add_missed_samples(5000000);
    stranger.hear(0);
    for (listener* each : {&outage, &overflow, &stranger})
        each->hear_range(5001, 5100);
    CPPUNIT_ASSERT(outage.lost() == 5000 && overflow.lost() == 5000);
    CPPUNIT_ASSERT(stranger.lost() == 0 && stranger.verdicts.back() == '.');
}

TEST(qa_frame_accounting, losses_count_again_after_a_restart)
{
    for (const uint32_t before : {20, 1000}) {
        listener air;
        air.hear_range(0, before);
        air.hear(0);
        air.hear_range(2, 10);
        air.hear_range(12, 2000);
        CPPUNIT_ASSERT_EQUAL(int64_t{3}, air.lost());
    }
}

TEST(qa_frame_accounting, other_settings_neither_make_nor_hide_a_loss)
{
    listener changing, beside;
    for (uint32_t i = 0; i < 20; ++i) {
        changing.hear(i, i / 4 % 2 ? frame_status::other_settings : frame_status::ok);
        beside.hear(i, frame_status::other_settings);
        if (i != 10)
            beside.hear(i);
    }
    CPPUNIT_ASSERT(changing.lost() == 0 && beside.lost() == 1);
}

TEST(qa_frame_accounting, the_count_is_exact_among_repeats_and_strangers)
{
    for (unsigned seed = 0; seed < 200; ++seed) {
        random_data random(seed);
        listener air;
        air.hear_range(0, 40);
        int64_t lost = 0;
        uint32_t stranger = 5000;
        for (uint32_t sequence = 40; sequence < 500; ++sequence) {
            if (random.between(0, 4) == 0) {
                ++lost;
                air.now += 1000;
                continue;
            }
            for (size_t copies = random.between(1, 2); copies > 0; --copies)
                air.hear(sequence);
            if (random.between(0, 3) == 0) {
                stranger += random.between(1, 3);
                air.hear(seed % 2 ? stranger : random.between(10000, 0xFFFF0000));
                CPPUNIT_ASSERT_EQUAL('f', air.verdicts.back());
            }
        }
        air.hear(500);
        CPPUNIT_ASSERT_EQUAL(lost, air.lost());
    }
}

} // namespace gr::mrimci::testing
