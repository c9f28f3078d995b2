// SPDX-License-Identifier: GPL-3.0-or-later
// The protocol alone, over air that loses, repeats, delays and mangles frames.

#include "link/two_way/arq_protocol.h"
#include "model_ladder.h"
#include "testing.h"

#include <cstring>
#include <memory>
#include <set>

namespace gr::mrimci::testing {
namespace {

constexpr double for_ever = 1e9;

struct air_faults {
    double loss = 0, damage = 0, duplication = 0, malformed = 0;
    double late = 0, longest_delay = 0; //!< the share of frames that others overtake
};

//! Two stations, and a ledger of every packet that checks each delivery.
class station_pair
{
public:
    struct side {
        std::unique_ptr<arq_protocol> station;
        double free_at = 0;
        bool muted = false;
        std::vector<bytes> offered;
        std::set<uint32_t> open; //!< neither delivered nor given up
        int64_t last_delivered = -1;
        size_t delivered = 0, given_up = 0;
        double last_delay = 0;
        std::vector<double> offered_at;
    };

    explicit station_pair(unsigned seed, double max_delay = for_ever,
                          double timeout = for_ever)
        : random(seed), d_max_delay(max_delay), d_timeout(timeout)
    {
        restart(0);
        restart(1);
    }

    bool chance(double share)
    {
        return static_cast<double>(random.between(0, 999999)) < share * 1e6;
    }

    void restart(int who)
    {
        // What a station held when it died, it cannot report.
        side& self = sides[who];
        self.open.clear();
        // Frame numbers start just below 2^32, so that they wrap.
        const uint64_t seed = uint64_t{random.between(1, 1 << 30)} << 32 |
                              (UINT32_MAX - random.between(0, 2000));
        self.station = std::make_unique<arq_protocol>(
            d_ladder, arq_options{1 + who, 2 - who, d_max_delay, d_timeout, seed},
            arq_callbacks{
                [this, who](const bytes& packet) { delivered(sides[1 - who], packet); },
                [&self](const bytes& packet) {
                    self.open.erase(number_of(self, packet));
                    ++self.given_up;
                }});
    }

    void offer(int who, size_t size)
    {
        side& self = sides[who];
        const auto number = static_cast<uint32_t>(self.offered.size());
        bytes packet = random.payload(std::max(size, sizeof number));
        std::memcpy(packet.data(), &number, sizeof number);
        self.offered.push_back(packet);
        self.offered_at.push_back(now);
        self.open.insert(number);
        self.station->send(packet, now);
    }

    void run(double seconds)
    {
        for (const double end = now + seconds; now < end; now += tick) {
            for (; !d_air.empty() && d_air.begin()->first <= now;
                 d_air.erase(d_air.begin()))
                arrive(d_air.begin()->second);
            for (const int who : {0, 1})
                if (now >= sides[who].free_at)
                    transmit(who);
        }
    }

    double count(int who, const char* key) const
    {
        return sides[who].station->statistics(now).at(key);
    }

    static constexpr double tick = 0.0005;
    random_data random;
    air_faults faults;
    bool echoes = false;
    double now = 0, snr_db = 20;
    std::array<side, 2> sides;

private:
    struct flight {
        int to;
        uint32_t number;
        bytes payload;
        bool damaged;
    };

    static uint32_t number_of(const side& sender, const bytes& packet)
    {
        uint32_t number = 0;
        CPPUNIT_ASSERT(packet.size() >= sizeof number);
        std::memcpy(&number, packet.data(), sizeof number);
        CPPUNIT_ASSERT_MESSAGE("a packet is wrong", number < sender.offered.size() &&
                                                        packet == sender.offered[number]);
        return number;
    }

    void delivered(side& sender, const bytes& packet) const
    {
        const uint32_t number = number_of(sender, packet);
        CPPUNIT_ASSERT_MESSAGE("twice, or out of order", number > sender.last_delivered);
        sender.last_delivered = number;
        sender.last_delay = now - sender.offered_at[number];
        sender.open.erase(number);
        ++sender.delivered;
    }

    void transmit(int who)
    {
        const bool due = sides[who].station->next_due(now) <= now;
        const auto frame = sides[who].station->next_frame(now);
        CPPUNIT_ASSERT(due || !frame || d_timeout < for_ever);
        if (!frame)
            return;
        const rung_model& rung = d_ladder[frame->rung];
        CPPUNIT_ASSERT(frame->payload.size() <= rung.payload_bytes);
        sides[who].free_at = now + rung.air_seconds(frame->payload.size());
        const auto launch = [&](int to, const bytes& payload) {
            const double delay = chance(faults.late)
                                     ? faults.longest_delay * 1e-3 *
                                           static_cast<double>(random.between(0, 1000))
                                     : 0;
            d_air.emplace(sides[who].free_at + 0.002 + delay,
                          flight{to, frame->number, payload,
                                 snr_db < rung.threshold_db || chance(faults.damage)});
        };
        if (echoes)
            launch(who, frame->payload);
        if (sides[who].muted)
            return;
        if (chance(faults.malformed))
            launch(1 - who, malformed(frame->payload));
        if (!chance(faults.loss))
            launch(1 - who, frame->payload);
        while (chance(faults.duplication))
            launch(1 - who, frame->payload);
    }

