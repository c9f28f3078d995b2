// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_help.h"

#include <map>
#include <string>

namespace gr::mrimci {

const char* block_help(const char* name)
{
    static const std::map<std::string, const char*> texts{
#include "block_help.inc"
    };
    return texts.at(name);
}

} // namespace gr::mrimci
