"""The fitted values as numbers and tables, and what is said of them in words."""

from dataclasses import dataclass

import numpy as np
import scipy

from epitui.arrays import FloatArray
from epitui.experiments.network.forecast import LEVELS
from epitui.fitting.priors import Prior
from epitui.fitting.rounds import Round
from epitui.fitting.setup import Setup
from epitui.results import Table, WarningNote
from epitui.text.display import duration, listed

#: A value is hardly narrowed if its interval holds this share of its prior, of 0.9 at most.
_HARDLY_NARROWED = 0.7
#: A posterior presses against a limit if this share of it lies within that share of its interval's
#: width from the limit.
_PRESSING_SHARE, _NEAR_THE_LIMIT = 0.03, 0.05
#: A fit has settled if its last round moved no end of an interval by this share of its width.
_SETTLED = 0.3
_MORE_RUNS = 4
#: Two values trade off from this correlation on.
_TRADE_OFF = 0.8
_NAMES_OF_R = {"r0": "R₀", "reproduction_number": "R of a first case"}


@dataclass(frozen=True)
class Estimates:
    """Draws of each fitted value and of R, which has the last place if it is known."""

    draws: dict[str, FloatArray]

    def summary(self) -> dict[str, float | None]:
        summary: dict[str, float | None] = {}
        for name, draws in self.draws.items():
            low, median, high = np.quantile(draws, LEVELS)
            plain = name.removeprefix("values.")
            name = (
                name if plain in self.draws else plain
            )  # the counts may have a value of that name
            summary |= {f"fitted_{name}": median, f"low_{name}": low, f"high_{name}": high}
        return summary

    def table(self) -> Table:
        low, median, high = np.transpose([np.quantile(own, LEVELS) for own in self.draws.values()])
        return {"value": list(self.draws), "median": median, "low": low, "high": high}

    def in_words(self) -> str:
        parts = [
            f"{_NAMES_OF_R.get(name, name)} {interval(own)}" for name, own in self.draws.items()
        ]
        return f"Fitted, with 90% intervals: {', '.join(parts)}."


def interval(draws: FloatArray) -> str:
    """Return the median and the 90% interval, with as many digits as its width deserves."""
    low, median, high = np.quantile(draws, LEVELS)
    width = min(high - low, abs(median) or high - low) or abs(median) or 1
    places = max(0, 1 - int(np.floor(np.log10(width))))
    if places > 6 or abs(high) > 1e9:
        return f"{median:.3g} ({low:.3g}–{high:.3g})"
    places = 0 if (draws % 1 == 0).all() else places
    return f"{median:,.{places}f} ({low:,.{places}f}–{high:,.{places}f})"


def on_the_priors(priors: dict[str, Prior], logits: FloatArray) -> list[str]:
    """Return warnings on values that the data hardly narrow, or that press against a limit."""
    vague, found = [], []
    for (name, prior), quantiles in zip(priors.items(), scipy.special.expit(logits.T), strict=True):
        low, _, high = np.quantile(quantiles, LEVELS)
        if high - low >= _HARDLY_NARROWED:
            vague.append(name)
            continue
        for limit, distances in ((prior.low, quantiles), (prior.high, 1 - quantiles)):
            is_natural = limit == 0 or (limit == 1 and name == "reported")
            is_near = distances < _NEAR_THE_LIMIT * (high - low)
            if is_near.mean() >= _PRESSING_SHARE and not is_natural:
                found.append(f"{name} presses against its limit of {limit:g}; widen its range.")
    if vague:
        found.insert(
            0, f"The data hardly narrow {listed(vague)}: the interval is mostly your range."
        )
    return [*map(WarningNote, found)]


def on_settling(earlier: Round, last: Round) -> list[str]:
    """Return a warning if the last round still moved the answer, with what more runs would take."""
    before, after = (
        np.quantile(scipy.special.expit(own.posterior.logits), LEVELS, axis=0)
        for own in (earlier, last)
    )
    if (np.abs(after - before) <= _SETTLED * (after[-1] - after[0])).all():
        return []
    runs = int(float(f"{_MORE_RUNS * last.runs:.1g}"))
    return [
        WarningNote(
            f"{last.runs:,} runs were too few to settle; runs={runs} takes about"
            f" {duration(runs * last.seconds_for_a_run)} on one core."
        )
    ]


def closest_pair(logits: FloatArray) -> tuple[int, int, float]:
    """Return the two most correlated of two or more values, and their correlation."""
    correlations = np.triu(np.nan_to_num(np.corrcoef(logits.T)), k=1)
    one, other = np.unravel_index(np.abs(correlations).argmax(), correlations.shape)
    return int(one), max(int(other), 1), float(correlations[one, other])


def on_trading_off(names: list[str], logits: FloatArray) -> list[str]:
    if len(names) < 2:
        return []
    one, other, correlation = closest_pair(logits)
    if abs(correlation) < _TRADE_OFF:
        return []
    way = "higher" if correlation > 0 else "lower"
    return [
        f"A higher {names[one]} with a {way} {names[other]} fits about as well: they trade off."
    ]


def on_what_is_implied(setup: Setup, cases: FloatArray) -> str:
    """Say how many cases the forecast's runs have in all, which the counts did not tell."""
    p, nodes = setup.fit.p, setup.fit.network.nodes
    when = "In the end" if p.until is None else f"By time {p.until:g}"
    return f"{when}, the median run has {interval(cases)} cases in all, of {nodes:,} people."
