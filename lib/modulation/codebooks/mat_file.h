// SPDX-License-Identifier: GPL-3.0-or-later
// The numeric matrices in MATLAB's .mat formats, read through matio.
#pragma once

#include "support/numeric.h"

#include <memory>
#include <string>

namespace gr::mrimci {

class mat_file
{
public:
    struct matrix {
        std::string name;
        size_t rows = 0, columns = 0;
        bool is_complex = false;

        size_t size() const { return rows * columns; }
    };

    //! Of two or more dimensions.
    struct array {
        std::string name;
        std::vector<size_t> shape;
        bool is_complex = false;
    };

    explicit mat_file(const std::string& path);
    ~mat_file();
    mat_file(const mat_file&) = delete;
    mat_file& operator=(const mat_file&) = delete;

    const std::vector<matrix>& matrices() const { return d_matrices; }
    const std::vector<array>& arrays() const { return d_arrays; }
    //! Elements count down each column in turn, as MATLAB's do.
    std::vector<cdouble> read(const std::string& name, size_t first, size_t count);

private:
    struct handles;
    std::unique_ptr<handles> d_handles;
    std::vector<matrix> d_matrices;
    std::vector<array> d_arrays;
};

} // namespace gr::mrimci
