"""The parts of the screen. Each is given plain data, draws it, and posts messages.

None knows the app, the state, or another widget; they share only `view` and `charts`.
"""
