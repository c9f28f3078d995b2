// SPDX-License-Identifier: GPL-3.0-or-later
// Between the core's types and GNU Radio's messages and tags.
#pragma once

#include <gnuradio/mrimci/link/frame_report.h>
#include <gnuradio/mrimci/link/link_settings.h>

#include <pmt/pmt.h>

#include <map>
#include <optional>

namespace gr::mrimci {

//! Interned once, as that is slow.
#define MRIMCI_KEY(name)                                                                 \
    ([]() -> const pmt::pmt_t& {                                                         \
        static const pmt::pmt_t key = pmt::intern(name);                                 \
        return key;                                                                      \
    }())

inline const pmt::pmt_t& length_key() { return MRIMCI_KEY("packet_len"); }

//! A dictionary, read once since walking one is slow. Anything else reads as empty.
class entries
{
public:
    using list = std::vector<std::pair<pmt::pmt_t, pmt::pmt_t>>;

    entries() = default;
    explicit entries(pmt::pmt_t dict);

    const list& pairs() const { return d_pairs; }
    void add(const pmt::pmt_t& key, const pmt::pmt_t& value)
    {
        d_pairs.emplace_back(key, value);
    }

    //! Null if the key is absent.
    pmt::pmt_t find(const pmt::pmt_t& key) const;
    // These throw std::invalid_argument if the value is of another kind.
    std::optional<int64_t> integer(const pmt::pmt_t& key, int64_t low,
                                   int64_t high) const;
    std::optional<double> real(const pmt::pmt_t& key) const;
    std::optional<std::string> word(const pmt::pmt_t& key) const;

private:
    list d_pairs;
};

//! A dictionary without the payload. Empty details are left out.
pmt::pmt_t report_to_dict(const frame_report& report);
//! A PDU: that dictionary, and the payload.
pmt::pmt_t report_to_pdu(const frame_report& report);

// These throw std::invalid_argument for anything of another form.
frame_report report_from_dict(const pmt::pmt_t& message);
frame_report report_from_pdu(const pmt::pmt_t& pdu);
void check_pdu(const pmt::pmt_t& pdu);

//! Reads a dictionary, one pair, or a word that stands for the value of `usual_key`.
entries entries_of_command(const pmt::pmt_t& message, const pmt::pmt_t& usual_key);

//! Applies a scheme string, or a dictionary or pair with the keys "scheme" and "code".
link_settings changed_by(const pmt::pmt_t& message, link_settings settings);

pmt::pmt_t to_dict(const std::map<std::string, uint64_t>& values);
pmt::pmt_t to_dict(const std::map<std::string, double>& values);

} // namespace gr::mrimci
