#include "simulation/experiment.h"

#include "modulation/space_time/space_time.h"
#include "support/errors.h"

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

std::unique_ptr<experiment> make_experiment(experiment_settings settings)
{
    const bool space_time = is_space_time(settings.scheme);
    const channel_spec channel(settings.channel.empty() ? (space_time ? "mimo" : "iid")
                                                        : settings.channel);
    if (space_time != (channel.kind == channel_spec::mimo))
        reject("channel ", channel.name, " cannot carry ", shown(settings.scheme),
               "; allowed: ", space_time ? "mimo" : "awgn, iid, taps, link");
    settings.channel = channel.name;
    settings.csi = knowledge_on(channel, settings.csi);
    settings.code = code_spec(settings.code).name;
    settings.detector = lower_case(trimmed(settings.detector));
    in_range("iterations", settings.iterations, 1, 1000);
    in_range("carriers", settings.carriers, 0, 1 << 18);
    if (settings.carriers && (space_time || channel.kind == channel_spec::link))
        reject("carriers=", settings.carriers, " has no meaning on ", channel.name,
               "; allowed: with awgn, iid or taps");
    if (space_time)
        return make_space_time_experiment(settings);
    return channel.kind == channel_spec::link ? make_link_experiment(settings)
                                              : make_carrier_experiment(settings);
}

} // namespace gr::mrimci
