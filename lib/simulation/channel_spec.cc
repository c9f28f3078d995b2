// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/channel_spec.h"

#include "support/antennas.h"
#include "support/errors.h"
#include "support/options.h"

#include <filesystem>

namespace gr::mrimci {
namespace {

bool holds_measurements(const std::string& path)
{
    const std::string ending =
        lower_case(std::filesystem::path(path).extension().string());
    return ending == ".npy" || ending == ".npz" || ending == ".mat";
}

} // namespace

channel_spec::channel_spec(const std::string& spec)
{
    options keys(spec);
    read_kind(keys);
    if (kind == iid || kind == rician || kind == mimo)
        paths = {{0, 1}};
    if (kind == rician) {
        const auto k_factor_db = keys.real("K", -60, 60);
        if (!k_factor_db)
            reject("rician needs its K factor in dB, as in rician:K=6");
        add_line_of_sight(*k_factor_db);
    }
    if (kind == taps)
        read_equal_taps(keys, 1);
    read_other_fading(keys);
    if (kind == taps || kind == tdl || kind == link)
        fft = keys.integer("fft", fft, 64, 4096);
    if (kind == tdl || kind == measured || kind == link)
        sample_rate = keys.real("rate", 1, 1e10);
    if (kind == tdl || kind == link)
        read_doppler(keys);
    prefix = fft / 8;
    if (kind == link) {
        prefix = keys.integer("cp", prefix, 4, fft / 2);
        payload_bytes = keys.integer("bytes", 500, 1, 65535);
        carrier_offset = keys.real("cfo", -4, 4).value_or(0);
        ideal_receiver = keys.word("receiver", {"real", "ideal"}) == "ideal";
        read_interference(keys);
        training = keys.optional_integer("training", 2, 16).value_or(training);
        streams = keys.optional_integer("streams", 1, 2).value_or(streams);
        read_sender(keys);
    }
    antennas =
        keys.optional_integer("nr", 1, kind == link ? max_antennas : 256).value_or(0);
    name = keys.finish();
}

channel_spec::channel_spec(const std::string& spec, const stream_grid& grid)
    : fft(grid.fft), d_default_sample_rate(grid.sample_rate)
{
    options keys(spec);
    read_kind(keys);
    if (kind == iid || kind == rician || kind == mimo)
        reject("channel ", keys.name(), " is simulated per carrier, and cannot act on ",
               "samples; allowed: awgn, taps, tdl, measured, link, as in ",
               kind == rician ? "taps:L=10,K=6" : "taps:L=10");
    if (kind == taps)
        read_rician_taps(keys, 1);
    read_other_fading(keys);
    kind = link;
    if (const auto own = keys.optional_integer("fft", 64, 4096); own && *own != fft)
        reject("the channel has fft=", *own, " and the link fft_len=", fft,
               "; allowed: the link's alone");
    sample_rate = keys.real("rate", 1, 1e10);
    read_doppler(keys);
    carrier_offset = keys.real("cfo", -4, 4).value_or(0);
    read_interference(keys);
    read_amplifier(keys);
    antennas = keys.optional_integer("nr", 1, max_antennas).value_or(0);
    name = keys.finish();
}

void channel_spec::read_kind(const options& keys)
{
    kind = choice_named<decltype(kind)>(
        "channel", keys.name(),
        std::array{"awgn", "iid", "rician", "taps", "tdl", "measured", "mimo", "link"});
}

void channel_spec::read_other_fading(options& keys)
{
    if (kind == tdl)
        read_profile(keys);
    if (kind == measured)
        read_measured(keys);
    if (kind == link)
        read_link_fading(keys);
}

double channel_spec::samples_per_second() const
{
    return sample_rate.value_or(d_default_sample_rate);
}

void channel_spec::read_sender(options& keys)
{
    waveform.shaping = keys.word("shaping", {"off", "on"}) == "on";
    waveform.papr = keys.compact("papr").value_or("off");
    read_amplifier(keys);
    if (ideal_receiver && (waveform.shaping || waveform.papr != "off" || amplifier))
        reject("link: receiver=ideal knows nothing of the sender's filter and "
               "distortion; allowed: shaping, papr and backoff with receiver=real");
}

void channel_spec::read_amplifier(options& keys)
{
    const auto backoff_db = keys.real("backoff", -10, 60);
    const auto smoothness = keys.real("rapp", 0.5, 100);
    if (smoothness && !backoff_db)
        reject(keys.name(), ": rapp describes an amplifier; allowed: with backoff=DB");
    if (backoff_db)
        amplifier = {*backoff_db, smoothness.value_or(2)};
}

void channel_spec::read_rician_taps(options& keys, int fewest)
{
    read_equal_taps(keys, fewest);
    if (const auto k_factor_db = keys.real("K", -60, 60))
        add_line_of_sight(*k_factor_db);
}

//! Rayleigh taps of equal power, one sample apart.
void channel_spec::read_equal_taps(options& keys, int fewest)
{
    const int count = keys.integer("L", 10, fewest, 64);
    for (int delay = 0; delay < count; ++delay)
        paths.push_back({static_cast<double>(delay), 1.0 / count});
}

//! K is the power of the line of sight over that of all other paths.
void channel_spec::add_line_of_sight(double k_factor_db)
{
    paths.push_back({0, from_db(k_factor_db), true});
    paths = scaled_profile(paths, 1);
}

void channel_spec::read_link_fading(options& keys)
{
    options ahead = keys;
    const auto path = ahead.file();
    if (path && holds_measurements(*path)) {
        read_measured(keys);
    } else if (path || ahead.compact("model")) {
        read_profile(keys);
    } else {
        read_rician_taps(keys, 0);
        // Reading the absent keys lists them in the message about an unknown one.
        keys.compact("model");
        keys.file();
    }
}

void channel_spec::read_profile(options& keys)
{
    const auto model = keys.compact("model");
    file = keys.file();
    if (model.has_value() == file.has_value())
        reject(keys.name(), " needs either a model or a file, as in ", keys.name(),
               ":model=C,spread=1e-6 or ", keys.name(), ":file=profile.csv");
    if (file && holds_measurements(*file))
        reject(*file, " is no power-delay profile; allowed: a CSV table. For measured ",
               "responses, use measured:file=", *file);
    spread = keys.real("spread", 0, 1e9);
    if (spread > 1e-2)
        reject("spread=", *spread, " is too long; allowed: seconds, such as 300e-9");
    if (model) {
        const standard_profile standard = standard_profile_named(*model);
        if (standard.normalised && !spread)
            reject("model=", *model, " needs its RMS delay spread in seconds, as in ",
                   keys.name(), ":model=", *model, ",spread=300e-9");
        content.profile = standard.paths;
        d_normalised = standard.normalised;
    }
}

void channel_spec::read_measured(options& keys)
{
    file = keys.file();
    if (!file)
        reject("measured needs a file, as in measured:file=channel.npy");
    file_is_measured = true;
    scale_each = keys.word("scale", {"file", "each"}) == "each";
}

void channel_spec::read_doppler(options& keys)
{
    // Beyond this, the link's channel changes too fast for its interpolation.
    constexpr double max_subcarriers = 0.2;
    const double hertz =
        keys.real("doppler", 0, max_subcarriers * samples_per_second() / fft).value_or(0);
    if (hertz > 0 &&
        (file_is_measured || (!file && paths.empty() && content.profile.empty())))
        reject("doppler=", hertz,
               " has no paths to move; allowed: with L=1 or more, a "
               "model or a power-delay profile");
    doppler = hertz / samples_per_second();
}

void channel_spec::read_interference(options& keys)
{
    const auto tone_db = keys.real("tone", -60, 60);
    const auto band_db = keys.real("band", -60, 60);
    const auto centre = keys.real("at", -fft / 2.0, fft / 2.0);
    const auto width = keys.real("width", 0.25, fft);
    if (tone_db && (band_db || width))
        reject(keys.name(),
               ": a tone has no band or width; allowed: tone=DB or band=DB,width=N");
    if (!tone_db && !band_db && (centre || width))
        reject(keys.name(),
               ": at and width describe interference; allowed: with tone=DB or band=DB");
    // By default it lies well inside the band, and between two carriers.
    if (tone_db || band_db)
        interference = {from_db(tone_db ? *tone_db : *band_db), centre.value_or(20.3),
                        tone_db ? 0 : width.value_or(6)};
}

void channel_spec::resolve(const channel_file_reader& read)
{
    if (file && !read)
        reject("channel ", name, " needs a reader for its file");
    if (file)
        content = read(*this);
    if (content.profile.empty())
        return;

    // TR 38.901 scales its normalised delays by the spread, which rounding has left a
    // little off their own RMS value.
    const double own_spread = d_normalised ? 1 : rms_delay_spread(content.profile);
    if (spread > 0 && own_spread == 0)
        reject("spread=", *spread, " cannot stretch a profile with one delay");
    const double stretch = spread && own_spread > 0 ? *spread / own_spread : 1;
    paths = scaled_profile(content.profile, stretch * samples_per_second());
    constexpr double longest = 4096;
    for (const channel_path& path : paths)
        if (path.delay > longest)
            reject("channel ", name, " has a delay of ",
                   path.delay / samples_per_second(), " s, or ", path.delay,
                   " samples; allowed: up to ", longest, " samples");
}

} // namespace gr::mrimci
