// SPDX-License-Identifier: GPL-3.0-or-later
// What a station tells its peer about the frames that it hears.
#pragma once

namespace gr::mrimci {

struct channel_quality {
    double snr_db = 0;
    //! The carriers' mean power gain over their geometric mean: 0 on a flat channel, and
    //! 2.5 dB on Rayleigh's. It is what the notches cost in capacity at a high SNR.
    double ripple_db = 0;
};

} // namespace gr::mrimci
