// SPDX-License-Identifier: GPL-3.0-or-later
// What every OFDM scheme must do, on every instruction set.

#include "testing.h"

#include <gnuradio/mrimci/modulation/scheme.h>

#include "modulation/codebooks/codeword_table.h"
#include "modulation/registry.h"
#include "support/text.h"

#include <algorithm>
#include <cmath>

namespace gr::mrimci::testing {
namespace {

std::vector<std::string> small_schemes()
{
    random_data random(1);
    codeword_table table(32);
    for (auto& row : table)
        for (const auto& value : random.gaussian(3))
            row.emplace_back(value);
    std::vector<std::string> specs{"codebook:index_bits=2,id=" +
                                       remember_codeword_table(table),
                                   "mrim:W=4",
                                   "mrim:n=2,k=1,M=16,W=2",
                                   "mrim:n=3,k=1,M=8,W=8",
                                   "mrim:n=2,k=2,M=2",
                                   "mrim:n=7,k=2,M=2,W=1",
                                   "mrim:n=16,k=1,M=2",
                                   "im:n=11,k=5,M=2",
                                   "mrim:n=2,k=1,M=64,W=1",
                                   "mrim:design=tuned",
                                   "mrim:patterns=1001/0110",
                                   "dm:M=4",
                                   "dm:n=2,k=1,M=16,offset=0.3",
                                   "remo:n=5,k=3,M=16,symbols=qam",
                                   "im:n=8,k=4,M=2",
                                   "ci-im:n=6,k=4,M=2",
                                   "iqim:n=3,k=1,M=4",
                                   "mm:n=3,M=8",
                                   "mm:n=2,M=16,symbols=qam",
                                   "mm:M=2,symbols=qam",
                                   "s-im:k=1",
                                   "s-im:n=8,k=3,M=2",
                                   "s-im:n=2,k=1,M=16,symbols=qam",
                                   "ofdm:M=2",
                                   "ofdm:M=32",
                                   "ofdm:M=256"};
    for (const auto& name : ofdm_scheme_names())
        if (name != "codebook")
            specs.push_back(name + (name == "dm"     ? ":n=3,k=1,M=4"
                                    : name == "iqim" ? ":M=2"
                                                     : ""));
    return specs;
}

//! Random subblocks through fading, in which every fifth gain is a null.
struct reception {
    reception(const scheme& sender, size_t subblocks, double noise_var, bool nulls = true)
        : count(subblocks)
    {
        random_data random(2);
        bits = random.bits(count * sender.bits_per_subblock());
        h = random.gaussian(count * sender.subcarriers());
        y = random.gaussian(h.size(), noise_var);
        const samples x = modulated(sender, bits);
        for (size_t i = 0; i < h.size(); ++i) {
            h[i] *= nulls && random.between(0, 4) == 0 ? 0 : 1;
            y[i] += h[i] * x[i];
        }
    }

    static samples modulated(const scheme& sender, const bytes& bits)
    {
        const size_t subblocks = bits.size() / sender.bits_per_subblock();
        samples x(subblocks * sender.subcarriers());
        sender.modulate(bits.data(), subblocks, x.data());
        return x;
    }

    bytes detect(const scheme& sender, const std::string& detector) const
    {
        bytes decided(bits.size());
        sender.detect(y.data(), h.data(), count, decided.data(), detector, 1e-4);
        return decided;
    }

    double distance(size_t subblock, const std::complex<float>* x, size_t carriers) const
    {
        double sum = 0;
        for (size_t i = 0; i < carriers; ++i)
            sum += std::norm(cdouble(y[subblock * carriers + i]) -
                             cdouble(h[subblock * carriers + i]) * cdouble(x[i]));
        return sum;
    }

