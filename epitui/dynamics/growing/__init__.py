"""The kernel of the Growing screen (Hayashi et al.)."""
