"""The explorer. `screen` wires the `state`, which knows no Textual, to `widgets` and `dialogs`."""
