"""Converts between a preset and its document: the nested tables of a TOML or JSON file."""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, FiniteFloat, ValidationError

from epitui.errors import InputError, about, unknown
from epitui.parameters import settings
from epitui.parameters.settings import Settings
from epitui.parameters.values import to_text
from epitui.presets.claims import Claim
from epitui.presets.migration import from_format_1
from epitui.presets.preset import Preset, Slider
from epitui.results import Framing
from epitui.running.file_versions import checksum, full_path
from epitui.studies import catalog
from epitui.studies.answers import Answer
from epitui.studies.input_files import CHECKSUMS, files_in
from epitui.studies.study import Study, Sweep
from epitui.text.display import unwrap

FORMAT = 2


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True)


class _Sweep(_Table):
    of: str | None = None
    over: dict[str, Any]


class _View(_Table):
    log_x: bool | None = None
    log_y: bool | None = None
    x: tuple[FiniteFloat, FiniteFloat] | None = None
    y: tuple[FiniteFloat, FiniteFloat] | None = None


class _Document(_Table):
    """The schema of a preset's file."""

    format: int
    title: str = ""
    question: str = ""
    about: str = ""
    experiment: str
    chart: int = Field(default=1, ge=1)
    view: _View = _View()
    slider: Slider | None = None
    parameters: dict[str, Any] = {}
    full: dict[str, Any] = {}
    compare: list[dict[str, Any]] = []
    sweep: _Sweep | None = None
    answers: list[Answer] = []
    claims: list[Claim] = []


_TABLES: dict[str | int, type[BaseModel]] = {
    "answers": Answer,
    "claims": Claim,
    "slider": Slider,
    "sweep": _Sweep,
    "view": _View,
}


def from_document(
    document: Mapping[str, Any], folder: Path, *, is_a_result: bool = False
) -> Preset:
    """Build a preset from a file's tables. Network files are taken as relative to `folder`."""
    _check_format(document.get("format"))
    try:
        found = _Document.model_validate(document)
    except ValidationError as error:
        raise _explained(error) from None
    study = Study.of(catalog.get(found.experiment), _read_table(found.parameters, folder))
    study = study.compared(_read_comparison(found.compare, folder))
    if found.sweep:
        study = study.swept(found.sweep.of, settings.flatten(found.sweep.over))
    full_settings = {key: value for key, value in found.full.items() if key != "compare"}
    full_compare = _read_comparison(found.full.get("compare", []), folder)
    preset = Preset(
        study,
        title=found.title,
        about=unwrap(found.about),
        question=found.question,
        answers=tuple(found.answers),
        chart=found.chart,
        framing=Framing(**dict(found.view)),
        slider=found.slider,
        full=_read_table(full_settings, folder),
        full_compare=full_compare,
        claims=tuple(found.claims),
    )
    with about("in [full]"):
        preset.sized(full=True)
    if found.slider and found.slider.parameter not in study.all_entries():
        raise unknown("parameter in slider", found.slider.parameter, study.all_entries())
    if found.format == 1:
        return from_format_1(preset)
    if not is_a_result:
        study.refuse_ignored(study.values.keys() - study.varied)
    return preset


def _check_format(version: Any) -> None:
    if type(version) is not int or version < 1:
        raise InputError(f"format must be {FORMAT}; add the line `format = {FORMAT}` at the top")
    if version > FORMAT:
        raise InputError(
            f"this is format {version}, and this epitui reads up to format {FORMAT}; upgrade epitui"
        )


def _read_table(table: Mapping[str, Any], folder: Path) -> Settings:
    """Flatten a table of settings, and resolve the paths in it against `folder`."""
    flat = settings.flatten(table)
    files = files_in(flat, folder)
    saved = {key: flat.get(CHECKSUMS[key]) for key in files}
    return flat | {key: _located(file, saved[key], folder) for key, file in files.items()}


def _located(file: str, saved_checksum: Any, folder: Path) -> str:
    """Return the recorded path, or if it is gone, a file of that name and checksum in `folder`."""
    recorded, beside = os.path.normpath(folder / file), str(folder / Path(file).name)
    if saved_checksum and not os.path.exists(recorded) and checksum(beside) == saved_checksum:  # noqa: PTH110
        return beside
    return recorded


def _read_comparison(tables: Any, folder: Path) -> dict[str, Settings]:
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise InputError("compare must be a list of tables, each headed [[compare]]")
    compare = {}
    for table in tables:
        changes = dict(table)
        label = changes.pop("label", None)
        if not label or not isinstance(label, str) or label in compare:
            raise InputError("each [[compare]] needs a `label` of its own, in quotes")
        compare[label] = _read_table(changes, folder)
    return compare


def _explained(error: ValidationError) -> InputError:
    """Turn a validation error into a message, with a suggestion for a misspelled key."""
    for problem in error.errors():
        if problem["type"] == "extra_forbidden":
            table = _TABLES.get(problem["loc"][0], _Document)
            return unknown("key", str(problem["loc"][-1]), table.model_fields)
    return InputError(settings.explain(error))


def to_document(preset: Preset, folder: Path | None) -> dict[str, Any]:
    """Return the tables of a preset's file in `folder`.

    A network file is recorded by its path relative to `folder`, and its checksum.
    """

    def table(flat: Settings) -> dict[str, Any]:
        flat = dict(flat)
        for key, file in files_in(flat).items():
            as_it_ran = preset.checksums.get(full_path(file))
            flat[CHECKSUMS[key]] = as_it_ran or checksum(file) or flat.get(CHECKSUMS[key])
            flat[key] = _recorded(file, folder)
        return settings.nest(flat)

    def labeled(compare: dict[str, Settings]) -> list[dict[str, Any]]:
        return [{"label": label} | table(changes) for label, changes in compare.items()]

    study = preset.study
    full = table(preset.full)
    if preset.full_compare:
        full["compare"] = labeled(preset.full_compare)
    optional = {
        "question": preset.question,
        "about": preset.about,
        "chart": preset.chart if preset.chart > 1 else None,
        "view": {key: value for key, value in asdict(preset.framing).items() if value is not None},
        "slider": preset.slider and preset.slider.model_dump(mode="json", exclude_none=True),
        "full": full,
        "compare": labeled(study.compare),
        "sweep": _sweep_table(study.sweep) if study.sweep else None,
        "answers": [answer.model_dump(mode="json") for answer in preset.answers],
        "claims": [claim.model_dump(exclude_defaults=True) for claim in preset.claims],
    }
    return {
        "format": FORMAT,
        "title": preset.title or study.experiment.name,
        "experiment": study.experiment.name,
        "parameters": table(study.values),
    } | {key: value for key, value in optional.items() if value}


def _sweep_table(sweep: Sweep) -> dict[str, Any]:
    return {"of": sweep.of, "over": {key: to_text(grid) for key, grid in sweep.over.items()}}


def _recorded(file: str, folder: Path | None) -> str:
    """Return the path relative to `folder`, with forward slashes, which every system reads."""
    path = os.path.abspath(file)  # noqa: PTH100
    if folder:
        with suppress(ValueError):  # on Windows, no relative path leads to another drive
            path = os.path.relpath(path, folder)
    return path.replace(os.sep, "/")
