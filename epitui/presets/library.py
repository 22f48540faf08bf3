"""Finds what the user means: a preset, a saved result, an experiment or a network file."""

import os
import re
from dataclasses import replace
from pathlib import Path

import platformdirs

from epitui.errors import InputError, nearest_name
from epitui.presets import files
from epitui.presets.preset import Preset
from epitui.studies import catalog
from epitui.studies.screens import SCREENS
from epitui.studies.study import Study
from epitui.text.decoding import encoding_of

_PACKAGE = Path(__file__).parents[1]
#: A wheel carries the presets inside the package; a checkout has them beside it.
BUILT_IN = _PACKAGE / "builtin" if (_PACKAGE / "builtin").is_dir() else _PACKAGE.parent / "presets"
#: The heading under which presets are listed, by the prefix of their names.
PAPERS = {
    "sis-": "Pastor-Satorras and Vespignani (2001): SIS on complex networks",
    "preferences-": "Volchenkov, Volchenkova and Blanchard (2002): preferences",
    "aging-": "Chan, Zheng and Hui (2004): aging and removed links",
    "growing-": "Hayashi, Minoura and Matsukubo (2004): growing e-mail networks",
    "growing-correlated-": "Hayashi (2003): correlated growing networks",
    "network-": "Any disease, on any contacts",
}
#: The order of the Network screen's presets, which have no figure numbers to sort by.
_NETWORK_ORDER = (
    *("watch", "latent", "shape", "waves", "timing", "households", "cures"),
    *("threshold", "risk", "control", "who-is-next", "too-late", "is-it-over"),
)
#: A preset or a result gives its format within this many bytes.
_HEAD_BYTES = 2000
_FORMAT_LINE = re.compile(r'^format *= *\d|\A\s*\{\s*"format"', re.MULTILINE)
_NETWORK_JSON = re.compile(r'\A\s*\[|"(nodes|links|edges|source|from)"\s*:')


def user_folder() -> Path:
    return platformdirs.user_config_path("epitui") / "presets"


def paths(*folders: Path) -> dict[str, Path]:
    """Return the preset files by name, paper by paper. A user's file hides a built-in namesake."""
    folders = folders or (BUILT_IN, user_folder())
    found = {}
    for folder in folders:
        for path in folder.glob("*.toml"):
            if not path.name.startswith("._"):  # macOS keeps another file's attributes in these
                found[path.stem] = path
    return {name: found[name] for name in sorted(found, key=_sort_key)}


def _sort_key(name: str) -> tuple[int, int, bool, list[str]]:
    """Sort the user's presets first; then by paper, figures first, and fig2 before fig10."""
    prefixes = [prefix for prefix in PAPERS if name.startswith(prefix)]
    paper = list(PAPERS).index(max(prefixes, key=len)) if prefixes else -1
    topic = name.removeprefix("network-")
    position = (
        _NETWORK_ORDER.index(topic)
        if topic != name and topic in _NETWORK_ORDER
        else len(_NETWORK_ORDER)
    )
    parts = [part.zfill(9) if part.isdigit() else part for part in re.split(r"(\d+)", name)]
    return paper, position, "-fig" not in name, parts


def paper_of(name: str) -> str:
    """Return the heading under which a preset is listed."""
    paper, *_ = _sort_key(name)
    is_built_in = paper >= 0 and (BUILT_IN / f"{name}.toml").exists()
    return list(PAPERS.values())[paper] if is_built_in else "Your own"


def listing() -> tuple[list[Preset], list[InputError]]:
    """Return all presets that can be read, and the errors of the others."""
    presets, faults = [], []
    for name, path in paths().items():
        try:
            presets.append(replace(files.read(path), name=name))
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
        return replace(files.read(presets[what]), name=what)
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
