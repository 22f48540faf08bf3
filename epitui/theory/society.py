"""Who meets whom and who is cured, in the societies of Volchenkov, Volchenkova and Blanchard.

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

from epitui.arrays import Array
from epitui.theory.numerics import NODES_IN_A_PANEL, panels

Seeding = Literal["everywhere", "hubs", "leaves"]
#: The panels in ln k: even at first, and then ever wider, up to 10⁴.
_EDGES = np.concatenate([[0, 0.5], np.arange(1, 12), 12 * 1.2 ** np.arange(38)])
#: The structured society solves for Θ at every node, so it gets few panels, as shares of the span.
_FEW_EDGES = np.array([0, 0.06, 0.2, 0.5, 1])
#: Partners and people are followed until their share has fallen by e to these powers.
_DEPTH_OF_PARTNERS, _DEPTH_OF_PEOPLE = 25, 30
#: A margin that is meant to be 0 may come out this large.
_ROUNDING = 1e-12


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
        k = np.asarray(k, float)
        gamma, alpha, epsilon = self.gamma, self.alpha, self.epsilon
        diverges = self.margin <= _ROUNDING
        if epsilon is None:
            value = 0.0 if diverges else self.cure_scale * self.margin / self.partner_tail
            return np.full(k.shape, value)
        if diverges and not printed:
            return np.zeros(k.shape)
        special = scipy.special
        with np.errstate(invalid="ignore"):
            ratio = special.gamma(gamma + alpha - 1) * special.rgamma(self.margin)
        ratio *= special.gamma(gamma - epsilon) / special.gamma(gamma) / (gamma - epsilon - 1)
        stray_factor = math.gamma(epsilon) if printed else 1
        return self.cure_scale * ratio * stray_factor * k**self.margin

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
        first = slice(NODES_IN_A_PANEL)
        half = edges[1] / 2
        steps[first] = half * (1 + nodes)
        weights[first] = singular * half**self.epsilon * steps[first] ** (1 - self.epsilon)
        shape = (self.epsilon - 1) * np.log(-np.expm1(-steps)) - self.partner_tail * steps
        log_total = scipy.special.betaln(self.epsilon, self.partner_tail)
        return steps, np.log(weights) + shape - log_total

    def classes(self, log_k: Array, shares: Array, split: float | None = None) -> Classes:
        """`split` is a ln k at which the prevalence may jump."""
        edges = _EDGES
        slowest = min(self.partner_tail, self.margin)
        if slowest > 0:
            last = np.searchsorted(_EDGES, _DEPTH_OF_PARTNERS / slowest)
            edges = _EDGES[: last + 1]
        if split and self.epsilon is None:
            edges = np.union1d(edges, [split])
        steps, log_weights = self._kernel(edges)
        chosen = np.exp(log_weights)
        if self.epsilon is None:
            chosen[-1] += math.exp(-self.partner_tail * edges[-1])  # all those beyond
            return Classes(log_k, shares, partners=steps[None], chosen=chosen, reach=np.ones(1))
        reach = (self.gamma - self.epsilon - 1) * np.exp(-self.partner_tail * log_k)
        return Classes(log_k, shares, partners=log_k[:, None] + steps, chosen=chosen, reach=reach)

    def population(self, spreading_rate: float, split: float | None = None) -> Classes:
        """Everyone; or without a `split`, just those who stay infected at this rate."""
        last = _DEPTH_OF_PEOPLE / (self.gamma - 1)
        if self.epsilon is None or split:
            edges = np.append(_EDGES[last > _EDGES], last)
        else:
            edges = _FEW_EDGES * last
        lowest_threshold = self.threshold()
        if self.epsilon is not None and 0 < lowest_threshold < spreading_rate:
            # The prevalence has a kink at the degree whose threshold is this rate, and is 0 above.
            kink = min(math.log(spreading_rate / lowest_threshold) / self.margin, last)
            edges = np.union1d(edges, [kink]) if split else edges * kink / last
        if split:
            edges = np.append(edges, split)
        log_k, weights = panels(np.unique(edges))
        shares = weights * (self.gamma - 1) * np.exp((1 - self.gamma) * log_k)
        return self.classes(log_k, shares, split)

    def sample(self, log_k: Array) -> Classes:
        """The power-law society of these individuals."""
        chosen = scipy.special.softmax(self.beta * log_k)
        shares = np.full(len(log_k), 1 / len(log_k))
        return Classes(log_k, shares, partners=log_k[None], chosen=chosen, reach=np.ones(1))

    def border(self, seeding: Seeding, share: float) -> float:
        """The ln k that sets this share of hubs, or of leaves, apart."""
        share_above = share if seeding == "hubs" else 1 - share
        return -math.log(share_above) / (self.gamma - 1)

    def seeded(self, log_k: Array, seeding: Seeding, share: float) -> Array:
        """The share of each class that is infected at the start."""
        if seeding == "everywhere":
            return np.full(log_k.shape, share)
        above = log_k > self.border(seeding, share)
        infected = above if seeding == "hubs" else ~above
        return infected.astype(float)


@lru_cache(64)
def _jacobi(epsilon: float) -> tuple[Array, Array]:
    return scipy.special.roots_jacobi(NODES_IN_A_PANEL, 0, epsilon - 1)
