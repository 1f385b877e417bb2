"""Eigenmodes: the eigenvectors of the blocks, lifted to the beads."""

from symbolic.spectrum.modes.results import Mode, Modes

__all__ = ["Mode", "Modes"]
