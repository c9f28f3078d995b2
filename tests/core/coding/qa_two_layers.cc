// SPDX-License-Identifier: GPL-3.0-or-later
#include "testing.h"

#include "coding/block_coder.h"
#include "modulation/registry.h"

namespace gr::mrimci::testing {
namespace {

using layer_sizes = std::vector<std::pair<size_t, size_t>>;

block_coder reference_block(const std::string& scheme, const std::string& code)
{
    const coded_scheme coding(make_modem(scheme), code);
    const size_t subblocks = 1024 / coding.scheme().subcarriers();
    const size_t bits = coding.message_bits_in(subblocks);
    return coding.coder(subblocks, bits, coding.layer1_rate(subblocks, bits));
}

layer_sizes sizes_of(const std::string& scheme, const std::string& code)
{
    const block_coder coder = reference_block(scheme, code);
    layer_sizes sizes;
    for (const auto& layer : coder.layers())
        sizes.emplace_back(layer.n(), layer.k());
    return sizes;
}

//! With `spoil`, the index bits on the air are no codeword.
layer_outcome pass(const block_coder& coder, const bytes& message, bytes& decoded,
                   bool spoil)
{
    random_data random(1);
    bytes planes(coder.channel_bits());
    coder.encode(message.data(), planes.data());
    for (size_t i = 0; spoil && i < coder.layers()[0].n(); ++i)
        planes[i] = random.between(0, 1);
    samples y(coder.subblocks() * coder.scheme().subcarriers());
    coder.scheme().modulate(planes.data(), coder.subblocks(), y.data());
    const samples h = random.gaussian(y.size());
    const samples noise = random.gaussian(y.size(), 0.01);
    for (size_t i = 0; i < y.size(); ++i)
        y[i] = h[i] * y[i] + noise[i];
    decoded.resize(message.size());
    return coder.decode({y.data(), h.data(), coder.subblocks()}, 0.01F, {},
                        decoded.data());
}

} // namespace

TEST(qa_two_layers, the_code_sizes_of_choi_et_al)
{
    CPPUNIT_ASSERT(sizes_of("dm:n=4,k=2,M=16", "olc:rate=0.6") ==
                   layer_sizes({{4608, 2765}}));
    CPPUNIT_ASSERT(sizes_of("dm:n=4,k=2,M=16", "tlc:rate=0.6,k1=70") ==
                   layer_sizes({{512, 70}, {4096, 2695}}));
    CPPUNIT_ASSERT(sizes_of("dm:n=8,k=2,M=16", "tlc:rate=0.6,k1=26,alpha=16") ==
                   layer_sizes({{528, 26}, {4080, 2739}}));
    CPPUNIT_ASSERT(sizes_of("dm:n=8,k=4,M=4", "tlc:rate=0.5,k1=50,alpha=20") ==
                   layer_sizes({{788, 50}, {2028, 1358}}));
}

TEST(qa_two_layers, the_automatic_split_is_the_same_on_every_cpu)
{
    on_every_target([](const std::string&) {
        CPPUNIT_ASSERT(sizes_of("mrim", "tlc:rate=2/3") ==
                       layer_sizes({{512, 270}, {1024, 754}}));
        CPPUNIT_ASSERT(sizes_of("dm:n=8,k=4,M=4", "tlc:rate=0.5") ==
                       layer_sizes({{768, 108}, {2048, 1300}}));
    });
}

TEST(qa_two_layers, every_scheme_returns_through_every_code)
{
    for (const auto& name : ofdm_scheme_names()) {
        for (const std::string code :
             {"olc:rate=0.5", "tlc:rate=0.5", "tlc:rate=0.3,alpha=50"}) {
            if (name == "codebook" || (name == "ofdm" && code[0] == 't'))
                continue;
            const block_coder coder = reference_block(name, code);
            const bytes message = random_data(2).bits(coder.message_bits());
            bytes decoded;
            CPPUNIT_ASSERT_MESSAGE(name, pass(coder, message, decoded, false) ==
                                             layer_outcome({true, true}));
            CPPUNIT_ASSERT_MESSAGE(name, decoded == message);
        }
    }
}

TEST(qa_two_layers, layer_two_survives_a_failed_layer_one)
{
    const block_coder coder = reference_block("mrim", "tlc:rate=0.5");
    const bytes message = random_data(3).bits(coder.message_bits());
    bytes decoded;
    CPPUNIT_ASSERT(pass(coder, message, decoded, true) == layer_outcome({false, true}));
    const size_t first = coder.layers()[0].k();
    CPPUNIT_ASSERT(std::equal(&message[first], &message.back(), &decoded[first]));
}

TEST(qa_two_layers, bad_codes_name_the_cause)
{
    assert_rejected([] { sizes_of("ofdm", "tlc:rate=0.5"); }, "no index bits");
    assert_rejected([] { sizes_of("mrim", "olc:rate=1.5"); }, "rate=1.5");
    assert_rejected([] { sizes_of("mrim", "tlc:rate=0.5,k1=600"); }, "k1=600");
    assert_rejected([] { sizes_of("mrim", "olc:rate=0.5,alpha=3"); }, "alpha");
    assert_rejected([] { sizes_of("mrim", "turbo"); }, "allowed: none");
}

} // namespace gr::mrimci::testing
