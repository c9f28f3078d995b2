// SPDX-License-Identifier: GPL-3.0-or-later
// Error counts, as the simulator and the BER monitor keep them.
#pragma once

#include "modulation/modem.h"

#include <array>

namespace gr::mrimci {

enum bit_kind { pattern_bit, mode_bit, symbol_bit, bit_kinds };

struct error_counts {
    uint64_t frames = 0, frame_errors = 0; //!< both include the next two
    uint64_t frames_lost = 0;        //!< whose bits are in bits_lost, and not in bits
    uint64_t frames_interrupted = 0; //!< by a pause of their sender. They add no bits
    uint64_t bits_lost = 0;
    uint64_t bits = 0, bit_errors = 0; //!< after decoding
    uint64_t squared_errors = 0;       //!< the sum of each frame's bit errors, squared
    std::array<uint64_t, 2> layer_failures{};

    // Before decoding.
    std::array<uint64_t, bit_kinds> raw_bits{}, raw_errors{};
    uint64_t subblocks = 0, index_errors = 0;
    uint64_t symbols = 0, symbol_errors = 0; //!< M-ary

    void add_frame(uint64_t frame_bits, uint64_t errors);
    void add_lost(uint64_t count, uint64_t frame_bits);
    void add_interrupted();
    error_counts& operator+=(const error_counts& other);

    //! Calls visit(name, member) for every count.
    template <class Counts, class Visit>
    static void for_each(Counts& counts, Visit visit)
    {
        visit("frames", counts.frames);
        visit("frame_errors", counts.frame_errors);
        visit("frames_lost", counts.frames_lost);
        visit("bits", counts.bits);
        visit("bit_errors", counts.bit_errors);
        visit("squared_errors", counts.squared_errors);
        visit("layer1_failures", counts.layer_failures[0]);
        visit("layer2_failures", counts.layer_failures[1]);
        visit("pattern_bits", counts.raw_bits[pattern_bit]);
        visit("pattern_bit_errors", counts.raw_errors[pattern_bit]);
        visit("mode_bits", counts.raw_bits[mode_bit]);
        visit("mode_bit_errors", counts.raw_errors[mode_bit]);
        visit("symbol_bits", counts.raw_bits[symbol_bit]);
        visit("symbol_bit_errors", counts.raw_errors[symbol_bit]);
        visit("subblocks", counts.subblocks);
        visit("index_errors", counts.index_errors);
        visit("symbols", counts.symbols);
        visit("symbol_errors", counts.symbol_errors);
        visit("bits_lost", counts.bits_lost);
        visit("frames_interrupted", counts.frames_interrupted);
    }
};

//! How the bits of a subblock divide.
struct bit_layout {
    std::array<size_t, bit_kinds> bits;
    size_t bits_per_symbol;
};

bit_layout layout_of(const modem& scheme);

//! Counts the errors before decoding, in planes of `count` subblocks. Returns each
//! subblock's bit errors, which stay valid until this thread's next call.
const uint16_t* count_raw_errors(const bit_layout& layout, const uint8_t* sent,
                                 const uint8_t* decided, size_t count,
                                 error_counts& counts);

struct interval {
    double low, high;
};

/*!
 * The 95% Clopper-Pearson interval of an error rate, with the number of trials scaled
 * down as far as the errors per frame vary more than independent ones would.
 * \param burst the errors that one event is taken to cause, if none was seen
 */
interval confidence_interval(double errors, double trials, double squared_errors,
                             double frames, double burst = 1);

} // namespace gr::mrimci
