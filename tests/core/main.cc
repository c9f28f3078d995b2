// SPDX-License-Identifier: GPL-3.0-or-later
// [SUITE [WORD]]: runs all tests, those of a suite, or those with a word in their name.

#include "testing.h"

#include <cppunit/TestCase.h>
#include <cppunit/TestResult.h>
#include <cppunit/TestResultCollector.h>
#include <cppunit/TextOutputter.h>
#include <cppunit/extensions/TestFactoryRegistry.h>

#include <iostream>
#include <memory>

namespace gr::mrimci::testing {
namespace {

class function_test : public CppUnit::TestCase
{
public:
    function_test(const char* name, void (*body)()) : CppUnit::TestCase(name), d_run(body)
    {
    }
    void runTest() override { d_run(); }

private:
    void (*d_run)();
};

} // namespace

registered_test::registered_test(const char* suite, const char* name,
                                 void (*body)()) noexcept
    : d_name(name), d_body(body)
{
    CppUnit::TestFactoryRegistry::getRegistry(suite).registerFactory(this);
    CppUnit::TestFactoryRegistry::getRegistry().registerFactory(this);
}

CppUnit::Test* registered_test::makeTest() { return new function_test(d_name, d_body); }

} // namespace gr::mrimci::testing

int main(int argc, char** argv)
{
    using registry = CppUnit::TestFactoryRegistry;
    const std::unique_ptr<CppUnit::Test> tests(
        (argc > 1 ? registry::getRegistry(argv[1]) : registry::getRegistry()).makeTest());
    CppUnit::TestResult events;
    CppUnit::TestResultCollector results;
    events.addListener(&results);
    for (int i = 0; i < tests->getChildTestCount(); ++i)
        if (CppUnit::Test* test = tests->getChildTestAt(i);
            argc < 3 || test->getName().find(argv[2]) != std::string::npos)
            test->run(&events);
    CppUnit::TextOutputter(&results, std::cout).write();
    return results.runTests() > 0 && results.wasSuccessful() ? 0 : 1;
}
