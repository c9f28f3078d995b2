// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/workloads.h"

#include <gnuradio/mrimci/coding/ldpc_code.h>

#include "modulation/registry.h"
#include "ofdm/fft.h"
#include "simulation/random_source.h"

namespace gr::mrimci {

workload fft_workload(size_t size)
{
    constexpr size_t repeats = 64;
    const auto transform = std::make_shared<fft>(size, fft::forward, true);
    random_source(1).gaussian(1, size, transform->in());
    const auto run = [transform] {
        for (size_t i = 0; i < repeats; ++i)
            transform->execute();
    };
    return {run, static_cast<double>(repeats * size)};
}

workload scheme_workload(const std::string& scheme, const std::string& step)
{
    constexpr float noise_var = 0.05F;
    const modem_ptr engine = make_modem(scheme);
    // About one frame. A power of two would make the planes collide in the cache.
    const size_t count = round_up(5300 / engine->subcarriers(), widest_batch);
    const size_t carriers = count * engine->subcarriers();
    std::vector<uint8_t> bits(count * engine->bits());
    aligned_vector<cfloat> y(carriers);
    aligned_vector<cfloat> h(carriers);
    random_source random(1);
    random.bits(bits.size(), bits.data());
    random.gaussian(1, carriers, h.data());
    engine->modulate(bits.data(), count, y.data());
    for (size_t i = 0; i < carriers; ++i)
        y[i] *= h[i];
    random.add_gaussian(noise_var, carriers, y.data());

    const auto items = static_cast<double>(carriers);
    if (step == "modulate")
        return {[=]() mutable { engine->modulate(bits.data(), count, y.data()); }, items};
    if (step == "all-llrs" || step == "index-llrs" || step == "layer2-llrs") {
        const auto run = [=, llrs = std::vector<float>(bits.size())]() mutable {
            const soft_request request{noise_var, llr_form::corrected,
                                       step == "index-llrs",
                                       step == "layer2-llrs" ? bits.data() : nullptr};
            engine->demap({y.data(), h.data(), count}, request, llrs.data());
        };
        return {run, items};
    }
    return {[=, kind = parse_detector(step)]() mutable {
                engine->detect({y.data(), h.data(), count}, kind, noise_var, bits.data());
            },
            items};
}

workload ldpc_workload(size_t n, size_t k, int iterations, size_t codewords)
{
    const ldpc_code code(n, k);
    std::vector<uint8_t> message(k * codewords);
    std::vector<uint8_t> codeword(n * codewords);
    std::vector<cfloat> noise(codeword.size());
    random_source random(1);
    random.bits(message.size(), message.data());
    random.gaussian(8, noise.size(), noise.data());
    code.encode(message.data(), codewords, codeword.data());
    std::vector<float> llrs(codeword.size());
    for (size_t i = 0; i < llrs.size(); ++i)
        llrs[i] = (codeword[i] ? -4.0F : 4.0F) + noise[i].real();
    const auto run = [=, ok = std::vector<uint8_t>(codewords)]() mutable {
        code.decode(llrs.data(), codewords, message.data(), ok.data(), iterations, false);
    };
    return {run, static_cast<double>(k * codewords)};
}

} // namespace gr::mrimci
