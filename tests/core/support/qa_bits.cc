// SPDX-License-Identifier: GPL-3.0-or-later
// The vector kernels on bits, against plain loops, at sizes around every vector width.

#include "testing.h"

#include "support/bits.h"
#include "support/numeric.h"

#include <numeric>

namespace gr::mrimci::testing {
namespace {

template <class Check>
void for_every_target_and_count(Check check)
{
    on_every_target([&](const std::string&) {
        random_data random(1);
        for (size_t count = 1; count < 2000; count += count < 140 ? 1 : 331)
            check(random, count);
    });
}

} // namespace

TEST(qa_bits, the_first_bit_is_packed_lowest)
{
    for_every_target_and_count([](random_data& random, size_t count) {
        const bytes bits = random.bits(count);
        bytes expected(ceil_div(count, 8));
        for (size_t i = 0; i < count; ++i)
            expected[i / 8] |= bits[i] << i % 8;
        bytes packed(expected.size(), 0xFF);
        pack_bits(bits.data(), count, packed.data());
        CPPUNIT_ASSERT(packed == expected);
        bytes unpacked(count, 2);
        unpack_bits(packed.data(), count, unpacked.data());
        CPPUNIT_ASSERT(unpacked == bits);
    });
}

TEST(qa_bits, errors_are_counted_per_bit_and_per_subblock)
{
    for_every_target_and_count([](random_data& random, size_t count) {
        const size_t planes = random.between(0, 3);
        const bytes sent = random.bits(planes * count);
        const bytes decided = random.bits(planes * count);
        std::vector<uint16_t> expected(count, 300);
        for (size_t i = 0; i < sent.size(); ++i)
            expected[i % count] += sent[i] != decided[i];
        std::vector<uint16_t> totals(count, 300);
        const plane_errors errors =
            compare_planes(sent.data(), decided.data(), planes, count, totals.data());
        CPPUNIT_ASSERT(totals == expected);
        const uint64_t bits =
            std::accumulate(expected.begin(), expected.end(), uint64_t{0}) - 300 * count;
        CPPUNIT_ASSERT_EQUAL(bits, errors.bits);
        CPPUNIT_ASSERT(bits ==
                       count_differences(sent.data(), decided.data(), sent.size()));
        CPPUNIT_ASSERT(errors.subblocks ==
                       count - std::count(expected.begin(), expected.end(), 300));
    });
}

} // namespace gr::mrimci::testing
