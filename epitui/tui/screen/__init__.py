"""The main screen. It only wires: a key or a message goes to the state, and that to the widgets.

`base` runs jobs and shows their results. `key_actions` and `dialog_actions` each add `action_`
methods to it, and `explorer` joins the two and binds the keys.
"""
