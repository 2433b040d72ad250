"""The one reader of tables: delimited text, xlsx and Parquet, gzipped or not."""

import os
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow.compute as pc

from abm import limits
from abm.errors import InputError
from abm.files.column import as_mask
from abm.files.delimited import read_delimited
from abm.files.dialect import Dialect, counted, quoted
from abm.files.grid import Grid
from abm.files.header import Known, Row, find_start, names_columns
from abm.files.parquet import read_parquet
from abm.files.table import Table
from abm.files.text import Decoded, decode
from abm.files.unpacking import read_bytes
from abm.files.workbook import read_workbook

_PARQUET, _ZIP = b"PAR1", b"PK\x03\x04"
_MOST_COLUMNS = 1 << 14
_TOTALS = {"total", "totals", "grand total"}


def read_table(
    path: str | os.PathLike[str],
    dialect: Dialect | None = None,
    *,
    known: Collection[str] | Known = (),
    fewest_columns: int = 2,
) -> Table:
    """Read a table, whatever its format, keeping its cells as they were typed.

    `known` holds, or tests for, the column names that the caller expects. It helps to find the
    header below a title, and the right sheet of a workbook. By default a header is required.
    """
    dialect = dialect or Dialect(header=True)
    if not callable(known):
        known = _one_of(known)
    return parse_table(read_content(path, dialect), str(path), dialect, known, fewest_columns)


def read_content(path: str | os.PathLike[str], dialect: Dialect) -> bytes | Decoded:
    """The bytes of a binary table, or the text of any other file."""
    data = read_bytes(Path(path), limit_bytes=limits.UNPACKED_BYTES)
    is_parquet = data.startswith(_PARQUET) and not data[:64].decode("latin-1").isprintable()
    if (is_parquet and data[4] == 0x15) or data.startswith(_ZIP):  # 0x15 opens Parquet's Thrift
        return data
    return decode(data, str(path), dialect)


def parse_table(
    content: bytes | Decoded, name: str, dialect: Dialect, known: Known, fewest_columns: int = 2
) -> Table:
    """The table in a file's content."""
    if isinstance(content, Decoded):
        table = _from_grid(read_delimited(content, name, dialect, fewest_columns), dialect, known)
    elif content.startswith(_ZIP):
        table = _from_grid(read_workbook(content, name, dialect, known), dialect, known)
    else:
        table = read_parquet(content, name, dialect)
    if not table.size:
        raise InputError(f"{table.name}: has a header but no rows.")
    return table


def _one_of(names: Collection[str]) -> Known:
    folded = {name.casefold() for name in names}
    return lambda name: name.casefold() in folded


def _from_grid(grid: Grid, dialect: Dialect, known: Known) -> Table:
    if not len(grid.lines):
        raise InputError(f"{grid.name}: is empty, or holds only comments.")
    if (lengths := grid.lengths()).max() > _MOST_COLUMNS:
        place = grid.place(int(lengths.argmax()))
        raise InputError(f"{place}: has more than the limit of {_MOST_COLUMNS:,} columns.")
    header, grid = _split_header(grid, dialect, known)
    grid = _without_totals(_without_repeats_of(header, grid))
    sample = grid.sample()
    names = _with_row_names(header, sample) if grid.may_have_row_names else header
    # A header's unnamed last cells count only if spreadsheet rows can leave them out.
    width = max(map(_extent, [names] if names and grid.line_word == "line" else [names, *sample]))
    if len(names) > width and any(_extent(row) > width for row in sample):
        width = len(names)
    grid = _checked_for_ragged_rows(grid, width)
    names = (names + [""] * width)[:width]
    margin = min((_indent(row) for row in (names, *sample) if any(row)), default=0)
    margin = margin if all(_is_empty(grid, at) for at in range(margin)) else 0
    return Table(
        grid.name,
        names=tuple(" ".join(name.split()) for name in names[margin:]),
        size=len(grid.lines),
        cells=lambda position: grid.cells(margin + position),
        place=grid.place,
        dialect=dialect,
        likely_decimal=grid.likely_decimal,
        facts=grid.facts,
        notes=grid.notes,
    )


