// SPDX-License-Identifier: GPL-3.0-or-later
// Around the kernel: undoes rate matching, scales the LLRs, and decides when to stop.

#include "coding/ldpc_kernel.h"
#include "support/numeric.h"

#include <algorithm>
#include <utility>

namespace gr::mrimci {
namespace {

//! A codeword that will decode keeps lowering its count of unsatisfied checks. The
//! constants were chosen by simulation, so that giving up costs under 0.02 dB.
class stall_watch
{
public:
    //! The count of a short code is noisier, and its iterations are cheap.
    explicit stall_watch(size_t checks) : d_max_idle(14 + 8192 / checks) {}

    bool has_stalled(size_t unsatisfied)
    {
        ++d_idle;
        if (unsatisfied + unsatisfied / 256 < d_fewest) {
            d_fewest = unsatisfied;
            d_idle = 0;
        }
        return d_idle >= d_max_idle;
    }

private:
    size_t d_max_idle;
    size_t d_fewest = SIZE_MAX;
    size_t d_idle = 0;
};

class decoder
{
public:
    void decode(const ldpc_segment& code, const ldpc_batch& batch, int iterations,
                stop_rule rule)
    {
        const flags done = attempt(code, batch, steps_per_llr, iterations, rule);
        for (size_t word = 0; word < batch.count; ++word) {
            if (done[word])
                continue;
            const ldpc_batch one = batch.part(word, 1);
            const size_t count = std::min(code.n, code.cycle);
            const float scale = fallback_scale(combined(code, one.llrs), count, code.k);
            if (scale == steps_per_llr || !attempt(code, one, scale, iterations, rule)[0])
                batch.ok[word] = 0;
        }
    }

    bool decode(const ldpc_segment& code, const int8_t* llrs, uint8_t* message,
                int iterations)
    {
        dematch(code, channel_for(code, 1),
                [llrs](size_t first, size_t count, int8_t* to) {
                    std::copy_n(llrs + first, count, to);
                });
        start(code, 1);
        return iterate({nullptr, 0, message, 0, nullptr, 1}, iterations,
                       stop_rule::on_success_or_stall)[0];
    }

private:
    using flags = std::array<bool, vector_bytes>;

    flags attempt(const ldpc_segment& code, const ldpc_batch& batch, float scale,
                  int iterations, stop_rule rule)
    {
        load(code, batch, scale);
        start(code, batch.count);
        return iterate(batch, iterations, rule);
    }

    flags iterate(const ldpc_batch& batch, int iterations, stop_rule rule)
    {
        const ldpc_segment& code = *d_state.code;
        flags done{};
        size_t left = batch.count;
        stall_watch watch(code.rows() * code.lifting);
        for (int iteration = 1; iteration <= iterations && left > 0; ++iteration) {
            const size_t unsatisfied = ldpc_iterate(d_state, iteration);
            // The counts of the two check-node rules cannot be compared.
            if (rule == stop_rule::on_success_or_stall &&
                iteration > min_sum_iterations + 1 && watch.has_stalled(unsatisfied))
                iterations = iteration;
            const bool last = iteration == iterations;
            if (rule == stop_rule::never && !last)
                continue;
            const bool all_hold = ldpc_checks_hold(d_state);
            for (size_t word = 0; word < batch.count; ++word) {
                const bool holds = all_hold || (batch.count > 1 && lanes_hold(word));
                if (done[word] || !(holds || last))
                    continue;
                const bool decided =
                    read_message(word, batch.message + word * batch.message_stride);
                done[word] = holds && decided;
                left -= done[word] ? 1 : 0;
            }
        }
        return done;
    }

    //! With the repetitions of each bit added up.
    const float* combined(const ldpc_segment& code, const float* llrs)
    {
        if (code.n <= code.cycle)
            return llrs;
        // Limiting first keeps opposite infinities from making NaN.
        d_combined.assign(code.cycle, 0);
        for (size_t first = 0; first < code.n; first += code.cycle)
            for (size_t i = 0; i < std::min(code.cycle, code.n - first); ++i)
                d_combined[i] += std::isnan(llrs[first + i])
                                     ? 0
                                     : std::clamp(llrs[first + i], -1e30F, 1e30F);
        return d_combined.data();
    }

    //! Undoes the rate matching of TS 38.212, 5.4.2: lays one codeword's channel values
    //! out by column. read(first, count, to) supplies them.
    template <class Read>
    static void dematch(const ldpc_segment& code, int8_t* out, Read read)
    {
        const size_t count = std::min(code.n, code.cycle);
        const size_t systematic = code.k - code.punctured;
        int8_t* parity = out + code.message_columns * code.lifting;
        std::fill_n(out, code.punctured, 0);
        read(0, systematic, out + code.punctured);
        std::fill(out + code.k, parity, certain_zero);
        read(systematic, count - systematic, parity);
        std::fill(parity + count - systematic, parity + code.rows() * code.lifting, 0);
    }

    static size_t graph_bits(const ldpc_segment& code)
    {
        return (code.message_columns + code.rows()) * code.lifting;
    }

    int8_t* channel_for(const ldpc_segment& code, size_t codewords)
    {
        return room_for(d_channel, graph_bits(code) * codewords + vector_bytes);
    }

