// SPDX-License-Identifier: GPL-3.0-or-later
// The start of numpy's .npy format: a Python dictionary as text, before the raw array.
#pragma once

#include <string>
#include <vector>

namespace gr::mrimci {

struct npy_header {
    //! The first 12 bytes tell how many the header has.
    static constexpr size_t prefix_bytes = 12;
    static size_t length_of(const std::string& bytes);

    //! \param bytes the file's start, or all of it
    explicit npy_header(const std::string& bytes);

    std::string descr; //!< a Python literal, such as '<c8' with its quotes
    std::vector<size_t> shape;
    bool by_column = false;
    size_t length = 0; //!< in bytes, which the array follows
};

} // namespace gr::mrimci
