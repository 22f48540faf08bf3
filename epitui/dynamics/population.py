"""SIS with partners redrawn on each step: Eq. 9 of Volchenkov et al. as a rule."""

import math

import numpy as np
from numpy.typing import NDArray

from epitui.ground.draws import Stream, uniform
from epitui.ground.jit import kernel
from epitui.ground.results import Array


@kernel
def advance(
    infected: NDArray[np.bool_],
    degrees: Array,
    chosen: Array,
    cure: Array,
    infection: float,
    prevalence: Array,
    rng: Stream,
) -> None:
    """Take a step for each entry of `prevalence`. A partner is individual i with chance chosen[i],
    and so infected with chance Θ. A healthy one of degree k is infected with chance 1 − (1 − νΘ)ᵏ,
    and an infected one is cured with chance cure[i]."""
    for step in range(len(prevalence)):
        theta, count = 0.0, 0
        for i in range(len(infected)):
            theta += chosen[i] * infected[i]
        hazard = -math.log1p(-min(infection * theta, 1.0))
        for i in range(len(infected)):
            draw, exposure = uniform(rng), hazard * degrees[i]
            if infected[i]:
                infected[i] = draw >= cure[i]
            else:  # the first test nearly always spares the exponential
                infected[i] = draw < exposure and draw < -math.expm1(-exposure)
            count += infected[i]
        prevalence[step] = count / len(infected)
