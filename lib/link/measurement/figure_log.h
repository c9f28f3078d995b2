// SPDX-License-Identifier: GPL-3.0-or-later
// A CSV file with one row of named figures at a time.
#pragma once

#include "support/output_file.h"

#include <map>
#include <vector>

namespace gr::mrimci {

class figure_log
{
public:
    //! An existing log is continued, with the columns that its first line names.
    explicit figure_log(const std::string& path);

    void append(const std::map<std::string, double>& values);

private:
    output_file d_file;
    std::vector<std::string> d_columns;
};

} // namespace gr::mrimci
