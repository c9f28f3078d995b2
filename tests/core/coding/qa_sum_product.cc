// SPDX-License-Identifier: GPL-3.0-or-later
// The link's LDPC decoder beside a textbook one, on the same fading and noise.

#include "testing.h"

#include <gnuradio/mrimci/coding/ldpc_code.h>

#include "coding/base_graph.h"
#include "coding/ldpc_segment.h"
#include "support/numeric.h"
#include "support/text.h"

namespace gr::mrimci::testing {
namespace {

//! Flooding sum-product in floating point, for a code without filler or repetition.
class textbook_decoder
{
public:
    //! \param set of the code's lifting size, in TS 38.212, Table 5.3.2-1
    textbook_decoder(const ldpc_code& code, size_t set)
        : d_k(code.k()), d_punctured(2 * static_cast<size_t>(code.lifting()))
    {
        const size_t z = code.lifting();
        d_checks.resize(code.n() + d_punctured - d_k);
        for (const auto& entry : nr_base_graph(code.base_graph()).entries)
            for (size_t i = 0; i < z && entry.row * z < d_checks.size(); ++i)
                d_checks[entry.row * z + i].push_back(
                    {entry.column * z + (i + entry.shifts.at(set)) % z, 0, 0});
    }

    bool recovers(const bytes& message, std::vector<float> channel)
    {
        channel.insert(channel.begin(), d_punctured, 0);
        std::vector<float> beliefs = channel;
        for (int iteration = 0; iteration < default_iterations; ++iteration) {
            std::vector<float> next = channel;
            for (auto& check : d_checks)
                update(check, beliefs, iteration == 0, next);
            beliefs = next;
            if (std::equal(message.begin(), message.end(), beliefs.begin(),
                           [](uint8_t bit, float llr) { return bit == (llr < 0); }))
                return true;
        }
        return false;
    }

private:
    struct edge {
        size_t bit;
        float message, tanh_of_half;
    };

    static void update(std::vector<edge>& check, const std::vector<float>& beliefs,
                       bool first, std::vector<float>& next)
    {
        float product = 1;
        for (edge& link : check) {
            const float input = beliefs[link.bit] - (first ? 0 : link.message);
            const float odds = std::exp(-std::clamp(std::abs(input), 1e-4F, 14.0F));
            link.tanh_of_half = std::copysign((1 - odds) / (1 + odds), input);
            product *= link.tanh_of_half;
        }
        for (edge& link : check) {
            const float others = product / link.tanh_of_half;
            link.message = std::log((1 + others) / (1 - others));
            next[link.bit] += link.message;
        }
    }

    size_t d_k, d_punctured;
    std::vector<std::vector<edge>> d_checks;
};

//! BPSK on independent Rayleigh fading. One seed gives the same draws at any SNR.
std::vector<float> faded_llrs(const bytes& bits, double snr_db, unsigned seed)
{
    random_data random(seed);
    std::vector<float> llrs;
    for (const uint8_t bit : bits) {
        const float mean = std::norm(random.gaussian(1, 4 * from_db(snr_db))[0]);
        const float llr = mean + std::sqrt(2 * mean) * random.normal();
        llrs.push_back(bit ? -llr : llr);
    }
    return llrs;
}

} // namespace

TEST(qa_sum_product, the_decoder_is_within_a_tenth_of_a_decibel)
{
    constexpr size_t lifting = 64;
    constexpr unsigned frames = 100;
    random_data random(1);
    for (const auto& [columns, snr_db] : {std::pair(40, -5.45), {20, -0.45}}) {
        const ldpc_code code(columns * lifting, 10 * lifting, 2, lifting);
        const ldpc_segment segment(code.n(), code.k(), 2, lifting);
        textbook_decoder textbook(code, 0);
        unsigned ours = 0;
        unsigned theirs = 0;
        for (unsigned frame = 0; frame < frames; ++frame) {
            const bytes message = random.bits(code.k());
            bytes word(code.n());
            code.encode(message.data(), 1, word.data());
            theirs += textbook.recovers(message, faded_llrs(word, snr_db, frame));

            const std::vector<float> llrs = faded_llrs(word, snr_db + 0.1, frame);
            bytes decoded(code.k());
            uint8_t ok = 1;
            decode_segments(segment, {llrs.data(), 0, decoded.data(), 0, &ok, 1},
                            default_iterations, stop_rule::on_success_or_stall);
            ours += ok && decoded == message;
        }
        const std::string counts = text(columns, " columns: ", ours, " and ", theirs);
        CPPUNIT_ASSERT_MESSAGE(counts, theirs > frames / 4 && theirs < 3 * frames / 4);
        CPPUNIT_ASSERT_MESSAGE(counts, ours >= theirs);
    }
}

} // namespace gr::mrimci::testing
