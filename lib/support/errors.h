// SPDX-License-Identifier: GPL-3.0-or-later
// One way to refuse bad input: name the value and say what is allowed.
#pragma once

#include "support/text.h"

#include <stdexcept>

namespace gr::mrimci {

template <class... Parts>
[[noreturn]] void reject(const Parts&... parts)
{
    throw std::invalid_argument(text(parts...));
}

//! Returns the value if it lies in [low, high]. NaN does not.
template <class Value, class Low, class High>
Value in_range(const char* name, Value value, Low low, High high)
{
    const auto number = static_cast<double>(value);
    if (!(number >= static_cast<double>(low) && number <= static_cast<double>(high)))
        reject(name, "=", value, " is out of range; allowed: ", low, " to ", high);
    return value;
}

//! The enumerator whose position in `names` has this name.
template <class Enum, class Names>
Enum choice_named(const char* what, const std::string& name, const Names& names)
{
    for (size_t position = 0; position < names.size(); ++position)
        if (name == names[position])
            return static_cast<Enum>(position);
    reject(what, " ", shown(name), " is unknown; allowed: ", joined(names));
}

} // namespace gr::mrimci
