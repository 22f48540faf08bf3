"""The language of compartment models: text is parsed to a `Syntax`, and resolved to a `Model`."""
