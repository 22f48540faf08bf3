"""The titles of the five screens, by the name of their package of experiments.

They are kept apart from the catalog, since the app's first frame needs them before any numerics
load.
"""

SCREENS = {
    "sis": "SIS",
    "preferences": "Preferences",
    "aging": "Aging",
    "growing": "Growing",
    "network": "Network",
}
