"""The terminal app. `screen` wires `state`, which knows no Textual, to `widgets` and `dialogs`."""
