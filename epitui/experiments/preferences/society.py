"""The parameters that the Preferences experiments share."""

from typing import Literal, Self

from pydantic import model_validator

from epitui.parameters.definitions import Parameters, param
from epitui.parameters.values import Float
from epitui.results import Axis
from epitui.theory.preferences import Epidemic, Equation
from epitui.theory.society import Society

PREVALENCE = Axis("prevalence F", low=0)
CLOSURE = "Structured results use the local closure: Θ(k) stands for Θ(s) inside the integral."
#: Rounding can move a value that should lie exactly on a bound by this much.
_ROUNDING = 1e-12


class PowerSociety(Parameters):
    """The parameters of the power-law society, where partners are chosen by degree alone."""

    gamma: Float = param(
        3, "Exponent", "γ", above=1, most=20, step=0.1, help="Degrees follow p(k) ∝ k^−γ."
    )
    alpha: Float = param(
        0,
        "Cure policy",
        "α",
        least=-10,
        step=0.1,
        lead=True,
        help="The cure rate at degree k is proportional to k^α, so α > 0 favors hubs. It must be"
        " below γ − 1.",
    )
    beta: Float = param(
        1,
        "Preference",
        "β",
        least=-10,
        step=0.1,
        when=lambda p: not p.structured,
        help="A partner of degree s is chosen with weight s^β, so β > 0 favors hubs. It must be"
        " below γ − 1.",
    )

    @property
    def structured(self) -> bool:
        return False

    def rule_in_words(self) -> str:
        choice = (
            "just above one's own degree k, as (s − k)^(ε − 1)" if self.structured else "as s^β"
        )
        return f"Degrees follow k^−γ, and cures k^α. Partners of degree s are chosen {choice}."

    @model_validator(mode="after")
    def _in_the_domain(self) -> Self:
        self._require_below_the_tail("alpha", "α", self.alpha)
        if not self.structured:
            self._require_below_the_tail("beta", "β", self.beta)
        return self

    def _require_below_the_tail(self, name: str, symbol: str, value: float) -> None:
        if value >= self.gamma - 1 - _ROUNDING:
            raise ValueError(
                f"the model needs {name} < gamma − 1, but {symbol} = {value:g} and"
                f" γ − 1 = {self.gamma - 1:g}"
            )

    @property
    def people(self) -> Society:
        """The `Society` that these parameters describe."""
        return Society(self.gamma, self.alpha, self.beta, epsilon=None)


# A base class's parameters come first in the panel.
class _Choice(Parameters):
    society: Literal["power", "structured"] = param(
        "power",
        "Society",
        help="Partners are chosen by their degree alone (power), or mostly from degrees just above"
        " one's own (structured).",
    )


class AnySociety(PowerSociety, _Choice):
    """The parameters of either society, power-law or structured."""

    epsilon: Float = param(
        0.5,
        "Range",
        "ε",
        above=1e-9,
        under=1,
        step=0.05,
        when=lambda p: p.structured,
        help="Degree k chooses partners of degree s > k with weight (s − k)^(ε − 1): small ε keeps"
        " s close to k.",
    )

    @property
    def structured(self) -> bool:
        return self.society == "structured"

    @model_validator(mode="after")
    def _kernel_is_normalizable(self) -> Self:
        if self.structured and self.gamma <= 1 + self.epsilon + _ROUNDING:
            raise ValueError(
                f"the model needs gamma > 1 + epsilon, but γ = {self.gamma:g} and"
                f" 1 + ε = {1 + self.epsilon:g}"
            )
        return self

    @property
    def people(self) -> Society:
        return Society(self.gamma, self.alpha, self.beta, self.epsilon if self.structured else None)

    @property
    def notes(self) -> list[str]:
        return [CLOSURE] if self.structured else []


class Rates(Parameters):
    spreading_rate: Float = param(
        1,
        "Spreading rate",
        "λ",
        least=0,
        most=10**6,
        step=0.05,
        span=(0, 3),
        lead=True,
        help="λ = ν/δ: the infection rate ν divided by the cure rate δ.",
    )
    recovery: Float = param(
        0.1,
        "Cure rate",
        "δ",
        least=1e-12,
        most=1,
        help="The mean rate of cure. In the simplified equation it only sets the time scale.",
    )

    def check_chance(self) -> None:
        """Raise ValueError if the infection probability ν = λδ exceeds 1."""
        chance = self.spreading_rate * self.recovery
        if chance > 1 + _ROUNDING:
            raise ValueError(
                f"Eq. 9 needs ν = spreading_rate × recovery to be at most 1, not {chance:g}"
            )


class Infection(Rates, AnySociety):
    """The parameters of an epidemic in either society, under either equation."""

    equation: Equation = param(
        "simplified",
        "Equation",
        help="The force of infection: νkΘ (simplified, Eq. 13, for rare infection), or 1 − (1 −"
        " νΘ)ᵏ (exact, Eq. 9).",
    )

    @model_validator(mode="after")
    def _is_a_chance(self) -> Self:
        if self.equation == "exact":
            self.check_chance()
        return self

    @property
    def is_random(self) -> bool:
        return False

    def rule_in_words(self) -> str:
        infection = "[1 − (1 − νΘ)ᵏ]" if self.equation == "exact" else "νkΘ"
        return f"{super().rule_in_words()}\ndφ/dt = (1 − φ){infection} − δμφ"

    @property
    def epidemic(self) -> Epidemic:
        return Epidemic(self.people, self.equation, self.spreading_rate, self.recovery)

    def thresholds(self) -> dict[str, float]:
        return {"spreading_rate": float(self.people.threshold())}
