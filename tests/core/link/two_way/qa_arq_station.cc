// SPDX-License-Identifier: GPL-3.0-or-later
// Two whole stations: the protocol, the default ladder, and the real modem between them.

#include "link/two_way/simulated_station.h"
#include "testing.h"

#include <deque>

namespace gr::mrimci::testing {
namespace {

//! Station 0 sends packets to station 1, over echoes and noise, 1 ms each way.
class simulated_link
{
public:
    explicit simulated_link(const std::vector<link_settings>& ladder, double snr)
        : snr_db{snr, snr}, d_noise(d_random.gaussian(1 << 17))
    {
        const send_window::packet_callback ignore = [](const bytes&) {};
        const send_window::packet_callback keep = [this](const bytes& packet) {
            arrived.insert(arrived.end(), packet.begin(), packet.end());
        };
        const auto fail = [](const bytes&) { CPPUNIT_FAIL("a packet was given up"); };
        for (const int who : {0, 1}) {
            d_stations.emplace_back(ladder,
                                    arq_options{who, 1 - who, 1e9, 1e9, 7U << 20 * who},
                                    arq_callbacks{who ? keep : ignore, fail});
            d_air[who].resize(2 * step);
        }
    }

    void send(size_t size)
    {
        for (size_t at = 0; at < size; at += 1000) {
            const bytes packet = d_random.payload(1000);
            sent.insert(sent.end(), packet.begin(), packet.end());
            d_stations[0].station().protocol().send(packet, now());
        }
    }

    //! So that the ACKs ride on data.
    void load_the_way_back()
    {
        for (int i = 0; i < 20; ++i)
            d_stations[1].station().protocol().send(bytes(50000), now());
    }

    void advance()
    {
        // Those of `mrimci loopback`, with unit power.
        const std::complex<float> direct(0.925F), second(0.277F, 0.185F),
            fifth(0, -0.185F);
        for (const int who : {0, 1}) {
            samples& air = d_air[who];
            air.resize(3 * step);
            d_stations[who].speak(&air[2 * step], step);
            const auto level =
                static_cast<float>(d_full_noise * std::pow(10, -snr_db[who] / 20));
            const auto* noise = &d_noise[d_random.between(0, d_noise.size() - step)];
            samples heard(step);
            for (size_t i = 0; i < step; ++i)
                heard[i] = direct * air[i + 5] + second * air[i + 3] + fifth * air[i] +
                           level * noise[i];
            air.erase(air.begin(), air.begin() + step);
            d_stations[1 - who].hear(heard.data(), step);
        }
    }

    //! Returns the seconds that it took, or the limit.
    double finish(double limit)
    {
        while (arrived.size() < sent.size() && now() < limit)
            advance();
        return now();
    }

    double now() const { return d_stations[0].now(); }
    double count(int who, const char* key)
    {
        return d_stations[who].station().statistics(now()).at(key);
    }

