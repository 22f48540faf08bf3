"""The exchanges with the user that take several dialogs: sweep, save and export."""

import asyncio
import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from textual.app import App

from epitui.charts.look import Look
from epitui.errors import InputError
from epitui.export import formats as export
from epitui.parameters.settings import Entry
from epitui.parameters.values import to_text
from epitui.presets import files, library
from epitui.presets.preset import Preset
from epitui.results import Result
from epitui.storage import write_atomically
from epitui.studies import catalog
from epitui.studies.study import Study
from epitui.tui.dialogs import Choice, Confirm, Picker, Prompt


async def choose_preset(app: App[Any], model: str) -> Preset | None:
    presets, faults = await asyncio.to_thread(library.listing)
    presets.sort(key=lambda preset: preset.study.experiment.model != model)
    choices = [Choice(preset, preset.name, preset.title, preset.about) for preset in presets]
    choices += [Choice(fault, "(unreadable)", str(fault), str(fault)) for fault in faults]
    chosen = await app.push_screen_wait(Picker("Presets", choices))
    if isinstance(chosen, InputError):
        raise chosen
    return chosen


async def choose_sweep(app: App[Any], study: Study, selected: str) -> Study | None:
    """A parameter with named choices, such as the rule, gives a comparison of them instead."""
    compared, over = set().union(*study.compare.values()), dict[str, str]()
    entries = [e for e in study.entries().values() if e.applies and e.key not in compared]
    for title in ("Sweep which parameter?", "A second one, for a heat map?"):
        choices = [Choice(False, "no", "draw a curve")] * bool(over) + [
            Choice(e.key, f"{e.about.label} {e.about.symbol}", e.key, e.about.help)
            for e in entries
            if e.key not in over and (e.is_number or (_is_named(e) and not over))
        ]
        if (key := await app.push_screen_wait(Picker(title, choices, selected))) is None:
            return None
        if not key:
            break
        if named := study.entries()[key].choices:
            return study.compared({name: {key: name} for name in named})

        def read(span: str, key: str = key) -> str:
            study.swept(None, over | {key: span})
            return span

        detail = "FROM:TO:COUNT, FROM:TO:COUNT:log, or values with commas between them."
        span = await app.push_screen_wait(
            Prompt(f"Values of {key}", _span(study.entries()[key]), detail, read)
        )
        if span is None:
            return None
        over[key] = span
    choices = [Choice(name, label, name) for name, label in study.experiment.numbers.items()]
    of = await app.push_screen_wait(Picker("Draw which number?", choices))
    return study.swept(of, over) if of else None


def _is_named(entry: Entry) -> bool:
    return bool(entry.choices) and entry.base is str and not entry.key.startswith("network.")


def _span(entry: Entry) -> str:
    """A likely range around the current value."""
    about, value = entry.about, entry.value or 0
    low, high, scale = (value / 10, value * 2, ":log") if value and not about.step else (
        value - 10 * (about.step or 1), value + 10 * (about.step or 1), ""
    )  # fmt: skip
    for bound, inward in ((about.least, 0), (about.above, about.step or low / 10)):
        low = low if bound is None else max(low, bound + inward)
    for bound, inward in ((about.most, 0), (about.under, about.step or 0.01)):
        high = high if bound is None else min(high, bound - inward)
    count = (
        11
        if scale or entry.base is not int
        else max(2, round((high - low) / (about.step or 1)) + 1)
    )
    return f"{to_text(float(f'{low:.6g}'))}:{to_text(float(f'{high:.6g}'))}:{count}{scale}"


async def save(app: App[Any], preset: Preset) -> str:
    """Returns what to tell the user."""
    folder = library.user_folder()

    def read(name: str) -> str:
        name = name.removesuffix(".toml")
        if not re.fullmatch(r"\w[\w.+ -]{0,80}", name):
            raise InputError("a name takes letters, digits, spaces and . + - _")
        if name in library.paths(library.BUILT_IN) or catalog.lookup(name):
            raise InputError(f"'{name}' is built in; choose another name")
        return name

    default = f"my-{preset.study.experiment.name.replace('.', '-')}"
    name = await app.push_screen_wait(
        Prompt("Save as a preset", default, f"It goes into {folder}.", read)
    )
    if not name or not await _may_write(app, path := folder / f"{name}.toml"):
        return ""
    named = preset if preset.claims else replace(preset, title=name)
    content = await asyncio.to_thread(files.preset_text, named, folder)
    write_atomically(path, content.encode(errors="replace"), make_folder=True)
    return f"Saved as {name}: it is now among the presets (o)."


async def export_result(app: App[Any], preset: Preset, result: Result, look: Look) -> str:
    def read(name: str) -> Path:
        path = Path(os.path.expanduser(name.replace("\0", "")))
        export.check(path, preset.study)
        return path

    detail = (
        "The ending chooses: .csv the data, .json the whole result, .toml the settings, .txt the"
        " chart as text, .png .svg or .pdf a figure."
    )
    default = f"{preset.study.experiment.name.replace('.', '-')}.csv"
    path = await app.push_screen_wait(Prompt("Export to a file", default, detail, read))
    if not path or not await _may_write(app, path):
        return ""
    await asyncio.to_thread(export.write, path, preset, result, look)
    return f"Wrote {path}{', marked partial' * result.partial}."


async def _may_write(app: App[Any], path: Path) -> bool:
    if not os.path.lexists(path):
        return True
    return bool(await app.push_screen_wait(Confirm("Overwrite?", f"{path} exists. Replace it?")))
