// SPDX-License-Identifier: GPL-3.0-or-later
// The space-time schemes as the link detects them, against a sum over all codewords.

#include "testing.h"

#include <gnuradio/mrimci/link/link_receiver.h>
#include <gnuradio/mrimci/link/link_transmitter.h>
#include <gnuradio/mrimci/modulation/space_time_scheme.h>

#include "link/format/frame_format.h"

namespace gr::mrimci::testing {
namespace {

//! One block on each data carrier, received as noise on a channel that differs by slot.
class space_time_trial
{
public:
    explicit space_time_trial(const std::string& spec)
        : d_format(link_settings(spec)), d_sender(spec),
          d_size(d_format.grid().band_size), d_ports(d_format.ports())
    {
        random_data random(1);
        combiner both;
        both.start(d_size, d_ports, 1, d_format.coupled());
        d_planes.start(d_format, blocks);
        for (int slot = 0; slot < d_sender.slots(); ++slot) {
            const samples& y = d_y.emplace_back(random.gaussian(2 * d_size));
            const samples& h =
                d_h.emplace_back(random.gaussian(2 * d_ports * d_size, 0.3));
            const std::array<antenna_symbol, 2> in{
                {{y.data(), h.data(), nullptr, noise[0]},
                 {&y[d_size], &h[d_ports * d_size], nullptr, noise[1]}}};
            d_planes.collect(slot, both.combine(in.data(), 2));
        }
    }

    //! With `known_index`, the index bits of every block are 1, 0, 1, ….
    void check_llrs(bool known_index) const
    {
        const modem& scheme = d_format.scheme();
        const size_t known = known_index ? scheme.index_bits() : 0;
        bytes index(scheme.bits() * blocks);
        for (size_t i = 0; i < index.size(); ++i)
            index[i] = 1 - i / blocks % 2;
        soft_request request;
        request.form = llr_form::exact;
        request.known_index = known ? index.data() : nullptr;
        std::vector<float> llrs(index.size());
        scheme.demap(d_planes.all(), request, llrs.data());
        bytes decided(index.size());
        scheme.detect(d_planes.all(), detector_kind::ml, 1, decided.data());

        for (size_t block = 0; block < blocks; block += 7) {
            std::vector<std::array<double, 2>> sums(scheme.bits());
            std::pair<double, bytes> best{-1, {}};
            for (size_t codeword = 0; codeword < size_t{1} << scheme.bits(); ++codeword) {
                const bytes bits = counting_bits(scheme.bits(), codeword, 1);
                const double likelihood = std::exp(-distance(block, bits));
                best = std::max(best, {likelihood, bits});
                bool possible = true;
                for (size_t bit = 0; bit < known; ++bit)
                    possible = possible && bits[bit] == index[bit * blocks];
                for (size_t bit = 0; possible && bit < bits.size(); ++bit)
                    sums[bit][bits[bit]] += likelihood;
            }
            for (size_t bit = known; bit < scheme.bits(); ++bit) {
                CPPUNIT_ASSERT_DOUBLES_EQUAL_MESSAGE(
                    scheme.name(), std::log(sums[bit][0] / sums[bit][1]),
                    llrs[bit * blocks + block], 2e-3);
                CPPUNIT_ASSERT_EQUAL_MESSAGE(scheme.name(), best.second[bit],
                                             decided[bit * blocks + block]);
            }
        }
    }

private:
    static constexpr size_t blocks = 96;
    static constexpr std::array<float, 2> noise{0.5F, 2};

    double distance(size_t block, const bytes& bits) const
    {
        const size_t carrier = d_format.grid().data_slots[block];
        samples x(d_ports * d_y.size());
        d_sender.modulate(bits.data(), 1, x.data());
        double sum = 0;
        for (size_t slot = 0; slot < d_y.size(); ++slot) {
            for (size_t antenna = 0; antenna < 2; ++antenna) {
                cdouble error = d_y[slot][antenna * d_size + carrier];
                for (size_t port = 0; port < d_ports; ++port)
                    error -=
                        std::sqrt(d_ports) *
                        cdouble(d_h[slot][(antenna * d_ports + port) * d_size + carrier] *
                                x[port * d_y.size() + slot]);
                sum += std::norm(error) / noise[antenna];
            }
        }
        return sum;
    }

    frame_format d_format;
    space_time_scheme d_sender;
    size_t d_size, d_ports;
    std::vector<samples> d_y, d_h;
    frame_format::planes d_planes;
};

} // namespace

TEST(qa_space_time_link, llrs_and_decisions_equal_those_of_brute_force)
{
    for (const char* spec :
         {"simo:M=8", "ciod", "ciod:M=16", "mbm:nrf=1", "mbm:nrf=2", "ciod-sm",
          "ciod-mbm1:nt=2,nrf=1", "ciod-mbm2:nt=2,nrf=0", "ciod-mbm2:nt=4,nrf=0",
          "ciod-mbm2:nt=2,nrf=1,M=8", "ciod-mbm2:nt=1,nrf=2"}) {
        const space_time_trial trial(spec);
        trial.check_llrs(false);
        trial.check_llrs(true);
    }
}

TEST(qa_space_time_link, ciod_sm_sends_its_second_slot_from_the_next_antenna)
{
    const space_time_scheme sender("ciod-sm:nt=4,M=8");
    CPPUNIT_ASSERT_EQUAL(8, sender.bits_per_block());
    samples x(8);
    sender.modulate(bytes{1, 1, 0, 1, 0, 1, 1, 0}.data(), 1, x.data());
    for (size_t i = 0; i < x.size(); ++i)
        CPPUNIT_ASSERT_EQUAL(i == 6 || i == 1, x[i] != cfloat(0));
}

TEST(qa_space_time_link, the_ends_need_not_agree_on_the_receive_antennas)
{
    CPPUNIT_ASSERT_EQUAL(frame_format(link_settings("ciod:nr=1")).id(),
                         frame_format(link_settings("ciod:nr=4")).id());
}

TEST(qa_space_time_link, impossible_antennas_name_the_cause)
{
    const link_settings two_streams("mrim", "none", 128, {}, {}, {}, 16, 2);
    assert_rejected([] { link_transmitter({"ciod-mbm1:nt=4,nrf=1"}); }, "8 paths");
    assert_rejected(
        [] {
            link_transmitter({"ciod", "none", 128, {}, {}, {}, 16, 2});
        },
        "streams=2");
    assert_rejected(
        [] {
            link_transmitter({"mrim", "none", 128, {}, {}, {}, 3});
        },
        "training=3");
    assert_rejected([&] { link_receiver({two_streams}, {}); }, "antennas=1");
    assert_rejected([&] { link_receiver({{}}, {}).set_settings({two_streams}); },
                    "antennas=1");
    assert_rejected([] { link_receiver({{}}, {}, {"ml", 1, 4, 1, 5}); }, "antennas=5");
    assert_rejected(
        [] {
            link_receiver({{}}, {}, {"ml", 1, 4, 1, 2}).push(nullptr, 0);
        },
        "push_antennas");
    assert_rejected([] { link_transmitter({"ciod"}).write(nullptr, 1, 0, nullptr); },
                    "write_ports");
}

} // namespace gr::mrimci::testing
