// SPDX-License-Identifier: GPL-3.0-or-later
#include "beside_volk.h"

#include "coding/ldpc_kernel.h"
#include "modulation/registry.h"
#include "ofdm/clean/kernels.h"
#include "ofdm/combine/combiner.h"
#include "ofdm/estimate/pilot_match.h"
#include "ofdm/kernels.h"
#include "ofdm/shape/kernels.h"
#include "simulation/kernels.h"
#include "simulation/random_source.h"

#include <volk/volk.h>
#include <volk/volk_version.h>

namespace gr::mrimci {
namespace {

//! The carriers of the default FFT, and a run of samples that stays in the cache.
constexpr size_t band = 112, run = 2048;

//! Room for either side of each pair. The inputs never change.
struct operands {
    operands() : memory(10 * run)
    {
        random_source(1).gaussian(1, memory.size(), memory.data());
    }

    aligned_vector<cfloat> memory;
    const cfloat* a = &memory[run];
    const cfloat* b = &memory[2 * run];
    const float* reals = reinterpret_cast<float*>(&memory[3 * run]);
    cfloat* out = &memory[4 * run];
    cfloat* work = &memory[6 * run];
    float* real_out = reinterpret_cast<float*>(&memory[8 * run]);
    float* real_work = reinterpret_cast<float*>(&memory[9 * run]);
};

const float* parts(const cfloat* values)
{
    return reinterpret_cast<const float*>(values);
}
float* parts(cfloat* values) { return reinterpret_cast<float*>(values); }

constexpr cfloat turn(0.6F, 0.8F);

void volk_scale(const cfloat* in, size_t count, cfloat* out)
{
#if VOLK_VERSION >= 030100
    volk_32fc_s32fc_multiply2_32fc(out, in, &turn, count);
#else
    volk_32fc_s32fc_multiply_32fc(out, in, turn, count);
#endif
}

void volk_rotate(const cfloat* in, size_t count, cfloat* out)
{
    cfloat phase = 1;
#if VOLK_VERSION >= 030100
    volk_32fc_s32fc_x2_rotator2_32fc(out, in, &turn, &phase, count);
#else
    volk_32fc_s32fc_x2_rotator_32fc(out, in, turn, &phase, count);
#endif
}

void add_estimation(const operands& x, std::vector<kernel_pair>& pairs)
{
    const auto add = [&pairs](const char* name, auto ours, auto volk) {
        pairs.push_back({name, band, ours, volk});
    };
    add(
        "make_ramp", [&] { make_ramp(0.1, 0.2, band, x.out); },
        [&] { volk_rotate(x.a, band, x.out); });
    add(
        "add_scaled", [&] { add_scaled(x.a, turn, band, x.out); },
        [&] {
            volk_scale(x.a, band, x.work);
            volk_32fc_x2_add_32fc(x.out, x.out, x.work, band);
        });
    add(
        "add_correlation", [&] { add_correlation(x.a, x.b, turn, band, x.out); },
        [&] {
            volk_32fc_x2_multiply_conjugate_32fc(x.work, x.a, x.b, band);
            volk_scale(x.work, band, x.work);
            volk_32fc_x2_add_32fc(x.out, x.out, x.work, band);
        });
    add(
        "correlate_products", [&] { correlate_products(x.a, 2, x.b, band); },
        [&] {
            volk_32fc_x2_multiply_conjugate_32fc(x.work, x.a + 2, x.a, band);
            volk_32fc_x2_multiply_conjugate_32fc(x.work, x.work, x.b, band);
            volk_32fc_accumulator_s32fc(x.out, x.work, band);
            volk_32f_x2_dot_prod_32f(x.real_out, parts(x.work), parts(x.work), 2 * band);
        });
    add(
        "product_moments", [&] { product_moments(x.a, x.b, x.reals, band); },
        [&] {
            volk_32fc_x2_multiply_conjugate_32fc(x.work, x.a, x.b, band);
            for (size_t moment = 0; moment < 3; ++moment)
                volk_32fc_32f_dot_prod_32fc(x.out, x.work, x.reals, band);
        });
    add(
        "add_squared_error", [&] { add_squared_error(x.a, x.b, 1, band, x.real_out); },
        [&] {
            volk_32f_x2_subtract_32f(parts(x.work), parts(x.a), parts(x.b), 2 * band);
            volk_32fc_magnitude_squared_32f(x.real_work, x.work, band);
            volk_32f_x2_add_32f(x.real_out, x.real_out, x.real_work, band);
        });
    add(
        "reverse_conjugate", [&] { reverse_conjugate(x.a, band, x.out); },
        [&] { volk_32fc_conjugate_32fc(x.out, x.a, band); });
    add(
        "equalize", [&] { equalize(x.a, x.b, 1, band, x.out); },
        [&] { volk_32fc_x2_divide_32fc(x.out, x.a, x.b, band); });
    add(
        "cancel", [&] { cancel(x.a, x.b, turn, 1, band, x.out); },
        [&] {
            volk_32fc_x2_multiply_32fc(x.work, x.a, x.b, band);
            volk_scale(x.work, band, x.work);
            volk_32fc_x2_add_32fc(x.out, x.out, x.work, band);
        });
    add(
        "capped_sum", [&] { capped_sum(x.reals, 1, x.reals, band); },
        [&] {
            volk_32f_x2_min_32f(x.real_work, x.reals, parts(x.a), band);
            volk_32f_x2_dot_prod_32f(x.real_out, x.real_work, x.reals, band);
        });
}

//! These take many rows or symbols in one call, where VOLK takes one.
void add_batches(const operands& x, std::vector<kernel_pair>& pairs)
{
    constexpr size_t rows = 16;
    pairs.push_back({"combine_rows", rows * band,
                     [&] { combine_rows(x.reals, x.a, rows, band, x.out); },
                     [&] {
                         for (size_t i = 0; i < band; ++i)
                             volk_32fc_32f_dot_prod_32fc(x.out + i, x.a,
                                                         x.reals + i * rows, rows);
                     }});
    pairs.push_back({"interpolate_channel", rows * band,
                     [&] {
                         interpolate_channel(
                             {{x.a}, 1, nullptr, x.b, x.b + band, x.a + band}, band, rows,
                             x.out);
                     },
                     [&] {
                         for (size_t i = 0; i < rows; ++i) {
                             volk_32fc_x2_multiply_32fc(x.work, x.a, x.b, band);
                             volk_scale(x.work, band, x.out + i * band);
                         }
                     }});
    constexpr size_t pilots = 16;
    pairs.push_back({"match_pilots", rows * pilots,
                     [&] {
                         pilot_matches matches;
                         match_pilots({x.a, x.reals, x.reals, rows, pilots, rows},
                                      {x.b, 1, nullptr, x.b}, matches);
                     },
                     [&] {
                         volk_32fc_32f_multiply_32fc(x.work, x.a, x.reals, rows * pilots);
                         for (size_t i = 0; i < rows * pilots; i += pilots) {
                             volk_32fc_x2_conjugate_dot_prod_32fc(x.out, x.work + i,
                                                                  x.b + i, pilots);
                             volk_32f_x2_dot_prod_32f(x.real_out, parts(x.work + i),
                                                      parts(x.a + i), 2 * pilots);
                         }
                     }});
}

void add_sample_passes(const operands& x, std::vector<kernel_pair>& pairs)
{
    const auto add = [&pairs](const char* name, auto ours, auto volk) {
        pairs.push_back({name, run, ours, volk});
    };
    add(
        "derotate",
        [&] {
            derotate(x.a, turn, 0, {x.b, run, 1, 1}, run, x.out);
        },
        [&] {
            volk_32f_x2_subtract_32f(parts(x.work), parts(x.a), parts(x.b), 2 * run);
            volk_rotate(x.work, run, x.out);
        });
    add(
        "chunk_powers", [&] { chunk_powers(x.a, turn, run / power_chunk, x.real_out); },
        [&] {
            volk_32f_x2_subtract_32f(parts(x.work), parts(x.a), parts(x.b), 2 * run);
            for (size_t i = 0; i < run; i += power_chunk)
                volk_32f_x2_dot_prod_32f(x.real_out, parts(x.work + i), parts(x.work + i),
                                         2 * power_chunk);
        });
    add(
        "copy_chunks",
        [&] { copy_chunks(x.a, turn, run / power_chunk, x.out, x.real_out); },
        [&] {
            std::copy_n(x.a, run, x.out);
            volk_32f_x2_subtract_32f(parts(x.work), parts(x.a), parts(x.b), 2 * run);
            for (size_t i = 0; i < run; i += power_chunk)
                volk_32f_x2_dot_prod_32f(x.real_out, parts(x.work + i), parts(x.work + i),
                                         2 * power_chunk);
        });
    add(
        "apply_window", [&] { apply_window(x.a, turn, x.reals, run, x.out); },
        [&] {
            volk_32f_x2_subtract_32f(parts(x.work), parts(x.a), parts(x.b), 2 * run);
            volk_32f_x2_multiply_32f(parts(x.out), parts(x.work), x.reals, 2 * run);
        });
    add(
        "cell_powers", [&] { cell_powers(x.a, run, x.real_out); },
        [&] {
            volk_32fc_magnitude_squared_32f(x.real_work, x.a, run);
            for (size_t i = 0; i < run; i += 8)
                volk_32f_accumulator_s32f(x.real_out + i / 8, x.real_work + i, 8);
        });
    add(
        "subtract_overlapped",
        [&] { subtract_overlapped(x.a, x.reals, run / 2, x.work, x.work + run, x.out); },
        [&] {
            volk_32f_x2_multiply_32f(parts(x.work), parts(x.a), x.reals, 2 * run);
            volk_32fc_x2_add_32fc(x.work, x.work, x.work + run, run / 2);
            volk_32f_x2_subtract_32f(parts(x.out), parts(x.out), parts(x.work), run);
            volk_32f_x2_dot_prod_32f(x.real_out, parts(x.work), parts(x.work), run);
        });
    add(
        "scale_and_clip", [&] { scale_and_clip(x.a, 0.5F, run, x.out); },
        [&] {
            volk_32f_s32f_multiply_32f(parts(x.out), parts(x.a), 0.5F, 2 * run);
            volk_32f_x2_min_32f(parts(x.out), parts(x.out), x.reals, 2 * run);
            volk_32f_x2_max_32f(parts(x.out), parts(x.out), parts(x.b), 2 * run);
        });
}

void add_shaping_and_channel(const operands& x, std::vector<kernel_pair>& pairs)
{
    const auto add = [&pairs](const char* name, auto ours, auto volk) {
        pairs.push_back({name, run, ours, volk});
    };
    constexpr size_t filter_taps = 33, echoes = 10;
    add(
        "apply_filter", [&] { apply_filter(x.a, x.reals, filter_taps, run, x.out); },
        [&] {
            for (size_t i = 0; i < run; ++i)
                volk_32fc_32f_dot_prod_32fc(x.out + i, x.a + i, x.reals, filter_taps);
        });
    add(
        "add_convolution",
        [&] {
            add_convolution(x.a, {x.b, nullptr, echoes, 1, 0}, run, x.out);
        },
        [&] {
            for (size_t echo = 0; echo < echoes; ++echo) {
                volk_scale(x.a - echo, run, x.work);
                volk_32fc_x2_add_32fc(x.out, x.out, x.work, run);
            }
        });
    add(
        "clip_excess", [&] { clip_excess(x.a, 1.5F, run, x.out); },
        [&] {
            volk_32fc_magnitude_32f(x.real_work, x.a, run);
            volk_32f_x2_max_32f(x.real_out, x.real_work, x.reals, run);
            volk_32f_x2_divide_32f(x.real_out, x.real_out, x.real_work, run);
            volk_32fc_32f_multiply_32fc(x.out, x.a, x.real_out, run);
        });
    add(
        "subtract_and_turn", [&] { subtract_and_turn(x.a, x.reals, 1, x.b, run, x.out); },
        [&] {
            volk_32fc_32f_multiply_32fc(x.work, x.a, x.reals, run);
            volk_32f_x2_subtract_32f(parts(x.work), parts(x.a), parts(x.work), 2 * run);
            volk_32fc_x2_multiply_32fc(x.out, x.work, x.b, run);
        });
    add(
        "largest_part", [&] { largest_part(x.a, run); },
        [&] {
            uint32_t index = 0;
            volk_32f_x2_multiply_32f(parts(x.work), parts(x.a), parts(x.a), 2 * run);
            volk_32f_index_max_32u(&index, parts(x.work), 2 * run);
        });
    add(
        "rapp_distortion", [&] { rapp_distortion(x.a, 4, 2, run, x.out); },
        [&] {
            volk_32fc_magnitude_squared_32f(x.real_work, x.a, run);
            for (size_t power = 0; power < 2; ++power) {
                volk_32f_log2_32f(x.real_out, x.real_work, run);
                volk_32f_exp_32f(x.real_out, x.real_out, run);
            }
            volk_32fc_32f_multiply_32fc(x.out, x.a, x.real_out, run);
        });
}

void add_demapping(const operands& x, std::vector<kernel_pair>& pairs)
{
    const auto add = [&pairs](const char* name, auto ours, auto volk) {
        pairs.push_back({name, run, ours, volk});
    };
    add(
        "combine_ports",
        [&] {
            const antenna_symbol one{x.a, x.b, nullptr, 1};
            const std::array antennas{one, one};
            combine_ports(antennas.data(), antennas.size(), 1, run, x.out, x.work);
        },
        [&] {
            for (size_t antenna = 0; antenna < 2; ++antenna) {
                volk_32fc_x2_multiply_conjugate_32fc(x.work, x.a, x.b, run);
                volk_32fc_magnitude_squared_32f(x.real_work, x.b, run);
            }
            volk_32fc_x2_add_32fc(x.out, x.work, x.a, run);
            volk_32f_invsqrt_32f(x.real_out, x.real_work, run);
            volk_32fc_32f_multiply_32fc(x.out, x.out, x.real_out, run);
        });
    add(
        "whiten",
        [&] {
            whiten({x.a, x.b, x.reals, 1}, 1, run, x.out, x.work);
        },
        [&] {
            volk_32f_invsqrt_32f(x.real_out, x.reals, run);
            volk_32fc_32f_multiply_32fc(x.out, x.a, x.real_out, run);
            volk_32fc_32f_multiply_32fc(x.work, x.b, x.real_out, run);
        });
    add(
        "qpsk_llrs",
        [&, qpsk = make_modem("ofdm")] {
            qpsk->demap({x.a, x.b, run}, {1, llr_form::corrected}, x.real_out);
        },
        [&] {
            volk_32fc_x2_multiply_conjugate_32fc(x.work, x.a, x.b, run);
            volk_32fc_deinterleave_32f_x2(x.real_out, x.real_out + run, x.work, run);
            volk_32f_s32f_multiply_32f(x.real_out, x.real_out, 2, 2 * run);
        });
    auto* bytes = reinterpret_cast<int8_t*>(x.out);
    add(
        "quantize_llrs", [&, bytes] { quantize_llrs(x.reals, run, 4, bytes); },
        [&, bytes] { volk_32f_s32f_convert_8i(bytes, x.reals, 4, run); });
}

} // namespace

std::vector<kernel_pair> kernels_beside_volk()
{
    static const operands shared;
    std::vector<kernel_pair> pairs;
    add_estimation(shared, pairs);
    add_batches(shared, pairs);
    add_sample_passes(shared, pairs);
    add_shaping_and_channel(shared, pairs);
    add_demapping(shared, pairs);
    return pairs;
}

} // namespace gr::mrimci
