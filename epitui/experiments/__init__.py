"""Parameters → results. Each package is a screen, and each experiment in it a tab."""

MODELS = {
    "sis": "SIS",
    "preferences": "Preferences",
    "aging": "Aging",
    "growing": "Growing",
    "network": "Network",
}
