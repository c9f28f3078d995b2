# SPDX-License-Identifier: GPL-3.0-or-later
"""Results go to standard output, and everything else to standard error."""

import json
import math
import sys
from typing import Any, Optional, Sequence

from .._files.output import Name, is_standard_output

SUCCESS, DATA_LOST, BAD_USAGE, INTERRUPTED = 0, 1, 2, 130


def note(line: str) -> None:
    """In one write, since a driver may log from its own thread at any time."""
    print(f"{line}\n", end="", file=sys.stderr, flush=True)


def complain(message: str) -> None:
    note(f"mrimci: {message}")


def cell(value: Any) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    if isinstance(value, float):
        return f"{value:.4g}"
    if isinstance(value, (list, tuple)):
        return ", ".join(map(str, value)) or "none"
    return {"True": "yes", "False": "no"}.get(str(value), str(value))


def key_values(values: dict[str, Any], separator: str = "  ") -> str:
    return separator.join(f"{key}={cell(value)}" for key, value in values.items())


def table(rows: Sequence[Sequence[Any]]) -> str:
    cells = [[cell(value) for value in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def show(
    result: dict[str, Any],
    as_json: bool,
    text: Optional[str] = None,
    beside: Name = None,
) -> None:
    """Without `text`, people get one line per key. It keeps out of the file `beside`."""
    if as_json:
        # JSON has no NaN.
        plain = json.loads(json.dumps(result), parse_constant=lambda _: None)
        text = json.dumps(plain, indent=2)
    elif text is None:
        text = table([(key.replace("_", " "), value) for key, value in result.items()])
    print(text, file=sys.stderr if is_standard_output(beside) else None, flush=True)
