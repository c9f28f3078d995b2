// SPDX-License-Identifier: GPL-3.0-or-later
// Runs the tests of the suite named on the command line, or all of them.

#include "testing.h"

#include <cppunit/TestCase.h>
#include <cppunit/extensions/TestFactoryRegistry.h>
#include <cppunit/ui/text/TestRunner.h>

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
    CppUnit::Test* tests =
        (argc > 1 ? registry::getRegistry(argv[1]) : registry::getRegistry()).makeTest();
    CppUnit::TextUi::TestRunner runner;
    runner.addTest(tests);
    return tests->countTestCases() > 0 && runner.run() ? 0 : 1;
}
