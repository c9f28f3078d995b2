// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mrimci/detector.h>
#include <gnuradio/mrimci/modulation/scheme.h>

#include "blocks/common/bare_stage.h"
#include "blocks/common/deciding_stage.h"

namespace gr::mrimci {
namespace {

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

detector::sptr detector::make(const link_settings& settings, const std::string& detector,
                              bool framed, bool keep_bad, bool llrs, double noise_var,
                              const subblock_detector& own_detector)
{
    if (!framed && own_detector)
        reject("a detector of your own works on frames; allowed: framed=True");
    if (!framed)
        return gnuradio::make_block_sptr<bare_detector>(settings, detector, llrs,
                                                        noise_var);
    if (llrs || noise_var != 0)
        reject("llrs and noise_var are for bare streams; allowed: with framed=False");
    if (code_spec(settings.code).layers > 0)
        reject("detector cannot decode the code ", shown(settings.code),
               "; allowed: none. Use ldpc_two_layer_decoder");
    return gnuradio::make_block_sptr<deciding_stage<mrimci::detector>>(
        "detector", settings, detector, 1, keep_bad, own_detector);
}

} // namespace gr::mrimci
