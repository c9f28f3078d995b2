// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/measurement/figure_log.h"

#include "support/text.h"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <sstream>

namespace gr::mrimci {

figure_log::figure_log(const std::string& path) : d_file(path)
{
    if (d_file.empty())
        return;
    std::string header;
    std::getline(std::ifstream(path), header);
    std::istringstream names(header);
    for (std::string name; std::getline(names, name, ',');)
        d_columns.emplace_back(trimmed(name));
}

void figure_log::append(const std::map<std::string, double>& values)
{
    std::string header;
    // A file that holds something else gets a header of its own.
    if (std::none_of(d_columns.begin(), d_columns.end(),
                     [&](const std::string& name) { return values.count(name); })) {
        d_columns.clear();
        for (const auto& [name, value] : values)
            d_columns.push_back(name);
        header = joined(d_columns, ",") + "\n";
    }
    std::vector<double> row;
    for (const std::string& name : d_columns)
        row.push_back(values.count(name) ? values.at(name) : NAN);
    d_file.append(header + joined(row, ",") + "\n");
}

} // namespace gr::mrimci
