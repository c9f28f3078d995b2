// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/bare_stages.h"

#include <gnuradio/mrimci/modulation/scheme.h>

#include "blocks/ports.h"
#include "link/format/frame_format.h"
#include "modulation/registry.h"
#include "modulation/space_time/space_time.h"
#include "support/errors.h"

#include <atomic>

namespace gr::mrimci {
namespace {

//! Turns each group of input items into a group of output items.
class grouped_block : virtual public gr::block
{
public:
    void forecast(int noutput_items, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(),
                  noutput_items / output_multiple() * d_group);
    }

    int general_work(int noutput_items, gr_vector_int&, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const int groups = noutput_items / output_multiple();
        convert(groups, inputs, outputs);
        consume_each(groups * d_group);
        return groups * output_multiple();
    }

protected:
    void set_groups(size_t items_in, size_t items_out)
    {
        d_group = static_cast<int>(items_in);
        set_output_multiple(static_cast<int>(items_out));
        set_relative_rate(items_out, items_in);
    }

    virtual void convert(size_t groups, const gr_vector_const_void_star& inputs,
                         const gr_vector_void_star& outputs) = 0;

private:
    int d_group = 1;
};

const cfloat* carriers_in(const void* port) { return static_cast<const cfloat*>(port); }
cfloat* carriers_out(void* port) { return static_cast<cfloat*>(port); }

class bare_mapper : public im_mapper, public grouped_block
{
public:
    explicit bare_mapper(const link_settings& settings)
        : gr::block("im_mapper", streams<uint8_t>(), streams<cfloat>()),
          d_modem(make_modem(settings.scheme)), d_scheme(settings.scheme)
    {
        set_groups(d_modem->bits(), d_modem->subcarriers());
    }

private:
    void convert(size_t subblocks, const gr_vector_const_void_star& inputs,
                 const gr_vector_void_star& outputs) override
    {
        const auto* bytes = static_cast<const uint8_t*>(inputs[0]);
        const size_t count = subblocks * d_modem->bits();
        // As in GNU Radio's own blocks, the lowest bit of a byte is the bit.
        std::transform(bytes, bytes + count, room_for(d_bits, count),
                       [](uint8_t byte) { return byte & 1; });
        d_scheme.modulate(d_bits.data(), subblocks, carriers_out(outputs[0]));
        // The core interleaves as it maps. Here that is the next stage's job.
        d_modem->swap_coordinates(carriers_out(outputs[0]), subblocks);
    }

    modem_ptr d_modem;
    scheme d_scheme;
    std::vector<uint8_t> d_bits;
};

class bare_interleaver : public ci_interleaver, public grouped_block
{
public:
    explicit bare_interleaver(const link_settings& settings)
        : gr::block("ci_interleaver", streams<cfloat>(), streams<cfloat>()),
          d_modem(make_modem(settings.scheme))
    {
        set_groups(d_modem->subcarriers(), d_modem->subcarriers());
    }

private:
    void convert(size_t subblocks, const gr_vector_const_void_star& inputs,
                 const gr_vector_void_star& outputs) override
    {
        std::copy_n(carriers_in(inputs[0]), subblocks * d_modem->subcarriers(),
                    carriers_out(outputs[0]));
        d_modem->swap_coordinates(carriers_out(outputs[0]), subblocks);
    }

    modem_ptr d_modem;
};

//! What the allocator and the deallocator share: the subblocks of one OFDM symbol.
struct symbol_layout {
    explicit symbol_layout(const link_settings& settings)
        : format(settings), subblocks(format.map().subblocks_per_symbol()),
          size(format.scheme().subcarriers()), used(subblocks * size),
          fft(format.grid().fft)
    {
        if (format.ports() > 1 || is_space_time(settings.scheme))
            reject(
                "a bare stream is one antenna's; allowed: an OFDM scheme with streams=1");
    }

    frame_format format;
    size_t subblocks, size;
    size_t used, fft; //!< carriers in the subblocks, and in the whole symbol
};

class bare_allocator : public subcarrier_allocator, public grouped_block
{
public:
    explicit bare_allocator(const link_settings& settings)
        : gr::block("subcarrier_allocator", streams<cfloat>(), streams<cfloat>()),
          d_layout(settings), d_planes(d_layout.used)
    {
        set_groups(d_layout.used, d_layout.fft);
    }

private:
    void convert(size_t symbols, const gr_vector_const_void_star& inputs,
                 const gr_vector_void_star& outputs) override
    {
        const auto& [format, subblocks, size, used, fft] = d_layout;
        std::fill_n(carriers_out(outputs[0]), symbols * fft, 0);
        // With no frame to count from, every symbol has the pilots of a frame's first.
        for (size_t symbol = 0; symbol < symbols; ++symbol) {
            transpose(carriers_in(inputs[0]) + symbol * used, subblocks, size,
                      d_planes.data());
            format.map().place(d_planes.data(), subblocks, 0,
                               carriers_out(outputs[0]) + symbol * fft +
                                   format.grid().centred_start());
        }
    }

