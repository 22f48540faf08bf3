"""The files that `epitui run` is asked to write: checked before the work, and written after it."""

import os
from dataclasses import dataclass
from pathlib import Path

from epitui.charts.look import Look
from epitui.errors import InputError
from epitui.export import formats
from epitui.export.tables import check_table_file, check_table_name, write_table
from epitui.presets.preset import Preset
from epitui.results import Result
from epitui.studies.study import Study
from epitui.text.display import counted


@dataclass(frozen=True)
class Outputs:
    files: list[Path]
    #: Pairs of a table's name and its file.
    tables: list[tuple[str, Path]]
    #: The number of the only chart to export, from 1, or None for all.
    chart: int | None

    @classmethod
    def of(cls, files: list[Path], tables: list[str], chart: int | None) -> "Outputs":
        """Build the outputs from the values of --out, --table and --chart."""
        return cls(files, [_table_file(word) for word in tables], chart)

    def check(self, study: Study, table_names: list[str]) -> None:
        """Refuse any output that cannot or must not be written."""
        for path in self.files:
            formats.check(path, study)
        for name, path in self.tables:
            check_table_name(name, table_names)
            check_table_file(path, study)
        content_of: dict[str, str] = {}
        for content, path in [*(("", path) for path in self.files), *self.tables]:
            if content_of.setdefault(os.path.realpath(path), content) != content:
                raise InputError(f"cannot write {path}: it is named for two outputs")

    def write(self, preset: Preset, result: Result, look: Look) -> str:
        """Write all that can be written. Return the end of the message for a stopped run."""
        if result.partial and result.is_empty:
            has_any = self.files or self.tables
            return "; nothing had finished, so nothing was written" if has_any else ""
        if self.chart and self.chart > len(result.charts) and not result.partial:
            has = counted(len(result.charts), "chart")
            raise InputError(f"--chart is {self.chart}, but this result has {has}")
        copies: dict[Path, Path | None] = {}
        for path in dict.fromkeys(self.files):
            copies[path] = formats.write(path, preset, result, look, self.chart)
        for name, path in dict.fromkeys(self.tables):
            if name in result.tables or not result.partial:
                check_table_name(name, result.tables)
                table = result.tables[name]
                copies[path] = write_table(path, table, preset.study, is_partial=result.partial)
        said = ""
        if copies:
            said = f"; what had finished is in {', '.join(map(str, copies))}"
            said += ", marked partial" if self.files else ", which is partial"
        for path, copy in copies.items():
            if copy:
                said += f"; the earlier {path} is now {copy}"
        return said


def _table_file(word: str) -> tuple[str, Path]:
    """Split NAME=FILE at the last equals sign, since a compared setting's NAME may hold one."""
    name, _, file = word.rpartition("=")
    if not (name and file):
        raise InputError(f"--table takes NAME=FILE, such as runs=runs.csv, not '{word}'")
    return name, Path(os.path.expanduser(file))
