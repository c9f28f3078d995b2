// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/common/messages.h"

#include "link/format/report_names.h"
#include "support/antennas.h"

#include <limits>

namespace gr::mrimci {
namespace {

std::string described(const pmt::pmt_t& value)
{
    if (!pmt::is_uniform_vector(value))
        return shown(pmt::write_string(value));
    return pmt::is_u8vector(value)
               ? "a u8vector"
               : text("a vector of ", 8 * pmt::uniform_vector_itemsize(value),
                      "-bit numbers");
}

template <class T>
std::vector<T> vector_in(const entries& dict, const pmt::pmt_t& key,
                         bool (*has_type)(pmt::pmt_t))
{
    const pmt::pmt_t value = dict.find(key);
    if (!value)
        return {};
    if (!has_type(value))
        reject(key, " is ", described(value), " of the wrong type");
    size_t bytes = 0;
    const auto* first = static_cast<const T*>(pmt::uniform_vector_elements(value, bytes));
    return {first, first + bytes / sizeof(T)};
}

} // namespace

entries::entries(pmt::pmt_t dict)
{
    d_pairs.reserve(28); // a frame report fits
    for (; pmt::is_pair(dict); dict = pmt::cdr(dict))
        if (const pmt::pmt_t entry = pmt::car(dict); pmt::is_pair(entry))
            d_pairs.emplace_back(pmt::car(entry), pmt::cdr(entry));
}

pmt::pmt_t entries::find(const pmt::pmt_t& key) const
{
    for (const auto& [name, value] : d_pairs)
        if (name == key)
            return value;
    return nullptr;
}

std::optional<int64_t> entries::integer(const pmt::pmt_t& key, int64_t low,
                                        int64_t high) const
{
    const pmt::pmt_t value = find(key);
    if (!value)
        return std::nullopt;
    const bool whole = pmt::is_integer(value) || pmt::is_uint64(value);
    const int64_t number = !whole ? 0
                           : pmt::is_integer(value)
                               ? pmt::to_long(value)
                               : static_cast<int64_t>(pmt::to_uint64(value));
    if (!whole || number < low || number > high)
        reject(key, "=", described(value), " is impossible; allowed: whole numbers from ",
               low, " to ", high);
    return number;
}

std::optional<double> entries::real(const pmt::pmt_t& key) const
{
    const pmt::pmt_t value = find(key);
    if (value && !pmt::is_real(value) && !pmt::is_integer(value))
        reject(key, "=", described(value), " is impossible; allowed: a real number");
    return value ? std::optional(pmt::to_double(value)) : std::nullopt;
}

std::optional<std::string> entries::word(const pmt::pmt_t& key) const
{
    const pmt::pmt_t value = find(key);
    if (value && !pmt::is_symbol(value))
        reject(key, "=", described(value), " is impossible; allowed: a string");
    return value ? std::optional(pmt::symbol_to_string(value)) : std::nullopt;
}

pmt::pmt_t report_to_dict(const frame_report& report)
{
    pmt::pmt_t dict = pmt::make_dict();
    const auto add = [&dict](const pmt::pmt_t& key, const pmt::pmt_t& value) {
        dict = pmt::acons(key, value, dict);
    };
    const frame_details& details = report.details;
    if (!details.raw_bits.empty())
        add(MRIMCI_KEY("raw_bits"),
            pmt::init_u8vector(details.raw_bits.size(), details.raw_bits));
    if (!details.response.empty()) {
        add(MRIMCI_KEY("response"),
            pmt::init_c32vector(details.response.size(), details.response));
        add(MRIMCI_KEY("delay_profile"),
            pmt::init_f32vector(details.delay_profile.size(), details.delay_profile));
        add(MRIMCI_KEY("equalized"),
            pmt::init_c32vector(details.equalized.size(), details.equalized));
    }
    add(MRIMCI_KEY("interrupted"), pmt::from_bool(report.interrupted));
    add(MRIMCI_KEY("ports"), pmt::from_long(static_cast<long>(report.ports)));
    add(MRIMCI_KEY("antennas"), pmt::from_long(static_cast<long>(report.antennas)));
    add(MRIMCI_KEY("interference_db"), pmt::from_double(report.interference_db));
    add(MRIMCI_KEY("doppler"), pmt::from_double(report.doppler));
    add(MRIMCI_KEY("clock_ppm"), pmt::from_double(report.clock_ppm));
    add(MRIMCI_KEY("carrier_offset"), pmt::from_double(report.carrier_offset));
    add(MRIMCI_KEY("level_db"), pmt::from_double(report.level_db));
    add(MRIMCI_KEY("snr_db"), pmt::from_double(report.snr_db));
    add(MRIMCI_KEY("samples"), pmt::from_long(static_cast<long>(report.samples)));
    add(MRIMCI_KEY("start"), pmt::from_long(report.start));
    add(MRIMCI_KEY("layer2_ok"), pmt::from_bool(report.layer_ok[1]));
    add(MRIMCI_KEY("layer1_ok"), pmt::from_bool(report.layer_ok[0]));
    add(MRIMCI_KEY("layer1_rate"), pmt::from_long(report.header.layer1_rate));
    add(MRIMCI_KEY("settings_id"), pmt::from_long(report.header.settings_id));
    add(MRIMCI_KEY("code"), pmt::intern(report.code));
    add(MRIMCI_KEY("scheme"), pmt::intern(report.scheme));
    add(MRIMCI_KEY("kind"), pmt::intern(name_of(report.header.kind)));
    add(MRIMCI_KEY("length"), pmt::from_long(report.header.length));
    add(MRIMCI_KEY("sequence"), pmt::from_long(report.header.sequence));
    add(MRIMCI_KEY("status"), pmt::intern(name_of(report.status)));
    return dict;
}

pmt::pmt_t report_to_pdu(const frame_report& report)
{
    return pmt::cons(report_to_dict(report),
                     pmt::init_u8vector(report.payload.size(), report.payload));
}

frame_report report_from_dict(const pmt::pmt_t& message)
{
    const entries dict(message);
    const auto number = [&](const pmt::pmt_t& key, int64_t low, int64_t high) {
        const auto value = dict.integer(key, low, high);
        if (!value)
            reject(described(message), " is no frame report, as it lacks ", key);
        return *value;
    };
    constexpr int64_t far = int64_t{1} << 60;
    frame_report report;
    report.header.sequence =
        number(MRIMCI_KEY("sequence"), 0, std::numeric_limits<uint32_t>::max());
    report.header.length = number(MRIMCI_KEY("length"), 0, 65535);
    report.header.settings_id = number(MRIMCI_KEY("settings_id"), 0, 65535);
    report.header.layer1_rate = number(MRIMCI_KEY("layer1_rate"), 0, 255);
    report.header.kind = kind_named(dict.word(MRIMCI_KEY("kind")).value_or(""));
    report.status = status_named(dict.word(MRIMCI_KEY("status")).value_or(""));
    report.scheme = dict.word(MRIMCI_KEY("scheme")).value_or("");
    report.code = dict.word(MRIMCI_KEY("code")).value_or("");
    report.layer_ok = {dict.find(MRIMCI_KEY("layer1_ok")) != pmt::PMT_F,
                       dict.find(MRIMCI_KEY("layer2_ok")) != pmt::PMT_F};
    report.start = number(MRIMCI_KEY("start"), -far, far);
    report.samples = number(MRIMCI_KEY("samples"), 0, far);
    report.snr_db = dict.real(MRIMCI_KEY("snr_db")).value_or(0);
    report.level_db = dict.real(MRIMCI_KEY("level_db")).value_or(0);
    report.carrier_offset = dict.real(MRIMCI_KEY("carrier_offset")).value_or(0);
    report.clock_ppm = dict.real(MRIMCI_KEY("clock_ppm")).value_or(0);
    report.doppler = dict.real(MRIMCI_KEY("doppler")).value_or(0);
    report.interference_db =
        dict.real(MRIMCI_KEY("interference_db")).value_or(report.interference_db);
    report.antennas = dict.integer(MRIMCI_KEY("antennas"), 1, max_antennas).value_or(1);
    report.ports = dict.integer(MRIMCI_KEY("ports"), 1, max_ports).value_or(1);
    report.interrupted = dict.find(MRIMCI_KEY("interrupted")) == pmt::PMT_T;
    report.header.version = report.ports > 1 ? 2 : 1;
    report.details = {
        vector_in<uint8_t>(dict, MRIMCI_KEY("raw_bits"), pmt::is_u8vector),
        vector_in<std::complex<float>>(dict, MRIMCI_KEY("response"), pmt::is_c32vector),
        vector_in<float>(dict, MRIMCI_KEY("delay_profile"), pmt::is_f32vector),
        vector_in<std::complex<float>>(dict, MRIMCI_KEY("equalized"), pmt::is_c32vector)};
    return report;
}

void check_pdu(const pmt::pmt_t& pdu)
{
    const char* const allowed = "; allowed: a pair of a dictionary and a u8vector";
    if (!pmt::is_pair(pdu))
        reject(described(pdu), " is no PDU", allowed);
    if (!pmt::is_null(pmt::car(pdu)) && !pmt::is_pair(pmt::car(pdu)))
        reject("a PDU has ", described(pmt::car(pdu)), " as its dictionary", allowed);
    if (!pmt::is_u8vector(pmt::cdr(pdu)))
        reject("a PDU has ", described(pmt::cdr(pdu)), " as its bytes", allowed);
}

frame_report report_from_pdu(const pmt::pmt_t& pdu)
{
    check_pdu(pdu);
    frame_report report = report_from_dict(pmt::car(pdu));
    report.payload = pmt::u8vector_elements(pmt::cdr(pdu));
    return report;
}

entries entries_of_command(const pmt::pmt_t& message, const pmt::pmt_t& usual_key)
{
    if (pmt::is_symbol(message))
        return entries(pmt::list1(pmt::cons(usual_key, message)));
    const bool one_pair = pmt::is_pair(message) && pmt::is_symbol(pmt::car(message));
    return entries(one_pair ? pmt::list1(message) : message);
}

link_settings changed_by(const pmt::pmt_t& message, link_settings settings)
{
    const entries dict = entries_of_command(message, MRIMCI_KEY("scheme"));
    const auto scheme = dict.word(MRIMCI_KEY("scheme"));
    const auto code = dict.word(MRIMCI_KEY("code"));
    if (dict.pairs().empty() ||
        dict.pairs().size() != (scheme ? 1U : 0U) + (code ? 1U : 0U))
        reject(described(message), " changes no settings; allowed: a scheme string, or a "
                                   "dictionary with the keys scheme and code");
    settings.scheme = scheme.value_or(settings.scheme);
    settings.code = code.value_or(settings.code);
    return settings;
}

pmt::pmt_t to_dict(const std::map<std::string, uint64_t>& values)
{
    pmt::pmt_t dict = pmt::make_dict();
    for (const auto& [name, value] : values)
        dict =
            pmt::acons(pmt::intern(name), pmt::from_long(static_cast<long>(value)), dict);
    return dict;
}

pmt::pmt_t to_dict(const std::map<std::string, double>& values)
{
    pmt::pmt_t dict = pmt::make_dict();
    for (const auto& [name, value] : values)
        dict = pmt::acons(pmt::intern(name), pmt::from_double(value), dict);
    return dict;
}

} // namespace gr::mrimci
