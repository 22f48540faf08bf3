"""The five screens, by the name of their package of experiments. The first frame needs them."""

SCREENS = {
    "sis": "SIS",
    "preferences": "Preferences",
    "aging": "Aging",
    "growing": "Growing",
    "network": "Network",
}