    void load(const ldpc_segment& code, const ldpc_batch& batch, float scale)
    {
        const size_t bits = graph_bits(code);
        int8_t* channel = channel_for(code, batch.count);
        for (size_t word = 0; word < batch.count; ++word) {
            int8_t* single = batch.count == 1 ? channel : room_for(d_single, bits);
            const float* llrs = combined(code, batch.llrs + word * batch.llr_stride);
            dematch(code, single, [=](size_t first, size_t count, int8_t* to) {
                quantize_llrs(llrs + first, count, scale, to);
            });
            for (size_t i = 0; batch.count > 1 && i < bits; ++i)
                channel[i * batch.count + word] = single[i];
        }
    }

    //! The beliefs begin as the channel values.
    void start(const ldpc_segment& code, size_t codewords)
    {
        const size_t width = code.lifting * codewords;
        const size_t stride = round_up(width, vector_bytes);
        const int8_t* channel = d_channel.data();
        d_state.code = &code;
        d_state.codewords = codewords;
        d_state.width = width;
        d_state.stride = stride;
        d_state.own_parity = channel + code.core_columns() * width;
        d_state.messages = room_for(d_messages, code.edges.size() * stride);
        d_state.failed = room_for(d_failed, stride);
        int8_t* beliefs =
            room_for(d_beliefs, (max_row_edges + code.core_columns()) * 2 * stride);
        for (int8_t*& spare : d_state.spare)
            spare = std::exchange(beliefs, beliefs + 2 * stride);
        for (size_t column = 0; column < code.core_columns();
             ++column, beliefs += 2 * stride) {
            const int8_t* from = channel + column * width;
            const size_t shift = code.last_shift[column] * codewords;
            const size_t rest = (code.lifting - code.last_shift[column]) * codewords;
            std::copy_n(
                from, shift,
                std::copy_n(from, width, std::copy_n(from + shift, rest, beliefs)));
            d_state.beliefs[column] = beliefs;
        }
    }

    bool lanes_hold(size_t word) const
    {
        for (size_t lane = word; lane < d_state.width; lane += d_state.codewords)
            if (d_state.failed[lane] < 0)
                return false;
        return true;
    }

    //! False if some bit is still a toss-up, as when the LLRs were all zero.
    bool read_message(size_t word, uint8_t* message) const
    {
        const ldpc_segment& code = *d_state.code;
        const size_t step = d_state.codewords;
        bool decided = true;
        for (size_t first = 0, column = 0; first < code.k;
             first += code.lifting, ++column) {
            const int8_t* beliefs = d_state.beliefs[column] +
                                    (code.lifting - code.last_shift[column]) * step +
                                    word;
            const size_t count = std::min(code.lifting, code.k - first);
            // With a constant step, the compiler uses vectors.
            decided &= step == 1 ? decide(beliefs, 1, count, message + first)
                                 : decide(beliefs, step, count, message + first);
        }
        return decided;
    }

    static bool decide(const int8_t* __restrict beliefs, size_t step, size_t count,
                       uint8_t* __restrict bits)
    {
        uint8_t smallest = 1;
        for (size_t i = 0; i < count; ++i) {
            bits[i] = beliefs[i * step] < 0;
            smallest = std::min(smallest, static_cast<uint8_t>(beliefs[i * step]));
        }
        return smallest > 0;
    }

    ldpc_state d_state{};
    std::vector<float> d_combined;
    aligned_vector<int8_t> d_single, d_channel, d_beliefs, d_messages, d_failed;
};

decoder& this_threads_decoder()
{
    thread_local decoder worker;
    return worker;
}

} // namespace

float fallback_scale(const float* llrs, size_t count, size_t message_bits)
{
    // A prime, so that no periodic layout hides a kind of bit.
    const size_t stride = 7919 % count;
    std::array<float, 64> sample{};
    float largest = 0;
    size_t size = 0;
    for (size_t i = 0, at = 0; i < sample.size(); ++i) {
        if (std::abs(llrs[at]) > 0 && std::isfinite(llrs[at])) {
            sample[size] = std::max(std::abs(llrs[at]), 1e-30F);
            largest = std::max(largest, sample[size++]);
        }
        at += stride;
        at -= at >= count ? count : 0;
    }
    if (size == 0)
        return steps_per_llr;
    // A low quantile ignores a share of infinite LLRs.
    std::nth_element(sample.begin(), sample.begin() + size / 8, sample.begin() + size);
    const float octile = sample[size / 8];

    // The corrections of min-sum would use up values that are all smaller than this.
    constexpr float ample = 3;
    const float rate = static_cast<float>(message_bits) / static_cast<float>(count);
    // A fit to the octile of true LLRs at the threshold, for BPSK on AWGN.
    const float at_limit = 0.15F + 3 * rate * rate;
    if (octile > std::max(3 * at_limit, ample) || largest < ample)
        return steps_per_llr *
               std::min(ample / octile, std::max(4 * ample / largest, at_limit / octile));
    return steps_per_llr;
}

bool decode_segment(const ldpc_segment& code, const int8_t* llrs, uint8_t* message,
                    int iterations)
{
    return this_threads_decoder().decode(code, llrs, message, iterations);
}

void decode_segments(const ldpc_segment& code, const ldpc_batch& batch, int iterations,
                     stop_rule rule)
{
    decoder& worker = this_threads_decoder();
    const size_t together =
        code.lifting > 3 * vector_bytes / 4 ? 1 : 2 * vector_bytes / code.lifting;
    for (size_t first = 0; first < batch.count; first += together)
        worker.decode(code, batch.part(first, std::min(together, batch.count - first)),
                      iterations, rule);
}

} // namespace gr::mrimci
