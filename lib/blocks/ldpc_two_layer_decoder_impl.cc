// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mrimci/ldpc_two_layer_decoder.h>

#include "blocks/common/deciding_stage.h"

namespace gr::mrimci {

ldpc_two_layer_decoder::sptr
ldpc_two_layer_decoder::make(const link_settings& settings, int iterations, bool keep_bad,
                             const subblock_detector& detector)
{
    return gnuradio::make_block_sptr<deciding_stage<ldpc_two_layer_decoder>>(
        "ldpc_two_layer_decoder", settings, "ml", iterations, keep_bad, detector);
}

} // namespace gr::mrimci
