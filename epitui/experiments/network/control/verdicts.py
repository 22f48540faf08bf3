"""The sentences in which the Control tab compares its immunization strategies."""

import numpy as np

from epitui.arrays import Array
from epitui.dynamics import immunity
from epitui.scenario.scenario import Scenario
from epitui.text.display import listed

GLOSSARY = (
    "Hubs have the most contact. Collective picks those on the most chains of infection;"
    " acquaintance, random contacts of random nodes."
)
_IN_FULL = {"collective": "collective influence"}
_NAMED_GROUPS = 8


def on_top_of(measures: list[str]) -> str:
    """Return the words that say which of the model's measures every run has besides."""
    return f" on top of {listed(measures)}" if measures else ""


def shares_needed(
    needed: dict[str, float | None], rare: float, highest: float, scenario: Scenario, on_top: str
) -> str:
    """Say what share each strategy must immunize for major outbreaks to be rare.

    A share in `needed` is None if even the `highest` that was tried is not enough.
    """
    eligible = len(scenario.eligible)
    most = eligible / len(scenario.immune_pool)
    if all(share == 0 for share in needed.values()):
        return f"Major outbreaks are rare already: nobody needs a dose{on_top}."
    # Of equals, the later strategy is named first.
    enough = {name: share for name, share in reversed(needed.items()) if share is not None}
    if not enough and most <= highest:
        return (
            f"Even with all the {eligible:,} who can be given a dose, major outbreaks are not rare."
        )
    parts = [
        f"{min(enough[name], most):.0%} ({min(scenario.doses_for(enough[name]), eligible):,}) by"
        f" {_IN_FULL.get(name, name)}"
        for name in sorted(enough, key=enough.__getitem__)
    ]
    if failing := [name for name in reversed(needed) if name not in enough]:
        parts.append(f"over {highest:.0%} by {listed(failing)}")
    aim = f"To make major outbreaks rare (at most {rare:.0%} of runs){on_top}"
    among = f", of {scenario.immune_pool_in_words}," if scenario.p.immune_among else ""
    return f"{aim}, immunize{among} {', '.join(parts)}."


def against_hubs(shares: Array, advantage: Array, margin: Array) -> str:
    """Say at which shares collective influence does better or worse than hubs.

    `advantage` is how much smaller the final size is by collective influence.
    """
    verdicts = {"better": advantage > margin, "worse": advantage < -margin}
    parts = [
        f"{verdict} at {_ranges(shares, where)}"
        for verdict, where in verdicts.items()
        if where.any()
    ]
    if not parts:
        return "Collective does no better than hubs here, as far as the runs can tell."
    return f"Against hubs, collective does {', and '.join(parts)}; elsewhere the runs cannot tell."


def _ranges(shares: Array, where: Array) -> str:
    """List the shares at which `where` is true, with consecutive ones joined into ranges."""
    places = np.flatnonzero(where)
    words = []
    for run in np.split(places, np.flatnonzero(np.diff(places) > 1) + 1):
        first, last = (f"{shares[place]:.0%}" for place in (run[0], run[-1]))
        words.append(first if len(run) == 1 else f"{first} to {last}")
    return listed(words)


def order_of_groups(scenario: Scenario) -> list[str]:
    """Return a note on the order in which groups are immunized, if there are groups."""
    groups = scenario.network.groups
    if groups is None:
        return []
    first = [
        groups.names[group]
        for group in immunity.group_order(groups, scenario.strengths)[:_NAMED_GROUPS]
    ]
    more = ", …" if len(groups.names) > len(first) else "."
    return [f"Groups go in the order {', '.join(first)}{more}"]
