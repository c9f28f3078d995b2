// SPDX-License-Identifier: GPL-3.0-or-later
// The words for a frame's kind and status, as messages, tags and Python spell them.
#pragma once

#include <gnuradio/mrimci/link/frame_report.h>

#include "support/errors.h"

namespace gr::mrimci {

constexpr std::array<const char*, 5> kind_names{"packet", "file_part", "file_end",
                                                "file_check", "stream"};
constexpr std::array<const char*, 4> status_names{"ok", "bad_crc", "cut_off",
                                                  "other_settings"};

//! A later format's kinds read as packets.
inline const char* name_of(frame_kind kind)
{
    return kind_names[kind > frame_kind::stream ? 0 : static_cast<size_t>(kind)];
}
inline const char* name_of(frame_status status)
{
    return status_names[static_cast<size_t>(status)];
}

inline frame_kind kind_named(const std::string& name)
{
    return choice_named<frame_kind>("kind", name, kind_names);
}
inline frame_status status_named(const std::string& name)
{
    return choice_named<frame_status>("status", name, status_names);
}

} // namespace gr::mrimci
