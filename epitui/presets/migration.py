"""Turns a preset of format 1 into one of format 2 that means the same.

What its user gave keeps its meaning. What they left unset takes today's default, with a note.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from epitui.errors import InputError
from epitui.models.named import NAMED, TEXTBOOK
from epitui.parameters.settings import Settings
from epitui.presets.preset import Preset
from epitui.scenario.data import NO_NAMES
from epitui.studies.study import Study

#: In format 1 these were shares of all nodes, and now they are of those that the key picks out.
_SHARES = {
    "immune_among": ("immune", "shares", "list_share", "report"),
    "initial_among": ("initial",),
}
_SAVED = "Saved in format 1"


@dataclass
class _Migration:
    """What becomes of one setting: its changes, and by key the notes and the refusals."""

    changes: Settings = field(default_factory=dict)
    #: For each share, how to rescale it.
    rescalings: dict[str, Callable[[float], float]] = field(default_factory=dict)
    notes: dict[str, str] = field(default_factory=dict)
    refusals: dict[str, str] = field(default_factory=dict)


def from_format_1(preset: Preset) -> Preset:
    if "immune_among" not in preset.study.values:  # only the Network screen has changed
        return preset
    study = _migrated(preset.study)
    if not preset.has_full:
        return replace(preset, study=study)
    at_full_size = _migrated(preset.sized(full=True))
    full = {key: own for key, own in at_full_size.values.items() if own != study.values.get(key)}
    full_compare = at_full_size.compare if preset.full_compare else {}
    return replace(preset, study=study, full=preset.full | full, full_compare=full_compare)


def _migrated(study: Study) -> Study:
    base = _migration_of(study)
    migrated = study.alone().changed(base.changes)
    migrations, compare = [base], {}
    for label, setting in study.settings() if study.compare else ():
        own = _migration_of(setting)
        undone = {key: setting.values.get(key) for key in base.changes}
        compare[label] = study.compare[label] | {
            key: value
            for key, value in (undone | own.changes).items()
            if key in study.compare[label] or value != migrated.values.get(key)
        }
        migrations.append(own)
    migrated = migrated.compared(compare)
    if study.sweep:
        over = {
            key: list(map(base.rescalings.get(key, float), grid))
            for key, grid in study.sweep.over.items()
        }
        migrated = migrated.swept(study.sweep.of, over)
    run = migrations[1:] or migrations
    return replace(
        migrated,
        notes={key: said for own in run for key, said in own.notes.items()},
        refusals={key: said for own in migrations for key, said in own.refusals.items()},
    )


def _migration_of(study: Study) -> _Migration:
    p: Any = study.parameters()
    found = _Migration()
    if p.network.is_a_roster and p.model in TEXTBOOK:
        found.changes["model"] = NAMED[p.model].strip()
        said = f"{_SAVED}: its model is written out, with the full rate for each pair."
        found.notes["model"] = said
    if p.data.file and p.data.id is None:
        found.changes["data.id"] = NO_NAMES
    for among, keys in _SHARES.items():
        if study.values[among]:
            _rescale(study, among, keys, found)
    unset = {
        "values.transmission": p.chooses_transmission
        and not p.match.is_set
        and "fit" not in dict(p),
        "period": p.period is None and p.repeats_contacts and not p.network.random,
        "data.compartment": "fit" in dict(p) and p.data.file and p.data.compartment is None,
    }
    for key in (key for key, is_unset in unset.items() if is_unset and key not in study.varied):
        found.notes[key] = f"{_SAVED} with {key} unset, which now takes another default."
    return found


def _rescale(study: Study, among: str, keys: tuple[str, ...], found: _Migration) -> None:
    from epitui.scenario import subsets  # most presets need no network to be opened

    p: Any = study.parameters()
    in_use = study.keys_in_use()
    shares = [key for key in keys if key in in_use and (study.values[key] or key in study.varied)]
    if "shares" not in study.values:  # other tabs report at other things
        shares = [key for key in shares if key != "report"]
    if not shares:
        return
    try:
        network = p.first_network()
        pool = len(subsets.among(network, study.values[among], among))
    except InputError as error:
        for key in shares:
            found.refusals[key] = f"{key} is now a share of {among}; set it anew, since {error}"
        return

    def rescaled(share: float) -> float:
        least = 1 if among == "initial_among" and share > 0 else 0
        count = max(round(share * network.nodes), least)
        return min(float(f"{count / pool:.9g}"), 1.0)

    for key in shares:
        value = study.values[key]
        is_a_list = isinstance(value, tuple)
        found.changes[key] = (
            tuple(dict.fromkeys(map(rescaled, value))) if is_a_list else rescaled(value)
        )
        found.rescalings[key] = rescaled
        found.notes[key] = f"{_SAVED}: {key} is rescaled to a share of the {pool:,} in {among}."
