"""Settings that name a part of the model, the nodes or the times, and so do not outlast them."""

from collections.abc import Mapping
from typing import Any

from epitui.models.named import syntax_of, to_model
from epitui.parameters.settings import Settings, defaults
from epitui.scenario.draws import draws_for
from epitui.studies.study import Study
from epitui.tui.state.model_text import immune_state_for

_OF_THE_TIMES = ("network.time", "network.time_unit", "network.end", "network.duration")


def referring_to(study: Study, *subjects: str) -> list[str]:
    """Return the parameters and groups of a study that refer to one of these."""
    parameters = study.experiment.parameters
    return [own for own in parameters.model_fields if parameters.about(own).refers_to in subjects]


def outdated_by_a_file(study: Study, file: Mapping[str, Any]) -> list[str]:
    """Return what is replaced by reading another network file, or the same with other times."""
    if file["network.file"] != study.values.get("network.file"):
        return ["nodes", "times"]
    return ["times"] if any(file.get(key) != study.values.get(key) for key in _OF_THE_TIMES) else []


def at_their_defaults(study: Study, *subjects: str) -> Settings:
    """Return the changes that reset all that refers to these."""
    default = defaults(study.experiment.parameters)
    return {key: default[key] for key in referring_to(study, *subjects)}


def along_with_a_model(study: Study, changes: Mapping[str, Any]) -> Settings:
    """Return the changes with what their new model brings to settings that name its parts."""
    syntax, values = syntax_of(to_model(changes["model"])), study.values | dict(changes)
    parts = {*syntax.names, *list(syntax.compartments)[1:]}
    found: Settings = {
        key: None
        for key, entry in study.entries().items()
        if entry.about.refers_to == "model" and not (entry.is_named or key == "draws")
        if values[key] is not None and values[key] not in parts
    }
    if values["draws"] and not draws_for(values["draws"], syntax.names).values:
        found["draws"] = None
    found["immune_state"] = immune_state_for(syntax, None, values["immune_state"])
    return dict(changes) | found
