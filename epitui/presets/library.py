"""Finds what the user means: a preset, a saved result, an experiment or a network file."""

import os
import re
from dataclasses import replace
from pathlib import Path

from epitui.errors import InputError, nearest_name
from epitui.presets import files
from epitui.presets.folders import paths
from epitui.presets.preset import Preset
from epitui.studies import catalog
from epitui.studies.screens import SCREENS
from epitui.studies.study import Study
from epitui.text.decoding import encoding_of

#: A preset or a result gives its format within this many bytes.
_HEAD_BYTES = 2000
_FORMAT_LINE = re.compile(r'^format *= *\d|\A\s*\{\s*"format"', re.MULTILINE)
_NETWORK_JSON = re.compile(r'\A\s*\[|"(nodes|links|edges|source|from)"\s*:')


def listing() -> tuple[list[Preset], list[InputError]]:
    """Return all presets that can be read, and the errors of the others."""
    presets, faults = [], []
    for name, path in paths().items():
        try:
            presets.append(files.read(path, name))
        except InputError as fault:
            faults.append(fault)
    return presets, faults


def of_experiment(experiment: catalog.Experiment) -> Preset:
    """Return a preset of the experiment with its default parameters."""
    return Preset(
        Study.of(experiment), title=experiment.tab, about=experiment.about, name=experiment.name
    )


def find(what: str) -> Preset:
    """Return the preset for an experiment's name, a preset's name or a path, tried in that order.

    A network file opens on `network.summary`.
    """
    if experiment := catalog.lookup(what):
        return of_experiment(experiment)
    presets = paths()
    if what in presets:
        return files.read(presets[what], what)
    path = _existing(what)
    if path is None:
        raise _not_found(what, list(presets))
    if _is_preset_or_result(path):
        return files.read(path)
    summary = of_experiment(catalog.get("network.summary"))
    return replace(summary, study=summary.study.changed({"network.file": what}))


def _existing(what: str) -> Path | None:
    try:
        path = Path(what).expanduser()
        return path if what and path.exists() else None
    except (OSError, RuntimeError, ValueError):
        return None


def _not_found(what: str, presets: list[str]) -> InputError:
    experiments = [experiment.name for experiment in catalog.everything()]
    screen, dot, _ = what.partition(".")
    has_folder = "/" in what or os.sep in what
    has_ending = dot and screen not in SCREENS
    if has_folder or has_ending:
        nearest = nearest_name(what, experiments)
        hint = f"; did you mean '{nearest}'?" if nearest else ""
        return InputError(f"no such file: {what}{hint}")
    nearest = nearest_name(what, presets + experiments)
    hint = f"did you mean '{nearest}'?" if nearest else "see `epitui list`"
    return InputError(f"no preset, experiment or file is named '{what}'; {hint}")


def _is_preset_or_result(path: Path) -> bool:
    """Whether the file is a preset or a saved result, as opposed to a network."""
    ending = path.suffix.lower()
    if ending == ".toml":
        return True
    try:
        if not path.is_file():
            return ending == ".json"
        with path.open("rb") as file:
            head = _as_text(file.read(_HEAD_BYTES))
        if _FORMAT_LINE.search(head):
            return True
        return ending == ".json" and not _is_a_network(_as_text(files.content(path)))
    except (OSError, InputError):  # reading it as a result will report the error
        return ending == ".json"


def _as_text(data: bytes) -> str:
    return data.decode(encoding_of(data), "replace")


def _is_a_network(json_text: str) -> bool:
    if '"experiment"' in json_text and '"summary"' in json_text:
        return False
    return bool(_NETWORK_JSON.search(json_text))
