"""Partner preferences and cure policies: Volchenkov, Volchenkova and Blanchard.

Degrees k ≥ 1 are continuous, with p(k) = (γ − 1)k^−γ. Tails are heavy, so everything is held as
logarithms and integrated in ln k.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
import scipy
from numpy.typing import ArrayLike

from epitui.ground.progress import checkpoint
from epitui.ground.results import Array
from epitui.theory.numerics import panels, solve_share

Equation = Literal["simplified", "exact"]
Seeding = Literal["everywhere", "hubs", "leaves"]
_EDGES = np.concatenate([[0, 0.5], np.arange(1, 12), 12 * 1.2 ** np.arange(38)])


@dataclass(frozen=True)
class Classes:
    """A population in degree classes, and the partners whose infection drives each.

    Row d of `partners` gives Θ[d] = reach[d] × (their prevalence @ chosen). Either one row drives
    all classes, or each class has a row of its own.
    """

    log_k: Array
    shares: Array
    partners: Array
    chosen: Array
    reach: Array


@dataclass(frozen=True)
class Society:
    """The power-law society of Eq. 19 if `epsilon` is None, else the structured one of Eq. 21."""

    gamma: float
    alpha: float
    beta: float
    epsilon: float | None

    @property
    def cure_scale(self) -> float:
        """μ(k) = cure_scale × k^α."""
        return (self.gamma - self.alpha - 1) / (self.gamma - 1)

    @property
    def partner_tail(self) -> float:
        """The share of partners above degree s falls as s to the minus this."""
        return self.gamma - (self.beta + 1 if self.epsilon is None else self.epsilon)

    @property
    def margin(self) -> float:
        """Eq. 18 converges, and so there is a threshold, where this is positive."""
        return self.partner_tail + self.alpha - 1

    def threshold(self, k: ArrayLike = 1.0, *, printed: bool = False) -> Array:
        """Eq. 20 or 22. As printed, Eq. 22 has a stray Γ(ε), and is used where Eq. 18 diverges."""
        k, (gamma, alpha, epsilon) = np.asarray(k, float), (self.gamma, self.alpha, self.epsilon)
        if self.margin <= 1e-12 and not (printed and epsilon):
            return 0 * k
        if epsilon is None:
            return self.cure_scale * self.margin / self.partner_tail + 0 * k
        special = scipy.special
        with np.errstate(invalid="ignore"):
            ratio = special.gamma(gamma + alpha - 1) * special.rgamma(self.margin)
        ratio *= special.gamma(gamma - epsilon) / special.gamma(gamma) / (gamma - epsilon - 1)
        return self.cure_scale * ratio * (math.gamma(epsilon) if printed else 1) * k**self.margin

    def threshold_by_quadrature(self) -> float:
        """Eq. 18 at k = 1. Where it diverges, this is 0 to within the cut-off, ln k = 10⁴."""
        steps, log_weights = self._kernel(_EDGES)
        log_gain = scipy.special.logsumexp(log_weights + (1 - self.alpha) * steps)
        reach = 1 if self.epsilon is None else self.gamma - self.epsilon - 1
        return self.cure_scale * math.exp(-log_gain) / reach

    def _kernel(self, edges: Array) -> tuple[Array, Array]:
        """How far above ln 1, or above one's own ln k, partners lie, and the log of their share."""
        steps, weights = panels(edges)
        if self.epsilon is None:
            return steps, np.log(weights * self.partner_tail) - self.partner_tail * steps
        # The first panel carries the singularity v^(ε − 1) in its weights.
        nodes, singular = _jacobi(self.epsilon)
        steps[:8] = edges[1] / 2 * (1 + nodes)
        weights[:8] = singular * (edges[1] / 2) ** self.epsilon * steps[:8] ** (1 - self.epsilon)
        shape = (self.epsilon - 1) * np.log(-np.expm1(-steps)) - self.partner_tail * steps
        return steps, np.log(weights) + shape - scipy.special.betaln(
            self.epsilon, self.partner_tail
        )

    def classes(self, log_k: Array, shares: Array, split: float | None = None) -> Classes:
        """`split` is a ln k at which the prevalence may jump."""
        slowest = min(self.partner_tail, self.margin)
        edges = _EDGES[: np.searchsorted(_EDGES, 25 / slowest) + 1] if slowest > 0 else _EDGES
        if split and self.epsilon is None:
            edges = np.union1d(edges, [split])
        steps, log_weights = self._kernel(edges)
        chosen = np.exp(log_weights)
        if self.epsilon is None:
            chosen[-1] += math.exp(-self.partner_tail * edges[-1])
            return Classes(log_k, shares, steps[None], chosen, np.ones(1))
        reach = (self.gamma - self.epsilon - 1) * np.exp(-self.partner_tail * log_k)
        return Classes(log_k, shares, log_k[:, None] + steps, chosen, reach)

    def population(self, spreading_rate: float, split: float | None = None) -> Classes:
        """Everyone; or without a `split`, just those who stay infected at this rate."""
        last = 30 / (self.gamma - 1)
        if self.epsilon is None or split:
            edges = np.append(_EDGES[last > _EDGES], last)
        else:
            edges = np.array([0, 0.06, 0.2, 0.5, 1]) * last
        if self.epsilon is not None and 0 < (first := self.threshold()) < spreading_rate:
            kink = min(math.log(spreading_rate / first) / self.margin, last)
            edges = np.union1d(edges, [kink]) if split else edges * kink / last
        log_k, weights = panels(np.union1d(edges, [split or 0]))
        shares = weights * (self.gamma - 1) * np.exp((1 - self.gamma) * log_k)
        return self.classes(log_k, shares, split)

    def sample(self, log_k: Array) -> Classes:
        """The power-law society of these individuals."""
        chosen = scipy.special.softmax(self.beta * log_k)
        return Classes(log_k, np.full(len(log_k), 1 / len(log_k)), log_k[None], chosen, np.ones(1))

    def border(self, seeding: Seeding, share: float) -> float:
        """The ln k that sets this share of hubs, or of leaves, apart."""
        return -math.log(share if seeding == "hubs" else 1 - share) / (self.gamma - 1)

    def seeded(self, log_k: Array, seeding: Seeding, share: float) -> Array:
        if seeding == "everywhere":
            return np.full(log_k.shape, share)
        return 1.0 * ((log_k > self.border(seeding, share)) == (seeding == "hubs"))


