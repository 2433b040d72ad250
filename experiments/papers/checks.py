"""A printed value beside ours, and the one rule for whether they match."""

import math
from typing import NamedTuple

CLOSE = 0.05
RULE = (
    "Here 'yes' means equal to the printed digits, 'close' means within 5%, "
    "and a dash means that nothing is printed to compare with."
)


class Check(NamedTuple):
    """One row of the table of checks."""

    source: str
    quantity: str
    printed: str | None
    ours: str
    match: str | None
    reason: str


def check_number(
    source: str, quantity: str, printed: str | None, ours: float, reason: str = ""
) -> Check:
    """Compare with a number as it is printed. `reason` is kept unless they match."""
    decimals = len(printed.partition(".")[2]) if printed else 2
    shown = f"{ours:,.{max(4, decimals) if decimals else 1}f}"
    if printed is None:
        return Check(source, quantity, None, shown, None, reason)
    value, unit = float(printed.replace(",", "")), 10.0**-decimals
    if abs(ours - value) <= unit / 2:
        return Check(source, quantity, printed, shown, "yes", "")
    if decimals and math.isclose(math.trunc(ours / unit) * unit, value):
        return Check(source, quantity, printed, shown, "yes", "Cut off in print, not rounded.")
    match = "close" if abs(ours - value) <= CLOSE * abs(value) else "no"
    return Check(source, quantity, printed, shown, match, reason)


def check_words(source: str, quantity: str, printed: str, ours: str, reason: str = "") -> Check:
    """Compare with a statement. `reason` is kept unless they match."""
    same = printed == ours
    return Check(source, quantity, printed, ours, "yes" if same else "no", "" if same else reason)


def check_claim(source: str, quantity: str, printed: str, ours: str, holds: bool) -> Check:
    """Compare with a claim that has no exact number."""
    return Check(source, quantity, printed, ours, "yes" if holds else "no", "")
