"""Finds what the user means: a preset, a saved result, an experiment or a network file."""

import os
import re
from dataclasses import replace
from pathlib import Path

import platformdirs

from epitui.errors import InputError, unknown
from epitui.presets import files
from epitui.presets.preset import Preset
from epitui.studies import catalog
from epitui.studies.models import MODELS
from epitui.studies.study import Study
from epitui.text.decoding import marked_encoding

_PACKAGE = Path(__file__).parents[1]
#: A wheel carries the presets inside the package; a checkout has them beside it.
BUILT_IN = _PACKAGE / "builtin" if (_PACKAGE / "builtin").is_dir() else _PACKAGE.parent / "presets"


def user_folder() -> Path:
    return platformdirs.user_config_path("epitui") / "presets"


def paths(*folders: Path) -> dict[str, Path]:
    """Preset files by name, model by model. The user's own hides a built-in one of its name."""

    def place(name: str) -> tuple[int, list[str]]:
        model = name.partition("-")[0]
        order = list(MODELS).index(model) if model in MODELS else -1
        return order, [
            part.zfill(9) if part.isdigit() else part for part in re.split(r"(\d+)", name)
        ]

    folders = folders or (BUILT_IN, user_folder())
    found = {}
    for folder in folders:
        for path in folder.glob("*.toml"):
            if not path.name.startswith("._"):  # macOS keeps a file's attributes in such a twin
                found[path.stem] = path
    return {name: found[name] for name in sorted(found, key=place)}


def listing() -> tuple[list[Preset], list[InputError]]:
    """All presets that open, and what is wrong with the others."""
    presets, faults = [], []
    for name, path in paths().items():
        try:
            presets.append(replace(files.read(path), name=name))
        except InputError as fault:
            faults.append(fault)
    return presets, faults


def of_experiment(experiment: catalog.Experiment) -> Preset:
    return Preset(Study.of(experiment), experiment.tab, experiment.about, experiment.name)


def find(what: str) -> Preset:
    if experiment := catalog.lookup(what):
        return of_experiment(experiment)
    if what in (named := paths()):
        return replace(files.read(named[what]), name=what)
    try:
        path = Path(what).expanduser()
        exists = bool(what) and path.exists()
    except (OSError, RuntimeError, ValueError):
        exists = False
    if not exists:
        has_folder = "/" in what or os.sep in what
        if has_folder or ("." in what and what.partition(".")[0] not in MODELS):
            error = unknown("name", what, [e.name for e in catalog.everything()])
            raise InputError(f"no such file: {what}{_hint(error)}")
        names = [*named, *(e.name for e in catalog.everything())]
        hint = _hint(unknown("name", what, names)) or "; see `epitui list`"
        raise InputError(f"no preset, experiment or file is named '{what}'{hint}")
    if _is_ours(path):
        return files.read(path)
    summary = of_experiment(catalog.get("network.summary"))
    return replace(summary, study=summary.study.changed({"network.file": what}))


def _hint(error: InputError) -> str:
    return "".join(str(error).partition("; did you mean")[1:])


def _is_ours(path: Path) -> bool:
    if path.suffix.lower() in (".toml", ".json"):
        return True
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            data = file.read(2000)
    except OSError:
        return False
    head = data.decode(marked_encoding(data) or "utf-8", "replace")
    return bool(re.search(r'^format *= *\d|\A\s*\{\s*"format"', head, re.MULTILINE))
