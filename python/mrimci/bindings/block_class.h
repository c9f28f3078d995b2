// SPDX-License-Identifier: GPL-3.0-or-later
// Binds a GNU Radio block, with checked arguments.
#pragma once

#include "arguments.h"
#include "block_help.h"

#include <gnuradio/block.h>

namespace gr::mrimci {

template <class Block, class Make, class... Arguments>
auto block_class(py::module_& module, const char* name, Make make,
                 const Arguments&... arguments)
{
    using type = py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>;
    return with_constructor(type(module, name, block_help(name)), make, arguments...);
}

} // namespace gr::mrimci
