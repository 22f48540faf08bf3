"""The parameters of many runs of a model, and how many are enough where the user does not say."""

from typing import Self

from pydantic import model_validator

from epitui.dynamics.general.log import ANY_CASE
from epitui.errors import unknown
from epitui.networks.network import Network
from epitui.parameters import sections
from epitui.parameters.definitions import param
from epitui.parameters.values import Float, Int, Name
from epitui.scenario.assumptions import Assumed, Choices, settled
from epitui.scenario.past import STRANDS
from epitui.scenario.scenario import Scenario
from epitui.studies.ensemble import Ensemble, batch_for

#: Unset, the runs visit about this many nodes and arcs, which takes a second, within these bounds.
_WORK = 3e7
_LEAST_RUNS, _MOST_RUNS = 16, 5000
#: In nodes and arcs: starting a run, and a member of a place, whose pairs are never listed.
_WORK_OF_A_START, _LINKS_FOR_A_MEMBER = 100, 3
#: A model that never ends costs about as much as this many outbreaks.
_OUTBREAKS_IN_AN_ENDLESS_RUN = 20
#: A task's tables have at most this many cells, and its runs this many rows.
_MOST_CELLS, _MOST_ROWS = 2_000_000, 10_000
#: Working out a formula takes several arrays of its table's size.
_COPIES_OF_A_FORMULAS_CELL = 4


class ManyRuns(Ensemble, Assumed):
    """The parameters of a tab that repeats a scenario."""

    outcome: Name | None = param(
        None,
        "Outcome",
        refers_to="model",
        help="Count those who ever enter this compartment, such as H. Unset, count the cases.",
        when=lambda p: p.counts_outcomes and (bool(p.outcome) or p.has_outcomes_to_choose),
        section=sections.QUESTION,
    )
    major: Float = param(
        0.05,
        "Major above",
        least=0,
        most=1,
        step=0.01,
        help="An outbreak is major if it infects more than this share of the nodes, beyond the"
        " first cases.",
        section=sections.OUTPUT,
    )
    runs: Int | None = param(  # type: ignore[assignment]
        None,
        "Runs",
        help="Independent runs on each network. Unset, as many as take about a second.",
        least=1,
        most=10**9,
        physics=False,
    )

    @model_validator(mode="after")
    def _has_that_outcome(self) -> Self:
        first, *others = self.syntax.compartments
        if self.outcome == first:
            raise ValueError(f"outcome cannot be {first}, in which everyone starts")
        if self.outcome is not None and self.outcome not in others:
            raise unknown("outcome", self.outcome, others)
        return self

    @property
    def realizations(self) -> int:
        """A present belongs to one network."""
        return 1 if self.goes_on_from_today else super().realizations

    @property
    def independent_runs(self) -> bool:
        return not self.goes_on_from_today and super().independent_runs

    @property
    def strands(self) -> int:
        return STRANDS if self.goes_on_from_today else 1

    def why_no_error(self) -> str:
        if self.goes_on_from_today:
            return "too few runs bear on it for an honest one. Raise the runs."
        return super().why_no_error()

    def applies(self, key: str) -> bool:
        return not (key == "networks" and self.goes_on_from_today) and super().applies(key)

    @property
    def counts_only_cases(self) -> bool:
        return not self.outcome

    @property
    def counts_outcomes(self) -> bool:
        """Whether the tab uses `outcome`."""
        return True

    @property
    def has_outcomes_to_choose(self) -> bool:
        """Whether nodes can go different ways: by a branch, or by two rules that lead apart."""
        steps = {
            (rule.origin.text, target) for rule in self.syntax.rules for target in rule.targets
        }
        return len(steps) > len({origin for origin, _ in steps})

    @property
    def counted_outcome(self) -> int:
        """The outcome as a `Log` takes it."""
        return list(self.syntax.compartments).index(self.outcome) if self.outcome else ANY_CASE

    @property
    def outcome_in_words(self) -> str:
        """What those who are counted do, as in "the share who become cases"."""
        return f"enter {self.outcome}" if self.outcome else "become cases"

    def notes_on_the_outcome(self) -> list[str]:
        if not self.outcome:
            return []
        return [
            f"Sizes and risks count those who ever enter {self.outcome}. Major outbreaks still"
            " count cases."
        ]

    @property
    def runs_on_a_network(self) -> int:
        assert self.runs is not None, "`settle` comes first"
        return self.runs

    @property
    def all_runs(self) -> int:
        return self.runs_on_a_network * self.realizations

    def outbreaks_in_a_run(self) -> float:
        """Return what one of `runs` costs, counted in major outbreaks."""
        return 1

    def enough_runs(self, network: Network, outbreaks: float) -> int:
        """Return the default of `runs`, if each costs as much as so many major outbreaks."""
        links = (
            _LINKS_FOR_A_MEMBER * len(network.places.members) if network.places else network.links
        )
        if self.syntax.has_a_cycle:
            outbreaks *= _OUTBREAKS_IN_AN_ENDLESS_RUN
        work = outbreaks * (_WORK_OF_A_START + network.nodes + 2 * links)
        in_all = min(max(_WORK / work, _LEAST_RUNS), _MOST_RUNS)
        return max(1, int(float(f"{in_all / self.realizations:.1g}")))

    def settle(
        self,
        network: Network,
        shared_until: float | None,
        also: list[dict[str, float]] | None = None,
    ) -> tuple[Self, Choices]:
        """Return these parameters with every unset value chosen, and what was chosen."""
        p, choices = settled(self, network, shared_until, also)
        if p.runs is None:
            runs = choices.summary["runs"] = self.enough_runs(network, self.outbreaks_in_a_run())
            p = p.model_copy(update={"runs": runs})
        return p, choices

    def batch(self, scenario: Scenario, *, draws_immune: bool = False) -> int:
        """Return how many runs go into one task."""
        cells = scenario.network.nodes if draws_immune or self.immune > 0 else 1
        if self.draws:
            cells += _COPIES_OF_A_FORMULAS_CELL * scenario.model.cells_for_a_row
        return batch_for(self, most=max(1, min(_MOST_CELLS // cells, _MOST_ROWS)))