    symbol_layout d_layout;
    std::vector<cfloat> d_planes;
};

class bare_deallocator : public subcarrier_deallocator, public grouped_block
{
public:
    explicit bare_deallocator(const link_settings& settings)
        : gr::block("subcarrier_deallocator", streams<cfloat>(2), streams<cfloat>(2)),
          d_layout(settings), d_planes(2 * d_layout.used)
    {
        set_groups(d_layout.fft, d_layout.used);
        set_tag_propagation_policy(TPP_ONE_TO_ONE);
    }

private:
    void convert(size_t symbols, const gr_vector_const_void_star& inputs,
                 const gr_vector_void_star& outputs) override
    {
        const auto& [format, subblocks, size, used, fft] = d_layout;
        for (size_t symbol = 0; symbol < symbols; ++symbol) {
            const size_t first = symbol * fft + format.grid().centred_start();
            format.map().collect(carriers_in(inputs[0]) + first,
                                 carriers_in(inputs[1]) + first, 0, subblocks,
                                 d_planes.data(), &d_planes[used]);
            for (size_t port = 0; port < 2; ++port)
                transpose(&d_planes[port * used], size, subblocks,
                          carriers_out(outputs[port]) + symbol * used);
        }
    }

    symbol_layout d_layout;
    std::vector<cfloat> d_planes;
};

class bare_detector : public detector, public grouped_block
{
public:
    bare_detector(const link_settings& settings, std::string method, bool llrs,
                  double noise_var)
        : gr::block("detector", streams<cfloat>(2),
                    llrs ? streams<float>() : streams<uint8_t>()),
          d_scheme(settings.scheme), d_method(std::move(method)), d_llrs(llrs)
    {
        d_scheme.detect(nullptr, nullptr, 0, nullptr, d_method, 1);
        if (llrs && parse_detector(d_method) != detector_kind::ml)
            reject("detector=", shown(d_method),
                   " makes hard decisions; allowed with llrs=True: the default");
        if (llrs || parse_detector(d_method) == detector_kind::llr) {
            if (noise_var == 0)
                reject("soft decisions on a bare stream need noise_var, the noise "
                       "variance per carrier");
            bare_detector::set_noise_var(noise_var);
        }
        set_groups(d_scheme.subcarriers(), d_scheme.bits_per_subblock());
    }

    void set_noise_var(double noise_var) override
    {
        d_noise_var = in_range("noise_var", noise_var, 1e-30, 1e30);
    }

    std::map<std::string, uint64_t> statistics() const override { return {}; }

private:
    void convert(size_t subblocks, const gr_vector_const_void_star& inputs,
                 const gr_vector_void_star& outputs) override
    {
        const cfloat* y = carriers_in(inputs[0]);
        const cfloat* h = carriers_in(inputs[1]);
        if (d_llrs)
            d_scheme.llr(y, h, subblocks, d_noise_var, static_cast<float*>(outputs[0]));
        else
            d_scheme.detect(y, h, subblocks, static_cast<uint8_t*>(outputs[0]), d_method,
                            d_noise_var);
    }

    scheme d_scheme;
    std::string d_method;
    bool d_llrs;
    std::atomic<double> d_noise_var{0};
};

} // namespace

im_mapper::sptr make_bare_mapper(const link_settings& settings)
{
    return gnuradio::make_block_sptr<bare_mapper>(settings);
}

ci_interleaver::sptr make_bare_interleaver(const link_settings& settings)
{
    return gnuradio::make_block_sptr<bare_interleaver>(settings);
}

subcarrier_allocator::sptr make_bare_allocator(const link_settings& settings)
{
    return gnuradio::make_block_sptr<bare_allocator>(settings);
}

subcarrier_deallocator::sptr make_bare_deallocator(const link_settings& settings)
{
    return gnuradio::make_block_sptr<bare_deallocator>(settings);
}

detector::sptr make_bare_detector(const link_settings& settings,
                                  const std::string& method, bool llrs, double noise_var)
{
    return gnuradio::make_block_sptr<bare_detector>(settings, method, llrs, noise_var);
}

} // namespace gr::mrimci