@lru_cache(64)
def _jacobi(epsilon: float) -> tuple[Array, Array]:
    return scipy.special.roots_jacobi(8, 0, epsilon - 1)


@dataclass(frozen=True)
class Epidemic:
    """Eq. 9 (exact) or Eq. 13 (simplified). With `capped`, the chance of a cure stays below 1."""

    society: Society
    equation: Equation
    spreading_rate: float
    recovery: float
    capped: bool = False

    @property
    def time_scale(self) -> float:
        """About how long a typical individual takes to change state."""
        return 1 / (self.recovery * (1 + self.spreading_rate))

    def _log_rates(self, log_k: Array, theta: Array) -> tuple[Array, Array]:
        """Of infection and of cure."""
        chance = self.spreading_rate * self.recovery * theta
        cure = math.log(self.recovery * self.society.cure_scale) + self.society.alpha * log_k
        with np.errstate(divide="ignore"):
            if self.equation == "simplified":
                force = np.log(chance) + log_k
            else:
                tries = np.log(-np.log1p(-np.minimum(chance, 1 - 1e-16))) + log_k
                force = np.log(-np.expm1(-np.exp(np.minimum(tries, 4))))
        return force, np.minimum(cure, 0) if self.capped else cure

    def balance(self, log_k: Array, theta: Array) -> Array:
        """Eq. 10 or 14."""
        force, cure = self._log_rates(log_k, theta)
        return (
            1
            / (1 + np.exp(np.minimum(cure - force, 700)))
            * (theta > 0)
            * (self.spreading_rate > 0)
        )

    def speed(self, log_k: Array, theta: Array) -> Array:
        """1/T(k) of Eq. 24."""
        force, cure = self._log_rates(log_k, theta)
        return np.exp(np.minimum(force, 300)) + np.exp(np.clip(cure, -300, 300))

    def theta(self, classes: Classes) -> Array:
        """Eq. 11 or 16. In the structured society Θ(k) stands for Θ(s) inside the integral."""

        def gain(share: Array) -> Array:
            infected = self.balance(classes.partners, (share * classes.reach)[:, None])
            return infected @ classes.chosen / share

        return classes.reach * solve_share(gain, len(classes.reach))

    def prevalence(self) -> float:
        if self.spreading_rate <= self.society.threshold():
            return 0.0
        classes = self.society.population(self.spreading_rate)
        return float(self.balance(classes.log_k, self.theta(classes)) @ classes.shares)

    def course(self, seeding: Seeding, share: float, times: Array) -> tuple[Array, Array]:
        """The prevalence over time, integrated and by Eq. 25.

        Rates span hundreds of orders of magnitude. At a fixed Θ each class relaxes exactly, so the
        steps need only follow Θ: they use its midpoint value, and adapt to its change.
        """
        society = self.society
        classes = society.population(self.spreading_rate, society.border(seeding, share))
        own, partners = (
            society.seeded(k, seeding, share) for k in (classes.log_k, classes.partners)
        )
        final = self.theta(classes)
        frozen = self._relaxed(own, classes.log_k, final, times[:, None]) @ classes.shares

        def theta(state: Array) -> Array:
            return (classes.reach * (state @ classes.chosen))[:, None]

        # The first steps follow the rates, not the duration, which may be far longer.
        early = min(times[-1], self.time_scale)
        passed, values, step = [0.0], [own @ classes.shares], early * 1e-5
        while passed[-1] < times[-1]:
            checkpoint()
            now = theta(partners)
            middle = theta(self._relaxed(partners, classes.partners, now, step / 2))
            weights = classes.shares if len(now) > 1 else np.ones(1)
            change = weights @ np.abs(middle - now)[:, 0] / (weights @ now[:, 0] + 1e-30)
            shortest = max(early * 1e-8, passed[-1] * 1e-6)
            if change < 0.02 or step <= shortest:
                partners = self._relaxed(partners, classes.partners, middle, step)
                own = self._relaxed(own, classes.log_k, middle[:, 0], step)
                passed.append(passed[-1] + step)
                values.append(own @ classes.shares)
            step = np.clip(step * min(2, 0.01 / (change + 1e-9)), shortest, times[-1] / 150)
        return np.interp(times, passed, values), frozen

    def _relaxed(self, state: Array, log_k: Array, theta: Array, time: Array | float) -> Array:
        target = self.balance(log_k, theta)
        return state - (target - state) * np.expm1(-self.speed(log_k, theta) * time)
