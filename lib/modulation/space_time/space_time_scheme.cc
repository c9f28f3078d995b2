// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mrimci/modulation/space_time_scheme.h>

#include "modulation/space_time/space_time.h"
#include "support/bits.h"
#include "support/errors.h"

#include <algorithm>
#include <limits>

namespace gr::mrimci {
namespace {

struct best_codeword {
    float cost = std::numeric_limits<float>::infinity();
    size_t value = 0;

    void consider(float other_cost, size_t other)
    {
        if (other_cost < cost)
            *this = {other_cost, other};
    }
};

//! Symbol by symbol wherever a slot's two parts share a path, which makes them
//! orthogonal.
class ml_detector
{
public:
    explicit ml_detector(const space_time_code& code)
        : d_code(code), d_points(code.points.begin(), code.points.end()),
          d_gain(code.paths()), d_match(code.paths()), d_costs(2 * code.points.size())
    {
    }

    size_t operator()(const cfloat* y, const cfloat* h)
    {
        std::fill(d_gain.begin(), d_gain.end(), 0.0F);
        std::fill(d_match.begin(), d_match.end(), std::array<cfloat, 2>{});
        const cfloat* gain = h;
        for (int antenna = 0; antenna < d_code.receive_antennas;
             ++antenna, y += d_code.slots) {
            for (size_t path = 0; path < d_gain.size(); ++path, ++gain) {
                d_gain[path] += std::norm(*gain);
                for (int slot = 0; slot < d_code.slots; ++slot)
                    d_match[path][slot] += std::conj(*gain) * y[slot];
            }
        }
        const int symbol_bits = d_code.slots * d_code.label_bits();
        best_codeword best;
        for (size_t index = 0; index < d_code.routes.size(); ++index) {
            const best_codeword symbols = best_symbols(d_code.routes[index], h);
            best.consider(symbols.cost, index << symbol_bits | symbols.value);
        }
        return best.value;
    }

private:
    best_codeword best_symbols(const space_time_code::route& way, const cfloat* h)
    {
        const size_t order = d_points.size();
        best_codeword both{0, 0};
        for (int symbol = 0; symbol < d_code.slots; ++symbol) {
            const int other = d_code.slots - 1 - symbol;
            const int real = way[symbol].real;
            const int imaginary = way[other].imaginary;
            best_codeword best;
            for (size_t label = 0; label < order; ++label) {
                const cfloat x = d_points[label];
                d_costs[symbol * order + label] =
                    x.real() *
                        (d_gain[real] * x.real() - 2 * d_match[real][symbol].real()) +
                    x.imag() * (d_gain[imaginary] * x.imag() -
                                2 * d_match[imaginary][other].imag());
                best.consider(d_costs[symbol * order + label], label);
            }
            both = {both.cost + best.cost, both.value * order + best.value};
        }
        if (way[0].real == way[0].imaginary)
            return both;

        const float first = coupling(way[0], h);
        const float second = coupling(way[1], h);
        both = {};
        for (size_t a = 0; a < order; ++a)
            for (size_t b = 0; b < order; ++b)
                both.consider(d_costs[a] + d_costs[order + b] +
                                  first * d_points[a].real() * d_points[b].imag() +
                                  second * d_points[b].real() * d_points[a].imag(),
                              a * order + b);
        return both;
    }

    //! The cost per product of a slot's real and imaginary part.
    float coupling(const space_time_code::slot_paths& paths, const cfloat* h) const
    {
        float sum = 0;
        for (int antenna = 0; antenna < d_code.receive_antennas;
             ++antenna, h += d_gain.size())
            sum += (h[paths.real] * std::conj(h[paths.imaginary])).imag();
        return 2 * sum;
    }

    const space_time_code& d_code;
    std::vector<cfloat> d_points;
    std::vector<float> d_gain;
    std::vector<std::array<cfloat, 2>> d_match;
    std::vector<float> d_costs;
};

size_t search_exhaustively(const space_time_code& code, const cfloat* y, const cfloat* h)
{
    best_codeword best;
    for (size_t codeword = 0; codeword < size_t{1} << code.bits(); ++codeword) {
        double cost = 0;
        for (size_t antenna = 0; antenna < static_cast<size_t>(code.receive_antennas);
             ++antenna) {
            std::array<cdouble, 2> error{};
            std::copy_n(y + antenna * code.slots, code.slots, error.begin());
            code.spread(codeword, [&](int path, int slot, cdouble x) {
                error[slot] -= cdouble(h[antenna * code.paths() + path]) * x;
            });
            cost += std::norm(error[0]) + std::norm(error[1]);
        }
        best.consider(static_cast<float>(cost), codeword);
    }
    return best.value;
}

//! Calls add(block, path, slot, value) for each part of each block.
template <class Add>
void spread_blocks(const space_time_code& code, const uint8_t* bits, size_t count,
                   Add add)
{
    const size_t width = code.bits();
    check_bits(bits, count * width);
    for (size_t block = 0; block < count; ++block) {
        size_t codeword = 0;
        for (size_t bit = 0; bit < width; ++bit)
            codeword = 2 * codeword + *bits++;
        code.spread(codeword, [&](int path, int slot, cdouble x) {
            add(block, path, slot, cfloat(x));
        });
    }
}

} // namespace

space_time_scheme::space_time_scheme(const std::string& spec)
    : d_code(std::make_shared<const space_time_code>(define_space_time_code(spec)))
{
}

const std::string& space_time_scheme::name() const { return d_code->name; }
int space_time_scheme::bits_per_block() const { return d_code->bits(); }
int space_time_scheme::index_bits() const { return d_code->index_bits(); }
int space_time_scheme::slots() const { return d_code->slots; }
int space_time_scheme::antennas() const { return d_code->antennas; }
int space_time_scheme::states() const { return d_code->states; }
int space_time_scheme::receive_antennas() const { return d_code->receive_antennas; }
double space_time_scheme::rotation() const { return d_code->rotation; }

void space_time_scheme::encode(const uint8_t* bits, size_t count, cfloat* signals,
                               uint8_t* mirror_states) const
{
    std::fill_n(signals, count * slots() * antennas(), 0);
    spread_blocks(*d_code, bits, count, [&](size_t block, int path, int slot, cfloat x) {
        const size_t time = block * slots() + slot;
        signals[time * antennas() + path / states()] += x;
        mirror_states[time] = static_cast<uint8_t>(path % states());
    });
}

void space_time_scheme::modulate(const uint8_t* bits, size_t count, cfloat* x) const
{
    std::fill_n(x, count * paths() * slots(), 0);
    spread_blocks(*d_code, bits, count,
                  [&](size_t block, int path, int slot, cfloat part) {
                      x[(block * paths() + path) * slots() + slot] += part;
                  });
}

void space_time_scheme::detect(const cfloat* y, const cfloat* h, size_t count,
                               uint8_t* bits, const std::string& detector) const
{
    const std::string kind = lower_case(trimmed(detector));
    if (kind != "ml" && kind != "exhaustive")
        reject("detector ", shown(detector), " cannot serve ", name(),
               "; allowed: ml, exhaustive");
    const bool fast = kind == "ml";
    const size_t receivers = receive_antennas();
    ml_detector ml(*d_code);
    for (size_t block = 0; block < count;
         ++block, y += receivers * slots(), h += receivers * paths()) {
        const size_t codeword = fast ? ml(y, h) : search_exhaustively(*d_code, y, h);
        for (int bit = bits_per_block() - 1; bit >= 0; --bit)
            *bits++ = codeword >> bit & 1;
    }
}

} // namespace gr::mrimci
