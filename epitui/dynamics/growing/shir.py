"""An e-mail virus on a growing directed network: susceptible, hidden, infectious, recovered.

The SHIR model of Hayashi et al. is simulated in synchronous steps, on an active list of the hidden
and infectious. Immunization campaigns come at regular intervals.

Plain twin: `shir` in tests/twins/outbreaks.py.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epitui.arrays import Array, BoolArray, Int64Array, IntArray
from epitui.compiling.jit import kernel
from epitui.randomness import Stream, generator, uniform
from epitui.running.progress import checkpoint

Targeting = Literal["none", "random", "hubs"]
#: The rows of a run's counts. ALREADY counts those who had recovered when a campaign chose them.
COUNTS = SUSCEPTIBLE, HIDDEN, INFECTIOUS, DETECTED, IMMUNIZED, ALREADY = range(6)
#: Even with everyone infected, updating this many nodes takes a few hundredths of a second.
_NODES_IN_A_SLICE = 400_000
#: The arrays that a step changes, other than the places in the network.
_STATE = ("states", "received", "active", "counts")


@dataclass(frozen=True)
class SHIR:
    """The parameters of a run: the network's growth, the virus, and the immunization campaigns."""

    #: The nodes at the start, and the nodes added on each step.
    nodes: int
    growth: int
    steps: int
    cases: int
    #: The probabilities λ and δ, for each infected mail received and each step.
    execution: float
    detection: float
    strategy: Targeting = "none"
    #: The steps between campaigns, and the share of nodes that each immunizes.
    period: int = 30
    share: float = 0
    #: Whether `share` is of the whole network, and not of its growth since the last campaign.
    of_network: bool = False


class _Virus(NamedTuple):
    """The rule, the network as it will be at the end, and a run's state."""

    first_nodes: int
    growth: int
    execution: float
    detection: float
    #: Links are numbered in order of time, and `links_at[n]` of them exist at n nodes.
    links_at: Int64Array
    #: By link, the node that it leads to.
    terminals: IntArray
    #: CSR: node i's links are by_origin[indptr[i]:indptr[i + 1]]; it has mailed up to mailed[i].
    indptr: Int64Array
    by_origin: Int64Array
    mailed: Int64Array
    #: By node: its state, and the infected mails that it has received.
    states: NDArray[np.int8]
    received: IntArray
    #: Lists of the hidden and infectious, and of those who mail on this step.
    active: IntArray
    senders: IntArray
    counts: Int64Array


def run(shir: SHIR, arcs: IntArray, links_at: Int64Array, rng: Stream) -> Int64Array:
    """Simulate one run, and return a row for each of the `COUNTS` and a column for each step.

    `arcs` are in order of time, and `links_at[n]` of them exist at n nodes.
    """
    picks = generator(rng)
    virus = healthy(shir.nodes, arcs, links_at)._replace(
        growth=shir.growth, execution=float(shir.execution), detection=float(shir.detection)
    )
    active = infect(virus, 0, picks.choice(shir.nodes, shir.cases, replace=False))
    final_nodes = len(virus.states)
    course = np.zeros((shir.steps + 1, len(COUNTS)), np.int64)
    course[0] = virus.counts
    chosen = np.zeros(final_nodes, bool)
    out_degrees = np.zeros(final_nodes, np.int64)
    arcs_counted = 0
    steps_in_a_slice = 1 + _NODES_IN_A_SLICE // final_nodes
    for last_campaign in range(0, shir.steps, shir.period):
        end = min(last_campaign + shir.period, shir.steps)
        for step in range(last_campaign, end, steps_in_a_slice):
            checkpoint(step / shir.steps)
            active = advance(virus, active, step, min(step + steps_in_a_slice, end), course, rng)
        if shir.strategy != "none" and end % shir.period == 0:
            nodes = shir.nodes + shir.growth * end
            new_origins = arcs[arcs_counted : links_at[nodes], 0]
            out_degrees[:nodes] += np.bincount(new_origins, minlength=nodes)
            arcs_counted = links_at[nodes]
            doses = round(shir.share * (nodes if shir.of_network else shir.growth * shir.period))
            priority = out_degrees if shir.strategy == "hubs" else None
            campaign(virus, doses, chosen[:nodes], priority, picks)
            course[end] = virus.counts
    return course.T


def healthy(first_nodes: int, arcs: IntArray, links_at: Int64Array) -> _Virus:
    """Return the state at step 0 without any cases, and with all rates at 0."""
    nodes = len(links_at) - 1
    indptr = np.append(0, np.cumsum(np.bincount(arcs[:, 0], minlength=nodes)))
    virus = _Virus(
        first_nodes=first_nodes,
        growth=0,
        execution=0.0,
        detection=0.0,
        links_at=links_at,
        terminals=arcs[:, 1].copy(),
        indptr=indptr,
        by_origin=_sorted_by_origin(arcs, indptr[:-1].copy()),
        mailed=indptr[:-1].copy(),
        states=np.zeros(nodes, np.int8),
        received=np.zeros(nodes, np.int32),
        active=np.empty(nodes, np.int32),
        senders=np.empty(nodes, np.int32),
        counts=np.zeros(len(COUNTS), np.int64),
    )
    virus.counts[SUSCEPTIBLE] = first_nodes
    return virus


