"""An e-mail virus on a growing directed network: susceptible, hidden, infectious, recovered."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epitui.ground.draws import Stream, generator, uniform
from epitui.ground.jit import kernel
from epitui.ground.progress import checkpoint
from epitui.networks.network import Nodes

Integers = NDArray[np.int64]
Strategy = Literal["none", "random", "hubs"]
#: The rows of a run's counts. "Already" were recovered when a campaign chose them.
COUNTS = SUSCEPTIBLE, HIDDEN, INFECTIOUS, DETECTED, IMMUNIZED, ALREADY = range(6)


@dataclass(frozen=True)
class SHIR:
    nodes: int
    growth: int
    steps: int
    cases: int
    execution: float
    detection: float
    strategy: Strategy = "none"
    period: int = 30
    share: float = 0
    #: Whether `share` is of the whole network, and not of its growth since the last campaign.
    of_network: bool = False


class _Mail(NamedTuple):
    #: Node i's links are order[starts[i]:starts[i + 1]], oldest first; it has mailed up to sent[i].
    starts: Integers
    order: Integers
    sent: Integers
    terminals: Nodes
    states: NDArray[np.int8]
    received: Nodes
    active: Nodes
    senders: Nodes
    counts: Integers


def run(shir: SHIR, arcs: Nodes, links_at: Integers, rng: Stream) -> Integers:
    """The `COUNTS` at each step. `links_at[n]` of the `arcs` exist at n nodes."""
    size, picks = len(links_at) - 1, generator(rng)
    starts = np.append(0, np.cumsum(np.bincount(arcs[:, 0], minlength=size)))
    mail = _Mail(
        starts, _by_origin(arcs, starts[:-1].copy()), starts[:-1].copy(), arcs[:, 1].copy(),
        np.zeros(size, np.int8), np.zeros(size, np.int32), np.empty(size, np.int32),
        np.empty(size, np.int32), np.zeros(len(COUNTS), np.int64),
    )  # fmt: skip
    first = mail.active[: shir.cases] = picks.choice(shir.nodes, shir.cases, replace=False)
    mail.states[first], mail.received[first] = INFECTIOUS, 1
    mail.counts[[SUSCEPTIBLE, INFECTIOUS]] = shir.nodes - shir.cases, shir.cases
    course = np.zeros((shir.steps + 1, len(COUNTS)), np.int64)
    course[0], active, chosen = mail.counts, shir.cases, np.zeros(size, bool)
    for begin in range(0, shir.steps, shir.period):
        end = min(begin + shir.period, shir.steps)
        stride = 1 + 400_000 // size
        for step in range(begin, end, stride):
            checkpoint(step / shir.steps)
            span = step, min(step + stride, end), shir.nodes, shir.growth
            active = _advance(
                mail, active, links_at, *span, shir.execution, shir.detection, course, rng
            )
        if shir.strategy != "none" and end % shir.period == 0:
            nodes = shir.nodes + shir.growth * end
            _campaign(shir, mail, chosen[:nodes], arcs[: links_at[nodes], 0], picks)
            course[end] = mail.counts
    return course.T


def _campaign(
    shir: SHIR, mail: _Mail, chosen: NDArray[np.bool_], origins: Nodes, picks: np.random.Generator
) -> None:
    """Immunize nodes that no campaign has chosen yet: at random, or by highest out-degree."""
    candidates = np.flatnonzero(~chosen)
    base = len(chosen) if shir.of_network else shir.growth * shir.period
    count = min(round(shir.share * base), len(candidates))
    merit = picks.random(len(candidates))  # which also breaks ties between hubs
    if shir.strategy == "hubs":
        merit += np.bincount(origins, minlength=len(chosen))[candidates]
    targets = candidates[np.argpartition(-merit, count - 1)[:count]]
    chosen[targets] = True
    before = np.bincount(mail.states[targets], minlength=DETECTED + 1)
    mail.counts[:DETECTED] -= before[:DETECTED]
    mail.counts[[IMMUNIZED, ALREADY]] += before[:DETECTED].sum(), before[DETECTED]
    mail.states[targets] = IMMUNIZED


@kernel
def _by_origin(arcs: Nodes, places: Integers) -> Integers:
    order = np.empty(len(arcs), np.int64)
    for link in range(len(arcs)):
        order[places[arcs[link, 0]]] = link
        places[arcs[link, 0]] += 1
    return order


@kernel
def _advance(
    mail: _Mail,
    count: int,
    links_at: Integers,
    begin: int,
    end: int,
    nodes: int,
    growth: int,
    execution: float,
    detection: float,
    course: Integers,
    rng: Stream,
) -> int:
    """With n infected mails received, a node detects the virus with chance 1 − (1 − δ)ⁿ; failing
    that, a hidden one executes it with chance 1 − (1 − λ)ⁿ. Then each node that was infectious
    mails the out-neighbors that it has not mailed before. Returns the number still `active`."""
    starts, order, sent, terminals, states, received, active, senders, counts = mail
    for step in range(begin + 1, end + 1):
        counts[SUSCEPTIBLE] += growth
        links, kept, sending = links_at[nodes + growth * step], 0, 0
        for i in range(count):
            node = active[i]
            state = states[node]
            if state == IMMUNIZED:
                continue
            senders[sending] = node
            sending += state == INFECTIOUS
            if uniform(rng) >= (1 - detection) ** received[node]:
                states[node] = DETECTED
            elif state == HIDDEN and uniform(rng) >= (1 - execution) ** received[node]:
                states[node] = INFECTIOUS
            counts[state] -= 1
            counts[states[node]] += 1
            active[kept] = node
            kept += states[node] != DETECTED
        for node in senders[:sending]:
            while sent[node] < starts[node + 1] and order[sent[node]] < links:
                receiver = terminals[order[sent[node]]]
                sent[node] += 1
                received[receiver] += 1
                if states[receiver] == SUSCEPTIBLE:
                    states[receiver], active[kept] = HIDDEN, receiver
                    kept += 1
                    counts[SUSCEPTIBLE] -= 1
                    counts[HIDDEN] += 1
        count = kept
        for row in range(len(counts)):
            course[step, row] = counts[row]
    return count
