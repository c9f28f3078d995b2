#include "support/bits.h"

#include "support/errors.h"

#include <algorithm>

namespace gr::mrimci {

void check_bits(const uint8_t* bits, size_t count)
{
    uint8_t largest = 0;
    for (size_t i = 0; i < count; ++i)
        largest = std::max(largest, bits[i]);
    if (largest > 1)
        reject("a bit has the value ", int{largest}, "; allowed: 0 and 1");
}

size_t count_differences(const uint8_t* a, const uint8_t* b, size_t count)
{
    // Byte-wide sums vectorise best; 240 of them cannot overflow.
    size_t total = 0;
    for (size_t first = 0; first < count; first += 240) {
        const size_t end = std::min(first + 240, count);
        uint8_t sum = 0;
        for (size_t i = first; i < end; ++i)
            sum += a[i] != b[i];
        total += sum;
    }
    return total;
}

} // namespace gr::mrimci
