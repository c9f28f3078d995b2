// SPDX-License-Identifier: GPL-3.0-or-later
// Seeded data and assertions that the core's tests share.
#pragma once

#include <gnuradio/mrimci/simd.h>

#include <cppunit/TestAssert.h>
#include <cppunit/extensions/TestFactory.h>

#include <algorithm>
#include <array>
#include <complex>
#include <cstdint>
#include <random>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace gr::mrimci::testing {

//! Registers a function as a CppUnit test, under its suite and among all tests.
class registered_test : public CppUnit::TestFactory
{
public:
    registered_test(const char* suite, const char* name, void (*body)()) noexcept;
    CppUnit::Test* makeTest() override;

private:
    const char* d_name;
    void (*d_body)();
};

//! Defines a test. The suite is the name of its file.
#define TEST(suite, name)                                                                \
    static void suite##_##name();                                                        \
    static registered_test registered_##suite##_##name(#suite, #name, suite##_##name);   \
    void suite##_##name()

using samples = std::vector<std::complex<float>>;
using bytes = std::vector<uint8_t>;

class random_data
{
public:
    explicit random_data(unsigned seed) : d_engine(seed) {}

    size_t between(size_t low, size_t high)
    {
        return low + d_engine() % (high - low + 1);
    }
    bytes bits(size_t count) { return below(2, count); }
    bytes payload(size_t count) { return below(256, count); }
    float normal() { return d_normal(d_engine); }

    samples gaussian(size_t count, double variance = 1)
    {
        const auto scale = static_cast<float>(std::sqrt(variance / 2));
        samples values(count);
        for (auto& value : values)
            value = {scale * normal(), scale * normal()};
        return values;
    }

private:
    bytes below(unsigned limit, size_t count)
    {
        bytes values(count);
        for (auto& value : values)
            value = d_engine() % limit;
        return values;
    }

    std::mt19937 d_engine;
    std::normal_distribution<float> d_normal;
};

inline double mean_power(const samples& values)
{
    double sum = 0;
    for (const auto& value : values)
        sum += std::norm(value);
    return sum / static_cast<double>(values.size());
}

template <class Check>
void on_every_target(Check check)
{
    for (const auto& target : simd_targets()) {
        set_simd_target(target);
        check(target);
    }
    set_simd_target("auto");
}

template <class Action>
void assert_rejected(Action action, const std::string& cause)
{
    try {
        action();
    } catch (const std::invalid_argument& error) {
        const std::string message = error.what();
        CPPUNIT_ASSERT_MESSAGE("'" + cause + "' is not in: " + message,
                               message.find(cause) != std::string::npos);
        return;
    }
    CPPUNIT_FAIL("accepted, but expected an error about: " + cause);
}

} // namespace gr::mrimci::testing