def _split_header(grid: Grid, dialect: Dialect, known: Known) -> tuple[Row, Grid]:
    """The names of the columns, if there are any, and the rows below them."""
    sample, word = grid.sample(), grid.line_word
    start = find_start(sample, known, dialect.header)
    if not any(map(known, sample[start.row])) and _comment_is_header(grid, dialect, known):
        return grid.last_comment, replace(grid, facts=grid.facts | {"header": "in a comment"})
    if start.row:
        above = counted(start.row, word)
        grid = grid.noting(
            f"{grid.place(start.row)}: the table starts here; skipped {above} above."
        )
    if not start.certain:
        shown = ", ".join(map(quoted, sample[start.row][:3]))
        advice = dialect.advice("header", "true", "Name them as the manual does.")
        grid = grid.noting(
            f"{grid.place(start.row)}: read {shown} as data. Are they column names? {advice}"
        )
    where = f"{word} {grid.lines[start.row]}" if start.is_header else "none"
    grid = replace(grid, facts=grid.facts | {"header": where})
    return sample[start.row] if start.is_header else [], grid.between(start.row + start.is_header)


def _comment_is_header(grid: Grid, dialect: Dialect, known: Known) -> bool:
    names, sample = grid.last_comment, grid.sample()
    fits = dialect.header is not False and len(names) == max(map(_extent, sample))
    return fits and names_columns(names, sample, known)


def _without_repeats_of(header: Row, grid: Grid) -> Grid:
    """Files joined end to end repeat their header."""
    repeats = np.full(len(grid.lines), bool(header))
    for position, name in enumerate(header):
        if not repeats.any():
            break
        repeats &= as_mask(pc.equal(grid.cells(position), name))
    if not repeats.any():
        return grid
    note = f"{grid.place(int(repeats.argmax()))}: skipped the header where it is repeated."
    return replace(grid.noting(note), rows=grid.rows.filter(~repeats), lines=grid.lines[~repeats])


def _without_totals(grid: Grid) -> Grid:
    last = len(grid.lines) - 1
    if (
        last < 1
        or next(filter(None, grid.rows[last].as_py()), "").lower().strip(":") not in _TOTALS
    ):
        return grid
    return grid.noting(f"{grid.place(last)}: skipped a row of totals.").between(0, last)


def _with_row_names(header: Row, sample: list[Row]) -> Row:
    """R's write.table leaves out the header cell above its row names."""
    longer = all(len(row) == len(header) + 1 for row in sample) and any(row[-1] for row in sample)
    distinct = len({row[0] for row in sample}) == len(sample)
    return ["", *header] if header and longer and distinct else header


def _checked_for_ragged_rows(grid: Grid, width: int) -> Grid:
    lengths = grid.lengths()
    longer = np.flatnonzero(lengths > width)
    if len(longer):
        spare = pc.list_slice(grid.rows.take(longer), width).combine_chunks()
        used = as_mask(pc.not_equal(spare.flatten(), ""))
        if used.any() and grid.line_word == "line":
            row = int(longer[pc.list_parent_indices(spare)[int(used.argmax())].as_py()])
            raise InputError(
                f"{grid.place(row)}: has {lengths[row]} cells where the table has "
                f"{counted(width, 'column')}. Put quotes round a cell that holds the delimiter."
            )
    if (shorter := lengths < width).any() and grid.line_word == "line":
        rows = counted(int(shorter.sum()), "short row")
        return grid.noting(f"{grid.place(int(shorter.argmax()))}: padded {rows} with empty cells.")
    return grid


def _extent(row: Row) -> int:
    """The number of cells up to the last that is not empty."""
    return len(row) - _indent(row[::-1])


def _indent(row: Row) -> int:
    return next((at for at, cell in enumerate(row) if cell), len(row))


def _is_empty(grid: Grid, position: int) -> bool:
    return not pc.any(pc.not_equal(grid.cells(position), "")).as_py()
