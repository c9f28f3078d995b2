// SPDX-License-Identifier: GPL-3.0-or-later
// An OFDM scheme in the frequency domain: y = h x + noise on each subcarrier.

#include "modulation/registry.h"
#include "ofdm/combine/combiner.h"
#include "simulation/carrier_channel.h"
#include "simulation/channel_knowledge.h"
#include "simulation/experiment.h"
#include "support/bits.h"
#include "support/errors.h"

#include <volk/volk.h>

#include <algorithm>
#include <numeric>

namespace gr::mrimci {
namespace {

constexpr size_t combiner_step = vector_bytes / sizeof(float);

class carrier_experiment : public experiment
{
public:
    carrier_experiment(const experiment_settings& settings, channel_spec channel)
        : experiment(settings), d_coding(make_modem(settings.scheme), settings.code),
          d_channel(std::move(channel)), d_knowledge(settings.csi),
          d_how(checked_decoder_options(scheme(), settings.detector, settings.iterations,
                                        settings.own_detector)),
          d_coder(make_coder())
    {
        const carrier_channel check(d_channel, layout());
        describe(d_coder, d_coder.message_bits());
    }

private:
    struct buffers {
        std::vector<uint8_t> sent, decided, message, decoded;
        aligned_vector<cfloat> y, h; //!< [antenna][carrier], and padding for the combiner
        std::vector<antenna_symbol> antennas;
        combiner combining;
    };

    const modem& scheme() const { return d_coding.scheme(); }
    bool coded() const { return d_coding.code().layers > 0; }

    frame_layout layout() const { return {d_coder.subblocks(), scheme().subcarriers()}; }

    block_coder make_coder()
    {
        if (d_settings.carriers == 0)
            d_settings.carriers = coded() ? code_spec::reference_carriers : 128;
        const size_t subblocks =
            in_range("carriers", d_settings.carriers, scheme().subcarriers(), 1 << 18) /
            scheme().subcarriers();
        const size_t bits = d_coding.message_bits_in(subblocks);
        return d_coding.coder(subblocks, bits, d_coding.layer1_rate(subblocks, bits));
    }

    void simulate(double noise_var, random_source& random,
                  error_counts& counts) const override
    {
        constexpr size_t carriers_at_a_time = 2048;
        const size_t frame_carriers = d_coder.subblocks() * scheme().subcarriers();
        const size_t together =
            coded() ? 1 : ceil_div(carriers_at_a_time, frame_carriers);
        const size_t carriers = d_how.detector == detector_kind::exhaustive ? 1
                                : coded()                                   ? 1 << 15
                                                                            : 1 << 18;
        buffers work;
        carrier_channel channel(d_channel, layout());
        for (size_t done = 0; done < carriers; done += together * frame_carriers)
            run_frames(together, noise_var, random, channel, work, counts);
    }

    void run_frames(size_t frames, double noise_var, random_source& random,
                    carrier_channel& channel, buffers& work, error_counts& counts) const
    {
        const size_t subblocks = frames * d_coder.subblocks();
        const size_t carriers = subblocks * scheme().subcarriers();
        const size_t message_bits = d_coder.message_bits();
        uint8_t* sent = room_for(work.sent, subblocks * scheme().bits());
        if (coded()) {
            random.bits(message_bits, room_for(work.message, message_bits));
            d_coder.encode(work.message.data(), sent);
        } else {
            random.bits(subblocks * scheme().bits(), sent);
        }

        const size_t received = d_channel.antennas * carriers;
        cfloat* y = room_for(work.y, received + combiner_step);
        cfloat* h = room_for(work.h, received + combiner_step);
        scheme().modulate(sent, subblocks, y);
        channel.draw(random, frames, h);
        // The first antenna's place holds what was sent, so it comes last.
        for (size_t antenna = d_channel.antennas; antenna-- > 0;)
            volk_32fc_x2_multiply_32fc(y + antenna * carriers, y, h + antenna * carriers,
                                       carriers);
        random.add_gaussian(noise_var, received, y);
        const auto with_errors = static_cast<float>(
            noise_var + d_knowledge.estimate(random, noise_var, received, h));

        work.antennas.clear();
        for (size_t first = 0; first < received; first += carriers)
            work.antennas.push_back({y + first, h + first, nullptr, with_errors});
        work.combining.start(round_up(carriers, combiner_step), 1, 1, false);
        const combined_symbol combined =
            work.combining.combine(work.antennas.data(), work.antennas.size());
        const float assumed_noise = work.combining.noise_var();

        const observations in{combined.y, combined.h, subblocks};
        uint8_t* decided = room_for(work.decided, work.sent.size());
        // A user's detector is asked once, and its LLRs give the raw bits too.
        const bool from_llrs = coded() && d_how.own;
        if (!from_llrs)
            detect_bits(scheme(), d_how, in, assumed_noise, decided);
        const layer_outcome good =
            coded() ? d_coder.decode(in, assumed_noise, d_how,
                                     room_for(work.decoded, message_bits),
                                     from_llrs ? decided : nullptr)
                    : layer_outcome{};
        const uint16_t* errors =
            count_raw_errors(layout_of(scheme()), sent, decided, subblocks, counts);
        if (coded()) {
            counts.add_frame(message_bits,
                             count_differences(work.message.data(), work.decoded.data(),
                                               message_bits));
            for (size_t layer = 0; layer < good.size(); ++layer)
                counts.layer_failures[layer] += good[layer] ? 0 : 1;
            return;
        }
        for (size_t frame = 0; frame < frames; ++frame, errors += d_coder.subblocks())
            counts.add_frame(message_bits,
                             std::accumulate(errors, errors + d_coder.subblocks(), 0U));
    }

    coded_scheme d_coding;
    channel_spec d_channel;
    channel_knowledge d_knowledge;
    decoder_options d_how;
    block_coder d_coder;
};

} // namespace

std::unique_ptr<experiment> make_carrier_experiment(const experiment_settings& settings,
                                                    channel_spec channel)
{
    return std::make_unique<carrier_experiment>(settings, std::move(channel));
}

} // namespace gr::mrimci
