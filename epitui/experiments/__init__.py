"""Experiments turn parameters into results. A package is a screen, an experiment a tab."""
