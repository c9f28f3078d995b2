// Counts the frames missing between sequence numbers.
#pragma once

#include <cstdint>
#include <optional>

namespace gr::mrimci {

class sequence_tracker
{
public:
    //! How many frames were lost before this one. Numbers wrap; a step back, or a leap
    //! of 2^24 or more, means that the transmitter started again.
    uint32_t lost_before(uint32_t sequence)
    {
        constexpr uint32_t restart = 1 << 24;
        const uint32_t gap = sequence - d_expected.value_or(sequence);
        d_expected = sequence + 1;
        return gap < restart ? gap : 0;
    }

private:
    std::optional<uint32_t> d_expected;
};

} // namespace gr::mrimci
