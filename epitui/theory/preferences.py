"""The mean-field epidemic in a society of partner preferences and cure policies.

Θ is the probability that a partner is infected. Equation numbers are those of Volchenkov,
Volchenkova and Blanchard (2002).
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from epitui.arrays import Array
from epitui.running.progress import checkpoint
from epitui.theory.numerics import ALMOST_CERTAIN, LARGEST_LOG, solve_theta
from epitui.theory.society import Classes, Seeding, Society

Equation = Literal["simplified", "exact"]
#: exp(x) overflows soon beyond this.
_LARGEST_EXPONENT = 700
#: With e⁴ expected infections in a step, one of them is certain to within rounding.
_LOG_OF_MANY_TRIES = 4
#: The relative change of Θ that half a time step aims at. A step with twice that is rejected.
_AIMED_CHANGE = 0.01
#: The first step and the shortest, as fractions of `time_scale`, or of the duration if shorter.
_FIRST_STEP, _SHORTEST_STEP = 1e-5, 1e-8
#: No step is shorter than this fraction of the time that has passed, so the integration ends.
_LEAST_PROGRESS = 1e-6
_LEAST_STEPS = 150


@dataclass(frozen=True)
class Epidemic:
    """The epidemic of Eq. 9 (exact) or Eq. 13 (simplified) in one society.

    With `capped`, the probability of a cure in a step is at most 1.
    """

    society: Society
    equation: Equation
    spreading_rate: float
    recovery: float
    capped: bool = False

    @property
    def time_scale(self) -> float:
        """About how long a typical individual takes to change state."""
        return 1 / (self.recovery * (1 + self.spreading_rate))

    def _log_force(self, log_k: Array, theta: Array) -> Array:
        """Return the logarithm of the force of infection on degree k, at a given Θ."""
        chance = self.spreading_rate * self.recovery * theta
        with np.errstate(divide="ignore"):
            if self.equation == "simplified":
                return np.log(chance) + log_k
            log_tries = np.log(-np.log1p(-np.minimum(chance, ALMOST_CERTAIN))) + log_k
            return np.log(-np.expm1(-np.exp(np.minimum(log_tries, _LOG_OF_MANY_TRIES))))

    def _log_cure(self, log_k: Array) -> Array:
        """Return the logarithm of δμ(k), the rate at which degree k is cured."""
        log_cure = math.log(self.recovery * self.society.cure_scale) + self.society.alpha * log_k
        return np.minimum(log_cure, 0) if self.capped else log_cure

    def balance(self, log_k: Array, theta: Array) -> Array:
        """Return the stationary prevalence of degree k at a given Θ: Eq. 10 or 14."""
        log_odds_against = self._log_cure(log_k) - self._log_force(log_k, theta)
        infected = 1 / (1 + np.exp(np.minimum(log_odds_against, _LARGEST_EXPONENT)))
        return np.where((theta > 0) & (self.spreading_rate > 0), infected, 0.0)

    def speed(self, log_k: Array, theta: Array) -> Array:
        """Return the relaxation rate of degree k at a given Θ: 1/T(k) of Eq. 24."""
        force = np.exp(np.minimum(self._log_force(log_k, theta), LARGEST_LOG))
        cure = np.exp(np.clip(self._log_cure(log_k), -LARGEST_LOG, LARGEST_LOG))
        return force + cure

    def theta(self, classes: Classes) -> Array:
        """Return the self-consistent Θ of Eq. 11 or 16.

        In the structured society, the local closure puts Θ(k) for Θ(s) inside the integral.
        """

        def gain(partner_prevalence: Array) -> Array:
            theta = partner_prevalence * classes.partner_mass
            infected = self.balance(classes.partners, theta[:, None])
            return infected @ classes.chosen / partner_prevalence

        return classes.partner_mass * solve_theta(gain, len(classes.partner_mass))

    def prevalence(self) -> float:
        """Return the stationary prevalence of the whole population."""
        if self.spreading_rate <= self.society.threshold():
            return 0.0
        classes = self.society.population(self.spreading_rate)
        return float(self.balance(classes.log_k, self.theta(classes)) @ classes.shares)

    def course(self, seeding: Seeding, share: float, times: Array) -> tuple[Array, Array]:
        """Return the prevalence over time: integrated, and by Eq. 25 with Θ at its final value."""
        classes = self.society.population(self.spreading_rate, self.society.border(seeding, share))
        own = self.society.seeded(classes.log_k, seeding, share)
        partners = self.society.seeded(classes.partners, seeding, share)
        frozen = self._relaxed(own, classes.log_k, self.theta(classes), times[:, None])
        passed, prevalences = self._integrate(classes, own, partners, times[-1])
        return np.interp(times, passed, prevalences), frozen @ classes.shares

    def _integrate(
        self, classes: Classes, own: Array, partners: Array, duration: float
    ) -> tuple[list[float], list[float]]:
        """Return the times and prevalences of an adaptive exponential midpoint integration.

        Rates span hundreds of orders of magnitude. At a fixed Θ each class relaxes exactly, so the
        steps need only follow Θ: they use its midpoint value, and adapt to its change.
        """

        def theta_of(infected: Array) -> Array:
            return classes.partner_mass * (infected @ classes.chosen)

        def partners_after(time: float, theta: Array) -> Array:
            return self._relaxed(partners, classes.partners, theta[:, None], time)

        has_one_theta = len(classes.partner_mass) == 1
        weights = np.ones(1) if has_one_theta else classes.shares
        # The first steps follow the rates, not the duration, which may be far longer.
        early = min(duration, self.time_scale)
        step = early * _FIRST_STEP
        passed = [0.0]
        prevalences = [float(own @ classes.shares)]
        while passed[-1] < duration:
            checkpoint()
            now = theta_of(partners)
            middle = theta_of(partners_after(step / 2, now))
            # The tiny terms only keep a Θ of 0, or one that does not change, from dividing by 0.
            change = weights @ np.abs(middle - now) / (weights @ now + 1e-30)
            factor = min(2, _AIMED_CHANGE / (change + 1e-9))
            shortest = max(early * _SHORTEST_STEP, passed[-1] * _LEAST_PROGRESS)
            if change < 2 * _AIMED_CHANGE or step <= shortest:
                partners = partners_after(step, middle)
                own = self._relaxed(own, classes.log_k, middle, step)
                passed.append(passed[-1] + step)
                prevalences.append(float(own @ classes.shares))
            step = np.clip(step * factor, shortest, duration / _LEAST_STEPS)
        return passed, prevalences

    def _relaxed(self, state: Array, log_k: Array, theta: Array, time: Array | float) -> Array:
        """Return the prevalences `state` after relaxing exponentially for `time` at a fixed Θ."""
        target = self.balance(log_k, theta)
        return state - (target - state) * np.expm1(-self.speed(log_k, theta) * time)
