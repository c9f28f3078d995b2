// SPDX-License-Identifier: GPL-3.0-or-later
// The simulated channels against their defining statistics.

#include "testing.h"

#include "simulation/carrier_channel.h"
#include "simulation/interferer.h"
#include "simulation/link_channel.h"

#include <boost/math/special_functions/bessel.hpp>

namespace gr::mrimci::testing {
namespace {

channel_spec resolved(const std::string& text, size_t ports = 1)
{
    channel_spec spec(text);
    spec.antennas = std::max<size_t>(spec.antennas, 1);
    spec.ports = ports;
    spec.resolve({});
    return spec;
}

//! E[h(f + df) conj(h(f))], which is the Fourier transform of the power-delay profile.
cdouble frequency_correlation(const path_list& paths, double cycles_per_sample)
{
    cdouble sum = 0;
    for (const channel_path& path : paths)
        sum += std::polar(path.power, -2 * pi * path.delay * cycles_per_sample);
    return sum;
}

//! What the link's channel makes of a tone of unit amplitude.
samples tone_through(link_channel& channel, double cycles_per_sample, size_t count)
{
    samples sent(count);
    for (size_t i = 0; i < count; ++i)
        sent[i] = phasor(2 * pi * cycles_per_sample * static_cast<double>(i));
    samples received(channel.output_size(count));
    channel.pass(sent.data(), count, received.data(), received.size());
    for (size_t i = 0; i < count; ++i)
        received[i] *= std::conj(sent[i]);
    return received;
}

void assert_near(cdouble expected, cdouble found, double tolerance)
{
    CPPUNIT_ASSERT_DOUBLES_EQUAL(0, std::abs(expected - found), tolerance);
}

} // namespace

TEST(qa_channels, the_standard_profiles_have_their_published_spreads_and_k_factors)
{
    for (const char* model : {"a", "b", "c", "d", "e"})
        CPPUNIT_ASSERT_DOUBLES_EQUAL_MESSAGE(
            model, 1, rms_delay_spread(standard_profile_named(model).paths), 0.01);
    for (const auto& [model, nanoseconds] :
         {std::pair("epa", 43), {"eva", 357}, {"etu", 991}})
        CPPUNIT_ASSERT_DOUBLES_EQUAL(
            nanoseconds, 1e9 * rms_delay_spread(standard_profile_named(model).paths),
            0.5);
    for (const auto& [model, k_factor_db] : {std::pair("tdl-d", 13.3), {"tdl-e", 22.0}}) {
        const path_list paths = standard_profile_named(model).paths;
        CPPUNIT_ASSERT(paths[0].line_of_sight && !paths[1].line_of_sight);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(k_factor_db, to_db(paths[0].power / paths[1].power),
                                     0.01);
    }
    for (const char* text :
         {"tdl:model=B,spread=2e-6,rate=1e6", "link:model=ETU,spread=1e-6,rate=2e6"})
        CPPUNIT_ASSERT_DOUBLES_EQUAL(2, rms_delay_spread(resolved(text).paths), 0.01);
}

TEST(qa_channels, carriers_correlate_as_the_profile_and_the_doppler_say)
{
    constexpr size_t frames = 3000, symbols = 6, size = 64, frame = symbols * size;
    const channel_spec spec =
        resolved("tdl:model=C,spread=1e-6,fft=64,doppler=3000,nr=2");
    samples h(2 * frames * frame);
    random_source random(1);
    carrier_channel(spec, {frame, 1}).draw(random, frames, h.data());
    const auto correlation = [&](size_t lag) {
        cdouble sum = 0;
        for (size_t first = 0; first < frames * frame; first += frame)
            for (const size_t carrier : {0, 11, 22})
                sum += h[first + carrier + lag] * std::conj(h[first + carrier]);
        return sum / (3.0 * frames);
    };
    for (const size_t carriers : {0, 2, 5, 12, 30})
        assert_near(
            frequency_correlation(spec.paths, static_cast<double>(carriers) / size),
            correlation(carriers), 0.04);
    for (size_t lag = 1; lag < symbols; ++lag)
        assert_near(boost::math::cyl_bessel_j(
                        0, 2 * pi * 3000 * static_cast<double>(lag) * 72 / 1.92e6),
                    correlation(lag * size), 0.04);
    assert_near(0, correlation(frames * frame), 0.04);
}

TEST(qa_channels, the_link_delays_by_fractions_of_a_sample_across_its_band)
{
    for (const double delay : {0.1, 0.5, 3.77}) {
        channel_spec spec = resolved("link:L=0");
        spec.paths = {{delay, 1, true}};
        link_channel channel(spec);
        random_source random(1);
        channel.draw(random);
        const cdouble at_dc = tone_through(channel, 0, 64)[50];
        // Every path has ten samples of lead.
        for (int carrier = -52; carrier <= 52; ++carrier)
            assert_near(std::polar(1.0, -2 * pi * (delay + 10) * carrier / 128),
                        cdouble(tone_through(channel, carrier / 128.0, 64)[50]) / at_dc,
                        0.01);
    }
}

TEST(qa_channels, the_link_fades_with_clarkes_autocorrelation_and_the_profiles_shape)
{
    constexpr size_t draws = 3000, start = 48;
    const channel_spec spec = resolved("link:model=EVA,doppler=1500");
    link_channel channel(spec);
    random_source random(2);
    const std::array<size_t, 4> lags{0, 250, 490, 780};
    std::array<cdouble, 4> in_time{};
    cdouble in_frequency = 0;
    double fourth_moment = 0;
    for (size_t draw = 0; draw < draws; ++draw) {
        channel.draw(random);
        const samples gain = tone_through(channel, 0, start + lags.back() + 1);
        for (size_t i = 0; i < lags.size(); ++i)
            in_time[i] += gain[start + lags[i]] * std::conj(gain[start]);
        in_frequency +=
            tone_through(channel, 0.3, start + 1)[start] * std::conj(gain[start]);
        fourth_moment += std::pow(std::norm(gain[start]), 2);
    }
    for (size_t i = 0; i < lags.size(); ++i)
        assert_near(boost::math::cyl_bessel_j(
                        0, 2 * pi * 1500 * static_cast<double>(lags[i]) / 1.92e6),
                    in_time[i] / double{draws}, 0.05);
    assert_near(frequency_correlation(spec.paths, 0.3), in_frequency / double{draws},
                0.05);
    CPPUNIT_ASSERT_DOUBLES_EQUAL(2, fourth_moment / draws, 0.25);
}

TEST(qa_channels, the_link_equals_a_sum_over_ports_and_taps_at_every_sample)
{
    constexpr size_t count = 700, ports = 2, antennas = 3;
    const channel_spec spec =
        resolved("link:model=D,spread=3e-7,doppler=400,nr=3", ports);
    const samples sent = random_data(3).gaussian(ports * count);
    on_every_target([&](const std::string&) {
        link_channel channel(spec);
        random_source random(3);
        channel.draw(random);
        const size_t size = channel.output_size(count);
        const size_t length = channel.length();
        samples received(antennas * size);
        channel.pass(sent.data(), count, received.data(), size);
        samples taps(antennas * ports * length);
        for (size_t time = 0; time < size; ++time) {
            channel.taps_at(static_cast<double>(time), taps.data());
            std::array<cdouble, antennas> expected{};
            for (size_t i = 0; i < taps.size(); ++i)
                if (const size_t when = time - i % length; when < count)
                    expected[i / length / ports] +=
                        taps[i] * sent[i / length % ports * count + when];
            for (size_t antenna = 0; antenna < antennas; ++antenna)
                assert_near(expected[antenna], received[antenna * size + time], 5e-3);
        }
    });
}

TEST(qa_channels, interference_has_its_power_place_and_width_in_any_chunks)
{
    constexpr size_t size = 4096, transforms = 100;
    for (const auto& [text, low, high, kurtosis] :
         {std::tuple("link:tone=10,at=-7.25,nr=2", -7.25, -7.25, 1),
          {"link:band=10,at=20,width=6,nr=2", 17, 23, 2}}) {
        const channel_spec spec = resolved(text);
        interferer source(spec, *spec.interference, 0.01);
        random_source random(4);
        source.start(random);
        samples heard;
        for (random_data chunks(4); heard.size() < size * transforms;) {
            samples both(2 * chunks.between(1, 3000));
            source.add(random, both.size() / 2, both.data());
            CPPUNIT_ASSERT_DOUBLES_EQUAL(std::abs(both[0]),
                                         std::abs(both[both.size() / 2]), 1e-5);
            heard.insert(heard.end(), both.begin(),
                         both.begin() + static_cast<long>(both.size() / 2));
        }
        const double power = mean_power(heard);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(0.1, power, 0.003);
        double fourth_moment = 0;
        for (const cfloat value : heard)
            fourth_moment +=
                std::pow(std::norm(value) / power, 2) / static_cast<double>(heard.size());
        CPPUNIT_ASSERT_DOUBLES_EQUAL(kurtosis, fourth_moment, 0.06);

        fft transform(size, fft::forward);
        double inside = 0;
        double lower_third = 0;
        for (size_t block = 0; block < transforms; ++block) {
            const cfloat* bins = transform.execute(&heard[block * size]);
            for (int bin = -2048; bin < 2048; ++bin) {
                const double share = std::norm(bins[(bin + size) % size]) /
                                     (power * size * size * transforms);
                inside += bin / 32.0 >= low - 0.1 && bin / 32.0 <= high + 0.1 ? share : 0;
                lower_third += bin / 32.0 < low + (high - low) / 3 ? share : 0;
            }
        }
        CPPUNIT_ASSERT_DOUBLES_EQUAL(1, inside, 0.015);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(high > low ? 1 / 3.0 : 0, lower_third, 0.015);
    }
}

TEST(qa_channels, bad_strings_name_the_cause)
{
    for (const auto& [spec, cause] : std::vector<std::pair<std::string, std::string>>{
             {"rician", "rician:K=6"},
             {"tdl", "model or a file"},
             {"tdl:model=C", "delay spread in seconds"},
             {"tdl:model=C,spread=300", "300e-9"},
             {"tdl:model=F,spread=1e-6", "EPA"},
             {"tdl:model=E,spread=1e-3", "4096 samples"},
             {"tdl:file=a.npz", "measured:file=a.npz"},
             {"iid:doppler=5", "unknown key"},
             {"link:L=0,doppler=5", "no paths"},
             {"link:file=a.npy,doppler=5", "no paths"},
             {"link:doppler=4000", "3000"},
             {"link:tone=0,band=0", "tone=DB or band=DB"},
             {"link:at=3", "tone=DB or band=DB"},
             {"link:nr=5", "1 to 4"},
             {"measured", "needs a file"}})
        assert_rejected([&text = spec] { resolved(text); }, cause);
}

} // namespace gr::mrimci::testing
