"""Runs the chains for named cases in rounds, until they agree (Gelman and Rubin, 1992)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import scipy

from epitui.arrays import Array, FloatArray, IntArray
from epitui.dynamics.general.presents import Presents
from epitui.errors import InputError
from epitui.fitting.chains import Chain, Plan, advanced
from epitui.fitting.observed import NamedCases
from epitui.fitting.priors import Prior
from epitui.randomness import generator, stream
from epitui.results import AnswerNote, WarningNote
from epitui.running.progress import aside, checkpoint
from epitui.running.runner import Draft, Runner
from epitui.scenario.scenario import Scenario
from epitui.tables.fields import quoted
from epitui.text.display import listed

MOST_R_HAT = 1.05
#: The first third of the rounds is left out. Freed values need more, to learn where to look.
_LEAST_ROUNDS, _LEAST_ROUNDS_IF_FREED, _MOST_ROUNDS = 2, 4, 20
#: All chains of a round look at about this many pairs of people, in sweeps within these bounds.
_WORK, _WORK_IF_FREED = 6e7, 9e7
_LEAST_SWEEPS, _MOST_SWEEPS = 20, 20_000
#: A block of sweeps, between two checkpoints, has at most this much work and so many sweeps.
_WORK_OF_A_BLOCK, _SWEEPS_IF_FREED = 8e6, 24
#: Each block with freed values resolves the model anew, which takes some milliseconds.
_MOST_BLOCKS = 40
#: A round's presents hold about this many people, and a chain keeps at most so many.
_MOST_PEOPLE, _MOST_KEPT = 1_000_000, 1000


class Sample(NamedTuple):
    """The presents of the later rounds, each with its chain and its freed values."""

    presents: Presents
    chains: Array
    logits: FloatArray
    r_hat: float
    sweeps: int
    is_last: bool
    notes: list[str]


@dataclass(frozen=True, eq=False)
class Sampling:
    scenario: Scenario
    cases: NamedCases
    runner: Runner

    @property
    def _infected(self) -> float:
        """Roughly how many have been infected."""
        onsets = len(self.cases.nodes) / self.scenario.p.data.reported
        return min(2 * onsets, self.scenario.network.nodes)

    @property
    def work_of_a_sweep(self) -> float:
        network = self.scenario.network
        contacts = 2 * network.links / network.nodes
        if network.places:
            contacts = network.places.others.mean()
        return network.nodes + 6 * self._infected * (min(self._infected, contacts + 10) + 20)

    def rounds(self, values: list[dict[str, float]], priors: dict[str, Prior]) -> Iterator[Sample]:
        """Run a chain for each set of fixed values, and yield what is known after each round."""
        p, network = self.scenario.p, self.scenario.network
        starts = generator(stream(p.seed, "starts")).normal(size=(len(values), len(priors)))
        rounds = [[Chain(*start) for start in zip(values, starts, strict=True)]]
        plan, shared = self._plan(len(values), priors), self.runner.executor.share(network)
        least = _LEAST_ROUNDS_IF_FREED if priors else _LEAST_ROUNDS
        for done in range(1, _MOST_ROUNDS + 1):
            tasks = [(p, shared, self.cases, plan, *own) for own in enumerate(rounds[-1])]
            with aside():
                found = self.runner.stream(advanced, tasks, len(tasks), p.memory(), self._checksum)
                rounds.append([own for own in found if not isinstance(own, Draft)])
            checkpoint(doing=f"finding the present, round {done}")
            sample = _sample(rounds[(done + 1) // 3 + 1 :], done * plan.blocks * plan.sweeps)
            extra = max(len(chain.unexplained) for chain in rounds[-1]) - 1
            was_the_same = extra == min(len(chain.unexplained) for chain in rounds[done // 2]) - 1
            has_settled = sample.r_hat <= MOST_R_HAT and (extra == 0 or (was_the_same and done > 2))
            if (has_settled and done >= least) or done == _MOST_ROUNDS:
                notes = [*self._on_imports(rounds[-1]), _on_agreement(sample)]
                yield sample._replace(is_last=True, notes=notes)
                return
            yield sample
            plan = replace(plan, round=done)
            if priors:
                covariance = np.atleast_2d(np.cov(sample.logits.T)) + 1e-4 * np.eye(len(priors))
                spread = np.linalg.cholesky(covariance).astype(float)
                plan = replace(plan, center=sample.logits.mean(axis=0), spread=spread)

    def _plan(self, chains: int, priors: dict[str, Prior]) -> Plan:
        work = self.work_of_a_sweep
        budget = _WORK_IF_FREED if priors else _WORK
        sweeps = np.clip(budget / (chains * work), _LEAST_SWEEPS, _MOST_SWEEPS)
        if priors:
            sweeps = min(sweeps, _MOST_BLOCKS * _SWEEPS_IF_FREED)
        in_a_block = int(
            np.clip(_WORK_OF_A_BLOCK / work, 1, _SWEEPS_IF_FREED if priors else sweeps)
        )
        blocks = math.ceil(sweeps / in_a_block)
        people = self._infected + self.scenario.drawn_immune + len(self.scenario.named_immune)
        most = min(_MOST_PEOPLE / (people * chains), _MOST_KEPT)
        kept = int(np.clip(most / blocks, 1, in_a_block))
        return Plan(0, blocks, in_a_block // kept * kept, kept, priors, None, np.eye(len(priors)))

    def _checksum(self) -> str:
        return self.scenario.network.checksum() + repr([own.tolist() for own in self.cases])

    def _on_imports(self, chains: list[Chain]) -> list[str]:
        """Name the cases that have no source, unless fixed durations make the list impossible."""
        network = self.scenario.network
        unexplained = min((chain.unexplained for chain in chains), key=len)
        if len(unexplained) < 2:
            return []
        setting, parts = self.scenario.setting, _parts_of(self.scenario)[unexplained]
        reachable = np.delete(unexplained, np.unique(parts, return_index=True)[1])
        is_rigid = any(rule.distribution.name == "fixed" for rule in self.scenario.model.rules)
        if len(reachable) and is_rigid and not (setting.arcs.directed or setting.timeline):
            raise InputError(
                "the model cannot produce this list: nobody is infectious in time to infect"
                f" {quoted(network.label(reachable[0]))}; lower data.reported, widen the durations,"
                " or add a rule for imports"
            )
        names = listed([quoted(network.label(node)) for node in unexplained[1:]])
        return [
            AnswerNote(
                f"Taken as imported, since no case is likely to have infected them: {names}."
            )
        ]


def _parts_of(scenario: Scenario) -> IntArray:
    """Return each node's connected component, by the links along which infection can pass."""
    nodes, layers, arcs = scenario.network.nodes, scenario.setting.layers, scenario.setting.arcs
    ones, others, kinds = arcs.sources(), arcs.targets, layers.of_arc if layers else 0
    if layers and layers.places:  # a place is a node beyond the people
        ones, others = layers.places.members, nodes + layers.places.place_of_member()
        kinds = layers.kinds.of_place[others - nodes]
    transmits = np.zeros(len(ones), bool)
    for rule in scenario.model.contact_rules:
        if rule.table is None:
            transmits[:] = True
        else:
            by_class = np.asarray(rule.table.arguments[0].any(axis=(0, 1, 3)))
            transmits |= by_class[rule.table.classes[1][kinds]]
    transmits &= ~np.isin(ones, scenario.named_immune) & ~np.isin(others, scenario.named_immune)
    size = max(nodes, others.max(initial=0) + 1)
    graph = scipy.sparse.coo_array(
        (transmits[transmits], (ones[transmits], others[transmits])), (size, size)
    )
    return scipy.sparse.csgraph.connected_components(graph, directed=False)[1]


