"""What a given number of doses averts under each strategy, and which strategy wins."""

from dataclasses import dataclass

import numpy as np

from epitui.arrays import Array
from epitui.experiments.network.forecast import people
from epitui.results import Table, measured
from epitui.statistics.tally import Averages, Tallies, Tally
from epitui.text.display import counted, listed, number

COLUMNS = {
    "cases_averted": "The mean number of cases without the doses, less that with them.",
    "cases_per_dose": "The cases averted, divided by the doses.",
    "outcomes_averted": "The same as cases_averted, for those who enter the outcome's compartment.",
    "outcomes_per_dose": "The outcomes averted, divided by the doses.",
}


def tallies(cases_averted: Array, outcomes_averted: Array) -> Tallies:
    """Tally the people spared, by run and strategy, and each strategy's lead over each other."""
    leads = outcomes_averted[:, :, None] - outcomes_averted[:, None, :]
    return {
        "cases averted": Tally.of(cases_averted, is_signed=True),
        "outcomes averted": Tally.of(outcomes_averted, is_signed=True),
        "leads": Tally.of(leads, is_signed=True),
    }


@dataclass(frozen=True)
class Doses:
    """The summary, the table and the verdict at the user's number of doses."""

    doses: int
    strategies: list[str]
    outcome: str | None
    rank_by: str | None
    found: Averages

    def table(self) -> Table:
        table: Table = {"strategy": self.strategies}
        for count in ("cases", "outcomes") if self.outcome else ("cases",):
            means, errors = (
                self.found.mean(f"{count} averted"),
                self.found.error(f"{count} averted"),
            )
            for name, divisor in (("averted", 1), ("per_dose", self.doses or np.nan)):
                table[f"{count}_{name}"] = means / divisor
                table[f"{count}_{name}_error"] = errors / divisor
        return table

    def summary(self) -> dict[str, float | None]:
        table = self.table()
        summary: dict[str, float | None] = {}
        for place, strategy in enumerate(self.strategies):
            for name in (name for name in COLUMNS if name in table):
                summary |= measured(
                    f"{strategy}_{name}", table[name][place], table[f"{name}_error"][place]
                )
        return summary

    def verdict(self, on_top: str) -> str:
        """Say which strategy averts the most, or which ones the runs cannot tell apart."""
        means, errors = self.found.mean("outcomes averted"), self.found.error("outcomes averted")
        best, *others = np.argsort(-means, kind="stable")
        tied = [own for own in others if not self._clearly_beats(best, own)]
        noun = f"entries into {self.outcome}" if self.outcome else "cases"
        averted = f"{number(means[best], errors[best])} {noun}"
        if self.doses:
            averted += f" ({means[best] / self.doses:.2g} a dose)"
        start = f"With {counted(self.doses, 'dose')}{on_top},"
        if tied:
            names = listed([self._name(own) for own in (best, *tied)])
            return f"{start} the noise cannot tell {names} apart; the best averts {averted}."
        second = others[0]
        return (
            f"{start} {self._name(best)} wins: it averts {averted}, and {self._name(second)}"
            f" {number(means[second], errors[second])}."
        )

    def from_today(self) -> str:
        """Say in people what the best strategy averts, and what doses at random do."""
        means = self.found.mean("outcomes averted")
        best, random = int(means.argmax()), self.strategies.index("random")
        noun = f" entries into {self.outcome}" if self.outcome else ""
        if means[best] < -self.found.margin("outcomes averted")[best]:
            added = f"{people(-means[best])}{noun or ' infections'}"
            return f"Doses today do harm: even at best, they add {added}."
        said = f"{counted(self.doses, 'dose')} today avert {people(max(means[best], 0))}{noun}"
        if not self._clearly_beats(best, random):
            return f"{said}, and no strategy clearly beats doses at random."
        return f"{said} by {self._name(best)}, and {people(max(means[random], 0))} at random."

    def _clearly_beats(self, one: int, other: int) -> bool:
        return bool((self.found.mean("leads") > self.found.margin("leads"))[one, other])

    def _name(self, place: int) -> str:
        name = self.strategies[place]
        return f"ranked by {self.rank_by}" if name == "ranked" else name
