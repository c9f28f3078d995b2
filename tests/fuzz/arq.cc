// SPDX-License-Identifier: GPL-3.0-or-later
// The two-way link's parser, and a connected station that is fed any frames.

#include "link/two_way/arq_protocol.h"

#include <algorithm>
#include <cstdlib>

using namespace gr::mrimci;

namespace {

void check_parser(const byte_string& payload)
{
    if (const auto frame = parse_arq_frame(payload);
        frame && pack_arq_frame(*frame) != payload)
        std::abort();
}

//! What the station sends must parse, and fit its rung.
std::optional<arq_frame> next_frame_of(arq_protocol& station, double now)
{
    const auto sent = station.next_frame(now);
    if (!sent)
        return std::nullopt;
    auto frame = parse_arq_frame(sent->payload);
    if (!frame || sent->payload.size() > 100)
        std::abort();
    return frame;
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    check_parser({data, data + size});

    const auto air_seconds = [](size_t bytes) {
        return 1e-5 * static_cast<double>(bytes);
    };
    const auto ignore = [](const byte_string&) {};
    arq_protocol station({{0, 1, 60, air_seconds}, {10, 1, 100, air_seconds}},
                         {1, 2, 0.06, 0.2, 0}, {ignore, ignore});
    arq_frame hello;
    hello.kind = arq_kind::hello;
    hello.source = 2;
    hello.destination = 1;
    hello.source_session = 7;
    hello.destination_session = next_frame_of(station, 0).value_or(hello).source_session;
    const byte_string greeting = pack_arq_frame(hello);
    station.receive(0, greeting, {20}, 0);

    // Records of a length, a frame number and a payload, which gets the right addresses
    // and sessions: the fuzzer would never guess them.
    constexpr size_t session_end = 11;
    double now = 0;
    for (size_t at = 0; at + 2 < size; at += 2 + data[at]) {
        byte_string payload(data + at + 2, data + std::min(size, at + 2 + data[at]));
        if (payload.size() >= session_end)
            std::copy(&greeting[1], &greeting[session_end], &payload[1]);
        check_parser(payload);
        now += 0.03;
        station.send(byte_string(1 + data[at]), now);
        next_frame_of(station, now);
        if (payload.empty())
            station.receive_damaged(data[at + 1], {1.0 * data[at + 2]});
        else
            station.receive(data[at + 1], payload, {1.0 * data[at + 2]}, now);
    }
    return 0;
}
