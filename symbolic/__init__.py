"""Exact and certified spectra and observables of semiflexible tree polymers."""

__version__ = "0.1.0"
