"""What theory says beside the Outbreak tab's runs: the final size, and R₀."""

from epitui.scenario.reproduction import Unhindered
from epitui.scenario.scenario import Scenario
from epitui.theory import message_passing

#: The two reproduction numbers differ much from this ratio on; hubs are the cause if the degrees
#: have this coefficient of variation.
_LARGE_GAP, _SPREAD_OF_HUBS = 1.4, 0.7


def predictions(scenario: Scenario, only_number: str) -> tuple[dict[str, float | None], list[str]]:
    """Return the summary numbers that theory gives, or only the one that is swept; and a note."""
    found: dict[str, float | None] = {"message_passing": None, "r0": None}
    disease = Unhindered(scenario.p, scenario.network)
    if only_number in ("", "r0") and not (scenario.p.draws or disease.why_no_r0({})):
        found["r0"] = disease.r0({})
    if why_not := scenario.shortcuts.why_no_percolation(scenario.model):
        return found, [f"Message passing does not apply, since {why_not}."]
    if only_number not in ("", "message_passing"):
        return found, []
    size = message_passing.final_fraction(scenario.model, scenario.mean_arcs, scenario.seeds())
    return found | {"message_passing": size}, [_ON_MESSAGE_PASSING]


def on_the_two_rs(scenario: Scenario, summary: dict[str, float | None]) -> list[str]:
    """Return a note if hubs make a typical case infect many more than a random first case does."""
    p, r0, first = scenario.p, summary["r0"] or 0, summary["reproduction_number"] or 0
    is_hindered = p.immune or p.immune_nodes or scenario.model.switched_on
    is_random = p.first_cases == "random" and not (p.initial_nodes or p.initial_among)
    degrees = scenario.network.degrees
    has_hubs = degrees.std() > _SPREAD_OF_HUBS * degrees.mean()
    if is_hindered or not (is_random and has_hubs) or r0 <= _LARGE_GAP * first:
        return []
    return [
        f"A typical case infects {r0:.2g} (r0), and a random first case only {first:.2g}: infection"
        " seeks out the hubs."
    ]


_ON_MESSAGE_PASSING = (
    "Message passing gives the size of an outbreak that takes off, and so lies above the mean if"
    " some do not. Short loops in the network raise it further."
)
