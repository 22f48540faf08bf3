"""What each color means on all the charts of this screen."""

from epitui.results import Ink

SUSCEPTIBLE = Ink.BLUE
#: Infected means hidden plus infectious; recovered means detected plus immunized.
INFECTED, HIDDEN, INFECTIOUS = Ink.RED, Ink.ORANGE, Ink.PINK
RECOVERED, DETECTED, IMMUNIZED = Ink.GREEN, Ink.TEAL, Ink.VIOLET
