// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/numerology.h"

#include "support/errors.h"
#include "support/prbs.h"

#include <algorithm>

namespace gr::mrimci {
namespace {

//! The header fills whole symbols, and at least this many carriers.
constexpr size_t header_carriers = 288;
constexpr int min_of_a_parity = 8;

//! 13 carriers in 16 are used, and the middle one of every 13 is a pilot.
void default_layout(int fft, std::vector<int>& data, std::vector<int>& pilots)
{
    for (int carrier = -13 * fft / 32; carrier <= 13 * fft / 32; ++carrier)
        if (carrier != 0)
            (std::abs(carrier) % 13 == 7 ? pilots : data).push_back(carrier);
}

void check_layout(int fft, const std::vector<int>& all, const std::vector<int>& data)
{
    for (const int carrier : all)
        in_range("carrier", carrier, -fft / 2, fft / 2 - 1);
    if (const auto twice = std::adjacent_find(all.begin(), all.end()); twice != all.end())
        reject("carrier ", *twice,
               " is listed twice; allowed: once, as data or as a pilot");
    const auto odd = std::count_if(data.begin(), data.end(),
                                   [](int carrier) { return carrier % 2 != 0; });
    const auto even = static_cast<long>(data.size()) - odd;
    if (std::min(odd, even) < min_of_a_parity)
        reject("data_carriers has ", even, " even and ", odd,
               " odd carriers; allowed: ", min_of_a_parity, " or more of each");
}

} // namespace

numerology::numerology(int fft_len, int cp_len, std::vector<int> data,
                       std::vector<int> pilots)
    : fft(in_range("fft_len", fft_len, 64, 4096)),
      prefix(in_range("cp_len", cp_len, 4, fft_len / 2)), data_carriers(std::move(data)),
      pilot_carriers(std::move(pilots))
{
    if (fft % 64 != 0)
        reject("fft_len=", fft,
               " is impossible; allowed: multiples of 64 from 64 to 4096");
    if (data_carriers.empty() && pilot_carriers.empty())
        default_layout(fft_len, data_carriers, pilot_carriers);
    if (data_carriers.empty())
        reject("a list of pilot_carriers needs data_carriers too; allowed: both, or data "
               "alone");
    std::sort(data_carriers.begin(), data_carriers.end());
    std::sort(pilot_carriers.begin(), pilot_carriers.end());
    std::vector<int> all;
    std::merge(data_carriers.begin(), data_carriers.end(), pilot_carriers.begin(),
               pilot_carriers.end(), std::back_inserter(all));
    check_layout(fft_len, all, data_carriers);

    lowest = all.front();
    span = all.back() - lowest + 1;
    band_size = round_up(span, vector_bytes / sizeof(float));
    for (const int carrier : data_carriers)
        data_slots.push_back(carrier - lowest);
    for (const int carrier : pilot_carriers)
        pilot_slots.push_back(carrier - lowest);
    header_symbols = ceil_div(header_carriers, data_slots.size());

    training.resize(band_size);
    preamble = {training, training};
    // The sequence looks least random right after its start.
    const uint8_t* bits = &prbs_bits()[10000];
    for (const int carrier : all) {
        const cfloat value(bits[0] ? -1 : 1, bits[1] ? -1 : 1);
        preamble[carrier & 1][carrier - lowest] = value;
        training[carrier - lowest] = value * std::sqrt(0.5F);
        bits += 2;
    }
}

std::string numerology::name() const
{
    return text("fft=", fft, ";cp=", prefix, ";data=", joined(data_carriers, ","),
                ";pilots=", joined(pilot_carriers, ","));
}

float pilot_sign(size_t payload_symbol)
{
    return prbs_bits()[payload_symbol % prbs_period] ? -1 : 1;
}

} // namespace gr::mrimci
