"""The last stage: from links and the user's options to a network with all that was asked for."""