    std::array<double, 2> snr_db; //!< of what each station sends
    bytes sent, arrived;

private:
    static constexpr size_t step = 1024;
    const double d_full_noise = noise_voltage(0);
    random_data d_random{1};
    samples d_noise;
    std::deque<simulated_station> d_stations;
    std::array<samples, 2> d_air;
};

} // namespace

TEST(qa_arq_station, a_file_arrives_at_85_percent_of_the_best_fixed_rung)
{
    constexpr size_t size = 400000;
    for (const double snr_db : {3.0, 8.0, 13.5, 19.0, 24.5, 30.0}) {
        simulated_link adaptive({}, snr_db);
        adaptive.send(size);
        const double to_beat = 0.85 * adaptive.finish(10);
        CPPUNIT_ASSERT(adaptive.arrived == adaptive.sent);
        for (const ladder_rung& rung : make_ladder({}, simulated_station::sample_rate)) {
            const rung_model& model = rung.model;
            const double lossless = model.air_seconds(model.payload_bytes) * size /
                                    static_cast<double>(model.payload_bytes);
            if (lossless > to_beat || model.threshold_db > snr_db + 1)
                continue;
            simulated_link fixed({rung.settings}, snr_db);
            fixed.send(size);
            CPPUNIT_ASSERT_GREATEREQUAL(to_beat, fixed.finish(to_beat));
        }
    }
}

TEST(qa_arq_station, data_flows_again_within_20_frames_of_a_fall_of_15_db)
{
    for (const double before : {30.0, 24.0, 18.0, 15.0})
        for (const bool both_ways : {true, false}) {
            simulated_link link({}, before);
            link.send(200000);
            if (both_ways)
                link.load_the_way_back();
            link.finish(0.1);
            link.snr_db = {before - 15, both_ways ? before - 15 : before};
            const double frames = link.count(0, "frames_sent");
            // What was under way before the fall does not count as flowing.
            link.finish(link.now() + 0.004);
            const size_t arrived = link.arrived.size();
            while (link.arrived.size() == arrived && link.now() < 2)
                link.advance();
            CPPUNIT_ASSERT_LESSEQUAL(20.0, link.count(0, "frames_sent") - frames);
            link.snr_db = {30, 30};
            link.finish(link.now() + 0.5);
            CPPUNIT_ASSERT(link.arrived == link.sent);
        }
}

TEST(qa_arq_station, changing_the_rung_loses_no_frame)
{
    simulated_link link({{"ofdm:M=4", "olc:rate=0.3"},
                         {"mrim:n=4,k=3,M=16,W=2", "tlc:rate=0.6"},
                         {"ofdm:M=64", "olc:rate=0.8"}},
                        6);
    link.send(200000);
    for (const int rung : {0, 1, 2}) {
        link.snr_db[0] = 5 + 10 * rung;
        link.finish(link.now() + 0.08);
        CPPUNIT_ASSERT_EQUAL(1.0 * rung, link.count(0, "rung"));
    }
    link.finish(1);
    CPPUNIT_ASSERT(link.arrived == link.sent);
    CPPUNIT_ASSERT_EQUAL(0.0, link.count(0, "repeats"));
}

TEST(qa_arq_station, the_default_ladder_rises_and_its_thresholds_are_the_measured_ones)
{
    double rate = 0;
    for (const ladder_rung& rung : make_ladder({}, 1)) {
        const rung_model& model = rung.model;
        const double own_rate = static_cast<double>(model.payload_bytes) /
                                model.air_seconds(model.payload_bytes);
        // MRIM stands beside the QPSK of its rate.
        CPPUNIT_ASSERT_GREATER(0.99 * std::exchange(rate, own_rate), own_rate);

        random_data random(1);
        link_transmitter transmitter(rung.settings);
        const bytes payload = random.payload(model.payload_bytes);
        for (const double margin_db : {-0.7, 0.7}) {
            link_receiver receiver({rung.settings}, {});
            // A sequential test: where the header fails first, the curve is shallow.
            int64_t arrived_over_lost = 0;
            for (uint32_t frame = 0; std::abs(arrived_over_lost) < 6; ++frame) {
                samples signal(transmitter.frame_samples(payload.size()));
                transmitter.write(payload.data(), payload.size(), frame, signal.data());
                const samples noise = random.gaussian(
                    signal.size(),
                    std::pow(noise_voltage(model.threshold_db + margin_db), 2));
                for (size_t i = 0; i < signal.size(); ++i)
                    signal[i] += noise[i];
                receiver.push(signal.data(), signal.size());
                receiver.flush();
                arrived_over_lost =
                    2 * static_cast<int64_t>(receiver.statistics().frames_ok) -
                    (frame + 1);
            }
            CPPUNIT_ASSERT_EQUAL_MESSAGE(rung.scheme + " " + rung.code, margin_db > 0,
                                         arrived_over_lost > 0);
        }
    }
}

TEST(qa_arq_station, mrim_is_chosen_on_the_channels_where_it_is_ahead)
{
    const std::vector<ladder_rung> ladder = make_ladder({}, 1);
    std::vector<rung_model> models;
    models.reserve(ladder.size());
    for (const ladder_rung& rung : ladder)
        models.push_back(rung.model);
    rung_chooser chooser(models);
    const auto ever_mrim = [&](double ripple_db) {
        bool chosen = false;
        for (int tenths = 0; tenths < 100; ++tenths) {
            chooser.set_quality({0.1 * tenths, ripple_db});
            chosen |= ladder[chooser.best()].scheme.rfind("mrim", 0) == 0;
        }
        return chosen;
    };
    CPPUNIT_ASSERT(!ever_mrim(0) && ever_mrim(2.25));
}

TEST(qa_arq_station, impossible_ladders_are_named)
{
    const auto make = [](const std::vector<link_settings>& ladder) {
        const arq_station station(ladder, 1e6, {}, {});
    };
    assert_rejected(
        [&] {
            make({{"ofdm", "none", 64}, {"ofdm", "none", 128}});
        },
        "fft_len");
    assert_rejected([&] { make({{"ciod"}}); }, "needs 2 transmit ports");
}

} // namespace gr::mrimci::testing
