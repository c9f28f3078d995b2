// SPDX-License-Identifier: GPL-3.0-or-later
// The transmitter into the receiver, without GNU Radio.

#include "testing.h"

#include <gnuradio/mrimci/link/link_receiver.h>
#include <gnuradio/mrimci/link/link_transmitter.h>

#include "link/format/header_codec.h"
#include "modulation/registry.h"
#include "support/text.h"

#include <tuple>

namespace gr::mrimci::testing {
namespace {

using reports = std::vector<frame_report>;

struct stream {
    void send(const link_settings& settings, const std::vector<size_t>& lengths)
    {
        link_transmitter transmitter(settings);
        for (const size_t length : lengths) {
            const size_t start = signal.size();
            signal.resize(start + transmitter.frame_samples(length));
            payloads.push_back(random.payload(length));
            transmitter.write(payloads.back().data(), length, payloads.size() - 1,
                              &signal[start]);
        }
    }

    void impair(const link_settings& settings, double snr_db, double offset)
    {
        const samples noise =
            random.gaussian(signal.size(), std::pow(noise_voltage(snr_db, settings), 2));
        for (size_t i = 0; i < signal.size(); ++i)
            signal[i] = signal[i] * phasor(2 * pi * offset * static_cast<double>(i) /
                                           settings.fft_len) +
                        noise[i];
    }

    reports receive(const std::vector<link_settings>& settings,
                    size_t largest_chunk = 1 << 20, int threads = 1)
    {
        reports found;
        receiver_options options;
        options.threads = threads;
        link_receiver receiver(
            settings, [&found](const frame_report& report) { found.push_back(report); },
            options);
        for (size_t first = 0; first < signal.size();) {
            const size_t size =
                std::min(random.between(0, largest_chunk), signal.size() - first);
            receiver.push(&signal[first], size);
            first += size;
        }
        receiver.flush();
        totals = receiver.statistics();
        return found;
    }

    void assert_all_arrive(const std::vector<link_settings>& settings)
    {
        const std::string name = text(settings[0].scheme, " ", settings[0].code, " ",
                                      settings[0].fft_len, "+", settings[0].cp_len);
        const reports found = receive(settings);
        CPPUNIT_ASSERT_EQUAL_MESSAGE(name, payloads.size(), found.size());
        for (size_t i = 0; i < found.size(); ++i)
            CPPUNIT_ASSERT_MESSAGE(name, found[i].status == frame_status::ok &&
                                             found[i].payload == payloads[i]);
    }

