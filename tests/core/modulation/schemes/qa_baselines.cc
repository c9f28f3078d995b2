// SPDX-License-Identifier: GPL-3.0-or-later
// The baselines against their definitions, and ReMO's tuned tables.

#include "testing.h"

#include <gnuradio/mrimci/modulation/scheme.h>

#include "modulation/schemes/pattern_search.h"
#include "support/numeric.h"
#include "support/text.h"

#include <set>

namespace gr::mrimci::testing {
namespace {

samples codeword_of(const std::string& spec, const bytes& bits)
{
    const scheme sender(spec);
    CPPUNIT_ASSERT_EQUAL(bits.size(), static_cast<size_t>(sender.bits_per_subblock()));
    samples x(sender.subcarriers());
    sender.modulate(bits.data(), 1, x.data());
    return x;
}

void assert_codeword(const std::vector<cdouble>& expected, const samples& x)
{
    CPPUNIT_ASSERT_EQUAL(expected.size(), x.size());
    for (size_t i = 0; i < x.size(); ++i)
        CPPUNIT_ASSERT_DOUBLES_EQUAL(0, std::abs(cdouble(x[i]) - expected[i]), 1e-6);
}

} // namespace

TEST(qa_baselines, mm_permutes_rotated_psk_in_lexicographic_order)
{
    // Permutation 9 is 1, 2, 3, 0. The Gray labels 00, 01, 11, 10 are a quarter turn
    // apart.
    assert_codeword({rotation_by_degrees(22.5), rotation_by_degrees(90 + 45),
                     rotation_by_degrees(180 + 67.5), rotation_by_degrees(270)},
                    codeword_of("mm", {1, 0, 0, 1, 0, 0, 0, 1, 1, 1, 1, 0}));
}

TEST(qa_baselines, mm_with_qam_partitions_the_grid)
{
    for (const int n : {2, 4}) {
        for (const int order : {2, 4, 8, 16}) {
            const std::string spec = text("mm:symbols=qam,n=", n, ",M=", order);
            const int height = 1 << floor_log2(n * order) / 2;
            const int width = n * order / height;
            const double scale = std::sqrt((width * width + height * height - 2) / 3.0);
            const int label_bits = floor_log2(order);
            // With the index bits at zero, carrier m draws from constellation m.
            std::vector<std::vector<cdouble>> modes(n);
            std::set<std::pair<long, long>> grid;
            for (int label = 0; label < order; ++label) {
                bytes bits(scheme(spec).index_bits());
                for (int bit = 0; bit < n * label_bits; ++bit)
                    bits.push_back(label >> bit % label_bits & 1);
                const samples x = codeword_of(spec, bits);
                for (int mode = 0; mode < n; ++mode) {
                    const long re = std::lround(scale * x[mode].real());
                    const long im = std::lround(scale * x[mode].imag());
                    CPPUNIT_ASSERT_MESSAGE(spec, re % 2 && std::abs(re) < width &&
                                                     im % 2 && std::abs(im) < height);
                    // Each split in two doubles the least squared distance, 4 at first.
                    for (const auto& other : modes[mode])
                        CPPUNIT_ASSERT(std::norm(other - cdouble(re, im)) >= 4 * n);
                    modes[mode].emplace_back(re, im);
                    grid.emplace(re, im);
                }
            }
            CPPUNIT_ASSERT_EQUAL(static_cast<size_t>(n) * order, grid.size());
        }
    }
}

TEST(qa_baselines, s_im_spreads_by_rotated_walsh_hadamard_columns)
{
    // Pattern 10 is 0101, whose columns are + - + - and + - - +. The symbols are j and
    // -1.
    const cdouble a = rotation_by_degrees(90 + 22.5) / std::sqrt(2);
    const cdouble b = rotation_by_degrees(180 + 67.5) / std::sqrt(2);
    assert_codeword({a + b, -a - b, a - b, b - a},
                    codeword_of("s-im", {1, 0, 0, 1, 1, 1}));
    CPPUNIT_ASSERT_EQUAL(2, scheme("s-im").bits_per_symbol());
}

TEST(qa_baselines, im_td_repeats_each_symbol_half_a_step_turned)
{
    // Pattern 01 is {1, 3}. The Gray labels 01 and 11 are j and -1.
    assert_codeword({rotation_by_degrees(90), rotation_by_degrees(90 + 45),
                     rotation_by_degrees(180), rotation_by_degrees(180 + 45)},
                    codeword_of("im-td", {0, 1, 0, 1, 1, 1}));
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