    size_t count;
    bytes bits;
    samples y, h;
};

samples all_codewords(const scheme& sender)
{
    const size_t width = sender.bits_per_subblock();
    bytes bits(width << width);
    for (size_t i = 0; i < bits.size(); ++i)
        bits[i] = i / width >> (width - 1 - i % width) & 1;
    return reception::modulated(sender, bits);
}

bool searches_a_graph(const std::string& spec)
{
    const modem_ptr made = make_modem(spec);
    const component_tables& part = made->tables().components[0];
    return part.searches_graph(part.mode_bits) && part.sums_along_graph();
}

//! Adds some that are searched along a graph. The last has patterns in no usual order.
std::vector<std::string> with_graph_schemes(std::vector<std::string> specs)
{
    for (const char* spec :
         {"mrim:n=8,k=4,M=2,W=2", "dm:n=6,k=3,M=4", "riqim:n=6,k=3,M=2",
          "ci-im:n=9,k=4,M=2", "mrim:n=8,k=4,M=2,W=1,design=tuned"}) {
        CPPUNIT_ASSERT_MESSAGE(spec, searches_a_graph(spec));
        specs.emplace_back(spec);
    }
    return specs;
}

double either(double a, double b, bool exact)
{
    return std::min(a, b) - (exact ? std::log1p(std::exp(-std::abs(a - b))) : 0);
}

//! Sums over the codewords whose first `known` bits are those sent.
std::vector<double> brute_force_llrs(const scheme& sender, const reception& in,
                                     double noise_var, bool exact, size_t known)
{
    const size_t width = sender.bits_per_subblock();
    const size_t carriers = sender.subcarriers();
    const samples words = all_codewords(sender);
    std::vector<double> llrs;
    for (size_t subblock = 0; subblock < in.count; ++subblock) {
        size_t index = 0;
        for (size_t bit = 0; bit < known; ++bit)
            index = 2 * index + in.bits[subblock * width + bit];
        std::vector<std::array<double, 2>> costs(width, {1e30, 1e30});
        for (size_t word = index << (width - known);
             word < (index + 1) << (width - known); ++word) {
            const double cost =
                in.distance(subblock, &words[word * carriers], carriers) / noise_var;
            for (size_t bit = 0; bit < width; ++bit) {
                double& sum = costs[bit][word >> (width - 1 - bit) & 1];
                sum = either(sum, cost, exact);
            }
        }
        for (const auto& [zero, one] : costs)
            llrs.push_back(one - zero);
    }
    return llrs;
}

void check_llrs(const scheme& sender, bool exact, size_t known)
{
    constexpr double noise_var = 0.4;
    const reception in(sender, 5, noise_var);
    const size_t width = sender.bits_per_subblock();
    const std::vector<double> expected =
        brute_force_llrs(sender, in, noise_var, exact, known);
    bytes index;
    for (size_t i = 0; i < in.bits.size(); ++i)
        if (i % width < known)
            index.push_back(in.bits[i]);
    on_every_target([&](const std::string& target) {
        std::vector<float> llrs(expected.size());
        sender.llr(in.y.data(), in.h.data(), in.count, noise_var, llrs.data(), exact,
                   known ? index.data() : nullptr);
        for (size_t i = 0; i < llrs.size(); ++i)
            if (i % width >= known)
                CPPUNIT_ASSERT_DOUBLES_EQUAL_MESSAGE(sender.name() + " on " + target,
                                                     expected[i], llrs[i], 1e-3);
    });
}

} // namespace

TEST(qa_registry, ml_decides_as_an_exhaustive_search)
{
    for (const auto& spec : with_graph_schemes(small_schemes())) {
        const scheme sender(spec);
        const reception in(sender, 83, 0.3);
        const size_t carriers = sender.subcarriers();
        const samples best =
            reception::modulated(sender, in.detect(sender, "exhaustive"));
        on_every_target([&](const std::string& target) {
            // Nulls make ties, so compare distances.
            const samples found = reception::modulated(sender, in.detect(sender, "ml"));
            for (size_t i = 0; i < in.count; ++i)
                CPPUNIT_ASSERT_DOUBLES_EQUAL_MESSAGE(
                    text(spec, " on ", target),
                    in.distance(i, &best[i * carriers], carriers),
                    in.distance(i, &found[i * carriers], carriers), 1e-5);
        });
        const reception untied(sender, 21, 0.3, false);
        CPPUNIT_ASSERT_MESSAGE(spec, untied.detect(sender, "ml") ==
                                         untied.detect(sender, "exhaustive"));
    }
}

TEST(qa_registry, ml_on_thousands_of_patterns_has_the_signs_of_the_llrs)
{
    // Too large to search exhaustively, but the LLRs of pattern bits visit every pattern.
    for (const char* spec :
         {"mrim:n=16,k=8", "mrim:n=14,k=6,M=2,W=4", "riqim:n=8,k=4", "dm:n=14,k=7,M=4"}) {
        CPPUNIT_ASSERT_MESSAGE(spec, searches_a_graph(spec));
        const scheme sender(spec);
        const reception in(sender, 33, 0.5, false);
        std::vector<float> llrs(in.bits.size());
        sender.llr(in.y.data(), in.h.data(), in.count, 0.5, llrs.data());
        on_every_target([&](const std::string& target) {
            const bytes decided = in.detect(sender, "ml");
            CPPUNIT_ASSERT(decided != in.bits);
            for (size_t i = 0; i < llrs.size(); ++i)
                CPPUNIT_ASSERT_MESSAGE(text(spec, " on ", target),
                                       decided[i] ? llrs[i] < 1e-4 : llrs[i] > -1e-4);
        });
    }
}

TEST(qa_registry, codewords_have_unit_mean_power)
{
    for (const auto& spec : small_schemes())
        CPPUNIT_ASSERT_DOUBLES_EQUAL_MESSAGE(
            spec, 1, mean_power(all_codewords(scheme(spec))), 1e-5);
}

TEST(qa_registry, bits_return_through_every_detector_and_as_llr_signs)
{
    std::vector<std::string> specs = small_schemes();
    specs.insert(specs.end(),
                 {"mrim:n=8,k=4,M=16,W=4", "mrim:n=16,k=8", "mrim:n=12,k=5,M=8,W=2",
                  "mrim:M=64,W=8", "mrim:n=16,k=16,M=2", "dm:n=16,k=8,M=64", "mm:M=16",
                  "mm:M=16,symbols=qam", "s-im:k=3,M=8", "riqim:n=8,k=4", "iqim:n=8,k=4",
                  "mrim:n=8,k=4,M=16,W=4,design=tuned"});
    for (const auto& spec : specs) {
        const scheme sender(spec);
        reception in(sender, 19, 0);
        std::fill(in.h.begin(), in.h.end(), std::complex<float>(0.6F, -0.8F));
        in.y = reception::modulated(sender, in.bits);
        for (auto& value : in.y)
            value *= in.h[0];
        on_every_target([&](const std::string& target) {
            for (const char* detector : {"ml", "maxlog", "llr"})
                CPPUNIT_ASSERT_MESSAGE(text(spec, " ", detector, " on ", target),
                                       in.detect(sender, detector) == in.bits);
            std::vector<float> llrs(in.bits.size());
            sender.llr(in.y.data(), in.h.data(), in.count, 0.01, llrs.data());
            for (size_t i = 0; i < llrs.size(); ++i)
                CPPUNIT_ASSERT_MESSAGE(text(spec, " on ", target),
                                       in.bits[i] ? llrs[i] < 0 : llrs[i] > 0);
        });
    }
}

TEST(qa_registry, llrs_equal_a_sum_over_the_codebook)
{
    for (const auto& spec : with_graph_schemes(small_schemes())) {
        const scheme sender(spec);
        for (const bool exact : {false, true}) {
            check_llrs(sender, exact, 0);
            check_llrs(sender, exact, sender.index_bits());
        }
    }
}

TEST(qa_registry, bad_strings_name_the_cause)
{
    const std::vector<std::pair<std::string, std::string>> cases{
        {"qam", "allowed: mrim"},
        {"mrim:q=1", "unknown key 'q'"},
        {"mrim:M=3", "2, 4, 8, 16, 64"},
        {"mrim:k=5", "1 to 4"},
        {"mrim:n=17", "2 to 16"},
        {"mrim:n=4,N=4", "twice"},
        {"mrim:n=x", "not a number"},
        {"mrim:theta_rot=90", "apart"},
        {"ci-im:k=3", "even"},
        {"mm:n=3,symbols=qam", "n=2 or 4"},
        {"s-im:n=6", "2, 4, 8, 16"},
        {"s-im:n=8,k=4,M=16", "2^22"},
        {"im:patterns=1100/0110/0011", "power of two"},
        {"im:patterns=1100/1110", "1110"},
        {"mrim:n=6,design=tuned", "mrimci design"},
        {"ciod-mbm1", "space-time"},
        {"codebook", "file=PATH"}};
    for (const auto& one : cases)
        assert_rejected([&] { scheme{one.first}; }, one.second);
    assert_rejected(
        [] { scheme("mrim:n=8,k=4").detect(nullptr, nullptr, 0, nullptr, "exhaustive"); },
        "2^24");
    CPPUNIT_ASSERT_EQUAL(std::string("mrim:n=4,k=2,M=16,W=2"),
                         scheme(" MRIM : m = 16 , N=4").name());
}

} // namespace gr::mrimci::testing
