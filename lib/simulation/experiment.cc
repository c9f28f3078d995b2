// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/experiment.h"

#include "modulation/space_time/link_scheme.h"
#include "modulation/space_time/space_time.h"
#include "simulation/channel_knowledge.h"
#include "support/antennas.h"
#include "support/errors.h"
#include "support/options.h"

namespace gr::mrimci {
namespace {

std::string knowledge_on(const channel_spec& channel, const std::string& given)
{
    if (channel.kind != channel_spec::link)
        return channel_knowledge(given.empty() ? "perfect" : given).name();
    std::string own = channel.ideal_receiver ? "perfect" : "estimated";
    if (!given.empty() && lower_case(trimmed(given)) != own)
        reject("channel knowledge ", shown(given), " is impossible on ", channel.name,
               ", where receiver=real or ideal decides it; allowed: ", own);
    return own;
}

//! A space-time scheme's string counts its receive antennas too. Either may say it.
void agree_on_antennas(std::string& scheme, channel_spec& channel)
{
    const auto own = options(scheme).optional_integer("nr", 1, 256);
    if (own && channel.antennas && static_cast<size_t>(*own) != channel.antennas)
        reject("the scheme has nr=", *own, " and the channel nr=", channel.antennas,
               "; allowed: one number, in either place");
    if (!own && channel.antennas)
        scheme += text(scheme.find(':') == std::string::npos ? ":" : ",",
                       "nr=", channel.antennas);
    channel.antennas = define_space_time_code(scheme).receive_antennas;
}

//! Unless the string says otherwise, the link has an antenna for each stream.
void settle_link_antennas(const std::string& scheme, bool stated, channel_spec& channel)
{
    const link_scheme sent = make_link_scheme(scheme, channel.streams);
    channel.ports = sent.ports;
    if (channel.antennas == 0)
        channel.antennas = sent.streams;
    in_range("nr", channel.antennas, sent.streams, max_antennas);
    // On the link, a space-time scheme's name leaves its antennas out.
    if (!stated && (sent.space_time || channel.antennas > 1))
        channel.name += text(",nr=", channel.antennas);
}

} // namespace

error_counts experiment::run(double snr_db, uint64_t seed, uint64_t batch) const
{
    // Each SNR has its own noise, whichever other points a run has.
    const auto point =
        static_cast<uint64_t>(std::llround(in_range("snr_db", snr_db, -100, 200) * 1000));
    random_source random(mixed_bits(mixed_bits(seed) + point) + batch);
    error_counts counts;
    simulate(from_db(-snr_db), random, counts);
    return counts;
}

void experiment::describe(const block_coder& coder, size_t information_bits)
{
    d_settings.scheme = coder.scheme().name();
    d_efficiency = static_cast<double>(information_bits) /
                   static_cast<double>(coder.subblocks() * coder.scheme().subcarriers());
    d_burst = static_cast<double>(coder.layers().empty() ? coder.scheme().bits()
                                                         : information_bits) /
              2;
    for (const auto& layer : coder.layers())
        d_layers.emplace_back(layer.n(), layer.k());
}

std::unique_ptr<experiment> make_experiment(experiment_settings settings,
                                            const channel_file_reader& read)
{
    const bool space_time = is_space_time(settings.scheme);
    channel_spec channel(settings.channel.empty() ? (space_time ? "mimo" : "iid")
                                                  : settings.channel);
    const bool on_link = channel.kind == channel_spec::link;
    if (!on_link && space_time != (channel.kind == channel_spec::mimo))
        reject("channel ", channel.name, " cannot carry ", shown(settings.scheme),
               "; allowed: ",
               space_time ? "mimo, link"
                          : "awgn, iid, rician, taps, tdl, measured, link");
    settings.csi = knowledge_on(channel, settings.csi);
    settings.code = code_spec(settings.code).name;
    settings.detector = lower_case(trimmed(settings.detector));
    in_range("iterations", settings.iterations, 1, 1000);
    in_range("carriers", settings.carriers, 0, 1 << 18);
    if (settings.carriers && (space_time || on_link))
        reject("carriers=", settings.carriers, " has no meaning on ", channel.name,
               "; allowed: on the channels that are simulated per carrier");
    if (settings.own_detector && space_time)
        reject("a detector of your own cannot take the space-time scheme ",
               shown(settings.scheme), "; allowed: OFDM schemes");
    const bool antennas_stated = channel.antennas > 0;
    if (space_time)
        agree_on_antennas(settings.scheme, channel);
    if (on_link)
        settle_link_antennas(settings.scheme, antennas_stated, channel);
    channel.antennas = std::max<size_t>(channel.antennas, 1);
    settings.channel = channel.name;
    channel.resolve(read);
    if (on_link)
        return make_link_experiment(settings, std::move(channel));
    return space_time ? make_space_time_experiment(settings)
                      : make_carrier_experiment(settings, std::move(channel));
}

} // namespace gr::mrimci
