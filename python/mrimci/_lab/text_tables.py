# SPDX-License-Identifier: GPL-3.0-or-later
"""The headers and columns of text tables, whose cells the core reads."""

import functools
import re
import sys
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Optional

from .. import _native

_MAX_FILE_BYTES = 1 << 26
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_MISSING = {"", "-", "na", "n/a", "#n/a", "nan", "-nan", "null", "none"}
# A second row of names only says which axis or unit the names above it have.
_SUBHEADING = re.compile(r"[xy-]?|db|[nuµμm]?s|%|\(.*\)|\[.*\]", re.I)
_SUMMARY = re.compile(
    r"(.* )?(sub|grand ?)?(totals?|sum|summe|gesamt|average|avg|mean|overall)[.:]?", re.I
)


class Row(NamedTuple):
    line: int
    cells: list[str]

    def numbers(self) -> int:
        return sum(is_number(_without_limit(cell)) for cell in self.cells)

    def filled(self) -> int:
        """The cells up to the last that is not empty."""
        return max(i + 1 for i, cell in enumerate(self.cells) if cell)


@dataclass
class Table:
    path: Path
    names: list[str]  # one per column; empty strings if the file has no header
    rows: list[Row]
    # What had to be inferred, of which tell() informs the user.
    notes: list[str] = field(default_factory=list)

    def tell(self) -> None:
        if self.notes:
            _say_once(f"{self.path}: {'; '.join(dict.fromkeys(self.notes))}")

    def words(self, column: int) -> set[str]:
        return set(re.findall(r"[^\W_]+", self.names[column].lower()))

    def title(self, column: int) -> str:
        """For a message."""
        return repr(self.names[column]) if self.names[column] else f"column {column + 1}"

    def texts(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.rows]

    def is_numeric(self, column: int) -> bool:
        return any(is_number(_without_limit(cell)) for cell in self.texts(column))

    def numbers(self, column: int, limits: bool = False) -> list[Optional[float]]:
        """None where a cell is empty. With `limits`, a cell may be such as <1e-6."""
        cells = [_without_limit(x) if limits else x for x in self.texts(column)]
        return [self._number(row.line, cell) for row, cell in zip(self.rows, cells)]

    def _number(self, line: int, cell: str) -> Optional[float]:
        if cell.lower() in _MISSING:
            return None
        value: Optional[float] = _native.cell_value(cell)
        if value is None:
            raise ValueError(f"{self.path}, line {line}: {cell[:40]!r} is not a number")
        return value


@functools.cache
def _say_once(line: str) -> None:
    """A file is read again for each curve that names it."""
    print(f"mrimci: {line}", file=sys.stderr)


def _without_limit(cell: str) -> str:
    return cell.lstrip("<≤= ") if cell.startswith(("<", "≤")) else cell


def is_upper_limit(cell: str) -> bool:
    return _without_limit(cell) != cell


def is_number(cell: str) -> bool:
    return _native.cell_value(cell) is not None


def read_tables(path: Path) -> list[Table]:
    """There are several if the header is repeated, as some digitisers do per curve."""
    rows, notes = _rows(path)
    first = next((i for i in range(len(rows)) if _starts_data(rows[i : i + 2])), None)
    if first is None:
        raise ValueError(
            f"{path} holds no table; allowed: text with two or more numbers to a line"
        )
    # A row with a bad cell, between the header and the data, is no second header.
    if first >= 2 and _is_damaged_data(rows[first - 1], above=rows[first - 2]):
        first -= 1
    while not rows[-1].numbers():
        rows.pop()
    _check_decimal_marks(path, rows[first:])

    names = _names(rows[:first], rows[first].filled())
    tables = [Table(path, names, [])]
    for row in rows[first:]:
        if any(names) and row.cells[0] == names[0] and not row.numbers():
            tables.append(Table(path, row.cells, []))
        elif _is_comment(row) and _is_header_again(row, names) and tables[-1].rows:
            tables.append(Table(path, names, []))
        elif not _is_comment(row):
            tables[-1].rows.append(row)
    for table in tables:
        table.notes += notes
        _drop_summaries(table)
        _square(table)
    return [table for table in tables if table.rows]


def _rows(path: Path) -> tuple[list[Row], list[str]]:
    """Without the rules that some programs draw, and with the core's notes."""
    with open(path, "rb") as file:
        content = file.read(_MAX_FILE_BYTES + 1)
    if len(content) > _MAX_FILE_BYTES:
        raise ValueError(f"{path} is too large; allowed: up to {_MAX_FILE_BYTES} bytes")
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ValueError(f"{path} is a workbook or an archive; allowed: save it as CSV")
    try:
        rows, note = _native.read_text_table(content)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    kept = [
        Row(line, cells)
        for line, cells in rows
        if not all(re.fullmatch(r"[#%]? ?([-=:+ ]{3,})?", cell) for cell in cells)
        or "%" in cells[1:]
    ]
    return kept, [note] if note else []


