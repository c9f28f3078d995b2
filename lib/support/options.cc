// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/options.h"

#include "support/errors.h"

#include <algorithm>
#include <cmath>

namespace gr::mrimci {

options::options(const std::string& spec)
{
    constexpr size_t longest = 1 << 20;
    constexpr size_t max_keys = 32;
    if (spec.size() > longest)
        reject(shown(spec), " is too long; allowed: up to ", longest, " characters");
    const size_t colon = spec.find(':');
    d_name = lower_case(without_spaces(spec.substr(0, colon)));
    if (colon == std::string::npos)
        return;

    for (const auto& piece : split(spec.substr(colon + 1), ',')) {
        const size_t equals = piece.find('=');
        if (trimmed(piece).empty())
            continue;
        if (equals == std::string::npos) {
            // A path may hold commas.
            if (d_unread.empty() || d_unread.back().first != "file")
                reject(shown(trimmed(piece)), " in ", shown(spec), " is not key=value");
            d_unread.back().second += "," + piece;
            continue;
        }
        const std::string key = lower_case(without_spaces(piece.substr(0, equals)));
        for (const auto& earlier : d_unread)
            if (earlier.first == key)
                reject("key ", shown(key), " is given twice in ", shown(spec));
        if (d_unread.size() == max_keys)
            reject(shown(spec), " has too many keys; allowed: up to ", max_keys);
        d_unread.emplace_back(key, piece.substr(equals + 1));
    }
}

std::optional<std::string> options::take(const std::string& key)
{
    d_known_keys.push_back(key);
    for (auto entry = d_unread.begin(); entry != d_unread.end(); ++entry) {
        if (entry->first == lower_case(key)) {
            std::string value = trimmed(entry->second);
            d_unread.erase(entry);
            return value;
        }
    }
    return std::nullopt;
}

void options::record(const std::string& key, const std::string& value)
{
    d_canonical.push_back(key + "=" + value);
}

double options::number(const std::string& key, const std::string& value) const
{
    const auto parts = split(without_spaces(value), '/');
    const auto numerator = parse_real(parts[0]);
    const auto denominator = parts.size() == 2 ? parse_real(parts[1]) : 1.0;
    if (parts.size() > 2 || !numerator || !denominator || *denominator == 0)
        reject(d_name, ": ", key, "=", shown(value), " is not a number");
    return *numerator / *denominator;
}

std::optional<int> options::optional_integer(const std::string& key, int low, int high)
{
    const auto given = take(key);
    if (!given)
        return std::nullopt;
    const double value = number(key, *given);
    if (!(value >= low && value <= high) || value != std::floor(value))
        reject(d_name, ": ", key, "=", value,
               " is impossible; allowed: whole numbers from ", low, " to ", high);
    record(key, text(static_cast<int>(value)));
    return static_cast<int>(value);
}

int options::integer(const std::string& key, int fallback, int low, int high)
{
    if (const auto value = optional_integer(key, low, high))
        return *value;
    const int value = std::clamp(fallback, low, high);
    record(key, text(value));
    return value;
}

int options::one_of(const std::string& key, int fallback, const std::vector<int>& allowed)
{
    const auto given = take(key);
    const double value = given ? number(key, *given) : fallback;
    if (std::find(allowed.begin(), allowed.end(), value) == allowed.end())
        reject(d_name, ": ", key, "=", value,
               " is impossible; allowed: ", joined(allowed));
    record(key, text(value));
    return static_cast<int>(value);
}

std::optional<double> options::real(const std::string& key, double low, double high)
{
    const auto given = take(key);
    if (!given)
        return std::nullopt;
    // Going through the spelling makes equal canonical strings mean equal values.
    const double value =
        in_range((d_name + ": " + key).c_str(), number(key, *given) + 0.0, low, high);
    record(key, text(value));
    return parse_real(text(value)).value_or(value);
}

std::string options::word(const std::string& key, const std::vector<std::string>& allowed)
{
    std::string value = lower_case(without_spaces(take(key).value_or(allowed[0])));
    if (std::find(allowed.begin(), allowed.end(), value) == allowed.end())
        reject(d_name, ": ", key, "=", shown(value),
               " is unknown; allowed: ", joined(allowed));
    if (value != allowed[0])
        record(key, value);
    return value;
}

std::optional<std::string> options::compact(const std::string& key)
{
    auto value = take(key);
    if (value) {
        value = lower_case(without_spaces(*value));
        record(key, *value);
    }
    return value;
}

std::optional<std::string> options::verbatim(const std::string& key)
{
    auto value = take(key);
    if (value)
        record(key, *value);
    return value;
}

std::string options::finish() const
{
    if (!d_unread.empty())
        reject(d_name, ": unknown key ", shown(d_unread[0].first),
               "; allowed: ", d_known_keys.empty() ? "no keys" : joined(d_known_keys));
    return d_canonical.empty() ? d_name : d_name + ":" + joined(d_canonical, ",");
}

} // namespace gr::mrimci
