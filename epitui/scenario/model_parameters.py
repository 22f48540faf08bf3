"""The parameters of the disease: its rules, and where its named values come from."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, ValidationInfo, field_validator, model_validator

from epitui.arrays import FloatArray
from epitui.errors import InputError, unknown
from epitui.models.case_definition import CaseDefinition
from epitui.models.factors import names_of_transmission
from epitui.models.named import TEXTBOOK, TRANSMISSION, rules_of, syntax_of, to_model
from epitui.models.parser import parse
from epitui.models.resolve import first_cases_compartment
from epitui.models.syntax import Syntax
from epitui.models.values import Values
from epitui.parameters import sections
from epitui.parameters.definitions import Group, param
from epitui.parameters.values import Float, Name, Ratio
from epitui.scenario.draws import Draws, draws_for, to_draws
from epitui.studies.ensemble import OnNetwork
from epitui.text.display import listed

ModelText = Annotated[str, BeforeValidator(to_model)]
_TARGETS = ("match.r0", "match.reproduction_number")


class Match(Group):
    """A reproduction number that one of the model's values is to give."""

    r0: Float | None = param(
        None,
        "Typical case's",
        "R₀",
        above=0,
        most=1e6,
        step=0.1,
        help="The infections by a typical case while all are susceptible. Set it, and the rate of"
        " transmission follows.",
    )
    reproduction_number: Float | None = param(
        None,
        "First case's",
        "R",
        above=0,
        most=1e6,
        step=0.1,
        help="The mean number of infections by a first case, without immunity or measures. Set it,"
        " and the rate of transmission follows. If no rate is set, it is 2.",
    )

    @property
    def is_set(self) -> bool:
        return self.r0 is not None or self.reproduction_number is not None


