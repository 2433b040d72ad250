"""A command's tables, fresh or read back from its folder."""

import os
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd
from pyarrow import csv

from abm import InputError, Scenario, load_scenario
from experiments.results.manifest import MANIFEST, Manifest, read_manifest
from experiments.results.spreadsheet import as_typed

_NAMES = dict.fromkeys(("arm", "measure", "scenario", "compared_with"), "string")


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """Tables, named as their CSV files are: `results.summary`, or `results.tables["summary"]`."""

    tables: dict[str, pd.DataFrame]
    scenario: Scenario | None = None
    """The scenario of a run, or the one from which a comparison's arms were made."""
    notes: tuple[str, ...] = ()
    """What the command line would have printed as notes. A folder keeps none."""
    manifest: Manifest = field(default_factory=dict)
    """Empty unless there is a folder."""

    def __getattr__(self, name: str) -> pd.DataFrame:
        tables = vars(self).get("tables", {})
        if name not in tables:
            raise AttributeError(f"There is no table '{name}'. There are: {', '.join(tables)}.")
        return tables[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.tables]

    def __repr__(self) -> str:
        return f"<Results with the tables {', '.join(self.tables)}>"


def load_results(folder: str | os.PathLike[str]) -> Results:
    """Read back the tables, scenario and manifest that any command saved in a folder."""
    path = Path(folder).expanduser()
    manifest = read_manifest(path)
    if manifest is None:
        raise InputError(f"{path}: is not a results folder, as it has no {MANIFEST}.")
    if not manifest.get("complete"):
        advice = "Add --resume to its command" if "identity" in manifest else "Run it again"
        raise InputError(f"{path}: the run did not finish. {advice}.")
    names = [Path(name) for name in manifest["files"] if "/" not in name]
    tables = {name.stem: _read_table(path / name) for name in names if name.suffix == ".csv"}
    has_scenario = "scenario.toml" in manifest["files"]
    scenario = load_scenario(path / "scenario.toml") if has_scenario else None
    return Results(tables, scenario, manifest=manifest)


def _read_table(path: Path) -> pd.DataFrame:
    """Through Arrow, which gives back each float exactly and can leave a name such as 007 alone."""
    cells = csv.ConvertOptions(column_types=_NAMES, null_values=[""], strings_can_be_null=True)
    lines = csv.ParseOptions(newlines_in_values=True)
    try:
        table = csv.read_csv(path, parse_options=lines, convert_options=cells).to_pandas()
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read ({error}).") from None
    for name in table.select_dtypes(exclude=["number", "bool"]):
        values = table[name]
        table[name] = values.astype(float) if values.isna().all() else values.map(_as_typed)
    return table.rename(columns=as_typed)


def _as_typed(cell: object) -> object:
    return as_typed(cell) if isinstance(cell, str) else cell
