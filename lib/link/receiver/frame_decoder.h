// SPDX-License-Identifier: GPL-3.0-or-later
// A found frame to its payload: everything that can run beside the search.
#pragma once

#include <gnuradio/mrimci/link/link_receiver.h>

#include "link/format/payload_codec.h"
#include "link/receiver/frame_equalizer.h"
#include "link/receiver/frame_finder.h"

namespace gr::mrimci {

//! Throws unless the options suit all the formats.
decoder_options checked_decoder_options(const format_list& formats,
                                        const receiver_options& options);

struct wanted_details {
    bool raw_bits = false, channel = false, observed = false;
};

class frame_decoder
{
public:
    frame_decoder(const numerology& grid, decoder_options how)
        : d_how(std::move(how)), d_equalizer(grid)
    {
    }

    //! Completes the frame's report. Returns whether the frame was surely there to its
    //! end.
    bool decode(found_frame& frame, wanted_details details);

private:
    decoder_options d_how;
    frame_equalizer d_equalizer;
    payload_codec d_codec;
    frame_format::planes d_planes;
};

} // namespace gr::mrimci
