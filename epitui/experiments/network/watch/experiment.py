"""The `network.watch` experiment: records one run of a model."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from epitui.dynamics.general.log import Log
from epitui.dynamics.general.model_arrays import NOBODY
from epitui.dynamics.general.state import IMMUNE
from epitui.errors import InputError, unknown
from epitui.experiments.network import palette
from epitui.experiments.network.spans import shares_in_force, spans
from epitui.experiments.network.watch.film import FRAMES, RecordedRun, choose_shown_nodes, film_of
from epitui.fitting import today
from epitui.models.named import RUMOR
from epitui.networks.kinds.sample import Sample
from epitui.networks.network import Network
from epitui.networks.source import Source
from epitui.parameters import sections
from epitui.parameters.definitions import param
from epitui.parameters.values import Int
from epitui.results import Axis, Chart, Result, Series
from epitui.running.runner import Runner
from epitui.scenario.assumptions import Assumed, settled
from epitui.scenario.scenario import Scenario
from epitui.studies.catalog import experiment
from epitui.studies.ensemble import Ensemble
from epitui.text.display import counted

#: A run has taken off once it infects this share of the nodes.
_TAKEN_OFF = 0.1
_MOST_TRIES = 30
_PROCESSES = {"sir": "sir", "sis": "sis", "rumor": RUMOR}


class Watch(today.GoesOn):
    network: Source = Assumed.like("network", Sample())
    takes_off: bool = param(
        False,
        "Must take off",
        help="Skip runs that die out early, and show the first that infects over a tenth of all.",
        when=lambda p: p.run is None,
        section=sections.START,
    )
    run: Int | None = param(
        None,
        "Run",
        least=1,
        most=10**15,
        step=1,
        physics=False,
        help="The run to show, by its number in Outbreak's table of runs.",
    )
    networks: Int = Ensemble.like("networks", 8, help="Runs go to so many random networks in turn.")

    @classmethod
    def respelled(cls, changes: dict[str, Any]) -> dict[str, Any]:
        """`process` names a model, and `spreading_rate` is its `transmission`."""
        found = dict(changes)
        process, rate = found.pop("process", None), found.pop("spreading_rate", None)
        if process and found.get("model"):
            raise InputError("set either process or model, not both")
        if process:
            if process not in _PROCESSES:
                raise unknown("process", str(process), _PROCESSES)
            found["model"] = _PROCESSES[process]
        # A file has a rate even beside the rumor, or beside a model and an empty process.
        is_unused = process == "rumor" or ("process" in changes and not process)
        return found if rate is None or is_unused else found | {"values.transmission": rate}


@experiment(
    "network.watch",
    Watch,
    tab="Watch",
    order=20,
    numbers={"reached": "nodes reached", "peak": "most infected at once"},
    opening={"takes_off": True},
)
def watch(p: Watch, runner: Runner) -> Iterator[Result]:
    """One outbreak as a film: each node in the color of its state, and a link lit as it transmits.

    Nodes are laid out by group, if there are groups. A large network shows as a sample, by group or
    by distance from the first cases; the curves and numbers are those of the whole network.
    """
    p, observed = today.with_dates(p, p.first_network())
    p, choices = settled(p, p.first_network(), runner.shared_until)
    if observed:  # skipping the runs in which it is over would mislead
        p, observed = today.with_a_past(p, p.first_network(), observed, runner)
        p = p.model_copy(update={"networks": 1, "takes_off": False})
    number, scenario, row = _chosen_run(p)
    network = scenario.network
    notes = [*choices.notes, *network.notes]
    if p.takes_off and p.run is None and number > 0:
        notes.insert(0, f"This is run {number + 1}; {counted(number, 'run')} died out before it.")
    elif p.takes_off and p.run is None and not _takes_off(row, network):
        notes.insert(0, f"None of {_MOST_TRIES} runs took off; this is the first.")
    summary = {"reached": int(row["cases"]), "peak": int(row["peak_infected"])} | choices.summary
    if runner.only_number:
        yield Result([], summary, notes)
        return
    name = {RUMOR: "rumor"}.get(p.model, "your model") if "->" in p.model else p.model
    recorded = _recorded(scenario, number, row)
    curves = _curves(recorded, f"One outbreak ({name}) on {network.nodes:,} nodes", network)
    if observed:
        title = f"One way that it may go on from {observed.today_in_words}"
        curves = replace(curves, title=title, x=Axis("days from today"))
    charts = [replace(curves, film=film_of(recorded, network, p.seed))]
    shown = recorded.shown
    if len(shown.nodes) < network.nodes:
        charts.append(curves)
        notes = [f"The film shows {len(shown.nodes)} of the nodes, {shown.arrangement}.", *notes]
    yield Result(charts, summary, notes)


def _recorded(scenario: Scenario, number: int, row: Any) -> RecordedRun:
    """Repeat a run, whose `row` of the log sets the times of the frames."""
    p, network = scenario.p, scenario.network
    conditions = scenario.conditions(np.array([number]))
    model = scenario.model
    is_endless = model.can_go_on_for_ever and p.until is not None
    times = np.linspace(0, scenario.until if is_endless else row["duration"] or 1, FRAMES + 1)
    states, counts, transmissions, in_force = [], [], [], []
    for frame, run in enumerate(scenario.simulator().play(conditions, times)):
        if frame == 0:
            shown = choose_shown_nodes(network, run.cases["node"][: row["first_cases"]], p.seed)
            offset = run.at.offset
        records = run.nodes[shown.nodes]
        is_new = records["is_touched"] & (records["infected_at"] > times[max(frame - 1, 0)])
        is_new &= records["infector"] != NOBODY
        for infector, case in zip(records["infector"][is_new], shown.nodes[is_new], strict=True):
            transmissions.append((frame, infector, case))
        current = run.states[shown.nodes]
        states.append(np.where(current == IMMUNE, len(model.compartments), current))
        counts.append(run.counts.copy())
        in_force.append(run.at.in_force)
    has_immune = sum(counts[0]) < network.nodes
    return RecordedRun(
        names=model.compartments + (("immune",) if has_immune else ()),
        styles=palette.styles(model),
        times=times,
        shown=shown,
        states=np.array(states, np.int8),
        counts=np.array(counts),
        transmissions=np.array(transmissions, np.int64).reshape(-1, 3),
        timeline=scenario.setting.timeline,
        offset=offset,
        repeats=p.repeat,
        infected=tuple(sorted(model.infected)),
        in_force=shares_in_force(np.array([in_force]), model.measures),
    )


def _chosen_run(p: Watch) -> tuple[int, Scenario, Any]:
    """Return the run to show: its number from 0, its scenario, and its row of the log.

    With `takes_off` it is the first that takes off, or the very first if none does.
    """
    first = None
    for number in [p.run - 1] if p.run else range(_MOST_TRIES if p.takes_off else 1):
        network = p.network.network(p.seed, number % p.networks if p.network.random else 0)
        scenario = Scenario(p, network, numbers := np.array([number]))
        log = Log.empty(1, len(scenario.model.compartments))
        (row,) = scenario.simulator().fill(log, scenario.conditions(numbers)).rows
        if _takes_off(row, network):
            return number, scenario, row
        first = first or (number, scenario, row)
    assert first is not None
    return first


def _takes_off(row: Any, network: Network) -> bool:
    return bool(row["cases"] - row["first_cases"] > _TAKEN_OFF * network.nodes)


def _curves(recorded: RecordedRun, title: str, network: Network) -> Chart:
    series = [
        Series(
            recorded.names[state],
            recorded.times,
            recorded.counts[:, state],
            group=style.group,
            marker=style.symbol,
        )
        for state, style in enumerate(recorded.styles)
    ]
    series += spans(recorded.times, recorded.in_force)
    time = Axis("days" if network.timeline else "time t")
    return Chart(title, time, Axis("nodes", low=0, high=network.nodes), series)
