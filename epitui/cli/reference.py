"""`epitui describe`."""

from collections.abc import Iterator, Mapping

from rich.console import RenderableType
from rich.text import Text

from epitui.cli import terminal
from epitui.parameters import settings
from epitui.parameters.settings import Entry
from epitui.parameters.values import to_text
from epitui.presets import library
from epitui.presets.preset import Preset
from epitui.text.display import printable, unwrap


def describe(what: str) -> None:
    preset = library.find(what)
    experiment = preset.study.experiment
    entries = preset.study.entries()
    items: list[RenderableType] = [Text(printable(f"{preset.name}: {preset.title}"), "bold")]
    if preset.about and preset.about != experiment.about:
        items += ["", printable(preset.about), "", f"It runs {experiment.name}."]
    items += ["", experiment.about, "\nParameters", terminal.table(_parameters(entries))]
    for entry in entries.values():
        items += _other_kinds(entry)
    claims = [
        (claim.quantity(), f"{claim.expectation} ({claim.source})") for claim in preset.claims
    ]
    sections = {
        "Settings": list(_variations(preset)),
        "Summary": list(experiment.numbers.items()),
        "Claims": claims,
    }
    for heading, rows in sections.items():
        if rows:
            items += [f"\n{heading}", terminal.table(rows)]
    terminal.show(*items)


def _other_kinds(entry: Entry) -> Iterator[RenderableType]:
    """For the choice of network, yield the parameters that each other kind would bring."""
    if entry.kind is None:
        return
    for name, kind in entry.kind.every_kind().items():
        if name in entry.choices and name != entry.value:
            own = settings.entries(kind.model_construct(), "network.")
            rows = _parameters({one.key: one for one in own if one.key != "network.nodes"})
            yield f"\nWith {entry.key}={name}. {unwrap(kind.__doc__)}"
            yield terminal.table(rows)


def _variations(preset: Preset) -> Iterator[tuple[str, str]]:
    """Yield a row for each compared setting, the sweep, and the changes of --full."""
    for label, changes in preset.study.compare.items():
        yield label, _words(changes)
    if sweep := preset.study.sweep:
        yield f"sweep of {sweep.of}", _words(sweep.over)
    if preset.full:
        yield "--full", _words(preset.full)
    for label, changes in preset.full_compare.items():
        yield f"--full {label}", _words(changes)


def _parameters(entries: Mapping[str, Entry]) -> Iterator[tuple[str, str]]:
    """Yield a row for each parameter: KEY=VALUE, and its help with its choices or bounds."""
    given = {key for key, entry in entries.items() if entry.value is not None}
    for key, entry in entries.items():
        about = entry.about
        name = f"{about.label} {about.symbol}".strip()
        rivals = [other for other in about.replaces if other in given]
        if rivals and not entry.applies:
            name += f", unused while {rivals[0]} is set"
        words = f"{name}. {about.help}"
        if about.examples:
            words += f" Named: {', '.join(about.examples)}."
        if entry.is_named and entry.fallback is not None:  # the help of any other says this
            words += f" Unset, it is {to_text(entry.fallback)}."
        if entry.choices:
            words += f" One of {', '.join(map(to_text, entry.choices))}."
        elif about.bounds:
            words += f" {about.bounds.capitalize()}."
        yield f"{key}={to_text(entry.value)}", words


def _words(changes: Mapping[str, object]) -> str:
    return " ".join(f"{key}={to_text(value)}" for key, value in changes.items())
