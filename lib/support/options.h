// SPDX-License-Identifier: GPL-3.0-or-later
// Parser for "name:key=value,key=value", the form of scheme, code and channel strings.
#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace gr::mrimci {

//! Each read checks a value and adds it to the canonical spelling. Reads with a
//! default always appear there; optional ones only when given.
class options
{
public:
    explicit options(const std::string& spec);

    const std::string& name() const { return d_name; }

    int integer(const std::string& key, int fallback, int low, int high);
    int one_of(const std::string& key, int fallback, const std::vector<int>& allowed);
    std::optional<int> optional_integer(const std::string& key, int low, int high);

    //! Also reads fractions such as 2/3.
    std::optional<double> real(const std::string& key, double low, double high);

    //! The first allowed word is the default, and is left out of the canonical spelling.
    std::string word(const std::string& key, const std::vector<std::string>& allowed);

    //! A list or other value in which case and spaces mean nothing.
    std::optional<std::string> compact(const std::string& key);

    //! A value in which case matters, such as a name.
    std::optional<std::string> verbatim(const std::string& key);
    std::optional<std::string> file() { return verbatim("file"); }

    //! Rejects keys that nothing read, and returns the canonical spelling.
    std::string finish() const;

private:
    std::optional<std::string> take(const std::string& key);
    double number(const std::string& key, const std::string& value) const;
    void record(const std::string& key, const std::string& value);

    std::string d_name;
    std::vector<std::pair<std::string, std::string>> d_unread;
    std::vector<std::string> d_known_keys;
    std::vector<std::string> d_canonical;
};

} // namespace gr::mrimci
