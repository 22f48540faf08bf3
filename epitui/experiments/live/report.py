"""The result of a live run: its course beside its people, its phase plot, and a sentence."""

import math
from dataclasses import replace
from functools import reduce

import numpy as np

from epitui.arrays import Array
from epitui.experiments.live.changes import Change, parsed
from epitui.experiments.live.parameters import Live
from epitui.experiments.live.run import Moment, Run, Stage
from epitui.experiments.live.simulation import Level, Simulation, later_half
from epitui.parameters import settings
from epitui.parameters.definitions import About
from epitui.parameters.settings import Entry
from epitui.results import Axis, Chart, Ink, Result, Series, mark
from epitui.running.runner import Runner
from epitui.studies.ensemble import OnNetwork

_MOST_MARKS = 40
#: Copies of the state take a tenth of the run's memory each, and about this much together.
_BYTES_FOR_COPIES = 5e7
_ROUND_TOPS = (1, 1.5, 2, 3, 4, 6, 8, 10)
#: The room above the curve, in which the changes are named.
_HEADROOM = 1.2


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
    second_view = simulation.orbit(course) or _phase_plot(simulation, stages, entries)
    return Result(
        [_course(simulation, course[:, 0], stages, abouts), second_view],
        simulation.summary(later_half(course[stages[-1].change.step :]), course),
        simulation.notes,
        answers=(_sentence(simulation, course[:, 0], stages, abouts),),
    )


def _bursts(simulation: Simulation, stages: list[Stage]) -> dict[int, Change]:
    """Return the changes by step. Those in quick succession count as one, at the first's step."""
    found: dict[int, Change] = {}
    began = 0
    for change in (stage.change for stage in stages[1:]):
        if found and change.step - found[began].step <= simulation.least_steps / 2:
            found[began] = found[began].followed_by(change)
        else:
            began = change.step
            found[began] = change
    return found


def round_top(highest: float) -> float:
    """Return a round upper end for an axis, which stays put while a curve moves a little."""
    needed = _HEADROOM * highest or 1
    power = 10.0 ** math.floor(math.log10(needed))
    top = next(power * own for own in _ROUND_TOPS if power * own >= needed)
    return min(top, 1) if highest <= 1 else top


def _course(
    simulation: Simulation, values: Array, stages: list[Stage], abouts: dict[str, About]
) -> Chart:
    top = round_top(values.max())
    series = [Series(simulation.axis.label, np.arange(len(values)), values, group=Ink.RED)]
    bursts = _bursts(simulation, stages)
    for number, (began, change) in list(enumerate(bursts.items()))[-_MOST_MARKS:]:
        height = top * (1 - 0.09 * (number % 3))  # so that neighbors do not collide
        label = _in_brief(change, abouts)
        series += [mark("", began), mark(label, began, height, style="text", group=Ink.YELLOW)]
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
            alike[then[lever]] = stage.level.value
        else:
            others.append((then[lever], stage.level.value))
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
    simulation: Simulation, values: Array, stages: list[Stage], abouts: dict[str, About]
) -> str:
    """Return what the last change did, once that stands out from chance."""

    def amount(value: float) -> str:
        rounded = float(f"{value:.2g}")
        return f"{100 * rounded:g}%" if simulation.is_a_share else f"{rounded:,g}"

    subject, level = simulation.subject, stages[-1].level
    began, last = max(_bursts(simulation, stages).items(), default=(0, None))
    cause = _in_full(last, abouts) if last else ""
    if simulation.can_die_out and simulation.measure()[0] == 0:
        died_at = len(np.trim_zeros(values, "b"))
        if last and last.cases:
            return f"With {cause} at step {began}, the infection still died out."
        if last and died_at > began:
            return f"With {cause}, the infection died out at step {died_at}."
        return f"Nobody has been infected since step {died_at}. Only a new case can start it again."
    if level is None:
        so_far = simulation.meanwhile.format(now=amount(values[-1]), then=amount(values[began]))
        return f"With {cause}, {so_far}" if last else simulation.introduction
    before, change = _since_it_settled(stages)
    if before is None or not change.settings:
        condition = f"With {cause}" if last else "Left alone"
        return f"{condition}, {subject} hovers around {amount(level.value)}."
    cause, was, now = _in_full(change, abouts), amount(before.value), amount(level.value)
    if was == now or not level.differs_from(before):
        return f"With {cause}, no clear effect so far: {was} before, {now} now."
    went = "rose" if level.value > before.value else "fell"
    return f"With {cause}, {subject} {went} from {was} to {now}."


def _since_it_settled(stages: list[Stage]) -> tuple[Level | None, Change]:
    """Return the last level before the present stage, and all that has changed since."""
    place = max((place for place, stage in enumerate(stages[:-1]) if stage.level), default=None)
    if place is None:
        return None, stages[-1].change
    changes = (stage.change for stage in stages[place + 1 :])
    return stages[place].level, reduce(Change.followed_by, changes)
