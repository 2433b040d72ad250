"""The names that people give to the columns of a table of partnerships."""

import re

from abm.files.times import unit_named_by

INDEX_CASES = (
    *("index", "indexcase", "case", "person", "ego"),
    *("patient", "client", "respondent", "participant", "subject"),
)
STEMS = ("node", "vertex", "person", "partner", "actor", "id", "name", "var", "v", "x", "p", "n")
# Here and below, the surer names come first.
PAIRS = (
    ("source", "target"),
    ("from", "to"),
    ("tail", "head"),
    ("ego", "alter"),
    ("src", "dst"),
    ("sender", "receiver"),
    ("fromnode", "tonode"),
    *((first, second) for first in INDEX_CASES for second in ("partner", "contact")),
    ("woman", "man"),
    ("female", "male"),
    ("source", "destination"),
    *((stem + first, stem + second) for stem in STEMS for first, second in ("12", "ab")),
    ("id", "partner"),
)
BY_ROLE = {
    "weight": ("weight", "weights"),
    "start": ("start", "onset", "begin", "started", "from"),
    "end": ("end", "terminus", "stop", "finish", "ended", "until", "to"),
    "time": ("date", "datetime", "timestamp", "time", "t", "day", "week", "month", "year"),
    "duration": ("duration",),
    "type": ("type", "partnershiptype", "kind"),
}
_KNOWN = {name for names in (*PAIRS, *BY_ROLE.values()) for name in names if len(name) > 1}
_FILLERS = {"id", "date", "time", "at", "of"}


def is_known(name: str) -> bool:
    """Whether a name is one that a table of partnerships may give a column."""
    return plain(name) in _KNOWN


def plain(name: str) -> str:
    """A name without its case, punctuation and unit: "Start date" and "start_day" are "start"."""
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
    if words[:1] == ["id"] and words[1:] in (["1"], ["2"], ["a"], ["b"]):
        return "".join(words)
    telling = [word for word in words if word not in _FILLERS and not unit_named_by(word)]
    return "".join(telling) or (words[0].removesuffix("s") if words else "")


def is_a_length(name: str) -> bool:
    """Whether a name is only a unit in the plural, such as "days"."""
    return name.casefold() == unit_named_by(name)
