"""The parameters of a fit: the counts, and the values that are freed."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, Self

from pydantic import field_validator, model_validator

from epitui.errors import InputError
from epitui.fitting.priors import WIDE, Prior, PriorText
from epitui.models.factors import names_of_transmission, rates_by_branch
from epitui.models.named import TRANSMISSION
from epitui.networks.network import Network
from epitui.parameters import sections
from epitui.parameters.definitions import param
from epitui.parameters.values import Float, Int, Name
from epitui.scenario.data import Data
from epitui.scenario.matching import starting_value
from epitui.scenario.parameters import ScenarioParameters

#: What can be fitted beside the model's values, with the limits of each.
OF_THE_COUNTS = {"reported": (0, 1), "dispersion": (0.01, 1e6), "lead": (0, 1e12)}
MOST_FITTED = 8
#: A wide range goes this factor to each side. The user's own value is a better guess than a
#: rough rate.
_WIDE_FOR_TRANSMISSION, _WIDE_FOR_A_LAYER, _WIDE = 100, 20, 5
#: Unset, the runs take about this long on one core, for each pair of fitted values.
SECONDS = 6.0
LEAST_RUNS = 1000


class FitParameters(ScenarioParameters):
    vary: Name | None = ScenarioParameters.like(
        "vary",
        None,
        label="Value to fit",
        help="The named value that is fitted if none has a range. Unset, it is transmission, or"
        " else the one name that multiplies every infecting rate, or each layer's rate.",
        when=lambda p: not p.fit and (bool(p.vary) or p.only_rate is None),
    )
    fit: dict[str, PriorText] = param(
        {},
        "Fit",
        help="→ fits it over a wide range, and ← fixes it. Or type LOW:HIGH, or LOW:HIGH:log.",
        lead=True,
        switch=WIDE,
        refers_to="model",
        section=sections.FITTED,
    )
    forecast: Float | None = param(
        None,
        "Forecast",
        least=0,
        most=1e12,
        step=1,
        physics=False,
        help="How long past the last count the runs are drawn. Unset, half the span of the counts.",
        when=lambda p: bool(p.data.file),
        section=sections.OUTPUT,
    )
    runs: Int | None = param(
        None,
        "Runs",
        help="The runs of all rounds together. Unset, as many as take a few seconds, but enough for"
        " a rough answer.",
        least=LEAST_RUNS,
        most=5_000_000,
        physics=False,
    )

    @field_validator("fit", mode="before")
    @classmethod
    def _only_those_set(cls, ranges: Any) -> Any:
        if not isinstance(ranges, dict):
            raise ValueError("must be set one by one, as in fit.recovery=0.1:2")
        return {name: own for name, own in ranges.items() if own not in (None, "")}

    @model_validator(mode="after")
    def _can_be_fitted(self) -> Self:
        if self.match.is_set or self.draws is not None:
            raise ValueError("a fit finds the values itself, so it takes no match and no draws")
        if len(self.fit) > MOST_FITTED:
            raise ValueError(f"at most {MOST_FITTED} values can be fitted at once")
        if "dispersion" in self.fit and self.data.noise != "negative-binomial":
            raise ValueError("fit.dispersion needs data.noise=negative-binomial")
        for name, (least, most) in OF_THE_COUNTS.items():
            if name in self.fit and self.data.final is not None:
                raise ValueError(f"fit.{name} needs a file of counts; data.final is exact")
            prior = Prior.parse(self.fit[name]) if self.fit.get(name, WIDE) != WIDE else None
            if prior and not least <= prior.low < prior.high <= most:
                raise ValueError(f"fit.{name} must lie between {least:g} and {most:g}")
        return self

    def key_of(self, name: str) -> str:
        """Return the key in `fit` of a model's value: its name, unless the counts have that."""
        is_qualified = name in OF_THE_COUNTS or f"values.{name}" in self.fit
        return f"values.{name}" if is_qualified else name

    def column_of(self, key: str) -> str:
        """Return the column of the draws for a key in `fit`. No value of the model has its name."""
        return f"data.{key}" if key in OF_THE_COUNTS and key in self.syntax.names else key

    def named_values(self, table: str) -> Mapping[str, Any]:
        if table != "fit":
            return super().named_values(table)
        found: dict[str, Any] = dict.fromkeys(map(self.key_of, self.syntax.names))
        with suppress(InputError):
            found |= dict.fromkeys(map(self.key_of, self._freed_by_default), WIDE)
        if self.data.file:
            found |= dict.fromkeys(OF_THE_COUNTS)
            if self.data.noise != "negative-binomial":
                del found["dispersion"]
        return found

    def help_on_value(self, table: str, name: str) -> str:
        if table == "fit" and name in OF_THE_COUNTS:
            return Data.about(name).help
        return "" if table == "fit" else super().help_on_value(table, name)

    def applies(self, key: str) -> bool:
        table, _, name = key.partition(".")
        if table == "values":
            in_fit = self.key_of(name)
            return in_fit not in self.fit and self.named_values("fit").get(in_fit) is None
        if table == "data":
            return name not in self.fit
        return table not in ("match", "draws") and super().applies(key)

    @property
    def _rates_by_layer(self) -> list[str]:
        """The rates of transmission, if there are a few and `vary` does not choose one."""
        names = rates_by_branch(self.case_definition)
        are_apart = not (self.vary or names_of_transmission(self.case_definition))
        return names if are_apart and len(names) <= MOST_FITTED else []

    @property
    def _freed_by_default(self) -> list[str]:
        """The values to fit over a wide range: `vary` if none is freed, and an unset rate."""
        names = [] if self.fit else self._rates_by_layer or [self.rate_name]
        if self.chooses_transmission and self.key_of(TRANSMISSION) not in self.fit:
            names.append(TRANSMISSION)
        return list(dict.fromkeys(names))

    def priors(self, network: Network, span: float) -> tuple[dict[str, Prior], list[str]]:
        """Return each fitted value's prior by its key in `fit`, with notes on the wide ones.

        `span` is that of the counts.
        """
        ranges = dict.fromkeys(map(self.key_of, self._freed_by_default), WIDE) | self.fit
        priors = {
            key: self._wide(key, network, span) if text == WIDE else Prior.parse(text)
            for key, text in ranges.items()
        }
        wide = [f"fit.{key}={priors[key]}" for key, text in ranges.items() if text == WIDE]
        return priors, [f"A wide range is taken: {', '.join(wide)}."] if wide else []

    def _wide(self, key: str, network: Network, span: float) -> Prior:
        name = key.removeprefix("values.")
        if key in OF_THE_COUNTS:
            wide = {"dispersion": Prior(0.1, 1000.0, True), "lead": Prior(0.0, float(span))}
            return wide.get(key, Prior(0.0, 1.0))
        if name in self.syntax.fractions:
            return Prior(0.0, 1.0)
        middle = starting_value(self, network, name)
        if name in self._rates_by_layer:  # one layer may well have none
            return Prior(0.0, float(f"{middle * _WIDE_FOR_A_LAYER:.2g}"))
        factor = _WIDE_FOR_TRANSMISSION if name == self.only_rate else _WIDE
        return Prior(float(f"{middle / factor:.2g}"), float(f"{middle * factor:.2g}"), True)

    def table_names(self) -> tuple[str, ...]:
        if not self.data.is_given:
            return ()
        return ("values", "draws", "counts") if self.data.file else ("values", "draws")

    def why_no_error(self) -> str:
        return "it has an interval instead."
