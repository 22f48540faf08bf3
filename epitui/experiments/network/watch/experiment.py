"""The `network.watch` experiment: records one run of a model or a built-in process."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Literal, Self

import numpy as np

from epitui.dynamics.aging.runs import one_outbreak
from epitui.dynamics.general.model_arrays import NOBODY
from epitui.dynamics.general.simulator import Simulator
from epitui.dynamics.general.state import IMMUNE, Log, RunConditions
from epitui.experiments.network import palette
from epitui.experiments.network.spans import shares_in_force, spans
from epitui.experiments.network.watch.film import FRAMES, RecordedRun, choose_shown_nodes, film_of
from epitui.networks.kinds.sample import Sample
from epitui.networks.network import Network
from epitui.networks.source import Source
from epitui.parameters import sections
from epitui.parameters.definitions import param
from epitui.parameters.values import Float
from epitui.randomness import stream
from epitui.results import Axis, Chart, Result, Series
from epitui.running.runner import Runner
from epitui.scenario.assumptions import Assumed, settled
from epitui.scenario.model_parameters import ModelText
from epitui.scenario.parameters import ScenarioParameters
from epitui.scenario.scenario import Scenario
from epitui.studies.catalog import experiment
from epitui.text.display import counted

_SIS_DURATION = 16
#: A run has taken off once it infects this share of the nodes.
_TAKEN_OFF = 0.1
_MOST_TRIES = 30
_STATE_NAMES = ("susceptible", "infected", "recovered")


class Watch(Assumed):
    network: Source = ScenarioParameters.like("network", Sample())
    model: ModelText | None = ScenarioParameters.like("model", None, clears=("process",))  # type: ignore[assignment]
    first_cases: Literal["random", "hubs"] = ScenarioParameters.like("first_cases", "hubs")
    process: Literal["sir", "sis", "rumor"] | None = param(
        "sir",
        "Process",
        help="Used without a model: SIR, SIS or the Aging screen's rumor. Only the links count.",
        clears=("model",),
        when=lambda p: p.model is None,
    )
    spreading_rate: Float = param(
        0.5,
        "Spreading rate",
        "λ",
        least=0,
        most=100,
        step=0.05,
        when=lambda p: p.model is None and p.process != "rumor",
        lead=True,
        help="The transmission rate per link; recovery has rate 1.",
    )

    takes_off: bool = param(
        False,
        "Must take off",
        help="Skip runs that die out early, and show the first that infects over a tenth of all.",
        when=lambda p: p.process != "rumor",
        section=sections.START,
    )

    def for_a_match(self) -> Self:
        """The film starts from a hub, but its rate is that of the other tabs."""
        return self.model_copy(update={"first_cases": "random"})


@experiment(
    "network.watch",
    Watch,
    tab="Watch",
    order=20,
    numbers={"reached": "nodes reached", "peak": "most infected at once"},
    opening={"model": "sir", "takes_off": True},
)
def watch(p: Watch, runner: Runner) -> Iterator[Result]:
    """One outbreak as a film: each node in the color of its state, and a link lit as it transmits.

    Nodes are laid out by group, if there are groups. A large network shows as a sample, by group or
    by distance from the first cases; the curves and numbers are those of the whole network.
    """
    network = p.first_network()
    summary: dict[str, float | None] = {}
    if p.model is None and p.process != "rumor" and network.places:
        # the plain graph would leave out its largest place
        model = "sis" if p.process == "sis" else "sir"
        values = {"transmission": p.spreading_rate}
        p = p.model_copy(update={"model": model, "values": values, "process": None})
    if p.model is not None:
        p, choices = settled(p, network, runner.shared_until)
        summary, notes = choices.summary, [*choices.notes, *network.notes]
        recorded = _record_model(p, network)
    else:
        notes = network.plain_notes
        network = replace(network, own_arcs=None, timeline=None, layers=None)
        recorded = (
            _record_rumor(p, network) if p.process == "rumor" else _record_process(p, network)
        )
    if recorded.skipped_runs:
        notes = [f"{counted(recorded.skipped_runs, 'run')} died out before this one.", *notes]
    elif p.takes_off and p.process != "rumor" and recorded.reached <= _TAKEN_OFF * network.nodes:
        notes = [f"None of {_MOST_TRIES} runs took off; this is the first.", *notes]
    summary = {"reached": recorded.reached, "peak": recorded.peak} | summary
    if runner.only_number:
        yield Result([], summary, notes)
        return
    name = (p.model or p.process or "sir") if "->" not in (p.model or "") else "your model"
    curves = _curves(recorded, f"One outbreak ({name}) on {network.nodes:,} nodes", network)
    charts = [replace(curves, film=film_of(recorded, network, p.seed))]
    shown = recorded.shown
    if len(shown.nodes) < network.nodes:
        charts.append(curves)
        notes = [f"The film shows {len(shown.nodes)} of the nodes, {shown.arrangement}.", *notes]
    yield Result(charts, summary, notes)


def _record_process(p: Watch, network: Network) -> RecordedRun:
    """Record SIR or SIS, by running it as the named model with the spreading rate."""
    kept = ("seed", "initial", "initial_count", "initial_nodes", "first_cases", "takes_off")
    as_a_model = Watch(
        **{name: getattr(p, name) for name in kept},
        model=p.process or "sir",
        values={"transmission": p.spreading_rate},
        until=_SIS_DURATION if p.process == "sis" else None,
    )
    recorded = _record_model(as_a_model, network)
    return replace(recorded, names=_STATE_NAMES[: len(recorded.names)])


def _record_model(p: Watch, network: Network) -> RecordedRun:
    """Record one run of the model.

    It is simulated twice with the same random numbers: first to learn its duration, which sets the
    times of the frames.
    """
    skipped_runs, scenario, conditions, row = _chosen_run(p, Scenario(p, network))
    model = scenario.model
    simulator = Simulator(model, scenario.setting)
    is_endless = model.can_go_on_for_ever and p.until is not None
    times = np.linspace(0, scenario.until if is_endless else row["duration"] or 1, FRAMES + 1)
    states, counts, transmissions, in_force = [], [], [], []
    for frame, run in enumerate(simulator.play(conditions, 0, times)):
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
    has_immune = conditions.immune.size > 0 and model.immunized is None
    return RecordedRun(
        names=model.compartments + (("immune",) if has_immune else ()),
        styles=palette.styles(model),
        times=times,
        shown=shown,
        states=np.array(states, np.int8),
        counts=np.array(counts),
        transmissions=np.array(transmissions, np.int64).reshape(-1, 3),
        reached=int(row["cases"]),
        peak=int(row["peak_infected"]),
        timeline=scenario.setting.timeline,
        offset=offset,
        repeats=p.repeat,
        skipped_runs=skipped_runs,
        infected=tuple(sorted(model.infected)),
        in_force=shares_in_force(np.array([in_force]), model.measures),
    )


def _chosen_run(p: Watch, scenario: Scenario) -> tuple[int, Scenario, RunConditions, Any]:
    """Return the run to show: how many were skipped, its scenario, conditions and row of the log.

    With `takes_off` it is the first that takes off, or the very first if none does.
    """
    rng = stream(p.seed, "runs")
    simulator = Simulator(scenario.model, scenario.setting)
    tried = []
    for number in range(_MOST_TRIES if p.takes_off else 1):
        own = scenario.for_runs(1, rng)
        conditions = own.conditions(1, rng)
        major = _TAKEN_OFF * scenario.network.nodes
        log = Log.empty(1, len(own.model.compartments), major=major)
        simulator.fill(log, conditions, own.model)
        tried.append((number, own, conditions, log.rows[0]))
        if log.is_major[0]:
            return tried[-1]
    return tried[0]


def _record_rumor(p: Watch, network: Network) -> RecordedRun:
    """Record one run of the Aging screen's rumor, from its times of infection and recovery."""
    infected_at, recovered_at = one_outbreak(
        network, "rumor", 0, p.starting(network), stream(p.seed, "runs")
    )
    reached = np.isfinite(infected_at)
    times = np.linspace(0, recovered_at[reached].max(initial=1), FRAMES + 1)
    shown = choose_shown_nodes(network, np.flatnonzero(infected_at == 0), p.seed)
    infections, recoveries = np.sort(infected_at[reached]), np.sort(recovered_at[reached])
    ever, recovered = (
        np.searchsorted(moments, times, "right") for moments in (infections, recoveries)
    )
    # The count peaks just after some infection.
    at_once = np.arange(1, len(infections) + 1) - np.searchsorted(recoveries, infections, "right")
    has_been = [moments[shown.nodes] <= times[:, None] for moments in (infected_at, recovered_at)]
    return RecordedRun(
        names=_STATE_NAMES,
        styles=[palette.SUSCEPTIBLE, palette.INFECTIOUS, palette.RECOVERED],
        times=times,
        shown=shown,
        states=np.sum(has_been, axis=0).astype(np.int8),
        counts=np.column_stack([network.nodes - ever, ever - recovered, recovered]),
        transmissions=np.empty((0, 3), np.int64),
        reached=len(infections),
        peak=int(at_once.max(initial=0)),
    )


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
