"""Where a table starts, and whether its first row names the columns."""

import re
from collections.abc import Callable
from statistics import median_low
from typing import NamedTuple

from abm.files.column import MISSING

Row = list[str]
Known = Callable[[str], bool]

_LONGEST_PREAMBLE = 30
_NUMBER = re.compile(r"[+-]?\d[\d.,:/+-]*(?:[eE][+-]?\d+)?")


class Start(NamedTuple):
    """The table's first row."""

    row: int
    is_header: bool
    certain: bool = True


def find_start(rows: list[Row], known: Known, header: bool | None) -> Start:
    """A header is a row of known names, or else one that is unlike the rows below it."""
    usual = median_low(filled(row) for row in rows[len(rows) // 2 :])
    top = range(min(len(rows), _LONGEST_PREAMBLE))
    if header is not False:
        for index in top:
            if names_columns(rows[index], rows[index + 1 :], known, min(2, usual)):
                return Start(index, is_header=True)
        for index in top:
            if _stands_out(rows[index], rows[index + 1 :], usual):
                return Start(index, is_header=True)
            if _resembles(rows[index], rows[index + 1 :]) and not _is_title(rows[index], usual):
                break
    first = next((index for index in top if not _is_title(rows[index], usual)), 0)
    if header is not None:
        return Start(first, header)
    if rows[first] == ["", *map(str, range(len(rows[first]) - 1))]:  # pandas' default names
        return Start(first, is_header=True)
    return Start(first, is_header=False, certain=_resembles(rows[first], rows[first + 1 :]))


def names_columns(row: Row, below: list[Row], known: Known, needed: int = 2) -> bool:
    """Whether enough cells are known names. "v1, v2" above "v2, v3" are people all the same."""
    names = [cell for cell in row if cell and known(cell)]
    return len(names) >= needed and not set(map(_shape, names)) <= _shapes(below, but=row)


def filled(row: Row) -> int:
    """The number of cells that are not empty."""
    return sum(map(bool, row))


def _is_title(row: Row, usual: int) -> bool:
    return filled(row) < min(2, usual) or next(filter(None, row), "").endswith(":")


def _stands_out(row: Row, below: list[Row], usual: int) -> bool:
    """Whether it is a full row of words, one of them above a column of numbers or codes."""
    if filled(row) < max(usual - 1, min(2, usual)) or _is_title(row, usual):
        return False
    if _resembles(row, below):
        return False
    return any(
        cell.lower() not in MISSING and _is_regular([each[at] for each in below if each[at:]])
        for at, cell in enumerate(row[:_LONGEST_PREAMBLE])
    )


def _is_regular(cells: Row) -> bool:
    """Whether all have one shape with a number in it, bar a row of units or of totals."""
    shapes = [_shape(cell) for cell in cells if cell.lower() not in MISSING]
    usual = shapes[len(shapes) // 2] if shapes else ""
    return "9" in usual and shapes.count(usual) >= max(len(shapes) - 2, 0.6 * len(shapes))


def _resembles(row: Row, below: list[Row]) -> bool:
    """Whether it holds a number, or a cell that is like one further down."""
    return not set(map(_shape, filter(None, row))).isdisjoint({"9", *_shapes(below, but=row)})


def _shapes(rows: list[Row], *, but: Row) -> set[str]:
    return {_shape(cell) for row in rows if row != but for cell in row[:_LONGEST_PREAMBLE]}


def _shape(cell: str) -> str:
    """The cell with each number in it made the same."""
    return _NUMBER.sub("9", cell)
