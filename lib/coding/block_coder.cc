// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/block_coder.h"

#include "support/errors.h"

#include <algorithm>

namespace gr::mrimci {
namespace {

constexpr size_t rate_steps = 10000;

size_t rate_in_steps(const code_spec& code)
{
    return std::lround(code.rate * rate_steps);
}

//! Scales a count per reference block to this block, rounding to the nearest.
size_t scaled(size_t count, const modem& scheme, size_t subblocks)
{
    constexpr size_t reference = code_spec::reference_carriers;
    return (count * subblocks * scheme.subcarriers() + reference / 2) / reference;
}

size_t moved_bits(const modem& scheme, const code_spec& code, size_t subblocks)
{
    const size_t symbol_bits = subblocks * (scheme.bits() - scheme.index_bits());
    return std::min(scaled(code.alpha, scheme, subblocks), symbol_bits - 1);
}

void check_two_layers(const modem& scheme, const code_spec& code)
{
    if (scheme.index_bits() == 0 || scheme.index_bits() == scheme.bits())
        reject(code.name, " needs both index and symbol bits, and ", scheme.name(),
               " has no ", scheme.index_bits() ? "symbol" : "index",
               " bits; allowed: olc or none");
    const double subblocks =
        1.0 * code_spec::reference_carriers / static_cast<double>(scheme.subcarriers());
    const double n = subblocks * static_cast<double>(scheme.bits());
    const double index = subblocks * static_cast<double>(scheme.index_bits());
    in_range("tlc: alpha", code.alpha, 0, std::floor(n - index - 1));
    const double k = std::round(code.rate * n);
    const double n1 = index + code.alpha;
    if (code.k1)
        in_range("tlc: k1", *code.k1, std::max(1.0, std::ceil(k - (n - n1))),
                 std::floor(std::min(n1, k - 1)));
}

} // namespace

decoder_options checked_decoder_options(const modem& scheme, const std::string& detector,
                                        int iterations, const subblock_detector& own)
{
    decoder_options how{parse_detector(detector),
                        in_range("iterations", iterations, 1, 1000), own};
    scheme.check(how.detector);
    return how;
}

void detect_bits(const modem& scheme, const decoder_options& how, const observations& in,
                 float noise_var, uint8_t* bits)
{
    if (!how.own) {
        scheme.detect(in, how.detector, noise_var, bits);
        return;
    }
    std::vector<float> llrs(in.count * scheme.bits());
    demap_by(how.own, scheme, in, noise_var, nullptr, llrs.data());
    decide_bits(llrs.data(), llrs.size(), bits);
}

block_coder::block_coder(modem_ptr scheme, const code_spec& code, size_t subblocks,
                         size_t message_bits, uint8_t layer1_rate)
    : d_scheme(std::move(scheme)), d_subblocks(subblocks), d_message_bits(message_bits)
{
    const size_t k = message_bits;
    if (code.layers == 1)
        d_layers.emplace_back(channel_bits(), k);
    if (code.layers != 2)
        return;
    const size_t n1 =
        subblocks * d_scheme->index_bits() + moved_bits(*d_scheme, code, subblocks);
    const size_t n2 = channel_bits() - n1;
    in_range("message bits", k, 2, channel_bits());
    const size_t wanted =
        code.k1 ? scaled(*code.k1, *d_scheme, subblocks) : n1 * layer1_rate / 256;
    const size_t k1 = std::clamp(wanted, k > n2 ? k - n2 : 1, std::min(n1, k - 1));
    d_layers.emplace_back(n1, k1);
    d_layers.emplace_back(n2, k - k1);
}

void block_coder::encode(const uint8_t* message, uint8_t* planes) const
{
    if (d_layers.empty())
        std::copy_n(message, channel_bits(), planes);
    for (const auto& layer : d_layers) {
        layer.encode(message, planes);
        message += layer.k();
        planes += layer.n();
    }
}

layer_outcome block_coder::decode(const observations& in, float noise_var,
                                  const decoder_options& how, uint8_t* message,
                                  uint8_t* raw_bits) const
{
    layer_outcome outcome{true, true};
    if (d_layers.empty()) {
        detect_bits(*d_scheme, how, in, noise_var, message);
        return outcome;
    }
    thread_local std::vector<float> llr_buffer;
    thread_local std::vector<uint8_t> index_buffer;
    float* llrs = room_for(llr_buffer, channel_bits());
    const layer_code& first = d_layers[0];
    soft_request request;
    request.noise_var = noise_var;
    request.index_only = first.n() == d_subblocks * d_scheme->index_bits();
    if (how.own)
        demap_by(how.own, *d_scheme, in, noise_var, nullptr, llrs);
    else if (raw_bits)
        d_scheme->demap_and_detect(in, request, llrs, raw_bits);
    else
        d_scheme->demap(in, request, llrs);
    if (how.own && raw_bits)
        decide_bits(llrs, channel_bits(), raw_bits);
    outcome[0] = first.decode(llrs, message, how.iterations);
    if (d_layers.size() == 1)
        return outcome;

    if (outcome[0]) {
        first.encode(message, room_for(index_buffer, first.n()));
        request.known_index = index_buffer.data();
    }
    if (how.own && outcome[0]) {
        demap_by(how.own, *d_scheme, in, noise_var, request.known_index, llrs);
    } else if (!how.own && (outcome[0] || request.index_only)) {
        request.index_only = false;
        d_scheme->demap(in, request, llrs);
    }
    outcome[1] =
        d_layers[1].decode(llrs + first.n(), message + first.k(), how.iterations);
    return outcome;
}

coded_scheme::coded_scheme(modem_ptr scheme, const std::string& code)
    : d_scheme(std::move(scheme)), d_code(code), d_splitter(d_scheme)
{
    if (d_code.layers == 2)
        check_two_layers(*d_scheme, d_code);
}

size_t coded_scheme::subblocks_for(size_t message_bits) const
{
    return ceil_div(message_bits * rate_steps, rate_in_steps(d_code) * d_scheme->bits());
}

size_t coded_scheme::message_bits_in(size_t subblocks) const
{
    return (subblocks * d_scheme->bits() * rate_in_steps(d_code) + rate_steps / 2) /
           rate_steps;
}

uint8_t coded_scheme::layer1_rate(size_t subblocks, size_t message_bits) const
{
    if (!d_code.has_automatic_split())
        return 0;
    return d_splitter.layer1_rate(subblocks, moved_bits(*d_scheme, d_code, subblocks),
                                  message_bits);
}

block_coder coded_scheme::coder(size_t subblocks, size_t message_bits,
                                uint8_t layer1_rate) const
{
    return {d_scheme, d_code, subblocks, message_bits, layer1_rate};
}

} // namespace gr::mrimci
