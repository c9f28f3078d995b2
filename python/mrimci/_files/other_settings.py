# SPDX-License-Identifier: GPL-3.0-or-later
"""Guesses a sender's link settings from the identifier in its headers."""

import itertools
from typing import Any, Iterator

from .. import _native

SETTING_NAMES = (
    "scheme code fft_len cp_len data_carriers pilot_carriers training streams"
).split()
_USUAL_CODES = ["none"] + [
    f"{kind}:rate={rate}"
    for kind in ("tlc", "olc")
    for rate in ("1/2", "0.6", "2/3", "3/4", "5/6")
]
_USUAL_SIZES = [
    "mrim:W=1",
    "mrim:W=4",
    "mrim:M=2",
    "mrim:M=16",
    "mrim:n=8,k=4",
    "mrim:n=4,k=3",
    "mrim:design=tuned",
    "ofdm:M=2",
    "ofdm:M=16",
]


def changed(settings: Any, **changes: Any) -> Any:
    return _native.link_settings(
        **{**{key: getattr(settings, key) for key in SETTING_NAMES}, **changes}
    )


def with_identifier(settings_id: int, settings: Any) -> Iterator[Any]:
    """The usual settings that have it. With only 16 bits, some do so by chance."""
    names = _native.ofdm_scheme_names() + _native.space_time_scheme_names()
    layouts = [
        {"training": training, "streams": streams}
        for training in (16, 8, 4, 2)
        for streams in (1, 2)
    ]
    schemes = itertools.product(
        dict.fromkeys([settings.scheme, *names, *_USUAL_SIZES]),
        dict.fromkeys([settings.code, *_USUAL_CODES]),
    )
    for changes in layouts + [
        {"scheme": scheme, "code": code} for scheme, code in schemes
    ]:
        try:
            guess = changed(settings, **changes)
            if _native.settings_id(guess) == settings_id:
                yield guess
        except ValueError:
            continue


def flags_for(right: Any, used: Any) -> str:
    """What to change, in words."""
    groups = ("fft_len", "cp_len"), ("scheme", "code"), ("training",), ("streams",)
    given = [
        f"--{key.replace('_', '-')} {getattr(right, key)}"
        for keys in groups
        if any(getattr(right, key) != getattr(used, key) for key in keys)
        for key in keys
    ]
    advice = ["give " + " ".join(given)] if given else []
    if right.data_carriers != used.data_carriers:
        advice.append("leave out --data-carriers and --pilot-carriers")
    return ", and ".join(advice)


def explanation(settings_id: int, settings: Any) -> str:
    """For when there are no samples to try a guess on."""
    cause = "frames were sent with other link settings"
    for guess in with_identifier(settings_id, settings):
        return f"{cause}; their identifier suggests: {flags_for(guess, settings)}"
    return f"{cause}; give the transmitter's --scheme, --code and carriers"
