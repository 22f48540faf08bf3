"""The parameters that the Network tabs share: the disease, and how it meets the contacts."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, PrivateAttr, model_validator

from epitui.errors import Unsettled, unknown
from epitui.models.distancing import with_distancing
from epitui.models.measures import Calendar
from epitui.models.resolve import check_immune_state
from epitui.models.syntax import Syntax
from epitui.parameters import sections
from epitui.parameters.definitions import param
from epitui.parameters.values import Float, Int, Name, to_float
from epitui.scenario.data import Data
from epitui.scenario.model_parameters import ModelParameters
from epitui.scenario.past import Past
from epitui.studies.first_cases import FirstCases
from epitui.studies.label_files import LabelsOrFile

#: The state of the general engine.
_BYTES_FOR_A_NODE = 250
_A_SUBSET = "a group's name, or a condition on attributes such as age >= 65."


def _to_start(value: Any) -> float | str:
    if isinstance(value, str) and value.strip().lower() == "random":
        return "random"
    try:
        return to_float(value)
    except ValueError:
        raise ValueError(f"must be a number of days or random, not '{value}'") from None


def _plays_times(p: Any) -> bool:
    return p.network.has_times and p.timing == "recorded"


def _tells_nodes_apart(p: Any, subset: str | None) -> bool:
    """Return whether a subset is set, or the network has more than a plain list of links."""
    return bool(subset) or p.network.has_people


class ScenarioParameters(FirstCases, ModelParameters):
    """All that defines one run: the model, its first cases, the measures, and time."""

    initial_count: Int | None = FirstCases.like("initial_count", 1)
    data: Data = param(Data(), "Counts", help="The cases so far.", refers_to="model")
    from_today: bool = param(
        True,
        "From today",
        help="Whether runs go on from the data, or are new outbreaks. In the app, N switches it.",
        when=lambda p: bool(p.data.file) and p.can_go_on,
        section=sections.COUNTS,
    )
    initial_among: Name | None = param(
        None,
        "Initial among",
        refers_to="nodes",
        help=f"Those among whom first cases are drawn: {_A_SUBSET}",
        when=lambda p: _tells_nodes_apart(p, p.initial_among) and not p.initial_nodes,
        replaces=("initial_nodes",),
        section=sections.START,
    )
    immune: Float = param(
        0,
        "Immune share",
        least=0,
        most=1,
        step=0.05,
        help="The share that is immunized at the start, drawn anew for each run: of all nodes, or"
        " of those in Immune among.",
        section=sections.IMMUNITY,
    )
    immune_nodes: LabelsOrFile | None = param(
        None,
        "Immune nodes",
        refers_to="nodes",
        help="Their labels or their groups' names, with commas between them; or a file of labels,"
        " such as a .csv or .txt.",
        section=sections.IMMUNITY,
    )
    immune_among: Name | None = param(
        None,
        "Immune among",
        refers_to="nodes",
        help=f"Those who can be given a dose: {_A_SUBSET} Shares are then of those.",
        when=lambda p: _tells_nodes_apart(p, p.immune_among) and p.gives_doses,
        section=sections.IMMUNITY,
    )
    immune_state: Name | None = param(
        None,
        "Immune state",
        refers_to="model",
        help="The compartment in which the immunized start, for a vaccine that leaks or wanes."
        " Unset, they are in none, and never change or transmit.",
        when=lambda p: bool(p.immune_state) or p.can_lose_immunity,
        section=sections.IMMUNITY,
    )
    distancing: Float = param(
        0,
        "Distancing",
        least=0,
        most=1,
        step=0.1,
        help="The share by which every rate of infection falls. It adds a measure to the model.",
        section=sections.MEASURES,
    )
    distancing_from: Float = param(
        0,
        "… from",
        least=0,
        step=1,
        help="When distancing begins.",
        when=lambda p: p.distancing > 0,
        section=sections.MEASURES,
    )
    distancing_until: Float | None = param(
        None,
        "… until",
        least=0,
        step=1,
        help="When distancing ends; unset, never.",
        when=lambda p: p.distancing > 0,
        section=sections.MEASURES,
    )
    timing: Literal["recorded", "averaged"] = param(
        "recorded",
        "Timing",
        refers_to="times",
        help="Contacts at their own times, or a static network whose weights are the share of the"
        " time spent in contact.",
        when=lambda p: p.network.has_times,
        section=sections.TIME,
    )
    start: Annotated[float | str, BeforeValidator(_to_start)] | None = param(
        None,
        "Start",
        refers_to="times",
        least=0,
        step=0.25,
        help="The days after the first contact at which a run starts, or random. Unset, it is"
        " random if the contacts repeat.",
        when=_plays_times,
        section=sections.TIME,
    )
    repeat: bool = param(
        True,
        "Repeat",
        refers_to="times",
        help="Whether the contacts play again and again. If not, they end and the clocks run on.",
        when=_plays_times,
        section=sections.TIME,
    )
    period: Float | None = param(
        None,
        "Period",
        refers_to="times",
        above=0,
        most=1e100,
        step=1,
        help="The days after which the contacts repeat: 1 for a working day, 7 for a working week."
        " Unset, it is their span in whole days, rounded up.",
        when=lambda p: p.repeats_contacts,
        section=sections.TIME,
    )
    until: Float | None = param(
        None,
        "Until",
        above=0,
        most=1e100,
        help="When a run is cut off, counted from today if it goes on from data. Unset, it goes on"
        " until nothing can change. If that never comes, it ends after 20 times the longest mean"
        " stay in a compartment, counted from the last change of a measure on the clock.",
        section=sections.TIME,
    )

    #: Whether the tab's runs can go on from today.
    can_go_on: ClassVar[bool] = False
    #: What was read and drawn from the data. Tasks need it, but it is no setting.
    _calendar: Calendar = PrivateAttr(Calendar())
    _past: Past | None = PrivateAttr(None)

    @property
    def goes_on_from_today(self) -> bool:
        return self.can_go_on and self.from_today and bool(self.data.file)

    @property
    def calendar(self) -> Calendar:
        return self._calendar

    @property
    def past(self) -> Past | None:
        return self._past

    @property
    def is_large(self) -> bool:
        return self._past is not None

    def knowing(self, calendar: Calendar, past: Past | None = None) -> Self:
        copy = self.model_copy()
        copy._calendar, copy._past = calendar, past
        return copy

    def applies(self, key: str) -> bool:
        is_of_the_data = key.startswith("data.")
        return not (is_of_the_data and not self.data.file) and super().applies(key)

    @property
    def counted_compartment(self) -> str:
        """`data.compartment`, or I, or the only one that transmits. Otherwise this asks."""
        cases, compartments = self.case_definition, list(self.syntax.compartments)
        if self.data.compartment or "I" in compartments:
            return self.data.compartment or "I"
        sources = {rule.by.text for rule in self.syntax.rules if rule.by and cases.infects(rule)}
        if len(sources) == 1 or not self.data.file:
            return min(sources, default=cases.initial)
        choices = [name for name in compartments if name in cases.infected] or compartments
        question = "it is unclear which compartment is counted"
        raise Unsettled(question, "compartment", choices, group="data")

    @property
    def counted(self) -> int:
        return list(self.syntax.compartments).index(self.counted_compartment)

    @property
    def syntax(self) -> Syntax:
        if self.distancing == 0:
            return super().syntax
        when = self.distancing_from, self.distancing_until
        return with_distancing(self.rule_in_words(), self.initial_state, self.distancing, *when)

    @property
    def repeats_contacts(self) -> bool:
        """Whether timed contacts go on after their span, as averaged ones always do."""
        return self.network.has_times and (self.repeat or self.timing == "averaged")

    @property
    def first_moment(self) -> float | str:
        """`start`, or its default."""
        if self.start is None:
            return "random" if self.repeat else 0.0
        return self.start

    def memory(self) -> float:
        nodes, _ = self.network.extent()
        return super().memory() + _BYTES_FOR_A_NODE * nodes

    def while_unset(self, name: str) -> Any:
        return self.first_moment if name == "start" else None

    @property
    def counts_only_cases(self) -> bool:
        return True

    @property
    def gives_doses(self) -> bool:
        """Whether some nodes are chosen to be immunized, beyond those that are named."""
        return self.immune > 0

    @property
    def can_lose_immunity(self) -> bool:
        return bool(self.case_definition.partly_immune)

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if self.distancing_until is not None and self.distancing_until < self.distancing_from:
            raise ValueError("distancing_until cannot be before distancing_from")
        if self.data.compartment not in (None, *self.syntax.compartments):
            raise unknown("data.compartment", str(self.data.compartment), self.syntax.compartments)
        cases = self.case_definition
        if self.immune_state is not None:
            check_immune_state(cases, self.immune_state)
        return self
