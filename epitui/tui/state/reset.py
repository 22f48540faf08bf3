"""What the reset key keeps: the user's own file and model are work, and not a setting to undo."""

from epitui.models.named import NAMED
from epitui.parameters.settings import Settings
from epitui.studies.study import Study
from epitui.tui.state.references import referring_to
from epitui.tui.state.tab import Tab
from epitui.tui.state.tabs import shared_names


def after_a_reset(tab: Tab) -> Study:
    """Return the study that a reset gives: the preset's, with the user's own file and model.

    On a tab without a preset, the settings shared with other tabs stay too, as long as one of the
    tab's own settings is left to reset.
    """
    shared = shared_names(tab.study)
    if not shared:
        return tab.preset.study
    if not tab.has_a_preset:
        with_the_shared = _preset_with(tab, shared)
        if with_the_shared != tab.study:
            return with_the_shared
    return _preset_with(tab, _users_own(tab))


def _users_own(tab: Tab) -> list[str]:
    """Return the names of the settings that belong to the user's own file or model, if any."""
    values, presets = tab.study.values, tab.preset.study.values
    model = values.get("model")
    has_a_file = values["network.kind"] == "file"
    has_another_model = model != presets.get("model")
    if tab.has_a_preset:  # stepping through the named models is only exploring it
        has_a_file = has_a_file and values["network.file"] != presets.get("network.file")
        has_another_model = has_another_model and model not in NAMED
    if has_a_file:
        return ["network", "model", *referring_to(tab.study, "model", "times")]
    return ["model", *referring_to(tab.study, "model")] if has_another_model else []


def _preset_with(tab: Tab, kept: list[str]) -> Study:
    """Return the preset's study, with the current values of the settings and groups in `kept`."""
    preset = tab.preset.study
    unset: Settings = dict.fromkeys(preset.named_keys())
    changes = {
        key: value
        for key, value in (unset | tab.study.values).items()
        if key.partition(".")[0] in kept
    }
    if all(preset.values.get(key) == value for key, value in changes.items()):
        return preset.having_read(tab.study.read_files)
    return preset.changed(changes).having_read(tab.study.read_files)
