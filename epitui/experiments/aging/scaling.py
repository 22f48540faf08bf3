from collections.abc import Iterator

import numpy as np

from epitui.experiments.aging.spread import AtManySizes, final_fractions, slopes
from epitui.experiments.catalog import experiment
from epitui.ground.parameters import Cost, param
from epitui.ground.results import Axis, Chart, Result, Series, measured
from epitui.ground.runner import Runner
from epitui.ground.values import Floats, Int, Ints, to_text


class Scaling(AtManySizes):
    sizes: Ints = AtManySizes.like("sizes", "500:16000:6:log")
    networks: Int = AtManySizes.like("networks", 10)
    keeps: Floats = param(
        "0.1,0.15,0.2,0.3,0.5", "Links kept", "p", least=0, most=1,
        help="The chances that a link is kept: one curve for each.",
    )  # fmt: skip

    def cost(self) -> Cost:
        return self.forecast(self.runs * sum(self.keeps) / 2)


@experiment("aging.scaling", Scaling, tab="Scaling", order=20, numbers={"slope": "slope"})
def scaling(p: Scaling, runner: Runner) -> Iterator[Result]:
    """The final fraction against the network's size: flat for a global spread, and falling as 1/N
    for a local one. The summary gives each curve's slope, as slope_at_P, and the last as slope."""
    keeps, sizes = sorted(set(p.keeps)), np.array(p.rising, float)
    for found in final_fractions(runner, p, keeps, p.runs):
        mean, error = found.mean("fraction"), found.error("fraction")
        series = [
            Series(f"p = {keep:g}", sizes, mean[:, i], error=error[:, i])
            for i, keep in enumerate(keeps)
        ]
        values, errors = found.estimate(lambda means: slopes(p.rising, means["fraction"]))
        summary = measured("slope", values[-1], errors[-1])
        for keep, value, slope_error in zip(keeps, values, errors, strict=True):
            summary |= measured(f"slope_at_{to_text(keep)}", value, slope_error)
        axes = Axis("nodes N", log=True), Axis("final fraction r", log=True)
        yield Result([Chart(f"Finite-size scaling ({p.process})", *axes, series)], summary)
