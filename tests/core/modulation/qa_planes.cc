// SPDX-License-Identifier: GPL-3.0-or-later
// The batch layout, item by item.

#include "testing.h"

#include "modulation/planes.h"

namespace gr::mrimci::testing {

TEST(qa_planes, subblocks_of_any_shape_become_planes)
{
    const size_t sizes[] = {0, 1, 2, 3, 8, 127, 128, 129, 258};
    for (const size_t count : sizes) {
        for (const size_t width : sizes) {
            const samples subblocks = random_data(1).gaussian(count * width);
            samples planes(subblocks.size());
            transpose(subblocks.data(), count, width, planes.data());
            for (size_t i = 0; i < planes.size(); ++i)
                CPPUNIT_ASSERT_EQUAL(subblocks[i], planes[i % width * count + i / width]);
        }
    }
}

} // namespace gr::mrimci::testing
