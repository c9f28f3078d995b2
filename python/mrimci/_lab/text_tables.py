# SPDX-License-Identifier: GPL-3.0-or-later
"""Tables of numbers in text, as spreadsheets, digitisers and scripts save them."""

import codecs
import csv
import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Optional

_LARGEST_FILE = 1 << 26
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d+|\.)?|[.,]\d+)(e[+-]?\d+)?( ?%)?", re.I | re.A)
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_MISSING = {"", "-", "na", "n/a", "#n/a", "nan", "null", "none"}
# A second row of names only says which axis or unit the names above it have.
_SUBHEADING = re.compile(r"[\[(]?([xy-]?|db|[nuµμm]?s)[\])]?", re.I)
_PLAIN = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u00a0": " ", "\u202f": " "}
    | dict.fromkeys("\ufeff\u200b\x1a")
)


class Row(NamedTuple):
    line: int
    cells: list[str]

    def numbers(self) -> int:
        return sum(map(is_number, self.cells))


@dataclass
class Table:
    path: Path
    names: list[str]  # one per column; empty strings if the file has no header
    rows: list[Row]

    def texts(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.rows]

    def is_numeric(self, column: int) -> bool:
        return any(map(is_number, self.texts(column)))

    def numbers(self, column: int) -> list[Optional[float]]:
        """None where a cell is empty."""
        return [self._number(row.line, row.cells[column]) for row in self.rows]

    def _number(self, line: int, cell: str) -> Optional[float]:
        if cell.lower() in _MISSING:
            return None
        value = float(cell.rstrip(" %").replace(",", ".")) if is_number(cell) else None
        if value is None or abs(value) > 1e300:
            raise ValueError(f"{self.path}, line {line}: {cell[:40]!r} is not a number")
        return value / 100 if cell.endswith("%") else value


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def read_tables(path: Path) -> list[Table]:
    """There are several if the header is repeated, as some digitisers do per curve."""
    rows = _best_split(_lines(path))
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

    names = _names(rows[:first])
    tables = [Table(path, names, [])]
    for row in rows[first:]:
        if any(names) and row.cells[0] == names[0] and not row.numbers():
            tables.append(Table(path, row.cells, []))
        elif not _is_comment(row):
            tables[-1].rows.append(row)
    for table in tables:
        _square(table)
    return [table for table in tables if table.rows]


def _lines(path: Path) -> list[str]:
    with open(path, "rb") as file:
        content = file.read(_LARGEST_FILE + 1)
    if len(content) > _LARGEST_FILE:
        raise ValueError(f"{path} is too large; allowed: up to {_LARGEST_FILE} bytes")
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ValueError(f"{path} is a workbook or an archive; allowed: save it as CSV")
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif 0 in content[:2]:
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    else:
        encoding = "utf-8"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        # The code page matters only to the names, as numbers are ASCII in all of them.
        text = content.decode("cp1252", errors="replace")
    return re.split(r"\r\n|\r|\n", text.translate(_PLAIN).replace("\0", ""))


def _split(lines: list[str], separator: str) -> list[Row]:
    if len(separator) > 1:
        lines, separator = [line.replace(separator, "\t") for line in lines], "\t"
    if separator == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    reader = csv.reader(
        (line + "\n" for line in lines), delimiter=separator, skipinitialspace=True
    )
    try:
        rows = [
            Row(reader.line_num, [cell.strip() for cell in cells]) for cells in reader
        ]
    except csv.Error:
        return []
    return [row for row in rows if any(row.cells)]


def _best_split(lines: list[str]) -> list[Row]:
    """By the separator that leaves the most rows of numbers, and the least else in them.
    A comma comes late, since it may be the decimal mark."""

    def score(separator: str) -> tuple[int, int]:
        data = [row for row in _split(lines[:200], separator) if row.numbers() >= 2]
        others = (cell for row in data for cell in row.cells if not is_number(cell))
        return len(data), -sum(map(len, others))

    return _split(lines, max(["\t", ";", "|", ", ", ",", " "], key=score))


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


def _names(above: list[Row]) -> list[str]:
    """From the last row of several cells. Those before it are titles."""
    rows = [row.cells for row in above if len(row.cells) > 1]
    if not rows:
        return []
    # numpy and MATLAB write the header as a comment.
    names = rows[-1][1:] if rows[-1][0] in ("#", "%") else rows[-1]
    names = [names[0].lstrip("#% "), *names[1:]]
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
    numbers = [(row.line, cell) for row in rows for cell in row.cells if is_number(cell)]
    commas = [(line, cell) for line, cell in numbers if "," in cell]
    if commas and (
        any("." in cell for _, cell in numbers)
        or all(_MAYBE_THOUSANDS.fullmatch(cell) for _, cell in commas)
    ):
        line, cell = commas[0]
        raise ValueError(
            f"{path}, line {line}: the comma in {cell!r} may be a decimal mark or group"
            " thousands; allowed: one kind of decimal mark, and no grouping"
        )


def _square(table: Table) -> None:
    """Gives every row one cell per name."""
    filled = [
        max(i + 1 for i, cell in enumerate(row.cells) if cell) for row in table.rows
    ]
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
