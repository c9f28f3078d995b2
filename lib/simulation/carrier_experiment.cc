// An OFDM scheme in the frequency domain: y = h x + noise on each subcarrier.

#include "modulation/registry.h"
#include "ofdm/fft.h"
#include "simulation/experiment.h"
#include "support/bits.h"
#include "support/errors.h"

#include <volk/volk.h>

#include <algorithm>
#include <numeric>

namespace gr::mrimci {
namespace {

class carrier_experiment : public experiment
{
public:
    explicit carrier_experiment(const experiment_settings& settings)
        : experiment(settings), d_coding(make_modem(settings.scheme), settings.code),
          d_channel(settings.channel), d_knowledge(settings.csi),
          d_how(
              checked_decoder_options(scheme(), settings.detector, settings.iterations)),
          d_coder(make_coder())
    {
        describe(d_coder, d_coder.message_bits());
    }

private:
    struct buffers {
        std::vector<uint8_t> sent, decided, message, decoded;
        aligned_vector<cfloat> y, h;
        std::unique_ptr<fft> transform;
    };

    const modem& scheme() const { return d_coding.scheme(); }
    bool coded() const { return d_coding.code().layers > 0; }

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
        if (d_channel.kind == channel_spec::taps)
            work.transform = std::make_unique<fft>(d_channel.fft, fft::forward);
        for (size_t done = 0; done < carriers; done += together * frame_carriers)
            run_frames(together, noise_var, random, work, counts);
    }

    void run_frames(size_t frames, double noise_var, random_source& random, buffers& work,
                    error_counts& counts) const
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

        cfloat* y = room_for(work.y, carriers);
        cfloat* h = room_for(work.h, carriers);
        scheme().modulate(sent, subblocks, y);
        draw_channel(random, subblocks, work);
        volk_32fc_x2_multiply_32fc(y, y, h, carriers);
        random.add_gaussian(noise_var, carriers, y);
        const auto assumed_noise = static_cast<float>(
            noise_var + d_knowledge.estimate(random, noise_var, carriers, h));

        const observations in{y, h, subblocks};
        scheme().detect(in, d_how.detector, assumed_noise,
                        room_for(work.decided, work.sent.size()));
        const uint16_t* errors = count_raw_errors(layout_of(scheme()), sent,
                                                  work.decided.data(), subblocks, counts);
        if (coded()) {
            const layer_outcome good = d_coder.decode(
                in, assumed_noise, d_how, room_for(work.decoded, message_bits));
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

    void draw_channel(random_source& random, size_t subblocks, buffers& work) const
    {
        if (d_channel.kind == channel_spec::awgn)
            std::fill(work.h.begin(), work.h.end(), 1);
        if (d_channel.kind == channel_spec::iid)
            random.gaussian(1, work.h.size(), work.h.data());
        if (!work.transform)
            return;

        // Each OFDM symbol has its own taps, and no frame shares a symbol with another.
        const size_t per_symbol = d_channel.fft / scheme().subcarriers();
        for (size_t first = 0; first < subblocks;) {
            const size_t count =
                std::min(per_symbol, d_coder.subblocks() - first % d_coder.subblocks());
            random.gaussian(1.0 / static_cast<double>(d_channel.paths), d_channel.paths,
                            work.transform->in());
            const cfloat* response = work.transform->execute();
            for (size_t plane = 0; plane < scheme().subcarriers(); ++plane)
                std::copy_n(response + plane * per_symbol, count,
                            &work.h[plane * subblocks + first]);
            first += count;
        }
    }

    coded_scheme d_coding;
    channel_spec d_channel;
    channel_knowledge d_knowledge;
    decoder_options d_how;
    block_coder d_coder;
};

} // namespace

std::unique_ptr<experiment> make_carrier_experiment(const experiment_settings& settings)
{
    return std::make_unique<carrier_experiment>(settings);
}

} // namespace gr::mrimci
