// SPDX-License-Identifier: GPL-3.0-or-later
// The adaptation alone, on channels whose best rung is known in closed form.

#include "model_ladder.h"
#include "testing.h"

#include <deque>

namespace gr::mrimci::testing {
namespace {

struct model_channel {
    //! By how many dB a rung is worse than the ladder says.
    std::function<double(size_t rung)> shift_db;
    double damage = 0; //!< the share of frames spoilt on every rung
};

//! Goodput over that of the best rung. Each frame's fate is known three frames later.
double share_of_best(rung_chooser& chooser, const model_channel& channel, double snr_db,
                     int frames, random_data& random)
{
    const std::vector<rung_model> ladder = model_ladder();
    const auto chance = [&](size_t rung) {
        const double margin = snr_db - ladder[rung].threshold_db - channel.shift_db(rung);
        return (1 - channel.damage) * std::erfc(-margin / 0.5) / 2;
    };
    const auto size = [&](size_t rung) {
        return static_cast<double>(ladder[rung].payload_bytes);
    };
    const auto seconds = [&](size_t rung) {
        return ladder[rung].air_seconds(ladder[rung].payload_bytes);
    };
    double best = 0, carried = 0, time = 0;
    for (size_t rung = 0; rung < ladder.size(); ++rung)
        best = std::max(best, chance(rung) * size(rung) / seconds(rung));

    std::deque<std::pair<size_t, double>> under_way;
    for (int frame = 0; frame < frames; ++frame) {
        const double reported = snr_db + 0.15 * random.normal();
        chooser.set_quality({reported});
        const size_t rung = under_way.emplace_back(chooser.best(), reported).first;
        carried += chance(rung) * size(rung);
        time += seconds(rung);
        if (under_way.size() < 3)
            continue;
        const auto [oldest, then] = under_way.front();
        chooser.learn(oldest, {then},
                      static_cast<double>(random.between(0, 9999)) <
                          1e4 * chance(oldest));
        under_way.pop_front();
    }
    return carried / time / best;
}

//! Checks the worst share and the mean one, from `lowest_snr_db` to 30 dB.
void assert_shares(double worst, double mean, const model_channel& channel, int frames,
                   double spread_db = 0.7, double lowest_snr_db = 3)
{
    constexpr int steps = 20;
    random_data random(1);
    double sum = 0;
    for (int step = 0; step <= steps; ++step) {
        const double snr_db = lowest_snr_db + (30 - lowest_snr_db) * step / steps;
        rung_chooser chooser(model_ladder(spread_db));
        const double share = share_of_best(chooser, channel, snr_db, frames, random);
        CPPUNIT_ASSERT_GREATER(worst, share);
        sum += share;
    }
    CPPUNIT_ASSERT_GREATER(mean, sum / (steps + 1));
}

model_channel shifted(double shift_db, double damage = 0)
{
    return {[=](size_t) { return shift_db; }, damage};
}

} // namespace

TEST(qa_rung_chooser, a_short_transfer_is_near_the_best_rung)
{
    assert_shares(0.9, 0.97, shifted(0), 100);
    // As with multipath, which costs the high rates most.
    assert_shares(0.85, 0.95, {[](size_t rung) { return 0.5 + 0.1 * rung; }}, 100);
}

TEST(qa_rung_chooser, wrong_thresholds_are_learnt)
{
    assert_shares(0.85, 0.93, shifted(8), 500, 0.7, 10);
    assert_shares(0.75, 0.9, shifted(-2), 500);
    const auto each_its_own = [](size_t rung) { return 1.5 * (rung * 7 % 5) - 2; };
    assert_shares(0.6, 0.9, {each_its_own}, 500, 2.5);
    const auto unknown_to_the_peer = [](size_t rung) { return rung > 9 ? 100 : 0; };
    assert_shares(0.9, 0.95, {unknown_to_the_peer}, 500);
}

TEST(qa_rung_chooser, damage_that_hits_every_rung_does_not_drive_it_down)
{
    assert_shares(0.85, 0.97, shifted(0, 0.1), 500);
    assert_shares(0.5, 0.85, shifted(0, 0.33), 500);
}

TEST(qa_rung_chooser, it_follows_a_change_that_the_snr_does_not_show)
{
    random_data random(1);
    rung_chooser chooser(model_ladder());
    const auto share = [&](double shift_db, int frames) {
        return share_of_best(chooser, shifted(shift_db), 25.5, frames, random);
    };
    share(0, 500);
    share(15, 40);
    CPPUNIT_ASSERT_GREATER(0.85, share(15, 500));
    share(0, 300);
    CPPUNIT_ASSERT_GREATER(0.9, share(0, 200));
}

} // namespace gr::mrimci::testing
