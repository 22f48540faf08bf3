"""What the Aging experiments share: the process, and the removal of links."""

from collections.abc import Iterator, Sequence
from typing import Self

import numpy as np
from pydantic import model_validator

from epitui.arrays import Array
from epitui.dynamics.aging.runs import Process, final_sizes
from epitui.networks.kinds.aging import Aging
from epitui.networks.network import Network
from epitui.networks.source import Generated, Source
from epitui.networks.thinning import Thinning
from epitui.parameters.definitions import param
from epitui.parameters.values import Float, Int, Ints
from epitui.randomness import Stream, stream
from epitui.running.progress import stages
from epitui.running.runner import Runner
from epitui.statistics.tally import Averages, Tallies, Tally
from epitui.studies.ensemble import Ensemble, average

#: The most runs in one task. They all share one draw of the kept links.
RUNS_IN_A_TASK = 1000
#: The memory for all sizes and their thinned copies, as a multiple of that for the largest.
_COPIES = 3


class Spread(Ensemble):
    network: Source = Ensemble.like("network", Aging(nodes=4000))
    process: Process = param(
        "rumor",
        "Process",
        help="The paper's rumor, whose spreaders stop on calling someone who has heard it, or"
        " standard SIR in continuous time.",
    )
    spreading_rate: Float = param(
        0.5,
        "Spreading rate",
        "λ",
        least=0,
        most=10**6,
        step=0.05,
        when=lambda p: p.process == "sir",
        help="The rate of infection along each link; recovery has rate 1.",
    )

    def rule_in_words(self) -> str:
        if self.process == "sir":
            return "Links are kept with chance p. Each transmits at rate λ; recovery has rate 1."
        return (
            "Links are kept with chance p. A spreader calls a random neighbor: a susceptible one"
            " becomes a spreader, and otherwise the caller stops."
        )


def thinned(network: Network, keeps: Sequence[float], rng: Stream) -> Iterator[Network]:
    """Yield the network after bond percolation at each probability in `keeps`.

    All use the same random draws, so a link kept at one probability is kept at any higher one.
    """
    thinning = Thinning(network, rng) if min(keeps) < 1 else None
    for keep in stages(keeps):
        yield thinning.keeping(keep) if thinning else network


class AtManySizes(Spread):
    """The parameters of finite-size scaling: one process on networks of several sizes."""

    network: Generated = Spread.like("network", Aging())
    sizes: Ints = param(
        (1000, 4000, 16000), "Sizes", "N", least=2, help="The network sizes to compare."
    )
    runs: Int = Spread.like("runs", 100)
    networks: Int = Spread.like("networks", 30)

    @model_validator(mode="after")
    def _sizes_are_possible(self) -> Self:
        if len(set(self.sizes)) < 2:
            raise ValueError("sizes needs at least two different values")
        for size in (min(self.sizes), max(self.sizes)):
            self.network.resized(size)  # refuses a size that the generator cannot have
        return self

    @property
    def rising(self) -> list[int]:
        """The distinct sizes, in ascending order."""
        return sorted(set(self.sizes))

    def applies(self, key: str) -> bool:
        return key != "network.nodes" and super().applies(key)

    def memory(self) -> float:
        return _COPIES * self.network.resized(max(self.sizes)).memory()


def final_fractions(
    runner: Runner, p: AtManySizes, keeps: Sequence[float], runs: int, name: str = ""
) -> Iterator[Averages]:
    """Yield running averages of `fraction`, with a row for each size and a column for each p."""
    firsts = range(0, runs, RUNS_IN_A_TASK)
    tasks = (
        (p, keeps, min(RUNS_IN_A_TASK, runs - first), index, stream(p.seed, name, index, first))
        for index in range(p.networks)
        for first in firsts
    )
    return average(
        runner,
        _measure,
        tasks,
        count=p.networks * len(firsts),
        memory=p.memory(),
        sample_of=lambda task: task // len(firsts),
    )


def _measure(p: AtManySizes, keeps: Sequence[float], runs: int, index: int, rng: Stream) -> Tallies:
    fractions = np.empty((runs, len(p.rising), len(keeps)))
    for row, size in enumerate(stages(p.rising, weights=p.rising)):
        network = p.network.resized(size).network(p.seed, index)
        for column, kept in enumerate(thinned(network, keeps, rng)):
            reached = final_sizes(kept, p.process, p.spreading_rate, runs, rng)
            fractions[:, row, column] = reached / size
    return {"fraction": Tally.of(fractions)}


def slopes(sizes: Sequence[int], fractions: Array) -> Array:
    """Return the least-squares slope of ln r against ln N, for each p."""
    slope, _ = np.polyfit(np.log(sizes), np.log(fractions), 1)
    return slope
