"""The command line that reproduces a study."""

import hashlib
import os
import shlex

import platformdirs

from epitui.parameters import settings
from epitui.parameters.settings import Settings
from epitui.parameters.values import to_text
from epitui.presets.files import preset_text
from epitui.presets.preset import Preset
from epitui.storage import write_privately
from epitui.studies.input_files import files_in
from epitui.studies.study import Study

#: A terminal takes a line of 4,096 bytes, and some clipboards less.
_LONGEST_COMMAND = 2000


def differences(start: Study, values: Settings) -> Settings:
    """Return the fewest changes that lead from `start` to `values`."""
    changes: Settings = {}
    # A change can reset other parameters, as a new kind of network does, so look again after each.
    while True:
        reached = settings.overlay(start.experiment.parameters, start.values, changes)
        missing = {
            key: value
            for key, value in (dict.fromkeys(start.named_keys()) | values).items()
            if to_text(reached.get(key)) != to_text(value)
        }
        kinds = {key: value for key, value in missing.items() if key.endswith(".kind")}
        if missing.keys() <= changes.keys():
            return changes
        changes |= kinds or missing


def command(preset: Preset, study: Study) -> str:
    """Return the `epitui run` command that reproduces the study.

    One that is too long to paste, or that holds a control character, runs a stored preset instead.
    """
    line = _spelled_out(preset, study.without_ignored())
    if len(line) <= _LONGEST_COMMAND and line.replace("\n", "").isprintable():
        return line
    text = preset_text(preset.showing(study), folder=None).encode()
    folder = platformdirs.user_state_path("epitui") / "copied"
    path = folder / f"{hashlib.sha256(text).hexdigest()[:12]}.toml"
    write_privately(path, text)
    return _joined(str(path), {})


def _spelled_out(preset: Preset, study: Study) -> str:
    """Start from the preset's name if that is enough, and otherwise from the experiment's."""
    if preset.name and not preset.result:
        changes = differences(preset.study, study.values)
        if preset.study.varied and preset.study.changed(changes) == study:
            return _joined(preset.name, changes)
    from_the_defaults = differences(Study.of(study.experiment), study.values)
    words = [_joined(study.experiment.name, from_the_defaults)]
    for label, changes in study.compare.items():
        setting = " ".join(_inner(word) for word in [label, *_pairs(changes)])
        words.append(shlex.join(["--setting", setting]))
    if study.sweep:
        words += [shlex.join(["--sweep", pair]) for pair in _pairs(study.sweep.over)]
        words.append(shlex.join(["--of", study.sweep.of]))
    return " ".join(words)


def _inner(word: str) -> str:
    """Quote a word of --setting in double quotes, which read better inside single ones."""
    if shlex.quote(word) == word:
        return word
    escaped = word.replace("\\", "\\\\").replace('"', '\\"')
    return f'"{escaped}"'


def _pairs(changes: Settings) -> list[str]:
    """Return the changes as KEY=VALUE words, with absolute paths."""
    for key, file in files_in(changes).items():
        # Forward slashes need no quoting in any shell, and Windows reads them too.
        changes = changes | {key: os.path.realpath(file).replace(os.sep, "/")}
    return [f"{key}={to_text(value)}" for key, value in changes.items()]


def _joined(what: str, changes: Settings) -> str:
    return shlex.join(["epitui", "run", what, *_pairs(changes)])
