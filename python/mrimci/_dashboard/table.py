# SPDX-License-Identifier: GPL-3.0-or-later
"""The dashboard's table, as HTML. A dash stands for whatever was not measured."""

import html
import math
import textwrap
from typing import Any

from .. import _native
from .readings import Reading

_COLOURS = {"good": "#007A55", "warning": "#B35900", "bad": "#C00000"}
_KINDS = "pattern", "mode", "symbol"
_WITH_LOST = "  with lost frames"
_COUNTS = {
    "frames": "Frames",
    "frames_lost": "  lost",
    "frames_interrupted": "  interrupted",
    "frames_other": "Other settings",
    "frames_foreign": "Other stations",
}
_TROUBLES = {
    "headers_failed": "Failed headers",
    "overflows": "Overflows",
    "underruns": "Underruns",
    "packets_dropped": "Dropped packets",
    "packets_late": "Late packets",
}


def upper_limit(trials: float) -> float:
    """Of a rate that showed no error, with 95% confidence."""
    return _native.confidence_interval(0, trials, 0, trials, 1)[1]


def raw_bits(figures: dict[str, float]) -> float:
    return sum(figures[f"{kind}_bits"] for kind in _KINDS)


def _number(value: float, digits: int = 0) -> str:
    # Adding zero drops the sign of -0.0.
    return f"{round(value, digits) + 0.0:.{digits}f}" if math.isfinite(value) else "-"


def _rate(value: float, trials: float) -> str:
    if not trials:
        return "-"
    return f"{value:.2e}" if value else f"&lt; {upper_limit(trials):.1e}"


def _raw_rate(value: float, trials: float, figures: dict[str, float]) -> str:
    """The errors of other payloads are known only in the frames that passed their CRC."""
    if not figures["frames_unscored"]:
        return _rate(value, trials)
    return f"&gt; {value:.1e}" if trials and value else "-"


def flatters(figures: dict[str, float]) -> bool:
    """Whether the lost frames move the BER out of its interval."""
    return figures["bits_lost"] > 0 and not (
        figures["bits"]
        and figures["ber_low"] <= figures["ber_all"] <= figures["ber_high"]
    )


def _column(figures: dict[str, float]) -> dict[str, str]:
    errors = figures["bit_errors"] > 0
    return {
        "BER": _rate(figures["ber"], figures["bits"]),
        "  95% from": f"{figures['ber_low']:.2e}" if errors else "-",
        "  95% to": f"{figures['ber_high']:.2e}" if errors else "-",
        _WITH_LOST: f"<b>{figures['ber_all']:.2e}</b>" if flatters(figures) else "",
        "Before decoding": _raw_rate(figures["ber_raw"], raw_bits(figures), figures),
        **{
            f"  {kind} bits": _raw_rate(
                figures[f"ber_{kind}"], figures[f"{kind}_bits"], figures
            )
            for kind in _KINDS
        },
        "FER": _rate(figures["fer"], figures["frames"]),
        "SNR (dB)": _number(figures["snr_db"], 1),
        "Goodput (kbit/s)": _number(figures["goodput"] / 1000),
        **{label: _number(figures[key]) for key, label in _COUNTS.items()},
    }


def _latest_frame(channel: Any) -> dict[str, str]:
    found = channel.interference_db() > -math.inf
    return {
        "Frame level (dBFS)": _number(channel.level_db(), 1),
        "Interference (dB)": _number(channel.interference_db(), 1) if found else "none",
        "Doppler (% of spacing)": _number(100 * channel.doppler(), 1),
        "Offset (carriers)": _number(channel.carrier_offset(), 3),
        "Clock (ppm)": _number(channel.clock_ppm()),
    }


def table(reading: Reading, channel: Any) -> str:
    window, total = _column(reading.window), _column(reading.total)
    latest = _latest_frame(channel)
    if not reading.alive or not channel.frames():
        latest = dict.fromkeys(latest, "-")
    if not (window[_WITH_LOST] or total[_WITH_LOST]):
        del window[_WITH_LOST]
    if not reading.alive:
        window = {**dict.fromkeys(window, "-"), "Goodput (kbit/s)": "0"}
        total["Goodput (kbit/s)"] = "-"
        # The totals tell of the past now.
        total = {
            label: text
            if label.startswith("Other")
            else f"<font color=gray>{text}</font>"
            for label, text in total.items()
        }
    heard = reading.input
    rows = [
        ("", "<b>Window</b>", "<b>Total</b>"),
        *((label, window[label], total[label]) for label in window),
        *(
            (label, "", _number(heard[key]))
            for key, label in _TROUBLES.items()
            if key in heard
        ),
        ("Input level (dBFS)", _number(heard["peak_db"], 1), ""),
        ("  clipped (%)", _number(100 * heard["clipped_share"], 2), ""),
        *((label, text, "") for label, text in latest.items()),
    ]
    layout = "<tr><td>{}</td><td align=right>{}</td><td align=right>{}</td></tr>"
    body = "".join(layout.format(*row) for row in rows).replace("  ", "&nbsp;" * 3)
    state = "<br>".join(map(html.escape, textwrap.wrap(reading.state, 38)))
    banner = f"<td colspan=3 bgcolor={_COLOURS[reading.mood]}><font color=white><b>"
    return (
        f"<table cellpadding=1 width=100%><tr>{banner}{state}</b></font></td></tr>"
        f"{body}</table>"
    )
