// SPDX-License-Identifier: GPL-3.0-or-later
// OFDM-IM-TD against its definition, and ReMO's tuned tables.

#include "testing.h"

#include <gnuradio/mrimci/modulation/scheme.h>

#include "modulation/schemes/pattern_search.h"
#include "support/numeric.h"

namespace gr::mrimci::testing {

TEST(qa_baselines, im_td_repeats_each_symbol_half_a_step_turned)
{
    // Pattern 01 is {1, 3}. The Gray labels 01 and 11 are j and -1.
    const bytes bits{0, 1, 0, 1, 1, 1};
    const std::array<double, 4> degrees{90, 90 + 45, 180, 180 + 45};
    samples x(degrees.size());
    scheme("im-td").modulate(bits.data(), 1, x.data());
    for (size_t i = 0; i < x.size(); ++i)
        CPPUNIT_ASSERT_DOUBLES_EQUAL(
            0, std::abs(cdouble(x[i]) - rotation_by_degrees(degrees[i])), 1e-6);
    CPPUNIT_ASSERT_EQUAL(scheme("im:n=8,k=4,M=2").bits_per_subblock(),
                         scheme("im-td:n=8,M=2").bits_per_subblock());
    assert_rejected([] { scheme("im-td:n=4,k=1"); }, "n = 2k");
}

TEST(qa_baselines, remos_tuned_tables_never_change)
{
    CPPUNIT_ASSERT(tuned_remo_patterns(4, 2) ==
                   parse_patterns("1100/1010/0101/0011", 4, 2));
    uint64_t digest = 0;
    for (int n = 2; n <= 8; ++n)
        for (int k = 1; k <= n; ++k)
            for (const pattern& active : tuned_remo_patterns(n, k))
                for (const int carrier : active)
                    digest = mixed_bits(digest + carrier);
    CPPUNIT_ASSERT_EQUAL(uint64_t{9402823988257711537U}, digest);
    assert_rejected([] { scheme("remo:n=9,design=tuned"); }, "up to 8");
}

} // namespace gr::mrimci::testing
