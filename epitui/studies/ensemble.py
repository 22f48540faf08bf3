"""Repeats a measurement over runs and networks, and averages it."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any, ClassVar

import numpy as np

from epitui.networks.kinds.barabasi_albert import BarabasiAlbert
from epitui.networks.network import Network
from epitui.networks.source import Source
from epitui.parameters.definitions import Parameters, param
from epitui.parameters.values import Int
from epitui.randomness import stream
from epitui.running.progress import Pace, checkpoint
from epitui.running.runner import Draft, Runner
from epitui.statistics.tally import LEAST_SAMPLES, Averages, Tallies

#: Cheap runs are split into about this many tasks, to spread over workers and estimate errors.
_TASKS = 16
_BEYOND_THE_PLAIN_GRAPH = ("weight", "directed", "time", "groups", "attributes", "layer")


class OnNetwork(Parameters):
    """The parameters of an experiment on a network."""

    network: Source = param(BarabasiAlbert(), "Network", help="The kind of network, or a file.")

    #: Whether the experiment uses weights, directions, times and groups.
    uses_contacts: ClassVar[bool] = False

    def applies(self, key: str) -> bool:
        table, _, name = key.partition(".")
        if table == "network" and name in _BEYOND_THE_PLAIN_GRAPH:
            return self.uses_contacts or bool(getattr(self.network, name))
        return super().applies(key)

    def first_network(self) -> Network:
        """Return the first realization of the network, which for a file is the only one."""
        return self.network.network(self.seed)

    def memory(self) -> float:
        return self.network.memory()


class Ensemble(OnNetwork):
    """The parameters of an experiment that averages over runs and network realizations."""

    runs: Int = param(
        8, "Runs", help="Independent runs on each network.", least=1, most=10**9, physics=False
    )
    networks: Int = param(
        8,
        "Networks",
        help="How many random networks to generate and average over.",
        least=1,
        most=10**6,
        physics=False,
        when=lambda p: p.network.random,
    )

    @property
    def realizations(self) -> int:
        return self.networks if self.network.random else 1

    @property
    def independent_runs(self) -> bool:
        """Whether runs share nothing that is drawn at random, such as their network."""
        return not self.network.random

    @property
    def strands(self) -> int:
        """If above 1, runs go in turn to so many sets, within which they are not independent."""
        return 1

    def why_no_error(self) -> str:
        if self.network.random and self.networks < LEAST_SAMPLES:
            return f"an honest one takes {LEAST_SAMPLES} networks or more. Raise the networks."
        return super().why_no_error()


def ensemble(
    runner: Runner,
    p: Ensemble,
    measure: Callable[..., Tallies],
    batch: int = 1,
    drafts: bool = False,
    numbered: bool = False,
) -> Iterator[Averages]:
    """Yield running averages of `measure(p, network, runs, rng)`, at most `batch` runs a task.

    With `drafts`, rough averages come while the first task is still running. If `numbered`, it is
    `measure(p, network, numbers)`. Runs count from 0, and go to the networks in turn.
    """
    source: Source | Network = p.network
    checksum: Callable[[], str] = str
    if not p.network.random:
        source = runner.executor.share(p.first_network())
        checksum = p.first_network().checksum
    # A task's runs are of one network, and of one strand.
    turn = batch * p.strands
    on_a_network = p.runs // turn * p.strands + min(p.runs % turn, p.strands)
    shared = runner.executor.share(p) if p.is_large else p
    tasks = (
        (measure, shared, source, index, first, min(start + turn, p.runs), numbered)
        for index in range(p.realizations)
        for start in range(0, p.runs, turn)
        for first in range(start, min(start + p.strands, p.runs))
    )

    def sample_of(task: int) -> int:
        if p.strands > 1:
            return task % p.strands
        return task // on_a_network if p.network.random and not p.independent_runs else task

    yield from average(
        runner,
        _on_network,
        tasks,
        count=p.realizations * on_a_network,
        memory=p.memory(),
        sample_of=sample_of,
        independent_runs=p.independent_runs,
        drafts=drafts,
        checksum=checksum,
    )


def average(
    runner: Runner,
    function: Callable[..., Tallies],
    tasks: Iterable[tuple[Any, ...]],
    count: int,
    memory: float = 0,
    *,
    sample_of: Callable[[int], int] = lambda task: task,
    independent_runs: bool = False,
    drafts: bool = False,
    checksum: Callable[[], str] = str,
) -> Iterator[Averages]:
    """Yield running averages of `function(*task)` as the `count` tasks finish.

    Tasks that share something random, such as a network, count as one sample for the errors.
    """
    averages = Averages(independent_runs=independent_runs)
    pace = Pace()
    finished = 0
    for outcome in runner.stream(function, tasks, count, memory, checksum):
        if isinstance(outcome, Draft):
            if drafts and not runner.only_number:
                rough = Averages(draft=True)
                rough.add(outcome.value)
                yield rough
            continue
        averages.add(outcome, sample_of(finished))
        finished += 1
        if finished == count or (not runner.only_number and pace.due()):
            yield averages


def batch_for(p: Ensemble, most: int = 10**6) -> int:
    """Return how many cheap runs to put in a task."""
    tasks_for_each_network = math.ceil(_TASKS / p.realizations)
    return min(most, math.ceil(p.runs / tasks_for_each_network))


def _on_network(
    measure: Callable[..., Tallies],
    p: Ensemble,
    source: Source | Network,
    index: int,
    first: int,
    stop: int,
    numbered: bool,
) -> Tallies:
    """Run one task: build realization `index` unless a network is given, and measure on it."""
    network = source if isinstance(source, Network) else source.network(p.seed, index)
    checkpoint()  # clears the progress message that the network is being built
    if numbered:
        return measure(p, network, index + p.realizations * np.arange(first, stop, p.strands))
    return measure(p, network, stop - first, stream(p.seed, "runs", index, first))
