"""Set up a sweep: which parameters, over which values, and which number to draw."""

from typing import Any

from textual.app import App

from epitui.parameters import sections
from epitui.parameters.settings import Entry
from epitui.parameters.values import to_text
from epitui.studies.study import Study
from epitui.tui.dialogs.parts.picker import Choice, Picker
from epitui.tui.dialogs.parts.prompt import Prompt

_NO_SECOND = Choice("", "no", "draw a curve")
#: The suggested range extends this many steps to each side, and has this many points.
_STEPS_TO_EACH_SIDE = 10
_POINTS = 11


async def choose_sweep(app: App[Any], study: Study, selected_key: str) -> Study | None:
    """Ask for one or two parameters, their values and the number to draw; return the sweep.

    A parameter with named choices, such as the rule, gives a comparison of them instead.
    """
    entries = study.all_entries()
    free = [e for e in entries.values() if e.applies and e.key not in study.compared_keys]
    free.sort(key=lambda entry: sections.ORDER.index(entry.section))
    choices = [_choice(entry) for entry in free if entry.is_number or _has_named_choices(entry)]
    first = await app.push_screen_wait(Picker("Sweep which parameter?", choices, selected_key))
    if first is None:
        return None
    if entries[first].choices:
        return study.compared({name: {first: name} for name in entries[first].choices})
    over = await _with_values(app, study, {}, entries[first])
    if over is None:
        return None

    others = [_choice(entry) for entry in free if entry.is_number and entry.key != first]
    question = Picker("A second one, for a heat map?", [_NO_SECOND, *others], selected_key)
    second = await app.push_screen_wait(question)
    if second is None:
        return None
    if second != _NO_SECOND.value:
        over = await _with_values(app, study, over, entries[second])
        if over is None:
            return None

    numbers = [Choice(name, label, name) for name, label in study.experiment.numbers.items()]
    drawn = await app.push_screen_wait(Picker("Draw which number?", numbers))
    return study.swept(drawn, over) if drawn else None


def _choice(entry: Entry) -> Choice:
    about = entry.about
    return Choice(entry.key, f"{about.label} {about.symbol}", entry.key, about.help)


def _has_named_choices(entry: Entry) -> bool:
    return bool(entry.choices) and entry.base is str and not entry.key.startswith("network.")


async def _with_values(
    app: App[Any], study: Study, over: dict[str, str], entry: Entry
) -> dict[str, str] | None:
    """Ask for the values of a parameter, and return the swept ranges `over` with them added."""

    def read(span: str) -> dict[str, str]:
        extended = over | {entry.key: span}
        study.swept(None, extended)  # refuses a span that cannot be swept
        return extended

    detail = "FROM:TO:COUNT, FROM:TO:COUNT:log, or values with commas between them."
    prompt = Prompt(f"Values of {entry.key}", _likely_span(entry), detail, read)
    return await app.push_screen_wait(prompt)


def _likely_span(entry: Entry) -> str:
    """Return a range around the current value: linear if it has a step, and else logarithmic."""
    value = next((own for own in (entry.value, entry.fallback) if isinstance(own, int | float)), 0)
    if value and not entry.about.step:
        low, high = _within_bounds(entry, value / 10, value * 2)
        return f"{_short(low)}:{_short(high)}:{_POINTS}:log"
    step = entry.about.step or 1
    half_width = _STEPS_TO_EACH_SIDE * step
    low, high = _within_bounds(entry, value - half_width, value + half_width)
    count = max(2, round((high - low) / step) + 1) if entry.base is int else _POINTS
    return f"{_short(low)}:{_short(high)}:{count}"


def _within_bounds(entry: Entry, low: float, high: float) -> tuple[float, float]:
    """Clip a range to the parameter's bounds, staying a little inside an exclusive bound."""
    about = entry.about
    if about.least is not None:
        low = max(low, about.least)
    if about.above is not None:
        low = max(low, about.above + (about.step or low / 10))
    if about.most is not None:
        high = min(high, about.most)
    if about.under is not None:
        high = min(high, about.under - (about.step or 0.01))
    return low, high


def _short(value: float) -> str:
    return to_text(float(f"{value:.6g}"))