def _sample(rounds: list[list[Chain]], sweeps: int) -> Sample:
    by_chain = list(zip(*rounds, strict=True))
    presents = Presents.joined(
        [own.presents for chain in by_chain for own in chain if own.presents]
    )
    logits = np.vstack([own.trace for chain in by_chain for own in chain if own.trace is not None])
    people = presents.people
    is_recent = people["infected_at"] > np.median(people["infected_at"][people["is_case"]])
    counts = [presents.how_many(people["is_case"] & own) for own in (True, is_recent)]
    traces = np.column_stack([*counts, logits])

    have_own_values = by_chain[0][0].values != by_chain[-1][0].values
    r_hat = _r_hat(traces.reshape(len(by_chain), -1, traces.shape[1]), have_own_values)
    chains = np.repeat(np.arange(len(by_chain)), len(logits) // len(by_chain))
    return Sample(presents, chains, logits, r_hat, sweeps, is_last=False, notes=[])


def _r_hat(traces: FloatArray, have_own_values: bool) -> float:
    """Return the largest split R̂. Chains with values of their own compare only their halves."""
    half = traces.shape[1] // 2
    halves = np.stack([traces[:, :half], traces[:, -half:]])
    means, within = halves.mean(axis=2), halves.var(axis=2, ddof=1).mean(axis=(0, 1))
    between = means.var(axis=(0, 1), ddof=1)
    if have_own_values:
        between = means.var(axis=0, ddof=1).mean(axis=0)
    ratios = np.divide(between, within, out=np.where(between > 0, np.inf, 0), where=within > 0)
    return float(np.sqrt(1 - 1 / half + ratios.max()))


def _on_agreement(sample: Sample) -> str:
    said = f"R̂ = {sample.r_hat:.2f} after {sample.sweeps:,} sweeps of each"
    if sample.r_hat <= MOST_R_HAT:
        return f"The chains that sample the unseen past agree: {said}."
    return WarningNote(f"The chains still differ ({said}), so the intervals are rough.")
