// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulation/modem.h"

#include "modulation/detection/exhaustive.h"
#include "support/errors.h"

#include <algorithm>
#include <array>

namespace gr::mrimci {
namespace {

constexpr size_t modulator_batch = 256;
using numbers = std::array<int32_t, modulator_batch>;

void read_numbers(const uint8_t* plane, int width, size_t stride, size_t count,
                  numbers& out)
{
    std::fill_n(out.begin(), count, 0);
    for (int bit = 0; bit < width; ++bit, plane += stride)
        for (size_t i = 0; i < count; ++i)
            out[i] = 2 * out[i] + (plane[i] & 1);
}

//! Writes one component of `count` subblocks. Writes=0 stands for any number.
template <size_t Writes>
void write_symbols(const component_tables& part, const uint8_t* bits, size_t stride,
                   size_t count, const std::vector<size_t>& offsets, float* out)
{
    const size_t writes = Writes ? Writes : part.writes;
    numbers patterns;
    numbers modes;
    numbers labels;
    read_numbers(bits + part.first_pattern_bit * stride, part.pattern_bits, stride, count,
                 patterns);
    for (int slot = 0; slot < part.all_slots(); ++slot) {
        const int mode_bit = part.first_mode_bit + slot / part.slots * part.mode_bits;
        const int label_bit = part.first_label_bit + slot * part.label_bits;
        if (slot % part.slots == 0)
            read_numbers(bits + mode_bit * stride, part.mode_bits, stride, count, modes);
        read_numbers(bits + label_bit * stride, part.label_bits, stride, count, labels);
        const int32_t* sites =
            &part.site_by_slot[slot * round_up(part.patterns(), widest_batch)];
        for (size_t i = 0; i < count; ++i) {
            const size_t site = sites[patterns[i]];
            const size_t point =
                ((part.first_alphabet[site] + modes[i]) << part.label_bits) + labels[i];
            for (size_t write = 0; write < writes; ++write)
                out[offsets[site * writes + write] + 2 * i] =
                    part.values[point * writes + write];
        }
    }
}

//! Copies planes to planes of another length.
template <class T>
void copy_planes(const T* from, size_t from_count, size_t planes, T* to, size_t to_count)
{
    for (size_t plane = 0; plane < planes; ++plane)
        std::copy_n(from + plane * from_count, std::min(from_count, to_count),
                    to + plane * to_count);
}

//! Runs a kernel on fewer subblocks than one vector holds, by padding them.
template <class T, class Kernel>
void run_padded(const scheme_tables& tables, const observations& in, T* out,
                Kernel kernel)
{
    thread_local std::vector<cfloat> input;
    thread_local std::vector<T> output;
    const size_t size = tables.subcarriers * widest_batch;
    input.assign(2 * size, 0);
    output.assign(tables.bits() * widest_batch, 0);
    copy_planes(in.y, in.count, tables.subcarriers, input.data(), widest_batch);
    copy_planes(in.h, in.count, tables.subcarriers, input.data() + size, widest_batch);
    copy_planes(out, in.count, tables.bits(), output.data(), widest_batch);
    kernel(observations{input.data(), input.data() + size, widest_batch}, output.data());
    copy_planes(output.data(), widest_batch, tables.bits(), out, in.count);
}

//! Runs the quickest kernel that suits the scheme's shape. Returns whether it has also
//! written the ML decisions to `bits`, which may be null.
bool demap_by_shape(const scheme_tables& tables, const observations& in,
                    const soft_request& request, float* llrs, uint8_t* bits)
{
    if (request.form == llr_form::corrected && !request.portable) {
        if (request.index_only && has_few_indices(tables)) {
            demap_few_indices(tables, in, request.noise_var, llrs, bits);
            return true;
        }
        if (!request.index_only && has_independent_axes(tables)) {
            demap_axes(tables, in, request.noise_var, llrs, bits);
            return true;
        }
        if (!request.index_only && (request.known_index || tables.index_bits() == 0) &&
            has_small_alphabets(tables)) {
            demap_small_alphabets(tables, in, request.noise_var, request.known_index,
                                  llrs);
            return false;
        }
    }
    demap_batch(tables, in, request, llrs);
    return false;
}

void swap_imaginary(cfloat& a, cfloat& b)
{
    const float held = a.imag();
    a.imag(b.imag());
    b.imag(held);
}

} // namespace

detector_kind parse_detector(const std::string& name)
{
    return choice_named<detector_kind>("detector", lower_case(trimmed(name)),
                                       std::array{"ml", "maxlog", "llr", "exhaustive"});
}

std::vector<uint8_t> counting_bits(size_t bits, uint64_t first, size_t count)
{
    std::vector<uint8_t> planes(bits * count);
    for (size_t bit = 0; bit < bits; ++bit)
        for (size_t i = 0; i < count; ++i)
            planes[bit * count + i] = (first + i) >> (bits - 1 - bit) & 1;
    return planes;
}

modem::modem(std::string name, const scheme_definition& definition)
    : d_name(std::move(name)),
      d_identity(definition.identity.empty() ? d_name : definition.identity),
      d_tables(build_tables(definition)), d_swap(definition.swap),
      d_zadoff_chu(definition.zadoff_chu),
      d_bits_per_symbol(definition.bits_per_symbol ? definition.bits_per_symbol
                                                   : d_tables.components[0].label_bits)
{
}

void modem::modulate(const uint8_t* bits, size_t count, cfloat* x) const
{
    thread_local std::vector<size_t> offsets;
    std::fill_n(x, count * subcarriers(), 0);
    for (const auto& part : d_tables.components) {
        offsets.clear();
        for (const size_t coordinate : part.targets)
            offsets.push_back(coordinate / 2 * 2 * count + coordinate % 2);
        const auto write = part.writes == 2   ? write_symbols<2>
                           : part.writes == 1 ? write_symbols<1>
                                              : write_symbols<0>;
        for (size_t first = 0; first < count; first += modulator_batch)
            write(part, bits + first, count, std::min(modulator_batch, count - first),
                  offsets, reinterpret_cast<float*>(x + first));
    }
}

void modem::check(detector_kind kind) const
{
    if (kind == detector_kind::exhaustive && bits() > max_exhaustive_bits)
        reject("the exhaustive detector would try 2^", bits(),
               " codewords per subblock of ", d_name, "; allowed: up to 2^",
               max_exhaustive_bits, ". The detector 'ml' makes the same decisions");
}

void modem::detect(const observations& in, detector_kind kind, float noise_var,
                   uint8_t* bits) const
{
    check(kind);
    const auto kernel = [&](const observations& batch, uint8_t* out) {
        // Without index bits, all detectors decide alike.
        if (has_independent_axes(d_tables))
            demap_axes(d_tables, batch, 1, nullptr, out);
        else
            detect_batch(d_tables, batch, kind, noise_var, out);
    };
    if (kind == detector_kind::exhaustive)
        detect_exhaustively(*this, in, bits);
    else if (in.count >= widest_batch)
        kernel(in, bits);
    else
        run_padded(d_tables, in, bits, kernel);
}

void modem::demap(const observations& in, const soft_request& request, float* llrs) const
{
    if (in.count >= widest_batch) {
        demap_by_shape(d_tables, in, request, llrs, nullptr);
        return;
    }
    thread_local std::vector<uint8_t> index;
    soft_request padded = request;
    if (request.known_index) {
        index.assign((index_bits() + 1) * widest_batch, 0);
        copy_planes(request.known_index, in.count, index_bits(), index.data(),
                    widest_batch);
        padded.known_index = index.data();
    }
    run_padded(d_tables, in, llrs, [&](const observations& batch, float* out) {
        demap_by_shape(d_tables, batch, padded, out, nullptr);
    });
}

void modem::demap_and_detect(const observations& in, const soft_request& request,
                             float* llrs, uint8_t* bits) const
{
    if (in.couplings || in.count < widest_batch)
        demap(in, request, llrs);
    else if (demap_by_shape(d_tables, in, request, llrs, bits))
        return;
    detect(in, detector_kind::ml, request.noise_var, bits);
}

void modem::swap_coordinates(cfloat* subblocks, size_t count) const
{
    const size_t size = subcarriers();
    for (cfloat* x = subblocks; x < subblocks + count * size; x += size) {
        if (d_swap == coordinate_swap::between_clusters) {
            for (size_t i = 0; i < size / 2; ++i)
                swap_imaginary(x[i], x[size / 2 + i]);
        } else if (d_swap == coordinate_swap::between_active_neighbours) {
            cfloat* waiting = nullptr;
            for (cfloat* carrier = x; carrier < x + size; ++carrier) {
                if (*carrier == cfloat(0))
                    continue;
                if (waiting)
                    swap_imaginary(*waiting, *carrier);
                waiting = waiting ? nullptr : carrier;
            }
        }
    }
}

} // namespace gr::mrimci