    //! Mostly with the right sessions, which nothing but the checks can then stop.
    bytes malformed(bytes payload)
    {
        arq_frame frame = parse_arq_frame(payload).value_or(arq_frame());
        const stream_segment junk{frame.base, random.payload(50)};
        switch (random.between(0, 6)) {
        case 0:
            return random.payload(random.between(0, 100));
        case 1:
            payload.resize(random.between(0, payload.size() - 1));
            return payload;
        case 2:
            payload.resize(payload.size() + random.between(1, 9));
            return payload;
        case 3:
            frame.segments = {junk, {frame.base + stream_window - 10, junk.data}};
            break;
        case 4:
            frame.segments = {junk};
            frame.delivered += 1 << 28;
            break;
        case 5:
            frame.segments = {junk};
            frame.source = 77;
            break;
        default:
            frame.segments = {junk};
            frame.destination = 77;
        }
        return pack_arq_frame(frame);
    }

    void arrive(const flight& frame)
    {
        arq_protocol& station = *sides[frame.to].station;
        if (frame.damaged)
            station.receive_damaged(frame.number, {snr_db});
        else
            station.receive(frame.number, frame.payload, {snr_db}, now);
    }

    const std::vector<rung_model> d_ladder = model_ladder();
    const double d_max_delay, d_timeout;
    std::multimap<double, flight> d_air;
};

air_faults random_faults(random_data& random)
{
    const auto up_to = [&](double most) {
        return random.between(0, 2)
                   ? most * static_cast<double>(random.between(0, 100)) / 100
                   : 0;
    };
    return {up_to(0.6), up_to(0.4), up_to(0.4), up_to(0.3), up_to(0.5), up_to(1.5)};
}

void offer_random_traffic(station_pair& link)
{
    for (const int who : {0, 1})
        for (size_t left = link.chance(0.5) ? link.random.between(1, 4) : 0; left; --left)
            link.offer(who, link.random.between(4, link.chance(0.01) ? 65535 : 1500));
}

} // namespace

TEST(qa_arq_protocol, no_fault_delivers_a_packet_twice_wrong_or_out_of_order_or_stalls)
{
    size_t delivered = 0, given_up = 0;
    for (unsigned seed = 1; seed <= 150; ++seed) {
        station_pair link(seed, seed % 2 ? 0.06 : for_ever, seed % 3 ? 0.5 : for_ever);
        link.echoes = seed % 4 == 0;
        for (int step = 0; step < 150; ++step) {
            if (step % 30 == 0) {
                link.faults = random_faults(link.random);
                link.snr_db = static_cast<double>(link.random.between(0, 30));
            }
            for (const int who : {0, 1}) {
                if (link.chance(seed % 5 ? 0.01 : 0.15))
                    link.restart(who);
                if (link.chance(link.sides[who].muted ? 0.1 : 0.01))
                    link.sides[who].muted ^= true;
            }
            offer_random_traffic(link);
            link.run(0.02);
        }

        link.faults = {};
        link.snr_db = 20;
        link.sides[0].muted = link.sides[1].muted = false;
        link.run(4);
        for (const int who : {0, 1}) {
            station_pair::side& side = link.sides[who];
            const std::string where = "seed " + std::to_string(seed);
            CPPUNIT_ASSERT_MESSAGE(where + ": lost unreported", side.open.empty());
            CPPUNIT_ASSERT_EQUAL_MESSAGE(where, size_t{0}, side.station->backlog_bytes());
            CPPUNIT_ASSERT_EQUAL(link.count(who, "packets_offered"),
                                 link.count(who, "packets_confirmed") +
                                     link.count(who, "packets_given_up"));
            const size_t before = side.delivered;
            link.offer(who, 1000);
            link.run(0.2);
            CPPUNIT_ASSERT_EQUAL_MESSAGE(where + ": stalled", before + 1, side.delivered);
            delivered += side.delivered;
            given_up += side.given_up;
        }
    }
    // Both fates must be common for the checks to mean anything.
    CPPUNIT_ASSERT_GREATER(size_t{5000}, delivered);
    CPPUNIT_ASSERT_GREATER(size_t{5000}, given_up);
}

TEST(qa_arq_protocol, without_restarts_or_time_limits_every_packet_arrives_on_bad_air)
{
    for (unsigned seed = 1; seed <= 40; ++seed) {
        station_pair link(seed);
        link.faults = random_faults(link.random);
        for (int step = 0; step < 50; ++step) {
            offer_random_traffic(link);
            link.run(0.02);
        }
        while (link.now < 300 &&
               !(link.sides[0].open.empty() && link.sides[1].open.empty()))
            link.run(0.1);
        for (const auto& side : link.sides)
            CPPUNIT_ASSERT_EQUAL_MESSAGE("seed " + std::to_string(seed),
                                         side.offered.size(), side.delivered);
    }
}

TEST(qa_arq_protocol, only_what_was_lost_is_repeated)
{
    for (const double loss : {0.0, 0.1}) {
        station_pair link(1);
        link.faults.loss = loss;
        for (int i = 0; i < 3000; ++i)
            link.offer(0, 1500);
        link.run(8);
        CPPUNIT_ASSERT_EQUAL(size_t{3000}, link.sides[0].delivered);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(
            loss, link.count(0, "repeats") / link.count(0, "data_frames_sent"), loss / 4);
    }
}

TEST(qa_arq_protocol, small_packets_share_a_frame_and_acks_ride_on_traffic)
{
    station_pair link(1);
    link.run(0.05);
    for (int i = 0; i < 50; ++i)
        link.offer(0, 40);
    link.run(0.05);
    CPPUNIT_ASSERT_EQUAL(size_t{50}, link.sides[0].delivered);
    CPPUNIT_ASSERT_EQUAL(1.0, link.count(0, "data_frames_sent"));

    const auto bare_frames = [&] {
        return link.count(1, "frames_sent") - link.count(1, "data_frames_sent");
    };
    const double before = bare_frames();
    for (int i = 0; i < 2000; ++i)
        link.offer(i % 2, 1500);
    link.run(1);
    CPPUNIT_ASSERT(link.count(0, "packets_confirmed") > 400);
    CPPUNIT_ASSERT_EQUAL(before, bare_frames());
}

TEST(qa_arq_protocol, a_full_link_drops_packets_and_builds_no_delay)
{
    station_pair link(1, 0.06, 2);
    for (int step = 0; step < 3000; ++step) {
        link.offer(0, 1500);
        link.offer(0, 1500);
        link.run(0.001);
        CPPUNIT_ASSERT(link.sides[0].last_delay < 0.1);
    }
    CPPUNIT_ASSERT(link.sides[0].delivered > 1200 && link.sides[0].given_up > 3000);
}

TEST(qa_arq_protocol, a_silent_peer_is_shown_and_comes_back_without_loss)
{
    station_pair link(1);
    for (int i = 0; i < 500; ++i)
        link.offer(0, 1500);
    link.run(0.3);
    link.sides[0].muted = link.sides[1].muted = true;
    link.run(60);
    CPPUNIT_ASSERT_EQUAL(0.0, link.count(0, "connected"));
    CPPUNIT_ASSERT(std::isnan(link.count(0, "snr_db")));
    CPPUNIT_ASSERT(link.count(0, "data_frames_sent") < 100);
    link.sides[0].muted = link.sides[1].muted = false;
    link.run(2);
    CPPUNIT_ASSERT_EQUAL(size_t{500}, link.sides[0].delivered);
    CPPUNIT_ASSERT_EQUAL(1.0, link.count(0, "connections"));
}

TEST(qa_arq_protocol, a_link_that_works_only_one_way_is_shown_as_down_at_both_ends)
{
    station_pair link(1);
    link.run(5);
    CPPUNIT_ASSERT_EQUAL(2.0, link.count(0, "connected") + link.count(1, "connected"));
    link.sides[0].muted = true;
    link.run(1.3);
    CPPUNIT_ASSERT_EQUAL(0.0, link.count(0, "connected") + link.count(1, "connected"));
    CPPUNIT_ASSERT_EQUAL(20.0, link.count(0, "snr_db"));
    CPPUNIT_ASSERT(std::isnan(link.count(0, "peer_snr_db")));
}

TEST(qa_arq_protocol, a_station_that_hears_only_itself_does_not_connect)
{
    station_pair link(1);
    link.echoes = link.sides[1].muted = true;
    link.offer(0, 100);
    link.run(1);
    CPPUNIT_ASSERT(link.count(0, "frames_ignored") > 5);
    CPPUNIT_ASSERT_EQUAL(0.0, link.count(0, "connections"));
}

TEST(qa_arq_protocol, impossible_arguments_are_named)
{
    const auto make = [](const arq_options& options) {
        return std::make_unique<arq_protocol>(model_ladder(), options, arq_callbacks{});
    };
    assert_rejected([&] { make({3, 3}); }, "both 3");
    assert_rejected([&] { make({256, 3}); }, "address=256");
    assert_rejected([&] { make({1, 2, 0}); }, "max_delay=0");
    assert_rejected([&] { make({})->send({}, 0); }, "packet of 0 bytes");
    assert_rejected([&] { make({})->send(bytes(65536), 0); }, "packet of 65536 bytes");
}

} // namespace gr::mrimci::testing