def infect(virus: _Virus, active: int, nodes: Array) -> int:
    """Make these susceptible nodes infectious, and return the new number of active nodes."""
    virus.active[active : active + len(nodes)] = nodes
    virus.states[nodes] = INFECTIOUS
    virus.received[nodes] = 1
    virus.counts[SUSCEPTIBLE] -= len(nodes)
    virus.counts[INFECTIOUS] += len(nodes)
    return active + len(nodes)


def copied(virus: _Virus) -> _Virus:
    """Return a copy of the state, on the same network."""
    return virus._replace(**{name: getattr(virus, name).copy() for name in ("mailed", *_STATE)})


def moved_to(virus: _Virus, arcs: IntArray, links_at: Int64Array) -> _Virus:
    """Return the same state on a network that has been grown further ahead."""
    larger = healthy(0, arcs, links_at)
    larger.mailed[: len(virus.mailed)] += virus.mailed - virus.indptr[:-1]
    for name in _STATE:
        own = getattr(virus, name)
        getattr(larger, name)[: len(own)] = own
    return larger


def campaign(
    virus: _Virus,
    doses: int,
    chosen: BoolArray,
    priority: Int64Array | None,
    picks: np.random.Generator,
) -> None:
    """Immunize nodes that no campaign has chosen yet: by highest priority, or else at random."""
    candidates = np.flatnonzero(~chosen)
    count = min(doses, len(candidates))
    merit = picks.random(len(candidates))  # which also breaks ties between hubs
    if priority is not None:
        merit += priority[candidates]
    targets = candidates[np.argpartition(-merit, count - 1)[:count]]
    chosen[targets] = True
    before = np.bincount(virus.states[targets], minlength=len(COUNTS))
    for state in (SUSCEPTIBLE, HIDDEN, INFECTIOUS):
        virus.counts[state] -= before[state]
        virus.counts[IMMUNIZED] += before[state]
    virus.counts[ALREADY] += before[DETECTED]
    virus.states[targets] = IMMUNIZED


@kernel
def _sorted_by_origin(arcs: IntArray, next_places: Int64Array) -> Int64Array:
    """Return the links' numbers in CSR order, by a counting sort that keeps their order in time."""
    by_origin = np.empty(len(arcs), np.int64)
    for link in range(len(arcs)):
        origin = arcs[link, 0]
        by_origin[next_places[origin]] = link
        next_places[origin] += 1
    return by_origin


@kernel
def advance(
    virus: _Virus, active: int, begin: int, end: int, course: Int64Array, rng: Stream
) -> int:
    """Take the steps after `begin` up to `end`; return the number still active."""
    for step in range(begin + 1, end + 1):
        virus.counts[SUSCEPTIBLE] += virus.growth
        active, senders = _detect_or_execute(virus, active, rng)
        links = virus.links_at[virus.first_nodes + virus.growth * step]
        active = _mail(virus, senders, links, active)
        for row in range(len(virus.counts)):
            course[step, row] = virus.counts[row]
    return active


@kernel
def _detect_or_execute(virus: _Virus, count: int, rng: Stream) -> tuple[int, int]:
    """Let each active node detect or execute the virus.

    Return the number still active, and the number of senders: those who were infectious.

    With n infected mails received, a node detects the virus with probability 1 − (1 − δ)ⁿ. Failing
    that, a hidden one executes it with probability 1 − (1 − λ)ⁿ.
    """
    states, received, counts = virus.states, virus.received, virus.counts
    active, senders = virus.active, virus.senders
    kept = 0
    sending = 0
    for i in range(count):
        node = active[i]
        state = states[node]
        if state == IMMUNIZED:
            continue
        senders[sending] = node
        sending += state == INFECTIOUS
        if uniform(rng) >= (1 - virus.detection) ** received[node]:
            states[node] = DETECTED
        elif state == HIDDEN and uniform(rng) >= (1 - virus.execution) ** received[node]:
            states[node] = INFECTIOUS
        counts[state] -= 1
        counts[states[node]] += 1
        active[kept] = node
        kept += states[node] != DETECTED
    return kept, sending


@kernel
def _mail(virus: _Virus, senders: int, links: int, active: int) -> int:
    """Send the virus along each sender's links that exist by now and that it has not used before.

    The first `links` links exist. Return the new number of active nodes.
    """
    indptr, by_origin, mailed = virus.indptr, virus.by_origin, virus.mailed
    terminals, states, received = virus.terminals, virus.states, virus.received
    for node in virus.senders[:senders]:
        while mailed[node] < indptr[node + 1] and by_origin[mailed[node]] < links:
            receiver = terminals[by_origin[mailed[node]]]
            mailed[node] += 1
            received[receiver] += 1
            if states[receiver] == SUSCEPTIBLE:
                states[receiver] = HIDDEN
                virus.active[active] = receiver
                active += 1
                virus.counts[SUSCEPTIBLE] -= 1
                virus.counts[HIDDEN] += 1
    return active
