"""SIS with partners redrawn on each step (an annealed network), in synchronous steps.

It is an individual-based simulation of Eq. 9 of Volchenkov et al.
"""

import math
from typing import NamedTuple

from epitui.arrays import Array, BoolArray
from epitui.compiling.jit import kernel
from epitui.randomness import Stream, uniform


class Population(NamedTuple):
    """The state and traits of a population, with an entry for each individual in each array."""

    infected: BoolArray
    degrees: Array
    #: The probability of being the partner that someone chooses.
    chosen: Array
    cure_probabilities: Array


@kernel
def advance(population: Population, infection: float, prevalence: Array, rng: Stream) -> None:
    """Take a synchronous step for each entry of `prevalence`, and fill it in.

    A partner is infected with probability Θ. A healthy individual of degree k is infected with
    probability 1 − (1 − νΘ)ᵏ, and an infected one is cured with its own probability.
    """
    infected = population.infected
    degrees = population.degrees
    chosen = population.chosen
    cure_probabilities = population.cure_probabilities
    for step in range(len(prevalence)):
        theta = 0.0
        for i in range(len(infected)):
            theta += chosen[i] * infected[i]
        hazard = -math.log1p(-min(infection * theta, 1.0))
        count = 0
        for i in range(len(infected)):
            draw = uniform(rng)
            own_hazard = hazard * degrees[i]
            if infected[i]:
                infected[i] = draw >= cure_probabilities[i]
            else:
                # The first test nearly always spares the exponential.
                infected[i] = draw < own_hazard and draw < -math.expm1(-own_hazard)
            count += infected[i]
        prevalence[step] = count / len(infected)
