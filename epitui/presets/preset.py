"""A preset: a study with a title, the paper's sizes and the paper's claims."""

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from epitui.errors import InputError, unknown
from epitui.networks.kinds.file import checksum
from epitui.parameters import settings
from epitui.parameters.settings import Settings
from epitui.parameters.values import to_text
from epitui.presets.claims import Claim, Judgment
from epitui.results import Result
from epitui.studies import catalog
from epitui.studies.study import Study
from epitui.text.display import unwrap

FORMAT = 1
_FILE, _CHECKSUM = "network.file", "network.checksum"


@dataclass(frozen=True)
class Preset:
    study: Study
    title: str = ""
    about: str = ""
    #: How to open it again by name, if there is a way.
    name: str = ""
    #: Which of the result's charts it is about, from 1.
    chart: int = 1
    full: Settings = field(default_factory=dict)
    full_compare: dict[str, Settings] = field(default_factory=dict)
    claims: tuple[Claim, ...] = ()
    #: A saved result, which needs no computing.
    result: Result | None = None

    @property
    def has_full(self) -> bool:
        return bool(self.full or self.full_compare)

    def sized(self, full: bool) -> Study:
        """The study, at the paper's own size if `full`; without [full] it has that size."""
        if not (full and self.has_full):
            return self.study
        study = self.study.changed(self.full)
        return study.compared(self.full_compare) if self.full_compare else study

    def judge(self, study: Study, result: Result) -> list[Judgment]:
        """The verdicts, or none if the physics has changed or the run is unfinished."""
        if not self.claims or result.partial:
            return []
        if all(study.physics() != self.sized(full).physics() for full in (False, True)):
            return []
        return [claim.judge(result.summary) for claim in self.claims]

    def showing(self, study: Study, result: Result | None = None) -> "Preset":
        """What to save of `study`: this preset's words and claims stay if the physics does, and
        its saved result if that is the one shown."""
        if study.physics() == self.study.physics():
            return replace(self, study=study, result=result if result is self.result else None)
        return Preset(study, study.experiment.name)


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True)


class _Sweep(_Table):
    of: str | None = None
    over: dict[str, Any]


class _Document(_Table):
    format: int
    title: str = ""
    about: str = ""
    experiment: str
    chart: int = Field(default=1, ge=1)
    parameters: dict[str, Any] = {}
    full: dict[str, Any] = {}
    compare: list[dict[str, Any]] = []
    sweep: _Sweep | None = None
    claims: list[Claim] = []


def from_document(document: Mapping[str, Any], folder: Path) -> Preset:
    """From a file's tables. Network files are taken as relative to its `folder`."""
    version = document.get("format")
    if type(version) is not int or version < 1:
        raise InputError(f"format must be {FORMAT}; add the line `format = {FORMAT}` at the top")
    if version > FORMAT:
        raise InputError(
            f"this is format {version}, and this epitui reads up to format {FORMAT}; upgrade epitui"
        )
    try:
        found = _Document.model_validate(document)
    except ValidationError as error:
        raise _explained(error) from None

    def located(table: Mapping[str, Any]) -> Settings:
        return _with_file(settings.flatten(table), lambda file: os.path.normpath(folder / file))

    def labeled(tables: Any) -> dict[str, Settings]:
        if not isinstance(tables, list) or not all(isinstance(t, dict) for t in tables):
            raise InputError("compare must be a list of tables, each headed [[compare]]")
        labels = [table.get("label") for table in tables]
        if not all(
            label and isinstance(label, str) and labels.count(label) == 1 for label in labels
        ):
            raise InputError("each [[compare]] needs a `label` of its own, in quotes")
        return {t["label"]: located({k: v for k, v in t.items() if k != "label"}) for t in tables}

    study = Study.of(catalog.get(found.experiment), located(found.parameters))
    study = study.compared(labeled(found.compare))
    if found.sweep:
        study = study.swept(found.sweep.of, settings.flatten(found.sweep.over))
    full_compare = labeled(found.full.pop("compare", []))
    preset = Preset(
        study, found.title, unwrap(found.about), chart=found.chart,
        full=located(found.full), full_compare=full_compare, claims=tuple(found.claims),
    )  # fmt: skip
    try:
        preset.sized(True)
    except InputError as error:
        raise InputError(f"in [full]: {error}") from None
    return preset


def _explained(error: ValidationError) -> InputError:
    for problem in error.errors():
        if problem["type"] == "extra_forbidden":
            table: Any = {"claims": Claim, "sweep": _Sweep}.get(str(problem["loc"][0]), _Document)
            return unknown("key", str(problem["loc"][-1]), table.model_fields)
    return InputError(settings.explain(error))


def to_document(preset: Preset, folder: Path | None) -> dict[str, Any]:
    """The tables of a file in `folder`. A network file is recorded relative to it, and hashed."""

    def table(flat: Settings) -> dict[str, Any]:
        # A saved result came from the file as it was then.
        if (file := flat.get(_FILE)) and not preset.result:
            flat = flat | {_CHECKSUM: checksum(file) or flat.get(_CHECKSUM)}
        return settings.nest(_with_file(flat, lambda file: _recorded(file, folder)))

    def labeled(compare: dict[str, Settings]) -> list[dict[str, Any]]:
        return [{"label": label} | table(changes) for label, changes in compare.items()]

    study = preset.study
    full = table(preset.full)
    if preset.full_compare:
        full["compare"] = labeled(preset.full_compare)
    optional = {
        "about": preset.about,
        "chart": preset.chart if preset.chart > 1 else None,
        "full": full,
        "compare": labeled(study.compare),
        "sweep": study.sweep
        and {"of": study.sweep.of, "over": {k: to_text(v) for k, v in study.sweep.over.items()}},
        "claims": [claim.model_dump(exclude_defaults=True) for claim in preset.claims],
    }
    return {
        "format": FORMAT,
        "title": preset.title or study.experiment.name,
        "experiment": study.experiment.name,
        "parameters": table(study.values),
    } | {key: value for key, value in optional.items() if value}


def _recorded(file: str, folder: Path | None) -> str:
    """The path as a file in `folder` gives it, with forward slashes, which every system reads."""
    path = os.path.abspath(file)  # noqa: PTH100
    if folder:
        with suppress(ValueError):  # on Windows, no relative path leads to another drive
            path = os.path.relpath(path, folder)
    return path.replace(os.sep, "/")


def _with_file(flat: Settings, move: Callable[[str], str]) -> Settings:
    file = flat.get(_FILE)
    return (
        flat | {_FILE: move(os.path.expanduser(file))} if file and isinstance(file, str) else flat
    )
