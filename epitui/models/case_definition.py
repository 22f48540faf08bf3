"""Which compartments count as infected, which rules infect, and so who is a case.

The definition rests on the rules as written and not on their rates, so turning a rate down to 0
does not change who counts as a case. docs/models.md states it in full.
"""

from dataclasses import dataclass
from functools import cached_property

from epitui.models.syntax import Syntax, WrittenRule
from epitui.results import WarningNote
from epitui.text.display import listed


@dataclass(frozen=True, eq=False)
class CaseDefinition:
    """The infected compartments of a model, as declared or as inferred from its rules."""

    syntax: Syntax
    #: The compartment of the first cases.
    initial: str

    @property
    def is_declared(self) -> bool:
        """Whether the text has an `infected:` line."""
        return bool(self.syntax.infected)

    @cached_property
    def infected(self) -> set[str]:
        if self.is_declared:
            return {token.text for token in self.syntax.infected}
        return self._inferred(with_doubtful=True)

    def infects(self, rule: WrittenRule) -> bool:
        """Return whether a rule is a contact that moves an uninfected node into the infected."""
        is_from_outside = rule.origin.text not in self.infected
        return rule.by is not None and is_from_outside and bool(self.infected & set(rule.targets))

    @cached_property
    def partly_immune(self) -> set[str]:
        """The uninfected compartments, other than the first, whose protection leaks or wanes."""
        leaking = {
            rule.origin.text
            for rule in self.syntax.rules
            if self.infects(rule) or self._first in rule.targets
        }
        return leaking - self.infected - {self._first}

    # Inferring the infected compartments

    @property
    def _first(self) -> str:
        return self.syntax.rules[0].origin.text

    @cached_property
    def _susceptible(self) -> set[str]:
        """The first compartment S, and each X with both `X -> Y by Z` and `S -> Y by Z`."""
        contacts = [
            (rule.origin.text, (target, rule.by.text))
            for rule in self.syntax.rules
            for target in rule.targets
            if rule.by and target != rule.origin.text
        ]
        of_the_first = {move for origin, move in contacts if origin == self._first}
        return {self._first} | {origin for origin, move in contacts if move in of_the_first}

    def _inferred(self, *, with_doubtful: bool) -> set[str]:
        """Infer the infected: the least fixed point of `_implied`, from the first cases.

        With `with_doubtful`, the `_doubtful` compartments count too.
        """
        found = {self.initial} - {self._first}
        while True:
            implied = {name for rule in self.syntax.rules for name in self._implied(rule, found)}
            if with_doubtful:
                implied |= self._doubtful(found)
            new = implied - found - {self._first}
            if not new:
                return found
            found |= new

    def _implied(self, rule: WrittenRule, infected: set[str]) -> list[str]:
        """Return the compartment, if any, that a rule into the infected shows to be infected too.

        That is the origin of a spontaneous rule, unless it is susceptible; or the source of a
        contact that infects the susceptible.
        """
        if not infected & set(rule.targets):
            return []
        is_of_the_susceptible = rule.origin.text in self._susceptible
        if rule.by is None:
            return [] if is_of_the_susceptible else [rule.origin.text]
        return [rule.by.text] if is_of_the_susceptible else []

    def _doubtful(self, infected: set[str]) -> set[str]:
        """Return each X of `S -> X by Z`, where Z is infected or is X itself.

        Such an X may be a mild dead end or a second strain, or may be no case at all.
        """
        return {
            rule.targets[0]
            for rule in self.syntax.rules
            if rule.origin.text == self._first
            and len(rule.targets) == 1
            and rule.by
            and rule.by.text in infected | set(rule.targets)
        }

    # What the user is told

    def notes(self) -> list[str]:
        """Return notes on who was inferred to be a case, and on contacts that infect none."""
        found = self._doubts()
        harmless = [
            f"{rule.origin.text} -> {' or '.join(rule.targets)} by {rule.by.text}"
            for rule in self.syntax.rules
            if rule.by and not self.infects(rule)
        ]
        if harmless:
            found.append(
                f"Cases are those who enter {self._in_words(self.infected, 'or')}, so these"
                f" contacts are no infections, and distancing leaves them as they are:"
                f" {'; '.join(dict.fromkeys(harmless))}. To count others, name them in a line such"
                f" as '{self._line(self.infected)}'."
            )
        return found

    def _doubts(self) -> list[str]:
        if self.is_declared:
            if self.initial in self.infected:
                return []
            return [WarningNote(f"First cases start in {self.initial}, outside of 'infected:'.")]
        doubts = []
        sure = self._inferred(with_doubtful=False) - self._entered_without_contact()
        if guessed := self.infected - sure:
            doubts.append(
                f"Those in {self._in_words(guessed)} count as cases; if they should not, add the"
                f" line '{self._line(sure or guessed)}'."
            )
        if other_branches := self._other_branches():
            doubts.append(
                f"Those whom an infection sends to {self._in_words(other_branches, 'or')} count as"
                f" cases; if they should not, add the line '{self._line(self.infected)}'."
            )
        return doubts

    def _entered_without_contact(self) -> set[str]:
        """Return the infected that no infection leads to, as V in `S -> V at 1; V -> I at 0.01`."""
        rules = self.syntax.rules
        reached = {self.initial} | {rule.by.text for rule in rules if rule.by}
        for _ in self.infected:
            for rule in rules:
                if self.infects(rule) or rule.origin.text in reached & self.infected:
                    reached |= set(rule.targets)
        return self.infected - reached

    def _other_branches(self) -> set[str]:
        """Return the uninfected compartments to which a branch of an infection leads."""
        return {
            target
            for rule in filter(self.infects, self.syntax.rules)
            for target in rule.targets
            if target not in self.infected and target != rule.origin.text
        }

    def _in_words(self, names: set[str], conjunction: str = "and") -> str:
        return listed(self._in_order(names), conjunction) or "no compartment"

    def _line(self, names: set[str]) -> str:
        return f"infected: {', '.join(self._in_order(names))}"

    def _in_order(self, names: set[str]) -> list[str]:
        return [name for name in self.syntax.compartments if name in names]
