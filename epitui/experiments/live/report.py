"""The result of a live run: its course beside its people, its phase plot, and a sentence."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from epitui.arrays import Array
from epitui.experiments.live.changes import Change, parsed
from epitui.experiments.live.parameters import Live
from epitui.experiments.live.run import Moment, Run, Stage
from epitui.experiments.live.simulation import Simulation, later_half
from epitui.parameters import settings
from epitui.parameters.definitions import About
from epitui.parameters.settings import Entry
from epitui.results import Axis, Chart, Ink, Result, Series, mark
from epitui.running.runner import Runner
from epitui.studies.ensemble import OnNetwork

_MOST_MARKS = 40
#: A level that has moved by less than this share has hardly changed.
_HARDLY = 0.04
#: Before it has settled, it must have moved by this share for a word on its direction.
_CLEARLY = 0.3
#: Copies of the state take a tenth of the run's memory each, and about this much together.
_BYTES_FOR_COPIES = 5e7
_ROUND_TOPS = (1, 1.5, 2, 3, 4, 6, 8, 10)
#: The room above the curve, in which the changes are named.
_HEADROOM = 1.2


@dataclass(frozen=True)
class _Burst:
    """Changes in quick succession, with the step of the first and the level before it."""

    change: Change
    began: int
    before: float | None


def live_result(p: Live, runner: Runner, model: type[Simulation]) -> Result:
    """Return the run after `p.steps`. It goes on from the tab's last, if it began the same."""
    start = p.at_the_start()
    key = start, p.network.identity() if isinstance(p, OnNetwork) else None
    if (run := runner.carried.get(key)) is None:
        runner.carried.clear()
        most_copies = int(10 * _BYTES_FOR_COPIES / max(p.memory(), 1))
        run = runner.carried[key] = Run(model(start), most_copies)
    with run.lock:
        return _result(*run.go_to(p.steps, parsed(p.changes)))


def _result(now: Moment, course: Array) -> Result:
    simulation = now.simulation
    stages = [*now.stages[:-1], replace(now.stages[-1], level=now.level(course))]
    entries = {entry.key: entry for entry in settings.entries(simulation.p)}
    abouts = {key: entry.about for key, entry in entries.items()}
    bursts = _bursts(simulation, stages, course)
    second_view = simulation.orbit(course) or _phase_plot(simulation, stages, entries)
    return Result(
        [_course(simulation, course[:, 0], bursts, abouts), second_view],
        simulation.summary(later_half(course[stages[-1].change.step :]), course),
        simulation.notes,
        answers=(_sentence(simulation, course[:, 0], bursts, stages[-1].level, abouts),),
    )


def _bursts(simulation: Simulation, stages: list[Stage], course: Array) -> list[_Burst]:
    """Group changes with too little time between them to tell their effects apart."""
    found: list[_Burst] = []
    for earlier, stage in pairwise(stages):
        change = stage.change
        if found and change.step - found[-1].change.step <= simulation.least_steps / 2:
            found[-1] = replace(found[-1], change=found[-1].change.followed_by(change))
        elif earlier.level is None and simulation.can_die_out:
            found.append(_Burst(change, change.step, course[change.step, 0]))
        else:
            found.append(_Burst(change, change.step, earlier.level))
    return found


def round_top(highest: float) -> float:
    """Return a round upper end for an axis, which stays put while a curve moves a little."""
    needed = _HEADROOM * highest or 1
    power = 10.0 ** math.floor(math.log10(needed))
    top = next(power * own for own in _ROUND_TOPS if power * own >= needed)
    return min(top, 1) if highest <= 1 else top


def _course(
    simulation: Simulation, values: Array, bursts: list[_Burst], abouts: dict[str, About]
) -> Chart:
    top = round_top(values.max())
    series = [Series(simulation.axis.label, np.arange(len(values)), values, group=Ink.RED)]
    for number, burst in list(enumerate(bursts))[-_MOST_MARKS:]:
        height = top * (1 - 0.09 * (number % 3))  # so that neighbors do not collide
        label = _in_brief(burst.change, abouts)
        series += [
            mark("", burst.began),
            mark(label, burst.began, height, style="text", group=Ink.YELLOW),
        ]
    steps = Axis("step", low=0, high=max(len(values) - 1, 1))
    up = replace(simulation.axis, high=top)
    return Chart(simulation.question, steps, up, series, crowd=simulation.picture())


