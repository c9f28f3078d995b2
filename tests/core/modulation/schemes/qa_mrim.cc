// SPDX-License-Identifier: GPL-3.0-or-later
// MRIM against the equations of Song et al.

#include "testing.h"

#include <gnuradio/mrimci/modulation/scheme.h>

#include "modulation/schemes/rotation.h"
#include "support/text.h"

namespace gr::mrimci::testing {

TEST(qa_mrim, a_subblock_follows_the_definition)
{
    // Pattern 10 is {2, 4}; modes 0 and 1; then symbols a1, a2, b1 and b2.
    const bytes bits{1, 0, 0, 1, 0, 0, 0, 1, 1, 0, 1, 1};
    const cdouble first = rotation_by_degrees(15);
    const cdouble second = rotation_by_degrees(15 + 40);
    const std::array<cdouble, 2> a{cdouble(1, 1) * first, cdouble(1, -1) * first};
    const std::array<cdouble, 2> b{cdouble(-1, 1) * second, cdouble(-1, -1) * second};
    const std::array<cdouble, 8> expected{
        0, {a[0].real(), b[0].imag()}, 0, {a[1].real(), b[1].imag()},
        0, {b[0].real(), a[0].imag()}, 0, {b[1].real(), a[1].imag()}};
    samples x(expected.size());
    scheme("mrim").modulate(bits.data(), 1, x.data());
    for (size_t i = 0; i < x.size(); ++i)
        CPPUNIT_ASSERT_DOUBLES_EQUAL(0, std::abs(cdouble(x[i]) - expected[i]), 1e-6);
}

TEST(qa_mrim, the_impd_search_finds_the_reference_angles)
{
    const constellation qpsk = rotated(gray_qam(4), inner_angle(4));
    CPPUNIT_ASSERT_DOUBLES_EQUAL(40.0, impd_angle(qpsk, 2), 1e-9);
    CPPUNIT_ASSERT_DOUBLES_EQUAL(54.7, impd_angle(qpsk, 4), 1e-9);
}

TEST(qa_mrim, every_cluster_size_has_the_floor_of_its_pattern_bits)
{
    for (int n = 2; n <= 16; ++n) {
        size_t choices = 1;
        for (int k = 1; k <= n; ++k) {
            choices = choices * (n - k + 1) / k;
            const scheme made(text("mrim:n=", n, ",k=", k, ",M=2,W=1"));
            CPPUNIT_ASSERT_EQUAL(floor_log2(choices) + 2 * k, made.bits_per_subblock());
            CPPUNIT_ASSERT_EQUAL(2 * n, made.subcarriers());
        }
    }
}

} // namespace gr::mrimci::testing
