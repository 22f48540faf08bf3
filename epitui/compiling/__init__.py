"""Turns a function into a kernel of machine code, and keeps that on disk."""