def _phase_plot(simulation: Simulation, stages: list[Stage], entries: dict[str, Entry]) -> Chart:
    moved = [key for stage in stages for key, _ in stage.change.settings]
    lever = [simulation.phase_levers[0], *filter(simulation.phase_levers.__contains__, moved)][-1]
    about, value = entries[lever].about, entries[lever].value
    now = settings.flatten(simulation.p)
    alike: dict[float, float] = {}
    others: list[tuple[float, float]] = []
    for stage in stages:
        if stage.level is None:
            continue
        then = settings.flatten(stage.p)
        if then | {lever: value} == now:
            alike[then[lever]] = stage.level
        else:
            others.append((then[lever], stage.level))
    series = [
        *simulation.theory(lever),
        _points("settled here", sorted(alike.items()), Ink.RED, "●"),
        mark("now", value),
    ]
    if others:
        series.append(replace(_points("under other settings", others, Ink.GRAY, "○"), minor=True))
    low, high = entries[lever].span or (0, 1)
    top = round_top(max(np.nanmax(one.y, initial=0) for one in series))
    return Chart(
        "A point for each value that has settled",
        Axis(
            f"{about.label.lower()} {about.symbol}",
            low=min(low, value, *alike),
            high=max(high, value, *alike),
        ),
        Axis(simulation.subject.removeprefix("the "), low=0, high=top),
        series,
    )


def _points(label: str, points: list[tuple[float, float]], ink: Ink, marker: str) -> Series:
    x, y = np.reshape(points, (-1, 2)).T
    return Series(label, x, y, "points", group=ink, marker=marker)


def _in_brief(change: Change, abouts: dict[str, About]) -> str:
    words = [
        value if value[0].isalpha() else f"{abouts[key].symbol or key} {value}"
        for key, value in change.settings
    ]
    if change.cases:
        words.append(f"+{change.cases}")
    return ", ".join(words)


def _in_full(change: Change, abouts: dict[str, About]) -> str:
    words = [
        " ".join(filter(None, [abouts[key].label.lower(), abouts[key].symbol, "=", value]))
        for key, value in change.settings
    ]
    if change.cases:
        words.append("a new case" if change.cases == 1 else f"{change.cases:,} new cases")
    return " and ".join(words)


def _sentence(
    simulation: Simulation,
    values: Array,
    bursts: list[_Burst],
    level: float | None,
    abouts: dict[str, About],
) -> str:
    """Return what the last change did, once that is clear."""

    def amount(value: float) -> str:
        rounded = float(f"{value:.2g}")
        return f"{100 * rounded:g}%" if simulation.is_a_share else f"{rounded:,g}"

    last = bursts[-1] if bursts else None
    cause = _in_full(last.change, abouts) if last else ""
    subject = simulation.subject
    if simulation.can_die_out and simulation.measure()[0] == 0:
        died_at = len(np.trim_zeros(values, "b"))
        if last and last.change.cases:
            return f"With {cause} at step {last.began}, the infection still died out."
        if last and died_at > last.began:
            return f"With {cause}, the infection died out at step {died_at}."
        return f"Nobody has been infected since step {died_at}. Only a new case can start it again."
    if level is None:
        return _meanwhile(simulation, values[-1], last, cause)
    if last is None or last.before is None or not last.change.settings:
        condition = f"With {cause}" if last else "Left alone"
        return f"{condition}, {subject} has leveled off at about {amount(level)}."
    if abs(level - last.before) <= _HARDLY * last.before:
        return f"With {cause}, {subject} stays at about {amount(level)}, much as before."
    went = "rose" if level > last.before else "fell"
    return f"With {cause}, {subject} {went} from {amount(last.before)} to {amount(level)}."


def _meanwhile(simulation: Simulation, now: float, last: _Burst | None, cause: str) -> str:
    if last is None:
        return simulation.introduction
    if not simulation.can_die_out:
        return f"With {cause}, a few more rumors will tell."
    if last.before and abs(now - last.before) > _CLEARLY * last.before:
        has_gone = "risen" if now > last.before else "fallen"
        return f"With {cause}, {simulation.subject} has {has_gone}, and not yet settled."
    return f"With {cause}, it has not settled yet."
