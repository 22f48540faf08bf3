"""Parses the words of a command line into a study."""

import re
import shlex
import sys
from contextlib import suppress

from epitui.errors import InputError
from epitui.parameters.settings import flatten
from epitui.parameters.values import to_floats, to_text
from epitui.presets import library
from epitui.presets.preset import Preset
from epitui.studies.study import Study, combinations

_RANGE = re.compile(r"[^:,]+:[^:,]+:\d+(:log)?")


def request(what: str, words: list[str], full: bool) -> tuple[Preset, Study]:
    """Return the preset `what` and its study with the KEY=VALUE `words`."""
    preset = library.find(what)
    study = preset.sized(full)
    if full and not preset.has_full:
        print(f"epitui: --full has no effect: {what} has no larger sizes", file=sys.stderr)
    return preset, study.changed(_pairs(study, words)) if words else study


def varied(
    study: Study,
    *,
    words: list[str],
    compare: list[str],
    settings: list[str],
    sweep: list[str],
    of: str | None,
) -> Study:
    """Return the study with the command line's comparison and sweep, replacing the preset's.

    A setting that would change nothing is refused.
    """
    given, compared, swept = _pairs(study, words), _pairs(study, compare), _pairs(study, sweep)
    for key in given:
        if key in compared or key in swept:
            raise InputError(f"{key} is both set and varied; leave one out")
    if compared or settings:
        labeled = dict(_setting(study, text) for text in settings)
        if len(labeled) < len(settings) or "" in labeled:
            raise InputError("each --setting needs a label of its own")
        study = study.compared(
            combinations({key: _listed(key, text) for key, text in compared.items()}) | labeled
        )
    if swept or (of and study.sweep):
        study = study.swept(of, swept or (study.sweep.over if study.sweep else {}))
    elif of:
        raise InputError("--of needs a --sweep")
    study.refuse_ignored([*given, *swept, *(study.compared_keys if compared or settings else ())])
    return study


def _listed(key: str, text: str) -> list[str]:
    """Return the values of --compare, from a list or from FROM:TO:COUNT."""
    if not _RANGE.fullmatch(text):
        return _split_outside_brackets(text)
    try:
        return [to_text(value) for value in to_floats(text)]
    except ValueError as error:
        raise InputError(f"the comparison of {key} {error}") from None


def _split_outside_brackets(text: str) -> list[str]:
    """Split at commas outside parentheses, so that `gamma(4, 2)` in a model stays whole."""
    values = [""]
    depth = 0
    for character in text:
        depth += {"(": 1, ")": -1}.get(character, 0)
        if character == "," and depth <= 0:
            values.append("")
        else:
            values[-1] += character
    return [value.strip() for value in values]


def _setting(study: Study, text: str) -> tuple[str, dict[str, str]]:
    """Parse the text of --setting into its label and its changes."""
    try:
        label, *words = shlex.split(text)
    except ValueError:
        raise InputError(f"--setting takes 'LABEL KEY=VALUE ...', not '{text}'") from None
    changes = _pairs(study, words)
    if _is_a_further_change(study, label, changes):
        raise InputError(f"--setting starts with a label, so '{label}' would not be set; add one")
    return label, changes


def _is_a_further_change(study: Study, label: str, changes: dict[str, str]) -> bool:
    """Whether a label reads as KEY=VALUE, and yet the setting does not have that value."""
    with suppress(InputError):
        with_it = study.parameters(_pairs(study, [label]) | changes)
        return flatten(with_it) != flatten(study.parameters(changes))
    return False


def _pairs(study: Study, words: list[str]) -> dict[str, str]:
    """Parse KEY=VALUE words.

    `nodes` is short for `network.nodes`, unless the experiment has a parameter of that name.
    """
    pairs: dict[str, str] = {}
    for word in words:
        key, equals, value = word.partition("=")
        if not equals or not key:
            raise InputError(f"expected KEY=VALUE, not '{word}'")
        key = key.strip()
        if key == "nodes" and key not in study.values and "network.kind" in study.values:
            key = "network.nodes"
        if key in pairs and pairs[key] != value:
            raise InputError(f"{key} is given twice")
        pairs[key] = value
    return pairs
