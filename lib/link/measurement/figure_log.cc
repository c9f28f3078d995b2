// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/measurement/figure_log.h"

#include "support/text.h"

#include <algorithm>
#include <fstream>
#include <mutex>

namespace gr::mrimci {

//! Chooses the columns, and returns what must precede the first row.
std::string figure_log::start(const std::map<std::string, std::string>& values)
{
    std::string lead;
    if (!d_file.empty()) {
        std::ifstream file(d_path);
        std::string header;
        std::getline(file, header);
        for (const std::string& name : split(header, ','))
            d_columns.push_back(trimmed(name));
        file.clear();
        if (file.seekg(-1, std::ios::end).get() != '\n')
            lead = "\n";
    }
    if (std::any_of(d_columns.begin(), d_columns.end(),
                    [&](const std::string& name) { return values.count(name); }))
        return lead;
    // A file that holds something else gets a header of its own.
    d_columns.clear();
    for (const auto& [name, value] : values)
        d_columns.push_back(name);
    return lead + joined(d_columns, ",") + "\n";
}

void figure_log::append(const std::map<std::string, std::string>& values)
{
    const std::lock_guard among_writers(d_file);
    const std::string lead = d_columns.empty() ? start(values) : "";
    std::vector<std::string> row;
    for (const std::string& name : d_columns) {
        std::string& cell =
            row.emplace_back(values.count(name) ? values.at(name) : "nan");
        std::replace(cell.begin(), cell.end(), ',', ';');
    }
    d_file.append(lead + joined(row, ",") + "\n");
}

} // namespace gr::mrimci
