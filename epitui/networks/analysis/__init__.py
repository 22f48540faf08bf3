"""Computes a network's structure and its spectrum."""
