"""What each color means on all the charts of this screen."""

from epitui.results import Ink

SUSCEPTIBLE = Ink.BLUE
#: The infected are the hidden and the infectious; the recovered, the detected and the immunized.
INFECTED, HIDDEN, INFECTIOUS = Ink.RED, Ink.ORANGE, Ink.PINK
RECOVERED, DETECTED, IMMUNIZED = Ink.GREEN, Ink.TEAL, Ink.VIOLET
