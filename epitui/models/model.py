"""A model with all its numbers, and what follows from its rules."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from epitui.models.laws import Law
from epitui.models.syntax import RATE

#: Everyone starts in the first compartment.
FIRST = 0


@dataclass(frozen=True)
class Rule:
    """Compartments go by their places. `by` is None for a change that comes by itself."""

    origin: int
    targets: tuple[int, ...]
    shares: tuple[float, ...]
    by: int | None
    law: Law


@dataclass(frozen=True)
class Model:
    """It has only the rules and branches that can happen: none with a rate or a share of 0."""

    compartments: tuple[str, ...]
    rules: tuple[Rule, ...]
    #: The compartment of the first cases.
    initial: int
    #: Those that the text names after `by`.
    sources: frozenset[int]
    #: How many rules it has with `by`, whatever their rates.
    written_contact_rules: int

    def exits(self, compartment: int) -> list[Rule]:
        """The ways in which a node leaves it by itself."""
        return [rule for rule in self.rules if rule.origin == compartment and rule.by is None]

    @cached_property
    def contact_rules(self) -> list[Rule]:
        return [rule for rule in self.rules if rule.by is not None]

    def after(self, starts: Iterable[int], *, by_itself: bool = False) -> set[int]:
        """The compartments that follow these in one step or more."""
        found: set[int] = set()
        waiting = list(starts)
        while waiting:
            origin = waiting.pop()
            rules = [rule for rule in self.rules if rule.origin == origin]
            if by_itself:
                rules = [rule for rule in rules if rule.by is None and origin != FIRST]
            new = {target for rule in rules for target in rule.targets} - found
            found |= new
            waiting += new
        return found

    @cached_property
    def infected(self) -> frozenset[int]:
        """The compartments that transmit, or lead there by themselves."""
        sources = self.sources - {FIRST}
        every = range(len(self.compartments))
        leading = {own for own in every if self.after([own], by_itself=True) & sources}
        return frozenset(sources | leading)

    def infects(self, rule: Rule) -> bool:
        """As opposed to a contact that changes someone who is infected already, as tracing does."""
        return rule.by is not None and rule.origin not in self.infected

    @cached_property
    def can_go_on_for_ever(self) -> bool:
        return any(own in self.after([own]) for own in range(len(self.compartments)))

    def slowest_clock(self, strength: float) -> float:
        """The longest mean wait, for a node whose weights add up to `strength`."""
        waits = [rule.law.mean for rule in self.rules if rule.by is None]
        return max(waits or [rule.law.mean / strength for rule in self.rules], default=1.0)

    def typical_exposure(self) -> float:
        """Roughly the rate times the time for which a case transmits along a link of weight 1."""
        total = 0.0
        for source in self.sources:
            leaving = sum(rule.law.rate for rule in self.exits(source)) or math.ulp(1.0)
            rates = [
                rule.law.rate
                for rule in self.contact_rules
                if rule.by == source and self.infects(rule)
            ]
            total = max(total, max(rates, default=0) / leaving)
        return total

    @cached_property
    def why_not_once_only(self) -> str:
        """Empty if each node is infected at most once, always in the same way, and then goes its
        own way. Whether a link transmits can then be drawn once, whenever that comes."""
        rules = self.contact_rules
        if self.can_go_on_for_ever:
            return "nodes can return to a compartment"
        if any(rule.origin != FIRST or rule.by == FIRST for rule in rules):
            return "contacts do more than infect the first compartment"
        if self.exits(FIRST) or self.initial == FIRST:
            return "nodes leave the first compartment without a contact"
        if len({(rule.targets, rule.shares) for rule in rules}) > 1:
            return "what an infection leads to depends on its source"
        return ""

    def is_scaled(self, other: "Model", factor: float) -> bool:
        """Whether it is the other with every `by` rate multiplied by the factor."""
        expected = [rule for rule in other.rules if rule.by is None or factor > 0]
        if len(expected) != len(self.rules):
            return False
        for own, rule in zip(self.rules, expected, strict=True):
            if rule.by is not None and math.isclose(own.law.mean * factor, rule.law.mean):
                rule = replace(rule, law=own.law)
            elif rule.by is not None:
                return False
            if own != rule:
                return False
        return True

    def doubts(self) -> list[str]:
        """What is allowed, but more often a slip of the pen."""
        found = [
            f"{one} and {other} are two compartments."
            for one, other in itertools.combinations(self.compartments, 2)
            if one.casefold() == other.casefold()
        ]
        targets = {target for rule in self.rules for target in rule.targets}
        if self.contact_rules and self.initial not in targets | {FIRST}:
            found.append(
                f"No rule leads to {self.compartments[self.initial]}: only first cases are there."
            )
        return found

    @property
    def ends(self) -> list[int]:
        """The compartments that nobody leaves."""
        origins = {rule.origin for rule in self.rules}
        return [own for own in range(len(self.compartments)) if own not in origins]

    @property
    def has_timed_attempts(self) -> bool:
        return any(rule.law.name != RATE for rule in self.contact_rules)

    @cached_property
    def first_cases_are_typical(self) -> bool:
        """Whether every later case passes through their compartment before it transmits."""
        waiting = [target for rule in self.contact_rules for target in rule.targets]
        seen = {self.initial}
        while waiting:
            compartment = waiting.pop()
            if compartment in seen:
                continue
            seen.add(compartment)
            if compartment in self.sources or not self.exits(compartment):
                return False
            waiting += [target for rule in self.exits(compartment) for target in rule.targets]
        return True
