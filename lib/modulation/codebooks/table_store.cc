// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulation/codebooks/table_store.h"

namespace gr::mrimci {

remembered_tables& table_store()
{
    static remembered_tables instance;
    return instance;
}

} // namespace gr::mrimci
