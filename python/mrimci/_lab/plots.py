# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws series in one style, as PNG, SVG or PDF."""

import io
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Iterator

import matplotlib
import numpy as np
from matplotlib.cbook import is_math_text
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser
from matplotlib.ticker import LogFormatterSciNotation

from .._files.output import replace_file
from .series import Loss, Series

FORMATS = ("png", "svg", "pdf")
AXES = {
    "snr_db": "SNR per subcarrier (dB)",
    "ebn0_db": "$E_b/N_0$ (dB)",
    "tx_gain": "Transmit gain (dB)",
    "papr_db": "PAPR (dB)",
    "rank": "Rank of the error event",
    "efficiency": "Spectral efficiency (bit/s/Hz)",
}
METRICS = {
    "ber": "Bit error rate",
    "ber_all": "Bit error rate, with lost frames",
    "fer": "Frame error rate",
    "ser": "Symbol error rate",
    "index_error_rate": "Index error rate",
    "ber_raw": "Bit error rate before decoding",
    "ber_pattern": "Error rate of pattern bits",
    "ber_mode": "Error rate of mode bits",
    "ber_symbol": "Error rate of symbol bits",
}
_OTHERS = {
    "ccdf": "Share of symbols above",
    "rate": "Bits per subcarrier",
    "share": "Share of events",
}

# Okabe and Ito's colours, which stay apart for colour-blind readers, and then a few more.
COLOURS = [
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#000000",
    "#777777",
    "#882255",
    "#999933",
    "#7744DD",
]
_MARKERS = "osD^P<>X*hp"
_LIMITED = dict(marker="o", markersize=11, fillstyle="none", color="0.4", linestyle="")
_STYLE = {
    "font.size": 10,
    "pdf.fonttype": 42,
    "svg.hashsalt": "mrimci",
    "text.usetex": False,
}


def format_of(path: Path) -> str:
    suffix = path.suffix.lower().lstrip(".")
    if suffix not in FORMATS:
        raise ValueError(f"cannot draw to {path}; allowed endings: {', '.join(FORMATS)}")
    return suffix


def _check_formulas(text: str) -> None:
    try:
        for line in filter(is_math_text, text.split("\n")):
            MathTextParser("path").parse(line)
    except ValueError:
        raise ValueError(
            f"cannot draw the formula in '{text}'; allowed: matplotlib's mathtext between"
            " dollar signs, or \\$ for the sign itself"
        ) from None


@contextmanager
def drawing(path: Path, width: float, height: float) -> Iterator[Any]:
    """A figure of so many inches, which is saved at the end."""
    image = io.BytesIO()
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(width, height), layout="constrained")
        yield figure
        figure.savefig(image, format=format_of(path), dpi=150)
    replace_file(path, image.getvalue())


def draw(
    path: Path, series: list[Series], axis: str, metric: str, title: str = ""
) -> None:
    for text in title, *(line.label for line in series):
        _check_formulas(text)
    with drawing(path, 6.4, 4.6 + 0.09 * len(series)) as figure:
        axes = figure.subplots()
        if axis == "rank":
            _draw_bars(axes, series)
        else:
            _draw_lines(axes, series, logarithmic=metric in METRICS or metric == "ccdf")
        axes.set(
            xlabel=AXES[axis],
            ylabel={**AXES, **METRICS, **_OTHERS}[metric],
            title=title,
            axisbelow=True,
        )
        axes.grid(which="major", color="0.85")
        axes.grid(which="minor", color="0.95")
        legend = _add_legend(axes)
        # Long channel strings would otherwise be cut off at both sides.
        width = legend.get_window_extent().width / figure.dpi
        figure.set_figwidth(max(figure.get_figwidth(), width + 1))


def _add_legend(axes: Any) -> Any:
    """Below the axes, where it hides no point. Equal labels share one entry."""
    handles, labels = axes.get_legend_handles_labels()
    entries = dict(zip(labels, handles))
    columns = 2 if max(map(len, entries), default=0) < 44 else 1
    return axes.legend(
        entries.values(),
        entries,
        loc="upper center",
        bbox_to_anchor=(0.5, -0.13),
        ncols=columns,
        frameon=False,
        fontsize=8.5,
    )


