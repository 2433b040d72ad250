"""Bytes to text."""

from pathlib import Path

from abm.errors import InputError


def read_text(path: Path, *, limit_bytes: int) -> str:
    """The text of a file, with plain newlines."""
    try:
        if path.stat().st_size > limit_bytes:
            raise InputError(f"{path}: larger than the limit of {limit_bytes:,} bytes.")
        return path.read_text(encoding="utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise InputError(f"{path}: cannot be read ({error}).") from None
