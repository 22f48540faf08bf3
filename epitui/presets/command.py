"""The command line that reproduces a study."""

import os
import re
import shlex

from epitui.parameters import settings
from epitui.parameters.settings import Settings
from epitui.parameters.values import to_text
from epitui.presets.preset import Preset
from epitui.studies.study import Study


def differences(start: Study, values: Settings) -> Settings:
    """The least changes that lead from `start` to `values`."""
    changes: Settings = {}
    while True:
        reached = settings.overlay(start.experiment.parameters, start.values, changes)
        missing = {k: v for k, v in values.items() if to_text(reached.get(k)) != to_text(v)}
        kinds = {key: value for key, value in missing.items() if key.endswith(".kind")}
        if not missing.keys() - changes.keys():
            return changes
        changes |= kinds or missing


def command(preset: Preset, study: Study) -> str:
    """From the preset's name if that is enough, and otherwise from the experiment's."""
    if preset.name and not preset.result:
        changes = differences(preset.study, study.values)
        if (preset.study.compare or preset.study.sweep) and preset.study.changed(changes) == study:
            return _joined(preset.name, changes)
    words = [_joined(study.experiment.name, differences(Study.of(study.experiment), study.values))]
    for label, changes in study.compare.items():
        words.append(shlex.join(["--setting", " ".join(map(_inner, [label, *_pairs(changes)]))]))
    if study.sweep:
        words += [shlex.join(["--sweep", pair]) for pair in _pairs(study.sweep.over)]
        words.append(shlex.join(["--of", study.sweep.of]))
    return " ".join(words)


def _inner(word: str) -> str:
    """Double quotes, which read better than single ones inside the shell's."""
    return word if shlex.quote(word) == word else '"{}"'.format(re.sub(r'["\\]', r"\\\g<0>", word))


def _pairs(changes: Settings) -> list[str]:
    if file := changes.get("network.file"):
        # Forward slashes need no quoting in any shell, and Windows reads them too.
        path = os.path.realpath(os.path.expanduser(file)).replace(os.sep, "/")
        changes = changes | {"network.file": path}
    return [f"{key}={to_text(value)}" for key, value in changes.items()]


def _joined(what: str, changes: Settings) -> str:
    return shlex.join(["epitui", "run", what, *_pairs(changes)])
