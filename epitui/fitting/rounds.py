"""Runs a fit in rounds, each of which draws its values from where the last one's posterior lay.

A round draws from the prior, cut to an ellipsoid well around that posterior. The ellipsoids are
intersected, so the runs of all rounds that lie within them are draws from the prior cut to that
region, and need no weights (Deistler, Gonçalves and Macke, 2022).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from epitui.arrays import BoolArray, FloatArray, Int64Array
from epitui.fitting.features import Features
from epitui.fitting.parameters import SECONDS, FitParameters
from epitui.fitting.priors import Prior, values_at
from epitui.fitting.regression import Posterior, posterior_of
from epitui.fitting.simulation import Design, Simulated, of_the_model, simulate
from epitui.networks.network import Network
from epitui.randomness import generator, stream
from epitui.running.progress import aside, checkpoint, stages
from epitui.running.runner import Draft, Runner
from epitui.scenario.scenario import Scenario

#: Each round's share of the runs.
_SHARES = (0.08, 0.12, 0.2, 0.25, 0.35)
#: Unset, the runs of a fit are within these bounds, for each pair of fitted values.
_LEAST_RUNS, _MOST_RUNS = 8000, 150_000
#: A pilot of this many runs tells what a run costs.
_PILOT_RUNS = 100
#: An ellipsoid reaches this many standard deviations, and this factor beyond nearly all draws.
_LEAST_RADIUS, _MARGIN, _NEARLY_ALL = 3.5, 1.2, 0.997
#: A round has at least this many tasks, each of at most this many runs and cells in its tables.
_TASKS, _MOST_RUNS_IN_A_TASK, _MOST_CELLS = 8, 4000, 500_000
_PROPOSALS_AT_ONCE = 50_000


class Ellipsoid(NamedTuple):
    """The points `center + ball @ axes`, for the points of the unit ball."""

    center: FloatArray
    axes: FloatArray

    @classmethod
    def around(cls, draws: FloatArray) -> "Ellipsoid":
        center = draws.mean(axis=0)
        variances, directions = np.linalg.eigh(np.atleast_2d(np.cov(draws.T)))
        axes = (directions * np.sqrt(np.maximum(variances, 1e-12))).T
        reach = np.quantile(cls(center, axes).radii(draws), _NEARLY_ALL)
        return cls(center, axes * max(_LEAST_RADIUS, _MARGIN * reach))

    def radii(self, points: FloatArray) -> FloatArray:
        return np.linalg.norm((points - self.center) @ np.linalg.inv(self.axes), axis=1)

    def prior_draws(self, draws: np.random.Generator) -> FloatArray:
        """Return some draws from the prior within it, by rejection from uniform ones.

        The prior of a logit is the logistic distribution, whose density falls away from 0.
        """
        dimensions = len(self.center)
        ball = draws.normal(size=(_PROPOSALS_AT_ONCE, dimensions))
        radii = draws.random(_PROPOSALS_AT_ONCE) ** (1 / dimensions)
        points = self.center + ball * (radii / np.linalg.norm(ball, axis=1))[:, None] @ self.axes
        log_density = -2 * np.logaddexp(points / 2, -points / 2).sum(axis=1)
        return points[draws.random(len(points)) < np.exp(log_density - log_density.max())]


@dataclass(frozen=True, eq=False)
class Round:
    """What is known after a round. The posterior's `rows` index the next three."""

    posterior: Posterior
    numbers: Int64Array
    logits: FloatArray
    features: Features
    #: All runs so far, and the forecast of the seconds that one of this round has taken.
    runs: int
    seconds_for_a_run: float
    is_last: bool


