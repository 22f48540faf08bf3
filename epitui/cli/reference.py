"""`epitui list` and `epitui describe`."""

import json
import sys
from collections.abc import Iterable

from rich.table import Table
from rich.text import Text

from epitui.cli import terminal
from epitui.experiments import catalog
from epitui.ground import settings
from epitui.ground.settings import Entry
from epitui.ground.text import printable, unwrap
from epitui.ground.values import to_text
from epitui.presets import library


def _table(rows: Iterable[tuple[str, str]]) -> Table:
    table = Table.grid(padding=(0, 0, 0, 2), pad_edge=True)
    table.add_column(style="bold", overflow="fold", max_width=34)
    table.add_column(overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    return table


def show_list(as_json: bool) -> None:
    (presets, faults), experiments = library.listing(), catalog.everything()
    for fault in faults:
        print(f"epitui: skipped {printable(str(fault))}", file=sys.stderr)
    if as_json:
        listed = {
            "presets": [
                {"name": p.name, "title": p.title, "experiment": p.study.experiment.name}
                for p in presets
            ],
            "experiments": [{"name": e.name, "about": e.about} for e in experiments],
        }
        print(json.dumps(listed))
        return
    terminal.show(
        "Presets",
        _table((preset.name, preset.title) for preset in presets),
        "\nExperiments",
        _table((e.name, e.about.partition("\n")[0]) for e in experiments),
    )


def describe(what: str) -> None:
    preset = library.find(what)
    study, experiment = preset.study, preset.study.experiment
    entries = study.entries().values()
    items: list[str | Text | Table] = [Text(printable(f"{preset.name}: {preset.title}"), "bold")]
    if preset.about and preset.about != experiment.about:
        items += ["", printable(preset.about), "", f"It runs {experiment.name}."]
    items += ["", experiment.about, "\nParameters", _table(map(_parameter, entries))]
    for entry in entries:
        for name, kind in entry.kind.every_kind().items() if entry.kind else ():
            if name in entry.choices and name != entry.value:
                own = settings.entries(kind.model_construct(), "network.")
                items += [f"\nWith {entry.key}={name}. {unwrap(kind.__doc__)}"]
                items += [_table(_parameter(e) for e in own if e.key != "network.nodes")]
    varied = [(label, _words(changes)) for label, changes in study.compare.items()]
    if study.sweep:
        varied.append((f"sweep of {study.sweep.of}", _words(study.sweep.over)))
    varied += [("--full", _words(preset.full))] * bool(preset.full)
    varied += [(f"--full {label}", _words(c)) for label, c in preset.full_compare.items()]
    claims = [
        (claim.quantity(), f"{claim.expectation} ({claim.source})") for claim in preset.claims
    ]
    for heading, rows in (
        ("Settings", varied),
        ("Summary", [*experiment.numbers.items()]),
        ("Claims", claims),
    ):
        items += [f"\n{heading}", _table(rows)] * bool(rows)
    terminal.show(*items)


def _parameter(entry: Entry) -> tuple[str, str]:
    about, choices = entry.about, ", ".join(map(to_text, entry.choices))
    limits = (
        f"One of {choices}." if choices else f"{about.bounds.capitalize()}." * bool(about.bounds)
    )
    name = f"{about.label} {about.symbol}".strip()
    return f"{entry.key}={to_text(entry.value)}", f"{name}. {about.help} {limits}"


def _words(changes: dict[str, object] | dict[str, tuple[float, ...]]) -> str:
    return " ".join(f"{key}={to_text(value)}" for key, value in changes.items())
