// SPDX-License-Identifier: GPL-3.0-or-later
#include "testing.h"

#include <gnuradio/mrimci/coding/ldpc_code.h>

#include "coding/base_graph.h"
#include "coding/ldpc_segment.h"
#include "support/text.h"

#include <limits>

namespace gr::mrimci::testing {
namespace {

bytes encoded(const ldpc_code& code, const bytes& message)
{
    bytes codeword(message.size() / code.k() * code.n());
    code.encode(message.data(), message.size() / code.k(), codeword.data());
    return codeword;
}

std::vector<float> llrs_of(const bytes& bits, float size)
{
    std::vector<float> llrs;
    for (const uint8_t bit : bits)
        llrs.push_back(bit ? -size : size);
    return llrs;
}

std::vector<float> noisy_llrs(const bytes& bits, float deviation, random_data& random)
{
    std::vector<float> llrs = llrs_of(bits, 1);
    for (float& llr : llrs)
        llr = 2 * (llr + deviation * random.normal()) / (deviation * deviation);
    return llrs;
}

//! The messages, followed by their flags.
std::pair<bytes, bytes> decoded(const ldpc_code& code, const std::vector<float>& llrs)
{
    const size_t count = llrs.size() / code.n();
    std::pair<bytes, bytes> result{bytes(count * code.k()), bytes(count)};
    code.decode(llrs.data(), count, result.first.data(), result.second.data());
    return result;
}

//! TS 38.212, Table 5.3.2-1.
size_t set_of(size_t lifting)
{
    const std::array<size_t, 8> bases{2, 3, 5, 7, 9, 11, 13, 15};
    for (size_t set = 0; set < bases.size(); ++set)
        for (size_t size = bases[set]; size <= lifting; size *= 2)
            if (size == lifting)
                return set;
    return bases.size();
}

} // namespace

TEST(qa_ldpc, all_102_codes_satisfy_their_parity_equations)
{
    random_data random(1);
    CPPUNIT_ASSERT_EQUAL(size_t{51}, lifting_sizes().size());
    for (const int number : {1, 2}) {
        const base_graph& graph = nr_base_graph(number);
        for (const size_t z : lifting_sizes()) {
            const ldpc_code code((number == 1 ? 66 : 50) * z, graph.message_columns * z,
                                 number, static_cast<int>(z));
            const bytes message = random.bits(code.k());
            bytes word = encoded(code, message);
            on_every_target([&](const std::string& target) {
                CPPUNIT_ASSERT_MESSAGE(target, encoded(code, message) == word);
            });
            CPPUNIT_ASSERT(decoded(code, llrs_of(word, 5)) ==
                           std::pair(message, bytes{1}));
            word.insert(word.begin(), message.data(), message.data() + 2 * z);
            CPPUNIT_ASSERT(std::equal(message.begin(), message.end(), word.begin()));
            bytes checks(graph.rows * z);
            for (const auto& entry : graph.entries)
                for (size_t i = 0; i < z; ++i)
                    checks[entry.row * z + i] ^=
                        word[entry.column * z + (i + entry.shifts.at(set_of(z))) % z];
            CPPUNIT_ASSERT_MESSAGE(text("graph ", number, ", Z=", z),
                                   checks == bytes(checks.size()));
        }
    }
}

TEST(qa_ldpc, any_length_and_rate_returns)
{
    random_data random(2);
    std::vector<std::pair<size_t, size_t>> sizes{
        {512, 4}, {512, 70}, {336, 38},  {48, 1},        {24, 2},
        {1, 1},   {9, 8},    {100, 100}, {40000, 20001}, {60000, 9000}};
    while (sizes.size() < 300) {
        const size_t n = random.between(1, 3000);
        sizes.emplace_back(n, random.between(1, n));
    }
    for (const auto& [n, k] : sizes) {
        const ldpc_code code(n, k);
        const bytes messages = random.bits(3 * k);
        const bytes words = encoded(code, messages);
        on_every_target([&](const std::string& target) {
            CPPUNIT_ASSERT_MESSAGE(target, encoded(code, messages) == words);
        });
        for (const float size : {0.01F, 1.0F, 8.0F, 1e6F})
            CPPUNIT_ASSERT_MESSAGE(text(n, ", ", k, " at ", size),
                                   decoded(code, llrs_of(words, size)) ==
                                       std::pair(messages, bytes(3, 1)));
    }
}

TEST(qa_ldpc, every_target_and_batch_size_decides_alike)
{
    random_data random(3);
    for (const auto& [n, k] : {std::pair(200, 80), {700, 330}, {3000, 1500}}) {
        const ldpc_code code(n, k);
        const std::vector<float> llrs =
            noisy_llrs(encoded(code, random.bits(30 * code.k())), 0.9F, random);
        const auto expected = decoded(code, llrs);
        const auto good = std::count(expected.second.begin(), expected.second.end(), 1);
        CPPUNIT_ASSERT_MESSAGE("some must fail, and some not", good > 0 && good < 30);
        on_every_target([&](const std::string& target) {
            CPPUNIT_ASSERT_MESSAGE(target, decoded(code, llrs) == expected);
        });
        for (size_t word = 0; word < 30; ++word) {
            const auto alone = decoded(code, {llrs.data() + word * code.n(),
                                              llrs.data() + (word + 1) * code.n()});
            CPPUNIT_ASSERT_EQUAL(expected.second[word], alone.second[0]);
            CPPUNIT_ASSERT(std::equal(alone.first.begin(), alone.first.end(),
                                      &expected.first[word * code.k()]));
        }
    }
}

TEST(qa_ldpc, the_scale_of_the_llrs_does_not_matter)
{
    random_data random(4);
    const ldpc_code code(4608, 2816);
    const bytes message = random.bits(code.k());
    const bytes word = encoded(code, message);
    for (const float scale : {1e-6F, 1.0F, 1e3F, 1e30F}) {
        std::vector<float> llrs = noisy_llrs(word, 0.62F, random);
        for (float& llr : llrs)
            llr *= scale;
        CPPUNIT_ASSERT_MESSAGE(text(scale),
                               decoded(code, llrs) == std::pair(message, bytes{1}));
    }
    std::vector<float> certain = llrs_of(word, std::numeric_limits<float>::infinity());
    certain[5] = -certain[5];
    certain[900] = std::numeric_limits<float>::quiet_NaN();
    CPPUNIT_ASSERT(decoded(code, certain) == std::pair(message, bytes{1}));
}

TEST(qa_ldpc, true_llrs_of_deep_fading_leave_no_floor)
{
    random_data random(6);
    const ldpc_code code(4608, 4184);
    const bytes messages = random.bits(20 * code.k());
    for (const double mean : {80, 800}) {
        std::vector<float> llrs = llrs_of(encoded(code, messages), 1);
        for (float& llr : llrs) {
            const float size = std::norm(random.gaussian(1, mean)[0]);
            llr = llr * size + std::sqrt(2 * size) * random.normal();
        }
        CPPUNIT_ASSERT(decoded(code, llrs) == std::pair(messages, bytes(20, 1)));
    }
}

TEST(qa_ldpc, zeros_and_noise_are_failures)
{
    random_data random(5);
    const ldpc_code code(2816, 1440);
    CPPUNIT_ASSERT(decoded(code, std::vector<float>(code.n())).second == bytes{0});
    CPPUNIT_ASSERT(
        decoded(code, noisy_llrs(random.bits(20 * code.n()), 0.8F, random)).second ==
        bytes(20));
}

TEST(qa_ldpc, bad_sizes_name_the_cause)
{
    assert_rejected([] { ldpc_code(10, 11); }, "k=11");
    assert_rejected([] { ldpc_code(10, 5, 3); }, "base_graph=3");
    assert_rejected([] { ldpc_code(10, 5, 1, 17); }, "lifting=17");
}

} // namespace gr::mrimci::testing
