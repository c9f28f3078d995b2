// SPDX-License-Identifier: GPL-3.0-or-later
// Calls every setter and getter while a flowgraph runs. It is meant for TSan.

#include "testing.h"

#include <gnuradio/mrimci/ber_monitor.h>
#include <gnuradio/mrimci/channel_emulator.h>
#include <gnuradio/mrimci/channel_estimate_sink.h>
#include <gnuradio/mrimci/mirror_channel.h>
#include <gnuradio/mrimci/receiver.h>
#include <gnuradio/mrimci/space_time_detector.h>
#include <gnuradio/mrimci/space_time_encoder.h>
#include <gnuradio/mrimci/test_frame_source.h>
#include <gnuradio/mrimci/transmitter.h>
#include <gnuradio/top_block.h>

#include <future>

namespace gr::mrimci::testing {
namespace {

//! Repeats `meddle` until the flowgraph ends.
template <class Meddle>
void run_while(const gr::top_block_sptr& graph, Meddle meddle)
{
    graph->start();
    const auto ended = std::async(std::launch::async, [&graph] { graph->wait(); });
    for (size_t round = 0;
         ended.wait_for(std::chrono::seconds(0)) != std::future_status::ready; ++round)
        meddle(round);
}

} // namespace

TEST(qa_threads, the_link_can_be_changed_and_read_while_it_runs)
{
    constexpr uint64_t frames = 400;
    const std::vector<link_settings> settings{{}, {"im", "olc:rate=0.5"}};
    const auto graph = gr::make_top_block("link");
    const auto sender = transmitter::make();
    const auto listener = receiver::make(settings, "ml", 20, 4, 3);
    const auto monitor = ber_monitor::make();
    const auto channel = channel_estimate_sink::make();
    graph->connect(test_frame_source::make(300, frames), 0, sender, 0);
    const auto air = channel_emulator::make();
    graph->connect(sender, 0, air, 0);
    graph->connect(air, 0, listener, 0);
    graph->msg_connect(listener, "frames", monitor, "frames");
    graph->msg_connect(listener, "frames", channel, "frames");
    run_while(graph, [&](size_t round) {
        sender->set_settings(settings[round % 2]);
        air->set_channel("awgn");
        air->set_snr_db(50 + air->statistics()["clipped"]);
        listener->set_settings(settings);
        CPPUNIT_ASSERT(listener->statistics()["frames_bad"] == 0 &&
                       sender->statistics()["dropped"] == 0);
        CPPUNIT_ASSERT(monitor->total()["bit_errors"] == 0 &&
                       monitor->window()["frames_lost"] == 0);
        CPPUNIT_ASSERT(channel->response().size() % 128 == 0 && channel->snr_db() >= 0);
        monitor->reset();
    });
    CPPUNIT_ASSERT_EQUAL(frames, listener->statistics()["frames_ok"]);
    CPPUNIT_ASSERT_EQUAL(frames, channel->frames());
}

TEST(qa_threads, the_mirror_channel_takes_a_new_snr_while_it_runs)
{
    const auto graph = gr::make_top_block("mirrors");
    const auto encoder = space_time_encoder::make("simo");
    const auto channel = mirror_channel::make("simo");
    const auto decider = space_time_detector::make("simo");
    const auto sender = transmitter::make();
    graph->connect(test_frame_source::make(1000, 200), 0, encoder, 0);
    for (const int port : {0, 1}) {
        graph->connect(encoder, port, channel, port);
        graph->connect(channel, port, decider, port);
    }
    graph->connect(decider, 0, sender, 0);
    graph->connect(sender, 0, receiver::make(), 0);
    run_while(graph, [&](size_t round) {
        channel->set_snr_db(static_cast<double>(round % 30));
    });
    CPPUNIT_ASSERT_EQUAL(uint64_t{200000}, sender->statistics()["bytes"]);
}

} // namespace gr::mrimci::testing
