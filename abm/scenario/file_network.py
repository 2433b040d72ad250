"""The keys that say how to read a user's network."""

from typing import Annotated, Literal

from pydantic import Field

from abm.scenario.fields import Section


class FileNetwork(Section):
    """The user's own graph, static or timed."""

    kind: Literal["file"] = "file"
    path: str | None = None
    """The file, relative to the scenario file. From Python, `graph=` may stand in for it."""
    people: str | None = None
    """A table of people: id, and any of state, level and group."""
    columns: list[str] | None = None
    """What each column holds, where the file does not say."""
    time_unit: Literal["years", "months", "weeks", "days", "hours", "minutes", "seconds"] | None = (
        None
    )
    """The unit of times that are numbers."""
    encounter_days: Annotated[float, Field(gt=0)] = 1
    """How long a row with one time lasts."""
    origin: float | str | None = None
    """The file's time that becomes time 0. By default, its earliest."""
