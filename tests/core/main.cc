// Runs the tests of the suite named on the command line, or all of them.

#include "testing.h"

#include <cppunit/TestCase.h>
#include <cppunit/ui/text/TestRunner.h>

namespace gr::mrimci::testing {
namespace {

class function_test : public CppUnit::TestCase
{
public:
    explicit function_test(const listed_test& test)
        : CppUnit::TestCase(test.name), d_run(test.run)
    {
    }
    void runTest() override { d_run(); }

private:
    void (*d_run)();
};

} // namespace

listed_test* listed_test::latest = nullptr;

} // namespace gr::mrimci::testing

int main(int argc, char** argv)
{
    using namespace gr::mrimci::testing;
    CppUnit::TextUi::TestRunner runner;
    bool any = false;
    for (const listed_test* test = listed_test::latest; test; test = test->earlier) {
        if (argc == 1 || std::string(argv[1]) == test->suite) {
            runner.addTest(new function_test(*test));
            any = true;
        }
    }
    return any && runner.run() ? 0 : 1;
}
