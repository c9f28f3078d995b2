// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/format/payload_codec.h"

#include "support/bits.h"
#include "support/prbs.h"

#include <isa-l/crc.h>

#include <algorithm>

namespace gr::mrimci {
namespace {

uint32_t crc32(const uint8_t* bytes, size_t count)
{
    return crc32_gzip_refl(0, bytes, count);
}

//! Each frame starts elsewhere, so that a payload that clips does not clip again.
void scramble(uint8_t* bytes, size_t count, uint32_t sequence)
{
    const uint8_t* noise = prbs_bytes().data();
    for (size_t start = uint64_t{sequence} * 1021 % prbs_period; count > 0; start = 0) {
        const size_t run = std::min(count, prbs_period - start);
        xor_bytes(noise + start, run, bytes);
        bytes += run;
        count -= run;
    }
}

} // namespace

float unit_channel_scale(const cfloat* h, size_t count)
{
    double power = 1e-60;
    for (size_t i = 0; i < count; ++i)
        power += std::norm(h[i]);
    return static_cast<float>(std::sqrt(static_cast<double>(count) / power));
}

observations payload_codec::at_unit_scale(const modem& scheme, const observations& in,
                                          float& noise_var)
{
    const size_t size = in.count * scheme.subcarriers();
    const float scale = unit_channel_scale(in.h, size);
    cfloat* y = room_for(d_scaled, 2 * size);
    cfloat* h = y + size;
    for (size_t i = 0; i < size; ++i) {
        y[i] = in.y[i] * scale;
        h[i] = in.h[i] * scale;
    }
    noise_var *= scale * scale;
    return {y, h, in.count};
}

const block_coder& payload_codec::coder_for(const coded_scheme& coding, size_t subblocks,
                                            const frame_header& header)
{
    constexpr size_t max_coders = 4;
    const auto found =
        std::find_if(d_coders.begin(), d_coders.end(), [&](const cached_coder& entry) {
            return &entry.coder.scheme() == &coding.scheme() &&
                   entry.coder.subblocks() == subblocks &&
                   entry.length == header.length &&
                   entry.layer1_rate == header.layer1_rate &&
                   entry.code == coding.code().name;
        });
    if (found != d_coders.end()) {
        d_coders.splice(d_coders.begin(), d_coders, found);
    } else {
        const size_t bits = coding.code().layers ? 8 * (header.length + crc_bytes)
                                                 : subblocks * coding.scheme().bits();
        d_coders.push_front({coding.code().name, header.length, header.layer1_rate,
                             coding.coder(subblocks, bits, header.layer1_rate)});
        if (d_coders.size() > max_coders)
            d_coders.pop_back();
    }
    return d_coders.front().coder;
}

const uint8_t* payload_codec::encode(const coded_scheme& coding, size_t subblocks,
                                     const frame_header& header, const uint8_t* payload)
{
    const block_coder& coder = coder_for(coding, subblocks, header);
    const uint32_t crc = crc32(payload, header.length);
    d_bytes.assign(ceil_div(coder.message_bits(), 8), 0);
    std::copy_n(payload, header.length, d_bytes.begin());
    std::memcpy(&d_bytes[header.length], &crc, crc_bytes);
    scramble(d_bytes.data(), d_bytes.size(), header.sequence);

    unpack_bits(d_bytes.data(), coder.message_bits(),
                room_for(d_message, coder.message_bits()));
    if (coder.layers().empty())
        return d_message.data();
    coder.encode(d_message.data(), room_for(d_planes, coder.channel_bits()));
    return d_planes.data();
}

void payload_codec::decode(const coded_scheme& coding, const observations& in,
                           float noise_var, const decoder_options& how,
                           bool keep_raw_bits, frame_report& report)
{
    const block_coder& coder = coder_for(coding, in.count, report.header);
    std::vector<uint8_t>& raw = report.details.raw_bits;
    raw.resize(keep_raw_bits ? coder.channel_bits() : 0);
    // Without a code, the raw bits are the message.
    uint8_t* message = keep_raw_bits && coder.layers().empty()
                           ? raw.data()
                           : room_for(d_message, coder.message_bits());
    const observations seen =
        how.own && in.h ? at_unit_scale(coding.scheme(), in, noise_var) : in;
    report.layer_ok =
        coder.decode(seen, noise_var, how, message, keep_raw_bits ? raw.data() : nullptr);

    const size_t length = report.header.length;
    std::vector<uint8_t>& bytes = report.payload;
    bytes.resize(length + crc_bytes);
    pack_bits(message, 8 * bytes.size(), bytes.data());
    scramble(bytes.data(), bytes.size(), report.header.sequence);
    const uint32_t crc = crc32(bytes.data(), length);
    report.status = std::memcmp(&crc, &bytes[length], crc_bytes) == 0
                        ? frame_status::ok
                        : frame_status::bad_crc;
    bytes.resize(length);
}

} // namespace gr::mrimci
