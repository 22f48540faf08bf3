"""From the words of a command line to a study."""

import itertools
import re
import shlex
import sys

from epitui.errors import InputError
from epitui.parameters.values import to_floats, to_text
from epitui.presets import library
from epitui.presets.preset import Preset
from epitui.studies.study import Study

_RANGE = re.compile(r"[^:,]+:[^:,]+:\d+(:log)?")


def request(what: str, words: list[str], full: bool) -> tuple[Preset, Study]:
    preset = library.find(what)
    study = preset.sized(full)
    if full and not preset.has_full:
        print(f"epitui: --full has no effect: {what} has no larger sizes", file=sys.stderr)
    if words:
        changes = _pairs(study, words)
        study = study.changed(changes)
        # These can matter without being a line of the panel.
        used = study.keys_in_use() | {"network.kind", "network.checksum", "network.groups_checksum"}
        for key in sorted(changes.keys() - used):
            print(f"epitui: {key} has no effect with these settings", file=sys.stderr)
    return preset, study


def varied(
    study: Study,
    *,
    words: list[str],
    compare: list[str],
    settings: list[str],
    sweep: list[str],
    of: str | None,
) -> Study:
    """With the command line's comparison and sweep, which replace the preset's."""
    compared = _pairs(study, compare)
    swept = _pairs(study, sweep)
    for key in _pairs(study, words):
        if key in compared or key in swept:
            raise InputError(f"{key} is both set and varied; leave one out")
    if compared or settings:
        labeled = dict(_setting(study, text) for text in settings)
        study = study.compared(_combinations(compared) | labeled)
    if swept:
        return study.swept(of, swept)
    if of and study.sweep:
        return study.swept(of, study.sweep.over)
    if of:
        raise InputError("--of needs a --sweep")
    return study


def _combinations(compared: dict[str, str]) -> dict[str, dict[str, str]]:
    """A setting for each, labeled with its values."""
    if not compared:
        return {}
    combinations = {}
    for values in itertools.product(*(_listed(key, text) for key, text in compared.items())):
        changes = dict(zip(compared, values, strict=True))
        label = ", ".join(f"{key}={value}" for key, value in changes.items())
        combinations[label] = changes
    return combinations


def _listed(key: str, text: str) -> list[str]:
    if not _RANGE.fullmatch(text):
        return [value.strip() for value in text.split(",")]
    try:
        return [to_text(value) for value in to_floats(text)]
    except ValueError as error:
        raise InputError(f"the comparison of {key} {error}") from None


def _setting(study: Study, text: str) -> tuple[str, dict[str, str]]:
    try:
        label, *words = shlex.split(text)
    except ValueError:
        raise InputError(f"--setting takes 'LABEL KEY=VALUE ...', not '{text}'") from None
    return label, _pairs(study, words)


def _pairs(study: Study, words: list[str]) -> dict[str, str]:
    """`nodes` is short for `network.nodes`, unless the experiment has a parameter of that name."""
    pairs: dict[str, str] = {}
    for word in words:
        key, equals, value = word.partition("=")
        if not equals or not key:
            raise InputError(f"expected KEY=VALUE, not '{word}'")
        if key == "nodes" and key not in study.values and "network.kind" in study.values:
            key = "network.nodes"
        key = key.strip()
        if key in pairs and pairs[key] != value:
            raise InputError(f"{key} is given twice")
        pairs[key] = value
    return pairs
