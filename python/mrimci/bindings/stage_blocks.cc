// SPDX-License-Identifier: GPL-3.0-or-later
// The stages of the link, and the blocks of the emulated space-time channel.

#include "block_class.h"

#include <gnuradio/mrimci/channel_estimator.h>
#include <gnuradio/mrimci/ci_interleaver.h>
#include <gnuradio/mrimci/detector.h>
#include <gnuradio/mrimci/frame_modulator.h>
#include <gnuradio/mrimci/frame_synchronizer.h>
#include <gnuradio/mrimci/im_mapper.h>
#include <gnuradio/mrimci/ldpc_two_layer_decoder.h>
#include <gnuradio/mrimci/ldpc_two_layer_encoder.h>
#include <gnuradio/mrimci/mirror_channel.h>
#include <gnuradio/mrimci/payload_decoder.h>
#include <gnuradio/mrimci/space_time_detector.h>
#include <gnuradio/mrimci/space_time_encoder.h>
#include <gnuradio/mrimci/subcarrier_allocator.h>
#include <gnuradio/mrimci/subcarrier_deallocator.h>

namespace gr::mrimci {
namespace {

//! For a constructor whose first argument is a space-time scheme.
template <class Block, class... Rest>
auto with_scheme(std::shared_ptr<Block> (*make)(const std::string&, Rest...))
{
    return [make](const py::object& scheme, Rest... rest) {
        return make(space_time_argument("scheme", scheme), rest...);
    };
}

} // namespace

void bind_stage_blocks(py::module_& module)
{
    const py::arg_v settings = "settings"_a = "mrim";
    const py::arg_v framed = "framed"_a = true;
    const py::arg_v keep_bad = "keep_bad"_a = false;
    block_class<ldpc_two_layer_encoder>(module, "ldpc_two_layer_encoder",
                                        &ldpc_two_layer_encoder::make, settings,
                                        "payload_len"_a = 1000);
    block_class<im_mapper>(module, "im_mapper", &im_mapper::make, settings,
                           "payload_len"_a = 1000, framed);
    block_class<ci_interleaver>(module, "ci_interleaver", &ci_interleaver::make, settings,
                                framed);
    block_class<subcarrier_allocator>(module, "subcarrier_allocator",
                                      &subcarrier_allocator::make, settings, framed);
    block_class<frame_modulator>(
        module, "frame_modulator",
        [](const link_settings& link, int gap, double backoff_db, bool shaping,
           const py::object& papr, int oversample) {
            return frame_modulator::make(link, gap, backoff_db,
                                         waveform_argument(shaping, papr, oversample));
        },
        settings, "gap"_a = 0, "backoff_db"_a = default_backoff_db, "shaping"_a = false,
        "papr"_a = py::none(), "oversample"_a = 1);
    block_class<frame_synchronizer>(module, "frame_synchronizer",
                                    &frame_synchronizer::make, settings,
                                    "max_offset"_a = 4.0);
    block_class<channel_estimator>(module, "channel_estimator", &channel_estimator::make,
                                   settings);
    block_class<subcarrier_deallocator>(module, "subcarrier_deallocator",
                                        &subcarrier_deallocator::make, settings, framed);
    block_class<detector>(
        module, "detector",
        [](const link_settings& link, const py::object& method, bool on_frames,
           bool keeps_bad, bool llrs, double noise_var) {
            const detector_choice choice = detector_argument(method);
            return detector::make(link, choice.name, on_frames, keeps_bad, llrs,
                                  noise_var, choice.own);
        },
        settings, "detector"_a = "ml", framed, keep_bad, "llrs"_a = false,
        "noise_var"_a = 0.0)
        .def("set_noise_var", setter(&detector::set_noise_var, "noise_var"),
             "noise_var"_a)
        .def("statistics", &detector::statistics);
    block_class<ldpc_two_layer_decoder>(
        module, "ldpc_two_layer_decoder",
        [](const link_settings& link, int iterations, bool keeps_bad,
           const py::object& method) {
            if (!method.is_none() && !PyCallable_Check(method.ptr()))
                throw py::type_error("the decoder has its own demapper; allowed as "
                                     "detector: None, or a function");
            return ldpc_two_layer_decoder::make(
                link, iterations, keeps_bad,
                method.is_none() ? subblock_detector() : detector_argument(method).own);
        },
        "settings"_a, "iterations"_a = default_iterations, keep_bad,
        "detector"_a = py::none())
        .def("statistics", &ldpc_two_layer_decoder::statistics);
    block_class<payload_decoder>(module, "payload_decoder", &payload_decoder::make,
                                 settings, "llrs"_a = true,
                                 "iterations"_a = default_iterations, keep_bad)
        .def("statistics", &payload_decoder::statistics);
}

void bind_space_time_blocks(py::module_& module)
{
    const py::arg_v scheme = "scheme"_a = "ciod-mbm1";
    block_class<space_time_encoder>(module, "space_time_encoder",
                                    with_scheme(&space_time_encoder::make), scheme);
    block_class<mirror_channel>(module, "mirror_channel",
                                with_scheme(&mirror_channel::make), scheme,
                                "snr_db"_a = 20.0, "seed"_a = 0)
        .def("set_snr_db", setter(&mirror_channel::set_snr_db, "snr_db"), "snr_db"_a);
    block_class<space_time_detector>(module, "space_time_detector",
                                     with_scheme(&space_time_detector::make), scheme,
                                     "detector"_a = "ml");
}

} // namespace gr::mrimci