# A base class's parameters come first in the panel.
class ModelParameters(OnNetwork):
    """The model's rules and its named values."""

    uses_contacts = True

    model: ModelText = param(
        "sir",
        "Model",
        help="A named model, rules as text, or a file of rules. In the app, enter edits the rules.",
        examples=TEXTBOOK,
    )
    match: Match = param(Match(), "Match", help="A reproduction number to set a value from.")
    values: dict[str, Ratio] = param(
        {},
        "Value",
        refers_to="model",
        help="Clear it to go back to the model's own number.",
        lead=True,
    )

    vary: Name | None = param(
        None,
        "Vary",
        refers_to="model",
        help="The named value that R sets. Unset, it is transmission, or else the one name that"
        " multiplies every infecting rate.",
        when=lambda p: p.match.is_set and (bool(p.vary) or p.only_rate is None),
    )
    draws: str | None = param(
        None,
        "Draws",
        refers_to="model",
        help="A table with a column for each of some named values, as Fit gives. Each run takes its"
        " values from a random row, by any weights. Clear it to go back to single values.",
        when=lambda p: p.draws is not None,
    )
    initial_state: Name | None = param(
        None,
        "Initial state",
        refers_to="model",
        help="The compartment of the first cases. Unset, it is the first one named after `by`.",
        section=sections.START,
    )
    measures: dict[str, bool] = param(
        {},
        "Measure",
        refers_to="model",
        help="Switched off, it never starts.",
        section=sections.MEASURES,
    )

    @field_validator("values", "measures", mode="before")
    @classmethod
    def _without_unset(cls, values: Any, info: ValidationInfo) -> Any:
        if not isinstance(values, dict):
            example = "recovery=0.5" if info.field_name == "values" else "lockdown=no"
            raise ValueError(f"must be set one by one, as in {info.field_name}.{example}")
        return {name: value for name, value in values.items() if value not in (None, "")}

    @field_validator("draws", mode="before")
    @classmethod
    def _as_a_table(cls, source: Any, info: ValidationInfo) -> str | None:
        if source is None or (isinstance(source, str) and not source.strip()):
            return None
        return to_draws(source, syntax_of(info.data.get("model") or "sir").names)

    @classmethod
    def replaced_by(cls, key: str, settings: Mapping[str, Any]) -> Sequence[str]:
        """A reproduction number, the value that it sets, and draws each replace the others."""
        if all(settings.get(target) in (None, "") for target in _TARGETS):
            return super().replaced_by(key, settings)
        sources = ["draws"]
        with suppress(InputError):  # a faulty model is refused in its turn
            syntax = syntax_of(to_model(settings["model"]))
            cases = CaseDefinition(syntax, first_cases_compartment(syntax, None))
            names = [str(settings["vary"])] if settings["vary"] else names_of_transmission(cases)
            sources += [f"values.{name.removeprefix('values.')}" for name in names[:1]]
        sources = [source for source in sources if source in settings]
        if key in (*_TARGETS, *sources):
            return [*_TARGETS, *sources]
        return sources if key == "vary" else super().replaced_by(key, settings)

    @model_validator(mode="after")
    def _has_one_source_for_each_value(self) -> Self:
        if self.match.r0 is not None and self.match.reproduction_number is not None:
            raise ValueError("set either match.r0 or match.reproduction_number, not both")
        if self.match.is_set and self.draws is not None:
            raise ValueError("set either a match or draws, not both")
        if self.match.is_set and (self.vary or self.only_rate) and self.rate_name in self.values:
            raise ValueError(f"set either values.{self.rate_name} or a match, not both")
        if self.draws is not None and not self.drawn_values:
            names = listed(list(self.syntax.names), "or") or "a value"
            raise ValueError(f"draws: it has no column named {names}")
        for name, column in self.drawn_values.items():
            if not np.isfinite(column).all():
                raise ValueError(f"draws: column '{name}' has a cell that is empty or no number")
        return self

    def applies(self, key: str) -> bool:
        if key == "match.r0" and self.match.r0 is None and not self._may_have_an_r0:
            return False
        if key in _TARGETS:
            return self.draws is None
        table, _, name = key.partition(".")
        return not (table == "values" and name in self.drawn_values) and super().applies(key)

    @property
    def _may_have_an_r0(self) -> bool:
        is_once_only = not (self.syntax.has_a_cycle or self.syntax.has_formulas)
        return is_once_only and not (self.network.is_a_roster or self.network.has_times)

    def with_values(self, values: Mapping[str, float]) -> Self:
        return self.model_copy(update={"values": {**self.values, **values}})

    @property
    def table_of_draws(self) -> Draws | None:
        return draws_for(self.draws, self.syntax.names) if self.draws else None

    @property
    def drawn_values(self) -> dict[str, FloatArray]:
        """The columns of `draws` that are named after the model's values."""
        draws = self.table_of_draws
        return draws.values if draws else {}

    @property
    def typical_values(self) -> dict[str, float]:
        """The values that are set, and the means of those that are drawn."""
        draws = self.table_of_draws
        means = (
            {name: float(own @ draws.weights) for name, own in draws.values.items()}
            if draws
            else {}
        )
        return self.values | means

    @property
    def case_definition(self) -> CaseDefinition:
        return CaseDefinition(self.syntax, first_cases_compartment(self.syntax, self.initial_state))

    @property
    def only_rate(self) -> str | None:
        """The name that plainly stands for the rate of transmission, if there is one."""
        names = names_of_transmission(self.case_definition)
        return names[0] if len(names) == 1 else None

    @property
    def rate_name(self) -> str:
        """The named value that a match sets: `vary`, or else the rate of transmission."""
        names = self.syntax.names
        if name := (self.vary or "").removeprefix("values."):
            if name not in names:
                raise unknown("value to vary", name, names)
            return name
        if not names:
            raise InputError("the model has no value to vary; name one, as b in `at b; b = 2`")
        if self.only_rate is None:
            choices = names_of_transmission(self.case_definition) or list(names)
            raise InputError(f"set vary to the rate of transmission: {listed(choices, 'or')}")
        return self.only_rate

    @property
    def syntax(self) -> Syntax:
        return parse(self.rule_in_words())

    def rule_in_words(self) -> str:
        return rules_of(self.model, in_places=self.network.is_a_roster)

    @property
    def has_measures(self) -> bool:
        return bool(self.syntax.measures)

    @property
    def measures_switched_on(self) -> list[str]:
        return [name for name in self.syntax.measures if self.measures.get(name, True)]

    def named_values(self, table: str) -> Mapping[str, Any]:
        if table == "measures":
            return dict.fromkeys(parse(self.rule_in_words()).measures, True)
        found: dict[str, float | None] = {}
        for name, token in self.syntax.names.items():
            found[name] = None
            others = {other: value for other, value in self.values.items() if other != name}
            with suppress(InputError):
                is_matched = self.match.is_set and name == self.rate_name
                found[name] = None if is_matched else Values(self.syntax, others).of_name(token)
        return found

    def step_of_value(self, table: str, name: str) -> float | None:
        """A measure's days and counts move by 1, unless they are written with a fraction."""
        syntax = self.syntax
        of_measures = [own for measure in syntax.measures.values() for own in measure.expressions()]
        if table != "values" or name not in syntax.operands_in(of_measures):
            return None
        written = syntax.definitions.get(name)
        return 1 if written and all(step.text.isdigit() for step in written.steps) else None

    def help_on_value(self, table: str, name: str) -> str:
        unit = " Time counts days." if self.network.has_times else ""
        if table == "measures":
            return f"{self.syntax.rule_around(self.syntax.measures[name].name)}.{unit}"
        rule = self.syntax.rule_around(self.syntax.names[name])
        is_an_exit_rate = rule.endswith(f" at {name}") and " by " not in rule
        mean = " A rate of 1/3 gives a mean time of 3." if is_an_exit_rate else ""
        return f"In the rule: {rule}.{mean}{unit}"

    @property
    def chooses_transmission(self) -> bool:
        """Whether the model has a rate of transmission that is unset, and is to be chosen."""
        given = {*self.values, *self.syntax.definitions, *self.drawn_values}
        return TRANSMISSION in self.syntax.names.keys() - given