@dataclass(frozen=True, eq=False)
class Fit:
    """All that defines a fit, and the means to run its tasks."""

    p: FitParameters
    network: Network
    design: Design
    priors: dict[str, Prior]
    observed: Features
    runner: Runner

    def rounds(self) -> Iterator[Round]:
        """Run the rounds, and yield what is known after each."""
        draws = generator(stream(self.p.seed, "proposals"))
        region: list[Ellipsoid] = []
        logits = self._proposals(region, _PILOT_RUNS, draws)
        numbers = np.arange(_PILOT_RUNS)
        with aside():
            last = self.simulate(logits, numbers)
        features, runs = last.features, _PILOT_RUNS
        for place, share in stages(list(enumerate(_SHARES)), weights=_SHARES):
            count = round(share * self._all_runs(last.seconds / len(last.features)))
            fresh = self._proposals(region, count, draws)
            fresh_numbers = np.arange(runs, runs + count)
            last = self.simulate(fresh, fresh_numbers)
            logits = np.concatenate([logits, fresh])
            numbers = np.append(numbers, fresh_numbers)
            features = Features.joined([features, last.features])
            runs += count
            posterior = posterior_of(logits, features, self.observed)
            yield Round(
                posterior,
                numbers,
                logits,
                features,
                runs,
                last.seconds / count,
                place == len(_SHARES) - 1,
            )
            region.append(Ellipsoid.around(posterior.logits))
            is_inside = _within(region, logits)
            if not is_inside.any():  # a model that cannot fit may lead anywhere
                region.pop()
                continue
            logits, numbers, features = logits[is_inside], numbers[is_inside], features[is_inside]

    def _all_runs(self, seconds_for_a_run: float) -> int:
        if self.p.runs:
            return self.p.runs
        pairs = max(len(self.priors) / 2, 1)
        return int(pairs * np.clip(SECONDS / seconds_for_a_run, _LEAST_RUNS, _MOST_RUNS))

    def _proposals(
        self, region: list[Ellipsoid], count: int, draws: np.random.Generator
    ) -> FloatArray:
        """Return draws from the prior within the region, as logits."""
        found: list[FloatArray] = []
        while sum(map(len, found)) < count:
            checkpoint()
            # In a wide region the prior's own draws are seldom lost, and in a narrow one these.
            tried = [draws.logistic(size=(_PROPOSALS_AT_ONCE, len(self.priors)))]
            if region:
                tried.append(region[-1].prior_draws(draws))
            found += [own[_within(region, own)] for own in tried]
        return np.concatenate(found)[:count]

    def simulate(
        self, logits: FloatArray, numbers: Int64Array, *, keeps_counts: bool = False
    ) -> Simulated:
        """Simulate the runs of these numbers at these values, as tasks."""
        p, runner = self.p, self.runner
        size = min(math.ceil(len(numbers) / _TASKS), self._most_runs_in_a_task(logits))
        starts = range(0, len(numbers), size)
        shared = runner.executor.share(self.network)
        values = [values_at(self.priors, logits[start : start + size]) for start in starts]
        tasks = (
            (p, shared, self.design, own, numbers[start : start + size], keeps_counts)
            for start, own in zip(starts, values, strict=True)
        )
        found = runner.stream(simulate, tasks, len(starts), p.memory(), self._checksum)
        parts = [part for part in found if not isinstance(part, Draft)]
        return Simulated(
            Features.joined([part.features for part in parts]),
            sum(part.seconds for part in parts),
            np.concatenate([part.counts for part in parts]),
        )

    def _most_runs_in_a_task(self, logits: FloatArray) -> int:
        one_row = of_the_model(values_at(self.priors, logits[:1]))
        model = Scenario(self.p, self.network).model_with(one_row)
        cells = model.cells_for_a_row + len(self.design.edges)
        cells += self.network.nodes if self.p.immune else 0
        return int(np.clip(_MOST_CELLS // cells, 1, _MOST_RUNS_IN_A_TASK))

    def _checksum(self) -> str:
        """Return what the tasks depend on beyond the settings, for resuming."""
        design = self.design
        arrays = (design.edges, design.is_known, self.observed.blocks, self.observed.shape)
        return self.network.checksum() + repr([array.tolist() for array in arrays])


def _within(region: list[Ellipsoid], points: FloatArray) -> BoolArray:
    is_inside = np.ones(len(points), bool)
    for ellipsoid in region:
        is_inside &= ellipsoid.radii(points) <= 1
    return is_inside
