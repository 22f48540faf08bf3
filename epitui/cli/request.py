"""From the words of a command line to a study."""

import itertools
import shlex
import sys

from epitui.experiments.study import Study
from epitui.ground.errors import InputError
from epitui.presets import library
from epitui.presets.preset import Preset


def request(what: str, words: list[str], full: bool) -> tuple[Preset, Study]:
    preset = library.find(what)
    study = preset.sized(full)
    if full and not preset.has_full:
        print(f"epitui: --full has no effect: {what} has no larger sizes", file=sys.stderr)
    if words:
        study = study.changed(changes := _pairs(words))
        used = {key for _, one in study.settings() for key, e in one.entries().items() if e.applies}
        for key in sorted(changes.keys() - used - {"network.kind", "network.checksum"}):
            print(f"epitui: {key} has no effect with these settings", file=sys.stderr)
    return preset, study


def varied(
    study: Study,
    words: list[str],
    compare: list[str],
    settings: list[str],
    sweep: list[str],
    of: str | None,
) -> Study:
    """With the command line's comparison and sweep, which replace the preset's."""
    compared, over = _pairs(compare), _pairs(sweep)
    for key in _pairs(words).keys() & (compared.keys() | over.keys()):
        raise InputError(f"{key} is both set and varied; leave one out")
    if compared or settings:
        choices = [
            [(key, v.strip()) for v in values.split(",")] for key, values in compared.items()
        ]
        labeled = {
            ", ".join(f"{key}={value}" for key, value in chosen): dict(chosen)
            for chosen in itertools.product(*choices)
            if chosen
        }
        study = study.compared(labeled | dict(map(_setting, settings)))
    if over or (of and study.sweep):
        return study.swept(of, over or (study.sweep.over if study.sweep else {}))
    if of:
        raise InputError("--of needs a --sweep")
    return study


def _setting(text: str) -> tuple[str, dict[str, str]]:
    try:
        label, *words = shlex.split(text)
    except ValueError:
        raise InputError(f"--setting takes 'LABEL KEY=VALUE ...', not '{text}'") from None
    return label, _pairs(words)


def _pairs(words: list[str]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for word in words:
        key, equals, value = word.partition("=")
        if not equals or not key:
            raise InputError(f"expected KEY=VALUE, not '{word}'")
        if pairs.setdefault(key.strip(), value) != value:
            raise InputError(f"{key} is given twice")
    return pairs
