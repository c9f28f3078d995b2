// SPDX-License-Identifier: GPL-3.0-or-later
// The link's quick LLRs against the exact ones, which qa_registry holds to brute force.

#include "testing.h"

#include "modulation/registry.h"
#include "support/text.h"

namespace gr::mrimci::testing {
namespace {

struct faded_planes {
    faded_planes(const std::string& name, float variance, size_t subblocks = 69)
        : count(subblocks), scheme(make_modem(name)), noise_var(variance),
          y(count * scheme->subcarriers())
    {
        random_data random(1);
        bits = random.bits(count * scheme->bits());
        h = random.gaussian(y.size());
        scheme->modulate(bits.data(), count, y.data());
        const samples noise = random.gaussian(y.size(), noise_var);
        for (size_t i = 0; i < y.size(); ++i)
            y[i] = y[i] * h[i] + noise[i];
    }

    observations all() const { return {y.data(), h.data(), count}; }

    std::vector<float> llrs(llr_form form, bool index_only, bool known = false) const
    {
        std::vector<float> values(bits.size());
        scheme->demap(all(), {noise_var, form, index_only, known ? bits.data() : nullptr},
                      values.data());
        return values;
    }

    size_t count;
    modem_ptr scheme;
    float noise_var;
    bytes bits;
    samples y, h;
};

//! Each of the quick kernels, with each size of alphabet that it takes, and none of them.
constexpr std::array shapes{
    "mrim",    "mrim:k=3", "mrim:k=1", "mrim:M=16",  "mrim:M=8,W=4", "mrim:M=2,W=1",
    "dm",      "dm:M=64",  "remo",     "im:n=8,k=3", "iqim",         "mm",
    "mm:M=16", "s-im",     "ofdm:M=2", "ofdm",       "ofdm:M=32",    "ofdm:M=256"};

//! Beyond the decoder's own limit, only the sign has to agree.
void assert_near(const std::vector<float>& exact, const std::vector<float>& quick,
                 size_t count, double tolerance, const std::string& what)
{
    constexpr float limit = 15;
    for (size_t i = 0; i < count; ++i)
        CPPUNIT_ASSERT_DOUBLES_EQUAL_MESSAGE(
            text(what, ", LLR ", i), std::clamp(exact[i], -limit, limit),
            std::clamp(quick[i], -limit, limit), tolerance);
}

} // namespace

TEST(qa_link_llrs, few_patterns_are_near_the_exact_llrs)
{
    for (const char* name : shapes) {
        for (const float noise_var : {0.5F, 0.05F}) {
            const faded_planes in(name, noise_var);
            for (const auto& [index_only, known] :
                 {std::pair(true, false), {false, false}, {false, true}}) {
                const auto exact = in.llrs(llr_form::exact, index_only, known);
                on_every_target([&, index_only = index_only,
                                 known = known](const std::string& target) {
                    assert_near(exact, in.llrs(llr_form::corrected, index_only, known),
                                exact.size(), 0.3, text(name, " on ", target));
                });
            }
        }
    }
}

TEST(qa_link_llrs, signs_hold_at_any_snr)
{
    for (const char* name : shapes) {
        for (const float noise_var : {1e-7F, 1e-25F}) {
            const faded_planes in(name, noise_var);
            on_every_target([&](const std::string& target) {
                const std::vector<float> llrs = in.llrs(llr_form::corrected, false, true);
                for (size_t i = in.count * in.scheme->index_bits(); i < llrs.size(); ++i)
                    CPPUNIT_ASSERT_MESSAGE(text(name, " on ", target, ": ", llrs[i]),
                                           (in.bits[i] ? -llrs[i] : llrs[i]) > 100);
            });
        }
    }
}

TEST(qa_link_llrs, thousands_of_patterns_are_near_the_exact_llrs)
{
    for (const char* name :
         {"rim-ci:n=16,k=8", "mrim:n=12,k=5,W=4", "im:n=16,k=4", "dm:n=12,k=6,M=4"}) {
        for (const float noise_var : {1.0F, 0.1F, 1e-4F}) {
            const faded_planes in(name, noise_var);
            const auto exact = in.llrs(llr_form::exact, true);
            on_every_target([&](const std::string& target) {
                assert_near(exact, in.llrs(llr_form::corrected, true),
                            in.count * in.scheme->tables().pattern_bits, 0.3,
                            text(name, " on ", target, " at ", noise_var));
            });
        }
    }
}

TEST(qa_link_llrs, two_of_four_mode_pairs_lose_less_than_a_tenth_of_a_decibel)
{
    // What the pattern bits' LLRs leave unknown, in nats: their cross entropy.
    const auto doubt = [](const faded_planes& in, llr_form form) {
        const std::vector<float> llrs = in.llrs(form, true);
        double sum = 0;
        for (size_t i = 0; i < in.count * in.scheme->tables().pattern_bits; ++i)
            sum += std::log1p(std::exp(in.bits[i] ? llrs[i] : -llrs[i]));
        return sum;
    };
    for (const float noise_var : {1.0F, 0.3F}) {
        const faded_planes in("mrim:n=16,k=8", noise_var, 300);
        const double exact = doubt(in, llr_form::exact);
        const double noisier =
            doubt({"mrim:n=16,k=8", noise_var * 1.023F, 300}, llr_form::exact);
        on_every_target([&](const std::string& target) {
            const double quick = doubt(in, llr_form::corrected);
            CPPUNIT_ASSERT_MESSAGE(text(target, ": ", exact, ", ", quick, ", ", noisier),
                                   std::abs(quick - exact) < noisier - exact);
        });
    }
}

TEST(qa_link_llrs, decisions_beside_the_llrs_change_neither)
{
    for (const char* name : shapes) {
        const faded_planes in(name, 0.5F, 131);
        const bool index_only = in.scheme->index_bits() > 0;
        on_every_target([&](const std::string& target) {
            bytes alone(in.bits.size());
            in.scheme->detect(in.all(), detector_kind::ml, in.noise_var, alone.data());
            bytes beside(alone.size());
            std::vector<float> llrs(alone.size());
            in.scheme->demap_and_detect(in.all(),
                                        {in.noise_var, llr_form::corrected, index_only},
                                        llrs.data(), beside.data());
            const std::string what = text(name, " on ", target);
            CPPUNIT_ASSERT_MESSAGE(what, alone != in.bits && beside == alone);
            CPPUNIT_ASSERT_MESSAGE(what,
                                   llrs == in.llrs(llr_form::corrected, index_only));
        });
    }
}

} // namespace gr::mrimci::testing
