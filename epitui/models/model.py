"""A model with all its numbers, and what follows from its rules."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

from epitui.models.distributions import Distribution
from epitui.models.formula_rules import RuleTable
from epitui.models.measures import Measure
from epitui.models.syntax import RATE

#: Everyone starts in the first compartment.
FIRST = 0


@dataclass(frozen=True)
class Rule:
    """A transition between compartments, which are given by index.

    `by` is the compartment whose contact causes it, or None for a spontaneous transition.
    """

    origin: int
    targets: tuple[int, ...]
    probabilities: tuple[float, ...]
    by: int | None
    distribution: Distribution
    #: Whether it is an infection: not a contact that vaccinates or traces, nor a spontaneous rule.
    infects: bool
    #: Set if its numbers are formulas. The probabilities and distribution are then only typical.
    table: RuleTable | None = None
    #: Under the measures of this bit mask, an attempt `after` a time fails by this chance.
    fails_under: int = 0
    failure: float = 0.0

    @property
    def can_fail(self) -> bool:
        """Whether a branch of the infection leaves the node as it was: `S -> I (0.3) or S`."""
        return self.infects and self.origin in self.targets


@dataclass(frozen=True)
class Model:
    """A compartment model with all its values filled in.

    It has only the rules and branches that can happen: none with a rate or a probability of 0.
    """

    compartments: tuple[str, ...]
    rules: tuple[Rule, ...]
    #: The compartment of the first cases.
    initial: int
    #: The compartments that the text names after `by`.
    sources: frozenset[int]
    #: The number of rules written with `by`, including those with a rate of 0.
    written_contact_rules: int
    #: The compartments that count as infected, and those whose contacts infect.
    infected: frozenset[int]
    infectious: frozenset[int]
    #: Whether an infection makes a case even if it leads to a compartment that is not infected.
    counts_every_branch: bool
    measures: tuple[Measure, ...] = ()
    #: The number of sets of values, of which each run takes one.
    value_rows: int = 1
    #: The compartment in which the immunized start; None if they are in none, and never change.
    immunized: int | None = None
    #: Notes and warnings for the user on how the text was read.
    notes: tuple[str, ...] = field(default=(), compare=False)

    def exits(self, compartment: int) -> list[Rule]:
        """Return the spontaneous rules by which a node leaves a compartment."""
        return [rule for rule in self.rules if rule.origin == compartment and rule.by is None]

    @cached_property
    def contact_rules(self) -> list[Rule]:
        return [rule for rule in self.rules if rule.by is not None]

    @property
    def susceptible(self) -> set[int]:
        """The first compartment, and any other in which a contact can infect."""
        return {FIRST} | {rule.origin for rule in self.rules if rule.infects}

    @property
    def has_formulas(self) -> bool:
        return any(rule.table for rule in self.rules)

    @property
    def cells_for_a_row(self) -> int:
        """The most cells by which one more row of values enlarges the tables of its formulas."""
        tables = [rule.table.arguments[0] for rule in self.rules if rule.table]
        return sum(table[0].size << len(self.measures) for table in tables)

    def with_only(self, measures: Collection[str]) -> "Model":
        """Return the model with these measures switched on, and the others off."""
        switched = [replace(own, is_switched_on=own.name in measures) for own in self.measures]
        return replace(self, measures=tuple(switched))

    @property
    def switched_on(self) -> list[Measure]:
        return [measure for measure in self.measures if measure.is_switched_on]

    @property
    def why_not_plain(self) -> str:
        """The reason why the rules and the first cases alone do not describe a run, or ""."""
        if self.value_rows > 1:
            return "runs differ in their values"
        if self.measures:
            return "the model has measures"
        if self.has_formulas:
            return "the model has formulas of nodes or links"
        return "" if self.immunized is None else "the immunized start in a compartment"

    def after(self, starts: Iterable[int]) -> set[int]:
        """Return the compartments that can be reached from these in one transition or more."""
        found: set[int] = set()
        waiting = list(starts)
        while waiting:
            origin = waiting.pop()
            rules = [rule for rule in self.rules if rule.origin == origin]
            new = {target for rule in rules for target in rule.targets} - found
            found |= new
            waiting += new
        return found

    def reachable(self) -> "Model":
        """Return the model without the rules that only the immunized bring to bear."""
        reached = {FIRST, self.initial} | self.after([FIRST, self.initial])
        rules = [own for own in self.rules if own.origin in reached and own.by in (None, *reached)]
        return replace(self, rules=tuple(rules), immunized=None)

    @cached_property
    def can_go_on_for_ever(self) -> bool:
        """Whether the transitions have a cycle, so that a node can return to a compartment.

        An infection that fails is no return, unless its source may stay to try for ever.
        """
        rules = [
            replace(rule, targets=tuple(own for own in rule.targets if own != rule.origin))
            if rule.can_fail and rule.by is not None and self.exits(rule.by)
            else rule
            for rule in self.rules
        ]
        moves = replace(self, rules=tuple(rules))
        return any(own in moves.after([own]) for own in range(len(self.compartments)))

    def slowest_clock(self, strength: float) -> float:
        """Return the longest mean waiting time of a spontaneous rule.

        Without such rules, use the contact rules, for a node whose weights add up to `strength`.
        """
        waits = [rule.distribution.mean for rule in self.rules if rule.by is None]
        return max(waits or [rule.distribution.mean / strength for rule in self.rules], default=1.0)

    def typical_hazard(self) -> float:
        """Return roughly a case's cumulative hazard along a link of weight 1: rate × duration."""
        total = 0.0
        for source in self.infectious:
            leaving = sum(rule.distribution.rate for rule in self.exits(source)) or math.ulp(1.0)
            rates = [
                rule.distribution.rate for rule in self.rules if rule.by == source and rule.infects
            ]
            total = max(total, max(rates, default=0) / leaving)
        return total

    @cached_property
    def why_not_once_only(self) -> str:
        """The reason why the model is not once-only with everyone alike, or "" if it is."""
        return self.why_not_plain or self.why_courses_interact

    @cached_property
    def why_courses_interact(self) -> str:
        """The reason why the model is not once-only, even if it has formulas, or "" if it is.

        In a once-only model each node is infected at most once, always in the same way, and then
        progresses independently of its contacts. Whether a link transmits can then be drawn once,
        regardless of when its source is infected.
        """
        rules = self.contact_rules
        if self.measures or self.immunized is not None:
            return self.why_not_plain
        if self.can_go_on_for_ever:
            return "nodes can return to a compartment"
        if any(rule.can_fail for rule in rules):
            return "an infection can fail"
        if any(rule.origin != FIRST or rule.by == FIRST or not rule.infects for rule in rules):
            return "contacts do more than infect the first compartment"
        if self.exits(FIRST) or self.initial == FIRST:
            return "nodes leave the first compartment without a contact"
        has_formulas_of_branches = any(rule.table and len(rule.targets) > 1 for rule in rules)
        if has_formulas_of_branches or len({(own.targets, own.probabilities) for own in rules}) > 1:
            return "what an infection leads to depends on its source"
        if not self.counts_every_branch and any(
            not self.infected.issuperset(rule.targets) for rule in rules
        ):
            return "a branch of the infection makes no case"
        uninfected = set(range(len(self.compartments))) - self.infected
        if any(self.infected & set(rule.targets) for own in uninfected for rule in self.exits(own)):
            return "nodes become infected without a contact"
        return ""

    def is_scaled(self, other: "Model", factor: float) -> bool:
        """Return whether this model is `other` with every `by` rate multiplied by `factor`."""
        if self.has_formulas:
            return False
        expected = [rule for rule in other.rules if rule.by is None or factor > 0]
        if len(expected) != len(self.rules):
            return False
        for own, rule in zip(self.rules, expected, strict=True):
            if rule.by is not None and math.isclose(
                own.distribution.mean * factor, rule.distribution.mean
            ):
                rule = replace(rule, distribution=own.distribution)
            elif rule.by is not None:
                return False
            if own != rule:
                return False
        return True

    @property
    def ends(self) -> list[int]:
        """The absorbing compartments, which nobody leaves."""
        origins = {rule.origin for rule in self.rules}
        return [own for own in range(len(self.compartments)) if own not in origins]

    @property
    def has_contact_intervals(self) -> bool:
        """Whether some contact rule makes one attempt `after` a duration, and has no rate."""
        return any(rule.distribution.name != RATE for rule in self.contact_rules)

    @cached_property
    def first_cases_are_typical(self) -> bool:
        """Whether every later case enters the first cases' compartment before it transmits."""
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
