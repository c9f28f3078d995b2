// SPDX-License-Identifier: GPL-3.0-or-later
// A space-time scheme on the mirror channel. A frame is one block.

#include "simulation/channel_knowledge.h"
#include "simulation/experiment.h"
#include "simulation/mirror_fading.h"
#include "support/errors.h"

namespace gr::mrimci {
namespace {

class space_time_experiment : public experiment
{
public:
    explicit space_time_experiment(const experiment_settings& settings)
        : experiment(settings), d_scheme(settings.scheme), d_knowledge(settings.csi)
    {
        if (settings.code != "none")
            reject("code ", settings.code, " cannot serve the space-time scheme ",
                   d_scheme.name(), "; allowed: none");
        d_scheme.detect(nullptr, nullptr, 0, nullptr, settings.detector);
        d_settings.scheme = d_scheme.name();
        d_efficiency = static_cast<double>(d_scheme.bits_per_block()) / d_scheme.slots();
        d_burst = d_scheme.bits_per_block() / 2.0;
    }

private:
    void simulate(double noise_var, random_source& random,
                  error_counts& counts) const override
    {
        const size_t width = d_scheme.bits_per_block();
        const size_t index_bits = d_scheme.index_bits();
        const size_t slots = d_scheme.slots();
        const size_t gains =
            static_cast<size_t>(d_scheme.receive_antennas()) * d_scheme.paths();
        const size_t count = std::min<size_t>(ceil_div(1 << 18, gains), 8192);

        std::vector<uint8_t> bits(count * width);
        std::vector<uint8_t> states(count * slots);
        std::vector<cfloat> signals(count * slots * d_scheme.antennas());
        std::vector<cfloat> y(count * slots * d_scheme.receive_antennas());
        std::vector<cfloat> h(count * gains);
        random.bits(bits.size(), bits.data());
        d_scheme.encode(bits.data(), count, signals.data(), states.data());
        pass_mirror_channel(d_scheme, signals.data(), states.data(), count, noise_var,
                            random, y.data(), h.data());
        d_knowledge.estimate(random, noise_var, h.size(), h.data());

        std::vector<uint8_t> sent(bits.size());
        std::vector<uint8_t> decided(bits.size());
        transpose(bits.data(), count, width, sent.data());
        d_scheme.detect(y.data(), h.data(), count, bits.data(), d_settings.detector);
        transpose(bits.data(), count, width, decided.data());
        const bit_layout layout{{index_bits, 0, width - index_bits},
                                (width - index_bits) / slots};
        const uint16_t* errors =
            count_raw_errors(layout, sent.data(), decided.data(), count, counts);
        for (size_t block = 0; block < count; ++block)
            counts.add_frame(width, errors[block]);
    }

    space_time_scheme d_scheme;
    channel_knowledge d_knowledge;
};

} // namespace

std::unique_ptr<experiment>
make_space_time_experiment(const experiment_settings& settings)
{
    return std::make_unique<space_time_experiment>(settings);
}

} // namespace gr::mrimci
