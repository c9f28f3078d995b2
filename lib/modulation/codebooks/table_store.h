// SPDX-License-Identifier: GPL-3.0-or-later
// What a process remembers of its users' codebooks.
#pragma once

#include <gnuradio/mrimci/api.h>

#include "modulation/codebooks/codeword_table.h"

#include <map>
#include <mutex>
#include <set>

namespace gr::mrimci {

struct remembered_tables {
    std::mutex mutex;
    std::map<std::string, codeword_table> tables; //!< by fingerprint
    std::set<std::string> said;                   //!< the notes that were printed
};

//! Not public, but exported: a block must find the array that Python stored.
MRIMCI_API remembered_tables& table_store();

} // namespace gr::mrimci
