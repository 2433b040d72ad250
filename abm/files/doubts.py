"""Tables whose names seem to give the roles, but which a run might then misread."""

from collections.abc import Iterator

from abm.files import names
from abm.files.dialect import quoted
from abm.files.table import Table
from abm.files.times import unit_named_by
from abm.scenario.file_network import FileNetwork

_DATE_PARTS = ("days", "months", "years")
_ROWS_SAMPLED = 1000


def first_doubt(table: Table, positions: dict[str, int], options: FileNetwork) -> str | None:
    """What to ask about the roles that the user has not settled, if anything."""
    settled = set(options.columns or ())
    unused = [at for at in range(len(table.names)) if at not in positions.values()]
    doubts: list[str] = []
    if not settled & {"source", "target"}:
        doubts += _of_the_pair(table, positions, unused)
    if not settled & {"time", "start", "end", "duration"}:
        doubts += _of_the_times(table, positions, unused)
    return f"{table.name}: {doubts[0]}" if doubts else None


def _of_the_pair(table: Table, positions: dict[str, int], unused: list[int]) -> Iterator[str]:
    source, target = positions["source"], positions["target"]
    first, second = table.title(source), table.title(target)
    advice = 'network.columns = {{ source = "{}", target = "{}" }}'.format
    before = [table.names[at] for at in unused if at < target and table.names[at]]
    if names.plain(first) == "id" and before and _numbers_the_rows(table, source):
        yield (
            f"{quoted(first)} may be a person or the number of the row. Say which columns are "
            f"the partners, as in {advice(before[0], second)}."
        )
    others = {names.plain(table.names[at]) for at in unused}
    if names.plain(second) == "partner2" and others & {*names.INDEX_CASES, "partner3"}:
        yield (
            "a row seems to list several partners of one person. Give each partnership a row of "
            f"its own or, if these two are each other's partners, set {advice(first, second)}."
        )


def _of_the_times(table: Table, positions: dict[str, int], unused: list[int]) -> Iterator[str]:
    for role in ("time", "start", "end"):
        if role in positions and len(parts := _date_parts(table, positions[role], unused)) > 1:
            yield (
                f"the time is split over {', '.join(map(quoted, parts))}. Join them in one column "
                f'of dates, or choose one with network.columns = {{ {role} = "{parts[0]}" }}.'
            )
    if "time" in positions and names.is_a_length(name := table.names[positions["time"]]):
        yield (
            f"{quoted(name)} may be when two people met, or for how long. For the first, set "
            f'network.columns = {{ time = "{name}" }}. With no starts, a length can only be a '
            f'weight, {{ weight = "{name}" }}, or be left out, {{ time = "skip" }}.'
        )
    for at in unused:
        if table.names[at].casefold() == "timeset" and table.column(at).matches("^<.*\\d").any():
            yield (
                "'timeset' holds Gephi's times, which are read only from GEXF. Export that, or "
                'set network.columns = { time = "skip" } for a static network.'
            )


def _numbers_the_rows(table: Table, position: int) -> bool:
    cells = table.cells(position)[:_ROWS_SAMPLED].to_pylist()
    return any(cells == [str(first + row) for row in range(len(cells))] for first in (0, 1))


def _date_parts(table: Table, position: int, unused: list[int]) -> list[str]:
    """The columns that give this one's day, month and year, if it is one of them."""

    def whose(name: str) -> str | None:
        unit, stem = unit_named_by(name), names.plain(name)
        if unit not in _DATE_PARTS or names.is_a_length(name):
            return None
        return "" if unit_named_by(stem) else stem

    owner = whose(table.names[position])
    candidates = (table.names[at] for at in sorted([position, *unused]))
    return [name for name in candidates if owner is not None and whose(name) == owner]
