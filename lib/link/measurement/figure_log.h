// SPDX-License-Identifier: GPL-3.0-or-later
// A CSV file with one row of named values at a time.
#pragma once

#include "support/output_file.h"

#include <map>
#include <vector>

namespace gr::mrimci {

//! Several writers may share a file, also from several processes.
class figure_log
{
public:
    //! An existing log is continued, with the columns that its first line names.
    explicit figure_log(const std::string& path) : d_path(path), d_file(path) {}

    //! Commas in a value become semicolons, so that no reader needs to know of quoting.
    void append(const std::map<std::string, std::string>& values);

private:
    std::string start(const std::map<std::string, std::string>& values);

    std::string d_path;
    output_file d_file;
    std::vector<std::string> d_columns;
};

} // namespace gr::mrimci
