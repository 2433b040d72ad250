"""A results folder, which one run holds at a time and in which only hivabm's files are replaced."""

import itertools
import json
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

import pandas as pd
from filelock import FileLock, Timeout

from abm import InputError, Scenario
from abm.scenario.loading import to_toml
from experiments.results.atomic import atomic_file, partial_path
from experiments.results.manifest import (
    MANIFEST,
    Manifest,
    file_hash,
    input_files,
    new_manifest,
    read_manifest,
)
from experiments.results.spreadsheet import to_csv

_LOCK = ".hivabm.lock"
_ALWAYS_WRITTEN = ("scenario.toml", "report.html")


class ResultsFolder:
    """Writes whole files and lists them in the manifest. Get one from `open_folder`.

    Earlier results stay until the first write, so a run that fails before it loses nothing.
    """

    def __init__(
        self, path: Path, command: tuple[str, ...], earlier: Manifest | None, resume: bool
    ) -> None:
        self.path = path
        self.resumed = earlier if resume else None
        """The manifest of the run that this one continues."""
        self._manifest = new_manifest(command)
        self._manifest["files"] = list(earlier["files"]) if earlier else []
        self._begun = False

    def record(self, *, inputs: Iterable[Path] = (), **facts: Any) -> None:
        """Put facts such as `seed`, and the hashes of input files, into the manifest."""
        self._manifest["inputs"] |= {str(path): file_hash(Path(path)) for path in inputs}
        self._manifest |= facts

    def write_scenario(self, scenario: Scenario, name: str = "scenario.toml") -> None:
        """Save a scenario so that it reruns the same, and record the files that it reads."""
        self.record(inputs=input_files(scenario))
        self.write_text(name, to_toml(scenario))

    def write_table(self, name: str, table: pd.DataFrame) -> None:
        """Save a table as CSV, without its index."""
        self.write_bytes(name, to_csv(table))

    def write_text(self, name: str, text: str) -> None:
        """Save text as UTF-8."""
        self.write_bytes(name, text.encode("utf-8", errors="backslashreplace"))

    def write_bytes(self, name: str, content: bytes) -> None:
        """Save a file."""
        with self.writing(name) as file:
            file.write(content)

    @contextmanager
    def writing(self, name: str) -> Iterator[BinaryIO]:
        """Yield a file to fill, which appears under its name only when whole."""
        self.claim(name)
        with atomic_file(self.path / name) as file:
            yield file

    def claim(self, *names: str) -> None:
        """List files in the manifest before they exist, so that a kill leaves none unlisted."""
        self.check_free(names)
        if not self._begun and not self.resumed:
            self._save_manifest()
            self.remove(*self._manifest["files"])
        listed = self._manifest["files"]
        if not self._begun or not set(names) <= set(listed):
            self._manifest["files"] = list(dict.fromkeys([*listed, *names]))
            self._save_manifest()
        self._begun = True
        for parent in {(self.path / name).parent for name in names}:
            parent.mkdir(parents=True, exist_ok=True)

    def remove(self, *names: str) -> None:
        """Delete those of these files that hivabm wrote, and the folders that this empties."""
        listed, unwanted = self._manifest["files"], set(names)
        for path in (self.path / name for name in listed if name in unwanted):
            path.unlink(missing_ok=True)
            partial_path(path).unlink(missing_ok=True)
            if path.parent != self.path:
                with suppress(OSError):
                    path.parent.rmdir()
        self._manifest["files"] = [name for name in listed if name not in unwanted]

    def check_free(self, names: Iterable[str]) -> None:
        """Refuse to replace a file that hivabm did not write."""
        listed = set(self._manifest["files"])
        for name in names:
            if name not in listed and os.path.lexists(self.path / name):
                raise InputError(
                    f"{self.path / name}: was not written by hivabm, and is in the way. "
                    "Move it, or choose another --out."
                )

    def _finish(self) -> None:
        self.claim()
        self._manifest["complete"] = True
        self._save_manifest()

    def _save_manifest(self) -> None:
        with atomic_file(self.path / MANIFEST) as file:
            file.write(json.dumps(self._manifest, indent=2).encode("ascii") + b"\n")


@contextmanager
def open_folder(
    out: str | os.PathLike[str] | None,
    name: str = "results",
    *,
    command: tuple[str, ...] = (),
    overwrite: bool = False,
    resume: bool = False,
    writes: Iterable[str] = (),
) -> Iterator[ResultsFolder]:
    """Hold `out`, or else a new `results/NAME`. Enter before the work: a bad folder fails here.

    `writes` names the files to come, so that a user's file in their way is found now.
    """
    if overwrite and resume:
        raise InputError("--overwrite and --resume: give one or the other.")
    if resume and out is None:
        raise InputError("--resume: needs --out, the folder of the run to finish.")
    path, created = (_fresh_folder(name), True) if out is None else _make(Path(out).expanduser())
    with _locked(path, created):
        earlier = read_manifest(path)
        if earlier and not (overwrite or resume):
            finish = "" if earlier.get("complete") else " (for run and compare, --resume finishes)"
            raise InputError(
                f"{path}: already holds results. "
                f"Choose another --out, or replace them with --overwrite{finish}."
            )
        folder = ResultsFolder(path, command, earlier, resume)
        folder.check_free([*_ALWAYS_WRITTEN, *writes])
        yield folder
        folder._finish()


def _make(path: Path) -> tuple[Path, bool]:
    """The folder, and whether it had to be created."""
    try:
        if path.is_dir():
            return path, False
        if path.exists():
            raise InputError(f"{path}: is a file, and results need a folder.")
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be made a results folder ({error.strerror}).") from None
    return path, True


def _fresh_folder(name: str) -> Path:
    parent, _ = _make(Path("results"))
    stem = re.sub(r"[^\w.-]+", "-", name)[:60].strip("-.") or "results"
    for number in itertools.count(1):
        path = parent / (stem if number == 1 else f"{stem}-{number}")
        with suppress(FileExistsError):
            path.mkdir()
            break
    return path


@contextmanager
def _locked(path: Path, created: bool) -> Iterator[None]:
    """The system frees the lock when its process ends, however it ends."""
    lock = FileLock(path / _LOCK, timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(f"{path}: another run is writing there.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be written to ({error.strerror}).") from None
    try:
        yield
    finally:
        lock.release()
        if not (path / MANIFEST).exists():
            with suppress(OSError):
                (path / _LOCK).unlink(missing_ok=True)
                if created:
                    path.rmdir()
