"""The language of compartment models: from text to `syntax`, and with values to a `Model`."""