def _draw_lines(axes: Any, series: list[Series], logarithmic: bool) -> None:
    own = [line for line in series if line.like is None]
    styles = {
        line.label: (COLOURS[i % len(COLOURS)], _MARKERS[i % len(_MARKERS)])
        for i, line in enumerate(line for line in own if line.twin is None)
    }
    twins = [line.twin for line in own]
    for number, line in enumerate(own):
        colour, marker = styles[line.twin or line.label]
        if line.twin and line.twin in twins[:number]:
            marker = _MARKERS[number % len(_MARKERS)]
        _draw_curve(axes, line, colour, marker)
    for line in series:
        if line.like is not None:
            axes.plot(line.x, line.y, "--", color=styles[line.like][0], linewidth=1)
            axes.plot([], [], "--", color="0.4", linewidth=1, label=line.label)
    if any(line.bounds for line in own):
        axes.plot([], [], "v", color="0.4", label="no errors: 95% upper limit")
    if losses := [loss for line in own for loss in line.losses]:
        _label_losses(axes, losses)
        axes.plot([], [], "x", color="0.4", label="with lost frames, and their share")
    if any(line.limited for line in own):
        axes.plot([], [], **_LIMITED, label="limited by the radio")

    values = [
        y
        for line in own
        for y in line.y + [y for _, y in line.bounds] + [x.ber_all for x in line.losses]
        if y > 0
    ]
    if logarithmic and values:
        axes.set_yscale("log")
        # Under two decades, the axis might otherwise have only one number.
        axes.yaxis.set_minor_formatter(LogFormatterSciNotation(minor_thresholds=(2, 0.4)))
        axes.set_ylim(min(values) / 2, min(1.1, 3 * max(values)))


def _draw_curve(axes: Any, line: Series, colour: str, marker: str) -> None:
    # The line must not bridge a point that had no errors.
    x, y = np.array(line.x, float), np.array(line.y, float)
    gaps = np.searchsorted(x, [at for at, _ in line.bounds])
    axes.plot(
        np.insert(x, gaps, np.nan),
        np.insert(y, gaps, np.nan),
        marker=marker if line.markers else "",
        color=colour,
        # matplotlib hides the labels that start with an underscore.
        label=" " * line.label.startswith("_") + line.label,
        linestyle=":" if line.measured else "-",
        linewidth=1.3,
        markersize=3 if line.twin else 4.5,
        markerfacecolor=colour if line.measured else "white",
        zorder=2.1 if line.measured else 2,
    )
    if line.low:
        axes.vlines(line.x, line.low, line.high, color=colour, linewidth=0.8, zorder=1.9)
    if line.bounds:
        axes.plot(*zip(*line.bounds), "v", color=colour)
    if line.limited:
        axes.plot(*zip(*line.limited), **_LIMITED)
    for loss in line.losses:
        axes.plot(loss.x, loss.ber_all, "x", color=colour, markersize=5)


def _label_losses(axes: Any, losses: list[Loss]) -> None:
    """Crosses that lie close together share a label, which gives their range."""
    clusters: list[list[Loss]] = []
    for loss in sorted(losses, key=lambda each: each[:2]):
        last = clusters[-1][-1] if clusters else None
        if last and last.x == loss.x and loss.ber_all < 1.6 * last.ber_all:
            clusters[-1].append(loss)
        else:
            clusters.append([loss])
    for cluster in clusters:
        shares = sorted(100 * loss.share for loss in cluster if loss.share is not None)
        ends = (f"{float(f'{share:.2g}'):g}" for share in shares[:1] + shares[-1:])
        axes.annotate(
            " to ".join(dict.fromkeys(ends)) + "%" * bool(shares),
            cluster[-1][:2],
            (4, 3),
            textcoords="offset points",
            color="0.3",
            fontsize=7,
        )


def _draw_bars(axes: Any, series: list[Series]) -> None:
    width = 0.8 / len(series)
    for number, bars in enumerate(series):
        x = np.array(bars.x) + (number + 0.5) * width - 0.4
        axes.bar(x, bars.y, width, color=COLOURS[number % len(COLOURS)], label=bars.label)
