// SPDX-License-Identifier: GPL-3.0-or-later
// What the blocks that send frames share: the tags they read, and those they write.
#pragma once

#include "blocks/common/packet_block.h"
#include "link/format/report_names.h"
#include "link/transmitter/waveform.h"

namespace gr::mrimci {

//! Numbers frames from 0, unless a packet brings its own "sequence".
class frame_numbering
{
public:
    uint32_t next(const entries& meta)
    {
        const auto sequence = static_cast<uint32_t>(
            meta.integer(MRIMCI_KEY("sequence"), 0, UINT32_MAX).value_or(d_next));
        d_next = sequence + 1;
        return sequence;
    }

private:
    uint32_t d_next = 0;
};

inline frame_kind kind_in(const entries& meta)
{
    return kind_named(meta.word(MRIMCI_KEY("kind")).value_or("packet"));
}

//! The packet's "tx_time" alone, if it has one.
inline entries timing_in(const entries& meta)
{
    entries timing;
    const pmt::pmt_t time = meta.find(MRIMCI_KEY("tx_time"));
    if (!time)
        return timing;
    if (!pmt::is_tuple(time) || pmt::length(time) != 2 ||
        !pmt::is_real(pmt::tuple_ref(time, 1)) ||
        !(pmt::is_uint64(pmt::tuple_ref(time, 0)) ||
          pmt::is_integer(pmt::tuple_ref(time, 0))))
        reject("tx_time=", shown(pmt::write_string(time)),
               " is impossible; allowed: a tuple of whole seconds and a real fraction");
    timing.add(MRIMCI_KEY("tx_time"),
               pmt::make_tuple(pmt::from_uint64(pmt::to_uint64(pmt::tuple_ref(time, 0))),
                               pmt::tuple_ref(time, 1)));
    return timing;
}

class burst_block : public packet_block
{
protected:
    //! \param gap, lead_in zeros after each frame, and at the start of each burst, at the
    //! link's rate
    burst_block(int gap, int lead_in, int oversample)
        : d_gap(in_range("gap", gap, 0, 1 << 24)),
          d_lead_in(in_range("lead_in", lead_in, 0, 1 << 24))
    {
        d_gap *= in_range("oversample", oversample, 1, max_oversample);
        d_lead_in *= oversample;
    }

    //! Room for a frame on every port, between its zeros. Returns that of port 0.
    cfloat* queue_burst(size_t samples, const entries& timing)
    {
        // A continuous stream is one long burst.
        d_frame_at = fills_pauses() && queued_end() >= d_lead_in ? 0 : d_lead_in;
        const size_t length = d_frame_at + samples + d_gap;
        if (fills_pauses()) {
            queue(length);
        } else {
            queue_packet(length, timing);
            tag(MRIMCI_KEY("tx_sob"), pmt::PMT_T);
            tag(MRIMCI_KEY("tx_eob"), pmt::PMT_T, length - 1);
        }
        for (int port = 0; port < output_signature()->max_streams(); ++port) {
            std::fill_n(queued<cfloat>(port), d_frame_at, 0);
            std::fill_n(queued_frame(port) + samples, d_gap, 0);
        }
        return queued_frame(0);
    }

    //! Tells a channel emulator the level of the burst that was queued last.
    void tag_backoff(double backoff_db)
    {
        tag(MRIMCI_KEY("backoff_db"), pmt::from_double(backoff_db));
    }

    cfloat* queued_frame(size_t port) { return queued<cfloat>(port) + d_frame_at; }
    bool is_paced() const override { return true; }
    size_t gap() const { return d_gap; }

private:
    size_t d_gap, d_lead_in;
    size_t d_frame_at = 0;
};

} // namespace gr::mrimci
