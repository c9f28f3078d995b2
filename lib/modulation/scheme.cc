// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mrimci/modulation/scheme.h>

#include "modulation/registry.h"
#include "support/bits.h"
#include "support/errors.h"

#include <algorithm>
#include <limits>

namespace gr::mrimci {
namespace {

//! Subblocks turned into planes at a time: few enough to stay in the cache.
constexpr size_t batch = 240;

float checked_noise(double noise_var)
{
    return static_cast<float>(in_range("noise_var", noise_var, 1e-30, 1e30));
}

//! Calls step(first subblock, observations) for each batch.
template <class Step>
void in_batches(const cfloat* y, const cfloat* h, size_t count, size_t carriers,
                Step step)
{
    std::vector<cfloat> y_planes(std::min(batch, count) * carriers);
    std::vector<cfloat> h_planes(y_planes.size());
    for (size_t first = 0; first < count; first += batch) {
        const size_t size = std::min(batch, count - first);
        transpose(y + first * carriers, size, carriers, y_planes.data());
        transpose(h + first * carriers, size, carriers, h_planes.data());
        step(first, observations{y_planes.data(), h_planes.data(), size});
    }
}

} // namespace

scheme::scheme(const std::string& spec) : d_modem(make_modem(spec)) {}

const std::string& scheme::name() const { return d_modem->name(); }
int scheme::subcarriers() const { return d_modem->tables().subcarriers; }
int scheme::bits_per_subblock() const { return d_modem->tables().bits(); }
int scheme::pattern_bits() const { return d_modem->tables().pattern_bits; }
int scheme::mode_bits() const { return d_modem->tables().mode_bits; }
int scheme::symbol_bits() const { return d_modem->tables().symbol_bits; }
int scheme::bits_per_symbol() const
{
    return static_cast<int>(d_modem->bits_per_symbol());
}
int scheme::index_bits() const { return d_modem->tables().index_bits(); }

void scheme::modulate(const uint8_t* bits, size_t count, cfloat* x) const
{
    const size_t width = d_modem->bits();
    const size_t carriers = d_modem->subcarriers();
    check_bits(bits, count * width);
    std::vector<uint8_t> bit_planes(std::min(batch, count) * width);
    std::vector<cfloat> planes(std::min(batch, count) * carriers);
    for (size_t first = 0; first < count; first += batch) {
        const size_t size = std::min(batch, count - first);
        transpose(bits + first * width, size, width, bit_planes.data());
        d_modem->modulate(bit_planes.data(), size, planes.data());
        transpose(planes.data(), carriers, size, x + first * carriers);
    }
}

void scheme::detect(const cfloat* y, const cfloat* h, size_t count, uint8_t* bits,
                    const std::string& detector, double noise_var) const
{
    const detector_kind kind = parse_detector(detector);
    d_modem->check(kind);
    const float noise = kind == detector_kind::llr ? checked_noise(noise_var) : 0;
    const size_t width = d_modem->bits();
    std::vector<uint8_t> planes(std::min(batch, count) * width);
    in_batches(y, h, count, d_modem->subcarriers(),
               [&](size_t first, const observations& in) {
                   d_modem->detect(in, kind, noise, planes.data());
                   transpose(planes.data(), width, in.count, bits + first * width);
               });
}

void scheme::llr(const cfloat* y, const cfloat* h, size_t count, double noise_var,
                 float* llrs, bool exact, const uint8_t* index) const
{
    constexpr float certain = std::numeric_limits<float>::infinity();
    const size_t width = d_modem->bits();
    const size_t known = index ? d_modem->index_bits() : 0;
    check_bits(index, count * known);
    std::vector<float> planes(std::min(batch, count) * width);
    std::vector<uint8_t> index_planes(std::min(batch, count) * known);

    soft_request request;
    request.noise_var = checked_noise(noise_var);
    request.form = exact ? llr_form::exact : llr_form::maxlog;
    request.known_index = known ? index_planes.data() : nullptr;
    in_batches(y, h, count, d_modem->subcarriers(),
               [&](size_t first, const observations& in) {
                   transpose(index + first * known, in.count, known, index_planes.data());
                   for (size_t i = 0; i < in.count * known; ++i)
                       planes[i] = index_planes[i] ? -certain : certain;
                   d_modem->demap(in, request, planes.data());
                   transpose(planes.data(), width, in.count, llrs + first * width);
               });
}

} // namespace gr::mrimci
