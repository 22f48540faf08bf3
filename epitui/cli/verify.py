"""`epitui verify`: recomputes presets and judges their claims."""

import json
from collections import Counter
from collections.abc import Iterator
from typing import get_args

from rich.console import RenderableType
from rich.table import Column, Table
from rich.text import Text

from epitui.cli import terminal
from epitui.cli.finish import finishing
from epitui.errors import InputError
from epitui.presets import files, folders, library
from epitui.presets.claims import Basis, Judgment, Verdict
from epitui.presets.preset import Preset
from epitui.running.where import Where
from epitui.text.display import printable

_HEADINGS: dict[Basis | None, str] = {
    "printed": "Printed numbers",
    "formula": "Printed formulas, at our values",
    "figure": "Values read off figures",
    "words": "Our readings of words",
    None: "Basis unstated",
}


def verify(names: list[str], as_json: bool, seed: int | None, full: bool, where: Where) -> int:
    """Run the presets, print the verdicts on their claims, and return the exit status."""
    records = []
    judged: list[Judgment] = []
    for preset in _presets(names):
        study = preset.sized(full)
        if seed is not None:
            study = study.changed({"seed": seed})
        with finishing(preset.name, study, where) as (status, result):
            if status:
                return status
        terminal.warn(result.warnings)
        judgments = [claim.judge(result.summary) for claim in preset.claims]
        judged += judgments
        records += [_record(preset.name, judgment) for judgment in judgments]
        if not as_json:
            heading = Text.assemble((printable(preset.name), "bold"), "  ", printable(preset.title))
            terminal.show(heading, *claims_table(judgments))
    if as_json:
        print(json.dumps(files.plain({"claims": records}), allow_nan=False))
    else:
        terminal.show("", *_totals(judged))
    return 1 if any(judgment.verdict == "failed" for judgment in judged) else 0


def _presets(names: list[str]) -> list[Preset]:
    """Return the named presets, or else all the built-in ones that have claims."""
    if not names:
        paths = folders.paths(folders.BUILT_IN)
        built_in = [files.read(path, name) for name, path in paths.items()]
        return [preset for preset in built_in if preset.claims]
    presets = [library.find(name) for name in names]
    for preset in presets:
        if not preset.claims:
            raise InputError(f"'{preset.name}' has no claims to verify")
    return presets


def _totals(judgments: list[Judgment]) -> Iterator[str]:
    """Yield totals by basis, since meeting our own range says less than meeting a printed value."""
    for basis, heading in _HEADINGS.items():
        if of_basis := [judgment for judgment in judgments if judgment.claim.basis == basis]:
            yield f"{heading}: {_counts(of_basis)}"
    yield f"In all: {_counts(judgments)}"


def _counts(judgments: list[Judgment]) -> str:
    counts = Counter(judgment.verdict for judgment in judgments)
    return ", ".join(f"{counts[verdict]} {verdict}" for verdict in get_args(Verdict))


def _record(preset: str, judgment: Judgment) -> dict[str, object]:
    claim = judgment.claim
    return {
        "preset": preset,
        "name": claim.quantity(),
        "published": claim.published,
        "tolerance": claim.tolerance,
        "basis": claim.basis,
        "measured": judgment.value,
        "error": judgment.error,
        "verdict": judgment.verdict,
        "source": claim.source,
        "reason": claim.reason,
    }


def claims_table(judgments: list[Judgment]) -> Iterator[RenderableType]:
    for judgment in judgments:
        rows = Table.grid(Column(width=13), Column(overflow="fold"))
        rows.add_row(Text(f"  {judgment.verdict}", judgment.color), Text(printable(judgment.line)))
        rows.add_row("", Text(printable(judgment.remark), "dim"))
        yield rows
