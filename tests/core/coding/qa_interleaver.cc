// SPDX-License-Identifier: GPL-3.0-or-later
// The interleaver's tiled transposition against its definition.

#include "testing.h"

#include "coding/interleaver.h"
#include "support/text.h"

#include <numeric>

namespace gr::mrimci::testing {

TEST(qa_interleaver, any_length_and_coprime_step_follow_the_definition)
{
    on_every_target([](const std::string& target) {
        random_data random(1);
        for (size_t count = 1; count < 200'000; count += count < 300 ? 1 : count / 3) {
            for (size_t step :
                 {size_t{1}, count - 1, count * 618 / 1000, random.between(0, count)}) {
                while (std::gcd(step, count) != 1)
                    ++step;
                const stride_permutation forward(count, step % count);
                const bytes values = random.payload(count);
                bytes expected(count);
                for (size_t i = 0; i < count; ++i)
                    expected[i] = values[i * step % count];

                const auto permuted = [count](const stride_permutation& by, bytes from) {
                    from.resize(by.room());
                    bytes to(by.room());
                    by.apply(from.data(), to.data());
                    to.resize(count);
                    return to;
                };
                const std::string what = text(count, " by ", step, " on ", target);
                CPPUNIT_ASSERT_MESSAGE(what, permuted(forward, values) == expected);
                CPPUNIT_ASSERT_MESSAGE(what,
                                       permuted(forward.inverse(), expected) == values);
            }
        }
    });
}

} // namespace gr::mrimci::testing