def _is_comment(row: Row) -> bool:
    is_error_value = re.fullmatch(r"#(N/A|[A-Z/0]+[!?])", row.cells[0], re.I)
    return row.cells[0].startswith(("#", "%", "//")) and not is_error_value


def _starts_data(rows: list[Row]) -> bool:
    """A header may have numbers as names, but has words above some numbers."""
    words_above_numbers = any(
        not is_number(above)
        and above.lower() not in _MISSING
        and is_number(below)
        and not re.match(r"[<>=~+.-]*\d", above)
        for above, below in zip(rows[0].cells, rows[-1].cells)
    )
    return rows[0].numbers() >= 2 and not _is_comment(rows[0]) and not words_above_numbers


def _is_damaged_data(row: Row, above: Row) -> bool:
    is_header = not above.numbers() and sum(map(bool, above.cells)) >= 2
    return is_header and row.numbers() > 0 and not _is_comment(row)


def _uncommented(names: list[str], width: int) -> list[str]:
    """numpy and MATLAB write the header as a comment."""
    if names[0] in ("#", "%") and len(names) > max(width, 1):
        names = names[1:]
    return [names[0].lstrip("#% "), *names[1:]]


def _is_header_again(row: Row, names: list[str]) -> bool:
    """Perhaps without the units, which stand in a second row."""
    own = _uncommented(row.cells, len(names))
    return (
        len(own) == len(names) > 1
        and all(own[:1])
        and all(map(str.startswith, names, own))
    )


def _names(above: list[Row], width: int) -> list[str]:
    """From the last row of several cells. Those before it are titles."""
    rows = [_uncommented(row.cells, width) for row in above if len(row.cells) > 1]
    if not rows:
        return []
    names = rows[-1]
    if len(rows) > 1 and all(map(_SUBHEADING.fullmatch, names)):
        upper = rows[-2] + [""] * len(names)
        # A curve's name stands above its x column alone.
        return [
            name
            if name.lower() == "x"
            else upper[i] or upper[i - 1] or name
            if name.lower() == "y"
            else f"{upper[i]} {name}".strip(" -")
            for i, name in enumerate(names)
        ]
    return names


def _check_decimal_marks(path: Path, rows: list[Row]) -> None:
    def marked(mark: str) -> list[tuple[int, str]]:
        cells = ((row.line, cell) for row in rows for cell in row.cells if mark in cell)
        return [(line, cell) for line, cell in cells if is_number(cell)]

    commas = marked(",")
    if commas and (
        marked(".") or all(_MAYBE_THOUSANDS.fullmatch(cell) for _, cell in commas)
    ):
        line, cell = commas[0]
        raise ValueError(
            f"{path}, line {line}: the comma in {cell!r} may be a decimal mark or group"
            " thousands; allowed: one kind of decimal mark, and no grouping"
        )


def _drop_summaries(table: Table) -> None:
    """Such as a row "Total". Several rows of one such name are a curve."""
    labels = [
        next((cell for cell in row.cells if _SUMMARY.fullmatch(cell)), "")
        for row in table.rows
    ]
    counts = Counter(labels)
    kept = []
    for row, label in zip(table.rows, labels):
        if label and (counts[label] == 1 or row.numbers() < table.rows[0].numbers()):
            table.notes.append(f"the row {label!r} in line {row.line} is left out")
        else:
            kept.append(row)
    table.rows = kept


def _square(table: Table) -> None:
    """Gives every row one cell per name."""
    filled = [row.filled() for row in table.rows]
    width = max([len(table.names), *filled])
    for row, count in zip(table.rows, filled):
        if any(table.names) and count > len(table.names):
            raise ValueError(
                f"{table.path}, line {row.line}: {count} cells are more than the"
                f" {len(table.names)} of the header; allowed: one per column"
            )
        row.cells[:] = (row.cells + [""] * width)[:width]
    table.names = (table.names + [""] * width)[:width]


def data_columns(table: Table) -> list[int]:
    """Those with numbers, but for a first one that only counts the rows."""
    columns = [i for i in range(len(table.names)) if table.is_numeric(i)]
    counts = re.fullmatch(
        r"|#|no\.?|index|(tap|path)( ?(#|no\.?|number))?", table.names[0].lower()
    )
    return (
        columns[1:]
        if counts and any(table.names) and columns[:1] == [0] and len(columns) > 2
        else columns
    )
