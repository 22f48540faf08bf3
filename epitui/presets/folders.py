"""Where the presets are, and in which order they are listed."""

import re
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).parents[1]
#: A wheel carries the presets inside the package; a checkout has them beside it.
BUILT_IN = _PACKAGE / "builtin" if (_PACKAGE / "builtin").is_dir() else _PACKAGE.parent / "presets"
#: The heading under which presets are listed, by the prefix of their names.
PAPERS = {
    "sis-": "Pastor-Satorras and Vespignani (2001): SIS on complex networks",
    "preferences-": "Volchenkov, Volchenkova and Blanchard (2002): preferences",
    "aging-": "Chan, Zheng and Hui (2004): aging and removed links",
    "growing-": "Hayashi, Minoura and Matsukubo (2004): growing e-mail networks",
    "growing-correlated-": "Hayashi (2003): correlated growing networks",
    "network-": "Any disease, on any contacts",
}
#: The order of the Network screen's presets, which have no figure numbers to sort by.
_NETWORK_ORDER = (
    *("watch", "latent", "shape", "waves", "timing", "households", "cures"),
    *("threshold", "risk", "control", "who-is-next", "too-late", "is-it-over"),
)


def user_folder() -> Path:
    return platformdirs.user_config_path("epitui") / "presets"


def paths(*folders: Path) -> dict[str, Path]:
    """Return the preset files by name, paper by paper. A user's file hides a built-in namesake."""
    folders = folders or (BUILT_IN, user_folder())
    found = {}
    for folder in folders:
        for path in folder.glob("*.toml"):
            if not path.name.startswith("._"):  # macOS keeps another file's attributes in these
                found[path.stem] = path
    return {name: found[name] for name in sorted(found, key=_sort_key)}


def _sort_key(name: str) -> tuple[int, int, bool, list[str]]:
    """Sort the user's presets first; then by paper, figures first, and fig2 before fig10."""
    prefixes = [prefix for prefix in PAPERS if name.startswith(prefix)]
    paper = list(PAPERS).index(max(prefixes, key=len)) if prefixes else -1
    topic = name.removeprefix("network-")
    position = (
        _NETWORK_ORDER.index(topic)
        if topic != name and topic in _NETWORK_ORDER
        else len(_NETWORK_ORDER)
    )
    parts = [part.zfill(9) if part.isdigit() else part for part in re.split(r"(\d+)", name)]
    return paper, position, "-fig" not in name, parts


def paper_of(name: str) -> str:
    """Return the heading under which a preset is listed."""
    paper, *_ = _sort_key(name)
    is_built_in = paper >= 0 and (BUILT_IN / f"{name}.toml").exists()
    return list(PAPERS.values())[paper] if is_built_in else "Your own"
