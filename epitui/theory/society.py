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
#: The edges of the quadrature panels in ln k: even at first, and then ever wider, up to 10⁴.
_EDGES = np.concatenate([[0, 0.5], np.arange(1, 12), 12 * 1.2 ** np.arange(38)])
#: Fewer edges, as fractions of the range of ln k, for the structured society, which solves for Θ
#: at every quadrature node.
_FEW_EDGES = np.array([0, 0.06, 0.2, 0.5, 1])
#: The integrals over partners and over people end where their tails fall to e⁻²⁵ and e⁻³⁰.
_DEPTH_OF_PARTNERS, _DEPTH_OF_PEOPLE = 25, 30
#: A margin that is meant to be 0 may come out this large.
_NEGLIGIBLE_TAIL = 0.1
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Classes:
    """A population in degree classes, and the partners whose infection drives each.

    Row d of `partners` gives Θ[d] = partner_mass[d] × (their prevalence @ chosen). Either one row
    drives all classes, or each class has a row of its own.
    """

    log_k: Array
    #: The fraction of the population in each class.
    shares: Array
    #: The partners' log degrees.
    partners: Array
    #: The probability of choosing the partners of each column.
    chosen: Array
    #: Each row's ∫ σ(k, s) p(s) ds, the total mass of the preference σ over partners s, which is Θ
    #: if all are infected: 1 in the power-law society, (γ − ε − 1)k^(ε − γ) in the structured one.
    partner_mass: Array


@dataclass(frozen=True)
class Society:
    """The power-law society of Eq. 19 if `epsilon` is None, else the structured one of Eq. 21."""

    gamma: float
    alpha: float
    beta: float
    epsilon: float | None

    @property
    def cure_scale(self) -> float:
        """The normalizing constant of the cure policy, μ(k) = cure_scale × k^α."""
        return (self.gamma - self.alpha - 1) / (self.gamma - 1)

    @property
    def partner_tail(self) -> float:
        """The tail exponent of partners' degrees: the fraction above s falls as s^−partner_tail."""
        return self.gamma - (self.beta + 1 if self.epsilon is None else self.epsilon)

    @property
    def margin(self) -> float:
        """The decay exponent of Eq. 18's integral. If it is positive, there is a threshold."""
        return self.partner_tail + self.alpha - 1

    def threshold(self, k: ArrayLike = 1.0, *, printed: bool = False) -> Array:
        """Return the threshold λc at degree k: Eq. 20 or 22.

        With `printed`, use Eq. 22 as the paper does: with a stray Γ(ε), and even where Eq. 18
        diverges.
        """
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
        """Return the threshold at k = 1, by integrating Eq. 18 numerically.

        It is 0 if the integral diverges, and so is still growing at the cut-off, ln k = 10⁴.
        """
        steps, log_weights = self._partner_quadrature(_EDGES)
        log_gain = scipy.special.logsumexp(log_weights + (1 - self.alpha) * steps)
        in_the_far_half = (log_weights + (1 - self.alpha) * steps)[steps > steps.max() / 2]
        if scipy.special.logsumexp(in_the_far_half) > log_gain + math.log(_NEGLIGIBLE_TAIL):
            return 0.0
        partner_mass = 1 if self.epsilon is None else self.gamma - self.epsilon - 1
        return self.cure_scale * math.exp(-log_gain) / partner_mass

    def _partner_quadrature(self, edges: Array) -> tuple[Array, Array]:
        """Return quadrature nodes for a partner's degree s, and their log probabilities.

        A node is ln s in the power-law society, and ln(s/k) in the structured one.
        """
        steps, weights = panels(edges)
        if self.epsilon is None:
            return steps, np.log(weights * self.partner_tail) - self.partner_tail * steps
        # The first panel is Gauss–Jacobi, whose weights absorb the singularity v^(ε − 1) at 0.
        nodes, singular = _jacobi(self.epsilon)
        first = slice(NODES_IN_A_PANEL)
        half = edges[1] / 2
        steps[first] = half * (1 + nodes)
        weights[first] = singular * half**self.epsilon * steps[first] ** (1 - self.epsilon)
        shape = (self.epsilon - 1) * np.log(-np.expm1(-steps)) - self.partner_tail * steps
        log_total = scipy.special.betaln(self.epsilon, self.partner_tail)
        return steps, np.log(weights) + shape - log_total

    def classes(self, log_k: Array, shares: Array, split: float | None = None) -> Classes:
        """Return these classes with their partners. The prevalence may jump at ln k = `split`."""
        edges = _EDGES
        slowest = min(self.partner_tail, self.margin)
        if slowest > 0:
            last = np.searchsorted(_EDGES, _DEPTH_OF_PARTNERS / slowest)
            edges = _EDGES[: last + 1]
        if split and self.epsilon is None:
            edges = np.union1d(edges, [split])
        steps, log_weights = self._partner_quadrature(edges)
        chosen = np.exp(log_weights)
        if self.epsilon is None:
            chosen[-1] += math.exp(-self.partner_tail * edges[-1])  # the tail beyond the last edge
            return Classes(
                log_k, shares, partners=steps[None], chosen=chosen, partner_mass=np.ones(1)
            )
        partner_mass = (self.gamma - self.epsilon - 1) * np.exp(-self.partner_tail * log_k)
        return Classes(
            log_k, shares, partners=log_k[:, None] + steps, chosen=chosen, partner_mass=partner_mass
        )

    def population(self, spreading_rate: float, split: float | None = None) -> Classes:
        """Return the population as classes at quadrature nodes, with a panel's edge at `split`.

        Without a `split`, a structured society has only the degrees that stay infected at this
        rate.
        """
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
        """Return the power-law society of a finite sample, with a class for each individual."""
        chosen = scipy.special.softmax(self.beta * log_k)
        shares = np.full(len(log_k), 1 / len(log_k))
        return Classes(log_k, shares, partners=log_k[None], chosen=chosen, partner_mass=np.ones(1))

    def border(self, seeding: Seeding, share: float) -> float:
        """Return the ln k above which the hubs, or below which the leaves, make up this share."""
        share_above = share if seeding == "hubs" else 1 - share
        return -math.log(share_above) / (self.gamma - 1)

    def seeded(self, log_k: Array, seeding: Seeding, share: float) -> Array:
        """Return the fraction of each class that is infected at the start."""
        if seeding == "everywhere":
            return np.full(log_k.shape, share)
        above = log_k > self.border(seeding, share)
        infected = above if seeding == "hubs" else ~above
        return infected.astype(float)


@lru_cache(64)
def _jacobi(epsilon: float) -> tuple[Array, Array]:
    """Return the Gauss–Jacobi nodes and weights for the weight function (1 + x)^(ε − 1)."""
    return scipy.special.roots_jacobi(NODES_IN_A_PANEL, 0, epsilon - 1)