    random_data random{1};
    samples signal;
    std::vector<bytes> payloads;
    link_statistics totals;
};

void assert_link_works(const link_settings& settings, const std::vector<size_t>& lengths)
{
    stream air;
    air.send(settings, lengths);
    air.assert_all_arrive({settings});
    air.impair(settings, 35, -1.7);
    air.assert_all_arrive({settings});
}

auto essence(const frame_report& report)
{
    return std::tie(report.status, report.header.sequence, report.start, report.payload,
                    report.snr_db);
}

} // namespace

TEST(qa_link, every_scheme_and_code_carries_frames)
{
    for (const auto& name : ofdm_scheme_names())
        for (const std::string code : {"none", "olc:rate=3/4", "tlc:rate=0.5"})
            if (name != "codebook" && (name != "ofdm" || code[0] != 't'))
                assert_link_works({name, code}, {1, 2, 333});
    on_every_target([](const std::string&) {
        assert_link_works({"mrim", "tlc:rate=0.5"}, {700});
    });
}

TEST(qa_link, llrs_of_a_few_fixed_sizes_decode)
{
    const link_settings settings("ofdm:M=256", "olc:rate=0.95");
    stream air;
    air.send(settings, std::vector<size_t>(200, 519));
    air.assert_all_arrive({settings});
}

TEST(qa_link, the_largest_frame_arrives)
{
    assert_link_works({}, {65535});
    assert_link_works({"mrim", "tlc:rate=0.5"}, {65535});
}

TEST(qa_link, any_fft_size_prefix_and_layout_works)
{
    for (const int fft : {64, 128, 192, 512, 4096})
        for (const int prefix : {4, fft / 8 + 1, fft / 2})
            assert_link_works({"mrim", "none", fft, prefix}, {1, 900, 1});
    std::vector<int> all;
    std::vector<int> upper;
    for (int carrier = -64; carrier < 64; ++carrier) {
        all.push_back(carrier);
        if (carrier > 20 && carrier < 53)
            upper.push_back(carrier);
    }
    assert_link_works({"mrim", "none", 128, 16, all}, {1, 900});
    assert_link_works({"mrim:n=5", "none", 128, 16, upper, {-9, 20, 53}}, {1, 900});
}

TEST(qa_link, a_report_gives_the_sample_where_its_frame_starts)
{
    for (const int prefix : {4, 16, 64}) {
        const link_settings settings("mrim", "none", 128, prefix);
        stream air;
        air.send(settings, {10});
        air.signal.resize(5001);
        air.send(settings, {10});
        const reports found = air.receive({settings});
        CPPUNIT_ASSERT_EQUAL(size_t{2}, found.size());
        CPPUNIT_ASSERT_EQUAL(int64_t{0}, found[0].start);
        CPPUNIT_ASSERT_EQUAL(int64_t{5001}, found[1].start);
    }
}

TEST(qa_link, chunks_and_threads_change_nothing)
{
    const link_settings settings("mrim", "tlc:rate=2/3");
    stream air;
    air.send(settings, {50, 400, 1, 900, 200, 300, 300, 300, 300, 300, 300, 77});
    air.signal.erase(air.signal.begin() + 13000, air.signal.begin() + 17000);
    air.impair(settings, 2.5, 0.4);
    const reports expected = air.receive({settings});
    CPPUNIT_ASSERT_MESSAGE("some must fail, and some not",
                           air.totals.frames_ok > 0 && air.totals.frames_bad > 0);
    for (const auto& [chunk, threads] :
         {std::pair(1, 1), {17, 1}, {1000, 1}, {20000, 1}, {500, 3}, {1 << 20, 2}}) {
        const reports found = air.receive({settings}, chunk, threads);
        CPPUNIT_ASSERT_EQUAL(expected.size(), found.size());
        for (size_t i = 0; i < found.size(); ++i)
            CPPUNIT_ASSERT(essence(expected[i]) == essence(found[i]));
    }
}

TEST(qa_link, chunks_and_threads_change_nothing_under_interference)
{
    const link_settings settings("mrim", "tlc:rate=0.5");
    for (unsigned seed = 0; seed < 6; ++seed) {
        stream air;
        air.random = random_data(seed);
        air.send(settings, {50, 400, 1, 300, 200, 300, 77});
        air.impair(settings, 3, -1.4);
        for (int burst = 0; burst < 12; ++burst) {
            const size_t first = air.random.between(0, air.signal.size());
            const size_t end = std::min(air.signal.size(),
                                        first + (size_t{1} << air.random.between(0, 13)));
            const double step = air.random.normal();
            for (size_t i = first; i < end; ++i)
                air.signal[i] += 5.0F * phasor(step * static_cast<double>(i));
        }
        const reports expected = air.receive({settings});
        const uint64_t headers_failed = air.totals.headers_failed;
        CPPUNIT_ASSERT(air.totals.frames_ok >= 4);
        for (const auto& [chunk, threads] : {std::pair(3, 1), {700, 1}, {5000, 2}}) {
            const reports found = air.receive({settings}, chunk, threads);
            CPPUNIT_ASSERT_EQUAL(expected.size(), found.size());
            CPPUNIT_ASSERT_EQUAL(headers_failed, air.totals.headers_failed);
            for (size_t i = 0; i < found.size(); ++i)
                CPPUNIT_ASSERT(essence(expected[i]) == essence(found[i]));
        }
    }
}

TEST(qa_link, a_frame_is_reported_by_its_last_sample)
{
    for (const link_settings& settings :
         {link_settings(), link_settings("ofdm:M=256", "none", 4096, 4),
          link_settings("mrim", "none", 64, 32)}) {
        stream air;
        air.send(settings, {1});
        size_t found = 0;
        link_receiver receiver({settings}, [&found](const frame_report&) { ++found; });
        receiver.push(air.signal.data(), air.signal.size());
        CPPUNIT_ASSERT_EQUAL(size_t{1}, found);
    }
}

TEST(qa_link, the_header_chooses_among_the_settings)
{
    const std::vector<link_settings> settings{
        {"mrim"}, {"dm", "tlc:rate=0.6"}, {"rim-ci"}};
    stream air;
    for (const auto& one : settings)
        air.send(one, {100, 200});
    air.assert_all_arrive(settings);

    const reports found = air.receive({{"mrim:W=1"}});
    CPPUNIT_ASSERT(found[0].status == frame_status::other_settings &&
                   found[4].status == frame_status::ok);
    CPPUNIT_ASSERT(air.totals.frames_other == 4 && air.totals.frames_lost == 0 &&
                   air.totals.headers_failed == 0);
}

TEST(qa_link, a_stream_that_ends_inside_a_frame_reports_it)
{
    stream air;
    air.send({}, {100, 1000});
    air.signal.resize(air.signal.size() - 3000);
    const reports found = air.receive({{}});
    CPPUNIT_ASSERT(found.size() == 2 && found[0].status == frame_status::ok &&
                   found[1].status == frame_status::cut_off);
    CPPUNIT_ASSERT_EQUAL(uint64_t{air.signal.size()}, air.totals.samples);
}

TEST(qa_link, whole_frames_inside_the_span_of_a_cut_off_one_arrive)
{
    for (const size_t length : {2000, 20000}) {
        for (const size_t followers : {1, 150}) {
            stream air;
            air.send({}, {length});
            air.signal.resize(3000);
            air.send({}, std::vector<size_t>(followers, 50));
            const reports found = air.receive({{}}, 5000);
            CPPUNIT_ASSERT(found[0].status == frame_status::cut_off &&
                           found[0].payload.empty());
            CPPUNIT_ASSERT_EQUAL(uint64_t{followers}, air.totals.frames_ok);
        }
    }
}

TEST(qa_link, a_coded_frame_that_survives_being_cut_off_hides_no_other)
{
    const link_settings settings("mrim", "tlc:rate=0.3");
    // Whole symbols too, which can put the next frame's training where this one's was.
    std::vector<size_t> losses;
    for (size_t lost = 100; lost < 8000; lost += 531)
        losses.push_back(lost);
    for (const size_t symbols : {1, 2, 3, 22, 39, 56})
        losses.push_back(53 + 144 * symbols);
    for (const size_t lost : losses) {
        stream air;
        air.send(settings, {900});
        air.signal.resize(air.signal.size() - lost);
        air.send(settings, {900});
        air.impair(settings, 20, 0.2);
        const reports found = air.receive({settings});
        CPPUNIT_ASSERT_MESSAGE(text(lost),
                               found.size() == 2 && found[1].payload == air.payloads[1]);
    }
}

TEST(qa_link, a_header_with_any_bit_flipped_is_refused)
{
    const header_bytes packed =
        pack_header({1, frame_kind::file_end, 65535, 0xFEDCBA98, 0x1234, 77});
    const frame_header header = parse_header(packed).value_or(frame_header{});
    CPPUNIT_ASSERT(header.kind == frame_kind::file_end && header.length == 65535 &&
                   header.sequence == 0xFEDCBA98 && header.settings_id == 0x1234 &&
                   header.layer1_rate == 77);
    for (size_t bit = 0; bit < 8 * packed.size(); ++bit) {
        header_bytes damaged = packed;
        damaged[bit / 8] ^= 1 << bit % 8;
        CPPUNIT_ASSERT(!parse_header(damaged));
    }
}

TEST(qa_link, bad_settings_name_the_cause)
{
    assert_rejected([] { link_transmitter({"mrim", "none", 100}); }, "fft_len=100");
    assert_rejected([] { link_transmitter({"mrim", "none", 64, 33}); }, "cp_len=33");
    assert_rejected(
        [] {
            link_transmitter({"mrim", "none", 64, 8, {1, 2, 3}});
        },
        "8 or more");
    assert_rejected(
        [] {
            link_transmitter({"mrim", "none", 64, 8, {40}});
        },
        "carrier=40");
    assert_rejected([] { link_transmitter().frame_samples(65536); }, "1 to 65535");
    assert_rejected([] { link_transmitter().frame_samples(0); }, "1 to 65535");
    assert_rejected(
        [] {
            link_receiver({{}, {"mrim", "none", 256}}, {});
        },
        "fft_len=256");
    assert_rejected([] { link_receiver({{}}, {}, {"best"}); }, "'best'");
}

} // namespace gr::mrimci::testing
